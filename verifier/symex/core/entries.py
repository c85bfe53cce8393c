"""The immutable contents of a dict or set."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import product
from typing import NamedTuple

from verifier.symex.core.protocol import MODELS
from verifier.symex.core.values import SCALARS, EnumMember, Value, Written, unwrap
from verifier.terms import INT, STR, TRUE, Term, leaves_of
from verifier.terms.strings.structure import spellings_of

_FEW, _MOST_KEYS = 32, 100_000
_TEXT = frozenset((str,))


class Entry(NamedTuple):
    key: Value
    present: Term
    value: Value


def known_key(key: Value) -> tuple[Hashable] | None:
    """A Python object that hashes and compares as the key does, or None if it is not known."""
    if type(key) is str:
        return (key,)
    if isinstance(key, tuple):
        if type(key) is tuple and _TEXT.issuperset(map(type, key)):
            return (key,)
        parts = [known[0] for known in map(known_key, key) if known]
        return (tuple(parts),) if len(parts) == len(key) else None
    if type(key) is Written:  # Which keys it equals depends on their types.
        return None
    key = unwrap(key)
    if type(key) in SCALARS:
        return (key,) if key == key else None
    return (key,) if type(key) is EnumMember or MODELS[type(key)].is_plain(key) else None


def _possible_keys(key: Value) -> list[tuple[Hashable]] | None:
    """All that `known_key` can give for a key once the inputs are known, if that is not much."""
    if known := known_key(key):
        return [known]
    if type(key) is tuple:
        parts = [[known for (known,) in _possible_keys(part) or ()] for part in key]
        few = 0 < math.prod(map(len, parts)) <= _MOST_KEYS
        return [(row,) for row in product(*parts)] if few else None
    if type(key) is not Term or key.sort not in (STR, INT):
        return None
    if key.leaves:
        return [(leaf.payload,) for leaf in leaves_of(key)]
    few = key.low is not None and key.high is not None and key.high - key.low < _MOST_KEYS
    return [(number,) for number in range(key.low, key.high + 1)] if few else None


def _sieve(key: Value) -> Callable[[Value], bool]:
    """A quick test that only keys which differ from this one fail."""
    if type(key) is Term and key.sort is STR:
        may_be = spellings_of(key)
        return lambda other: type(other) is not str or may_be(other)
    if type(key) is str:
        return lambda other: type(other) is not str or other == key
    if type(key) is tuple and all(type(part) in (str, Term) for part in key):
        tests = [*map(_sieve, key)]
        return lambda other: type(other) is not tuple or all(map(operator.call, tests, other))
    return lambda other: True


class Entries:
    """Entries in insertion order. Keys may repeat, but no two equal ones are present at once.

    A removed entry keeps its place, so that tables with a common past have a common prefix.
    """

    __slots__ = ("items", "positions")

    def __init__(self) -> None:
        self.items: tuple[Entry, ...] = ()
        self.positions: dict[Hashable, tuple[int, ...]] = {}
        """Where each known key stands; the other keys are under None."""

    @staticmethod
    def of_distinct_keys(pairs: Iterable[tuple[Value, Value]]) -> Entries | None:
        """Makes the entries at once. Returns None unless all keys are known and different."""
        result = Entries()
        items: list[Entry] = []
        for key, value in pairs:
            known = known_key(key)
            if known is None or known in result.positions:
                return None
            result.positions[known] = (len(items),)
            items.append(Entry(key, TRUE, value))
        result.items = tuple(items)
        return result

    def candidates(self, key: Value) -> tuple[Iterable[int], Iterable[int]]:
        """The positions of the keys that equal this one, and of those that might."""
        known = known_key(key)
        if known is None:
            values = _possible_keys(key) if len(self.items) > _FEW else None
            if values is None and len(self.items) > _FEW:
                fits = _sieve(key)
                return (), [at for at, entry in enumerate(self.items) if fits(entry.key)]
            if values is None:
                return (), range(len(self.items))
            return (), sorted({at for x in (*values, None) for at in self.positions.get(x, ())})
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

    def known_entry(self, known: Hashable) -> Entry | None:
        """The entry that is surely there under a known key, or None if none is.

        It raises LookupError if that depends on the inputs.
        """
        places = self.positions.get(known, ())
        if None in self.positions or len(places) > 1:
            raise LookupError
        if places and self.items[places[0]].present is not TRUE:
            raise LookupError
        return self.items[places[0]] if places else None

    def with_known(self, changes: Mapping[Hashable, Entry]) -> Entries:
        """Replaces or adds entries, under keys for which `known_entry` has an answer."""
        items, positions = list(self.items), dict(self.positions)
        for known, entry in changes.items():
            if known in positions:
                items[positions[known][0]] = entry
            else:
                positions[known] = (len(items),)
                items.append(entry)
        result = Entries()
        result.items, result.positions = tuple(items), positions
        return result


EMPTY = Entries()
