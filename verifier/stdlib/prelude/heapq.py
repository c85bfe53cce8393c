"""Binary heaps. Programs can see the list, so its items end up just where CPython puts them."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from verifier.stdlib.intrinsics import by_cases, fail, opened, refuse

__all__ = ["heapify", "heappop", "heappush", "heappushpop", "heapreplace", "nlargest", "nsmallest"]

_LONGEST = 2500
"""CPython goes through a longer list in another order."""


def _size(heap: Any) -> int:
    if not isinstance(heap, list):
        fail(TypeError)
    return len(heap)


def _is_less(heap: list[Any], first: int, second: int, size: int) -> bool:
    is_less = bool(heap[first] < heap[second])
    if len(heap) != size:
        refuse("a heap changes size while its items are compared")
    return is_less


def _rise(heap: list[Any], at: int, top: int, size: int) -> None:
    """This and `_sink` are recursive so that the indices are known on each path."""
    above = (at - 1) // 2
    if at > top and _is_less(heap, at, above, size):
        heap[at], heap[above] = heap[above], heap[at]
        _rise(heap, above, top, size)


def _sink(heap: list[Any], at: int, top: int, size: int) -> None:
    """Takes an item all the way down to a leaf, and lets it rise from there."""
    left, right = 2 * at + 1, 2 * at + 2
    if left >= size:
        _rise(heap, at, top, size)
    elif right == size or _is_less(heap, left, right, size):
        heap[at], heap[left] = heap[left], heap[at]
        _sink(heap, left, top, size)
    else:
        heap[at], heap[right] = heap[right], heap[at]
        _sink(heap, right, top, size)


def heappush(heap: list[Any], item: Any, /) -> None:
    before = _size(heap)
    heap.append(item)
    by_cases(before, lambda last: _rise(heap, last, 0, last + 1), "the length of this heap")


def heapreplace(heap: list[Any], item: Any, /) -> Any:
    if not _size(heap):
        fail(IndexError)
    least, heap[0] = heap[0], item
    by_cases(len(heap), lambda size: _sink(heap, 0, 0, size), "the length of this heap")
    return least


def heappop(heap: list[Any], /) -> Any:
    if not _size(heap):
        fail(IndexError)
    last = heap.pop()
    return heapreplace(heap, last) if heap else last


def heappushpop(heap: list[Any], item: Any, /) -> Any:
    return heapreplace(heap, item) if _size(heap) and heap[0] < item else item


def heapify(heap: list[Any], /) -> None:
    def arrange(size: int) -> None:
        if size > _LONGEST:
            refuse("`heapify` of so long a list is not supported")
        for at in range(size // 2 - 1, -1, -1):
            _sink(heap, at, at, size)

    by_cases(_size(heap), arrange, "the length of this heap")


def nsmallest(n: int, iterable: Iterable[Any], key: Any = None) -> list[Any]:
    return _first(n, iterable, key, False)


def nlargest(n: int, iterable: Iterable[Any], key: Any = None) -> list[Any]:
    return _first(n, iterable, key, True)


def _first(count: int, iterable: Iterable[Any], key: Any, falling: bool) -> list[Any]:
    """Sorting gives the same items, provided that any two keys can be compared."""
    if not isinstance(count, int):
        refuse("the number of items to take must be an int")
    items, rows = opened(iterable), []
    if count <= 0:
        return []
    for item in items:
        rows.append((item if key is None else key(item), item))
        if _kind(rows[-1][0]) != _kind(rows[0][0]):
            refuse("the keys to rank by must all be of one kind")
    return [item for _, item in sorted(rows, key=lambda row: row[0], reverse=falling)][:count]


def _kind(key: Any) -> Any:
    if isinstance(key, tuple):
        return tuple(map(_kind, key))
    if not isinstance(key, (str, int, float, Fraction, Decimal)) or key != key:
        refuse("the keys to rank by must be strings, numbers other than NaN, or tuples of these")
    return "text" if isinstance(key, str) else "decimal" if isinstance(key, Decimal) else "number"
