"""Binary search. It is recursive so that the indices are known on each path."""

from collections.abc import Callable, Sequence
from typing import Any

from verifier.stdlib.intrinsics import by_cases, refuse

__all__ = ["bisect", "bisect_left", "bisect_right"]


def bisect_left(a: Sequence[Any], x: Any, *, key: Any = None) -> Any:
    return _search(a, lambda item: not (item if key is None else key(item)) < x)


def bisect_right(a: Sequence[Any], x: Any, *, key: Any = None) -> Any:
    return _search(a, lambda item: x < (item if key is None else key(item)))


bisect = bisect_right


def _search(items: Sequence[Any], is_after: Callable[[Any], Any]) -> Any:
    if not isinstance(items, (list, tuple)):
        refuse("`bisect` needs a list or tuple")
    return by_cases(tuple(items), lambda row: _halve(row, is_after, 0, len(row)), "this list")


def _halve(row: Sequence[Any], is_after: Callable[[Any], Any], low: int, high: int) -> int:
    if low >= high:
        return low
    middle = (low + high) // 2
    if is_after(row[middle]):
        return _halve(row, is_after, low, middle)
    return _halve(row, is_after, middle + 1, high)
