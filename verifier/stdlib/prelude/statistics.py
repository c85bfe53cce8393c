"""The medians."""

from collections.abc import Iterable
from statistics import StatisticsError
from typing import Any

from verifier.stdlib.intrinsics import by_cases, fail

__all__ = ["median", "median_high", "median_low"]


def median(data: Iterable[Any]) -> Any:
    return by_cases(tuple(sorted(data)), _middle, "this data")


def median_low(data: Iterable[Any]) -> Any:
    return by_cases(tuple(sorted(data)), lambda row: _middles(row)[0], "this data")


def median_high(data: Iterable[Any]) -> Any:
    return by_cases(tuple(sorted(data)), lambda row: _middles(row)[1], "this data")


def _middles(row: tuple[Any, ...]) -> tuple[Any, Any]:
    if not row:
        fail(StatisticsError)
    return row[(len(row) - 1) // 2], row[len(row) // 2]


def _middle(row: tuple[Any, ...]) -> Any:
    low, high = _middles(row)
    return low if len(row) % 2 else (low + high) / 2
