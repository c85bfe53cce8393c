"""Iterators that take one item at a time from one source."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from verifier.stdlib.intrinsics import by_cases, opened, refuse

__all__ = ["accumulate", "islice", "pairwise", "takewhile"]


def accumulate(iterable: Iterable[Any], func: Any = None) -> Iterator[Any]:
    return _totals(opened(iterable), func)


def _totals(items: Iterable[Any], func: Any) -> Iterator[Any]:
    held: tuple[Any, ...] = ()
    for item in items:
        if held:
            item = held[0] + item if func is None else func(held[0], item)
        yield item
        held = (item,)


def pairwise(iterable: Iterable[Any], /) -> Iterator[Any]:
    return _pairs(opened(iterable))


def _pairs(items: Iterable[Any]) -> Iterator[Any]:
    held: tuple[Any, ...] = ()
    for item in items:
        if held:
            yield held[0], item
        held = (item,)


def takewhile(predicate: Callable[[Any], Any], iterable: Iterable[Any], /) -> Iterator[Any]:
    return _prefix(predicate, opened(iterable))


def _prefix(predicate: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        if not predicate(item):
            return
        yield item


def islice(iterable: Iterable[Any], stop: int, /) -> Any:
    def start(count: int) -> Iterator[Any]:
        if not isinstance(count, int) or not 0 <= count < 2**31:
            refuse("`islice` is supported with a count that is not negative")
        return _first(opened(iterable), count)

    return by_cases(stop, start, "the count of `islice`")


def _first(items: Iterable[Any], count: int) -> Iterator[Any]:
    for taken, item in enumerate(items if count else (), 1):
        yield item
        if taken == count:
            return
