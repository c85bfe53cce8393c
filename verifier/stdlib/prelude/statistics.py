"""`median`."""

from collections.abc import Iterable
from statistics import StatisticsError
from typing import Any

from verifier.stdlib.intrinsics import by_cases, fail

__all__ = ["median"]


def median(data: Iterable[Any]) -> Any:
    return by_cases(tuple(sorted(data)), _middle, "this data")


def _middle(row: tuple[Any, ...]) -> Any:
    if not row:
        fail(StatisticsError)
    half = len(row) // 2
    return row[half] if len(row) % 2 else (row[half - 1] + row[half]) / 2
