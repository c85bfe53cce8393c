"""Iterators that take one item at a time from one source, or that read theirs ahead."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from verifier.stdlib.intrinsics import by_cases, opened, read_ahead, refuse

__all__ = [
    "accumulate",
    "dropwhile",
    "filterfalse",
    "groupby",
    "islice",
    "pairwise",
    "starmap",
    "takewhile",
    "zip_longest",
]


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


def zip_longest(*iterables: Iterable[Any], fillvalue: Any = None) -> Iterator[Any]:
    return _padded([opened(iterable) for iterable in iterables], fillvalue)


def _padded(sources: list[Iterable[Any]], filler: Any) -> Iterator[Any]:
    columns = [read_ahead(source) for source in sources]
    longest: tuple[Any, ...] = ()
    for items, _ in columns:
        longest = items if len(items) > len(longest) else longest
    for at, _ in enumerate(longest):
        row = []
        for items, _ in columns:
            row.append(items[at] if at < len(items) else filler)
        yield tuple(row)
        for _, require_unchanged in columns:
            require_unchanged()


def groupby(iterable: Iterable[Any], key: Any = None) -> Iterator[Any]:
    return _groups(opened(iterable), key)


def _keyed(items: Iterable[Any], key: Any) -> Iterator[Any]:
    """For each item, whether it starts a group, its group's key, and the item itself."""
    current: tuple[Any, ...] = ()
    for item in items:
        own = (item if key is None else key(item),)
        starts = not current or current != own
        current = own if starts else current
        yield starts, current[0], item


def _groups(items: Iterable[Any], key: Any) -> Iterator[Any]:
    rows, require_unchanged = read_ahead(_keyed(items, key))
    for at, (starts, value, _) in enumerate(rows):
        if starts:
            is_current = [True]
            yield value, _group(rows[at:], is_current, require_unchanged)
            is_current[0] = False
            require_unchanged()


def _group(rows: Any, is_current: list[bool], require_unchanged: Any) -> Iterator[Any]:
    """A group has no more items once the next group has been asked for."""
    for at, (starts, _, item) in enumerate(rows):
        if not is_current[0] or (at and starts):
            return
        yield item
        require_unchanged()
