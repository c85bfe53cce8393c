"""`deque`. Its items are in a tuple, so that a shallow copy of the object shares nothing."""

from collections.abc import Iterable, Iterator
from typing import Any

from verifier.stdlib.intrinsics import fail, refuse

__all__ = ["deque"]


def _as_index(number: Any) -> int:
    if not isinstance(number, int) or not -(2**63) < number < 2**63:
        refuse("a `deque` takes only ints of up to 64 bits as positions and sizes")
    return int(number)


class deque:
    def __init__(self, iterable: Iterable[Any] = (), maxlen: Any = None) -> None:
        self.maxlen = None if maxlen is None else _as_index(maxlen)
        if self.maxlen is not None and self.maxlen < 0:
            fail(ValueError)
        self._items: tuple[Any, ...] = ()
        self._changes = 0
        self.extend(iterable)

    def __init_subclass__(cls) -> None:
        refuse("inheriting from `deque` is not supported")

    def _hold(self, items: tuple[Any, ...]) -> None:
        self._items, self._changes = items, self._changes + 1

    def _is_full(self) -> bool:
        return self.maxlen is not None and len(self._items) == self.maxlen

    def append(self, item: Any, /) -> None:
        self._hold((*self._items, item)[1:] if self._is_full() else (*self._items, item))

    def appendleft(self, item: Any, /) -> None:
        self._hold((item, *self._items)[:-1] if self._is_full() else (item, *self._items))

    def extend(self, iterable: Iterable[Any], /) -> None:
        for item in self._items if iterable is self else iterable:
            self.append(item)

    def extendleft(self, iterable: Iterable[Any], /) -> None:
        for item in self._items if iterable is self else iterable:
            self.appendleft(item)

    def pop(self) -> Any:
        item = self[-1]
        self._hold(self._items[:-1])
        return item

    def popleft(self) -> Any:
        item = self[0]
        self._hold(self._items[1:])
        return item

    def clear(self) -> None:
        self._hold(())

    def copy(self) -> "deque":
        return deque(self._items, self.maxlen)

    def reverse(self) -> None:
        self._hold(self._items[::-1])

    def rotate(self, n: int = 1, /) -> None:
        cut = -_as_index(n) % (len(self._items) or 1)
        self._hold(self._items[cut:] + self._items[:cut])

    def _unchanged(self, changes: int, result: Any = None) -> Any:
        if self._changes != changes:
            refuse("a `deque` is changed while it is iterated over")
        return result

    def count(self, item: Any, /) -> Any:
        return self._unchanged(self._changes, self._items.count(item))

    def index(self, item: Any, /) -> Any:
        return self._unchanged(self._changes, self._items.index(item))

    def remove(self, item: Any, /) -> None:
        del self[self.index(item)]

    def __contains__(self, item: Any) -> Any:
        return self._unchanged(self._changes, item in self._items)

    def __len__(self) -> int:
        return len(self._items)

    def _position(self, index: Any) -> int:
        if not -len(self._items) <= _as_index(index) < len(self._items):
            fail(IndexError)
        return int(index)

    def __getitem__(self, index: Any) -> Any:
        return self._items[self._position(index)]

    def __setitem__(self, index: Any, item: Any) -> None:
        items = list(self._items)
        items[self._position(index)] = item
        self._hold(tuple(items))

    def __delitem__(self, index: Any) -> None:
        items = list(self._items)
        del items[self._position(index)]
        self._hold(tuple(items))

    def __iter__(self) -> Iterator[Any]:
        return self._each(self._changes)

    def _each(self, changes: int) -> Iterator[Any]:
        for item in self._unchanged(changes, self._items):
            yield item
            self._unchanged(changes)

    def __eq__(self, other: object) -> Any:
        if not isinstance(other, deque):
            return NotImplemented
        mine, theirs = self._changes, other._changes
        is_equal = list(self._items) == list(other._items)
        return self._unchanged(mine, other._unchanged(theirs, is_equal))

    def __iadd__(self, other: Any) -> Any:
        self.extend(other)
        return self

    def __repr__(self) -> str:
        bound = "" if self.maxlen is None else f", maxlen={self.maxlen}"
        return f"deque({list(self._items)!r}{bound})"

    def __add__(self, other: Any) -> Any:
        refuse("this operator is not supported on a `deque`")

    __mul__ = __rmul__ = __lt__ = __le__ = __gt__ = __ge__ = __add__
