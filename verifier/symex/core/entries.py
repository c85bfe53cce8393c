"""The immutable contents of a dict or set."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from verifier.symex.core.values import SCALARS, EnumMember, Value, unwrap
from verifier.terms import Term


class Entry(NamedTuple):
    key: Value
    present: Term
    value: Value


def known_key(key: Value) -> tuple[Hashable] | None:
    """A Python object that hashes and compares as the key does, or None if it is not known."""
    key = unwrap(key)
    if type(key) in SCALARS:
        return (key,) if key == key else None
    if isinstance(key, tuple):
        parts = tuple(map(known_key, key))
        return None if None in parts else (parts,)
    return (key,) if type(key) is EnumMember else None


class Entries:
    """Entries in insertion order. Keys may repeat, but no two equal ones are present at once.

    A removed entry keeps its place, so that tables with a common past have a common prefix.
    """

    __slots__ = ("items", "positions")

    def __init__(self) -> None:
        self.items: tuple[Entry, ...] = ()
        self.positions: dict[Hashable, tuple[int, ...]] = {}
        """Where each known key stands; the other keys are under None."""

    def candidates(self, key: Value) -> tuple[Iterable[int], Iterable[int]]:
        """The positions of the keys that equal this one, and of those that might."""
        known = known_key(key)
        if known is None:
            return (), range(len(self.items))
        return self.positions.get(known, ()), self.positions.get(None, ())

    def updated(self, items: Iterable[Entry]) -> Entries:
        """The same keys in the same places, with other values and presence, and maybe more."""
        result = Entries()
        result.items, result.positions = tuple(items), self.positions
        if len(result.items) > len(self.items):
            positions = result.positions = dict(self.positions)
            for position in range(len(self.items), len(result.items)):
                known = known_key(result.items[position].key)
                positions[known] = (*positions.get(known, ()), position)
        return result


EMPTY = Entries()
