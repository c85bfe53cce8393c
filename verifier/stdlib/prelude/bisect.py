"""Binary search. It is recursive so that the indices are known on each path."""

from collections.abc import Callable, Sequence
from typing import Any

from verifier.stdlib.intrinsics import by_cases, refuse

__all__ = ["bisect", "bisect_left", "bisect_right"]


def bisect_left(a: Sequence[Any], x: Any, lo: int = 0, hi: Any = None, *, key: Any = None) -> Any:
    return _search(a, lo, hi, lambda item: not (item if key is None else key(item)) < x)


def bisect_right(a: Sequence[Any], x: Any, lo: int = 0, hi: Any = None, *, key: Any = None) -> Any:
    return _search(a, lo, hi, lambda item: x < (item if key is None else key(item)))


bisect = bisect_right


def _search(items: Sequence[Any], low: int, high: Any, is_after: Callable[[Any], Any]) -> Any:
    def in_row(row: Sequence[Any]) -> Any:
        end = len(row) if high is None else high
        if type(low) is not int or type(end) is not int or not 0 <= low <= end <= len(row):
            refuse("the bounds of `bisect` must lie in its list")
        return _halve(row, is_after, low, end)

    if not isinstance(items, (list, tuple)):
        refuse("`bisect` needs a list or tuple")
    return by_cases(tuple(items), in_row, "this list")


def _halve(row: Sequence[Any], is_after: Callable[[Any], Any], low: int, high: int) -> int:
    if low >= high:
        return low
    middle = (low + high) // 2
    if is_after(row[middle]):
        return _halve(row, is_after, low, middle)
    return _halve(row, is_after, middle + 1, high)
