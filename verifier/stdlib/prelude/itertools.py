"""Iterators that take one item at a time from one source."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from verifier.stdlib.intrinsics import by_cases, opened, refuse

__all__ = ["accumulate", "dropwhile", "filterfalse", "islice", "pairwise", "starmap", "takewhile"]


def accumulate(iterable: Iterable[Any], func: Any = None, *, initial: Any = None) -> Iterator[Any]:
    return _totals(opened(iterable), func, () if initial is None else (initial,))


def _totals(items: Iterable[Any], func: Any, held: tuple[Any, ...]) -> Iterator[Any]:
    if held:
        yield held[0]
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


def dropwhile(predicate: Callable[[Any], Any], iterable: Iterable[Any], /) -> Iterator[Any]:
    return _suffix(predicate, opened(iterable))


def _suffix(predicate: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    has_begun = False
    for item in items:
        has_begun = has_begun or not predicate(item)
        if has_begun:
            yield item


def filterfalse(predicate: Any, iterable: Iterable[Any], /) -> Iterator[Any]:
    return filter(lambda item: not (item if predicate is None else predicate(item)), iterable)


def starmap(function: Callable[..., Any], iterable: Iterable[Any], /) -> Iterator[Any]:
    return map(lambda row: function(*row), iterable)  # noqa: C417


def islice(iterable: Iterable[Any], first: int, /, *rest: Any) -> Any:
    def sliced(count: int) -> Iterator[Any]:
        if not isinstance(count, int) or not 0 <= count < 2**31:
            refuse("`islice` is supported with bounds that are not negative")
        if not rest:
            return _first(opened(iterable), count)
        if len(rest) > 1 or rest[0] is not None:
            refuse("`islice` with a start is supported only with None as its stop")
        return _after(opened(iterable), count)

    return by_cases(first, sliced, "the count of `islice`")


def _after(items: Iterable[Any], count: int) -> Iterator[Any]:
    for passed, item in enumerate(items):
        if passed >= count:
            yield item


def _first(items: Iterable[Any], count: int) -> Iterator[Any]:
    for taken, item in enumerate(items if count else (), 1):
        yield item
        if taken == count:
            return
