"""Lists and dicts that were filled from a set, so that their order is not known.

Their contents count as havocked, so each operation refuses them unless it asks for them here.
"""

from __future__ import annotations

from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.values import Cell, Havocked, List, Marker, Table, Value, View
from verifier.symex.data.enumeration import never_holds
from verifier.syntax import Diagnostic, Span
from verifier.terms import Term

SET_ORDER = "the order of a set's items is not defined"
MAY_ROUND = f"{SET_ORDER}, and this sum may round differently in each order"
READ, REMOVED = Marker("read"), Marker("removed")


class Access(NamedTuple):
    """A use of one key, or an item that is appended. `value` may be `READ` or `REMOVED`."""

    guard: Term
    key: Value
    value: Value


class Shuffled(Havocked):
    """Contents in one of their possible orders.

    With a `log`, other rounds of a loop over a set may have added to them. Then only single keys
    can be used, and each use is noted.
    """

    def __init__(
        self, cause: Diagnostic | None, contents: Value, log: list[Access] | None = None
    ) -> None:
        super().__init__(cause)
        self.contents, self.log = contents, log

    def holding(self, contents: Value) -> Shuffled:
        return Shuffled(self.cause, contents, self.log)

    def unless(self, test: Term, other: Value) -> Value:
        if type(other) is Shuffled and other.log is self.log:
            return self.holding(merge(test, other.contents, self.contents))
        if isinstance(other, Havocked) or self.log is not None:
            return Havocked(self.cause)
        return self.holding(merge(test, other, self.contents))


@models(Shuffled)
class _ShuffledModel(Model[Shuffled]):
    def references(self, value: Shuffled, depth: float) -> References:
        return [(value.contents, depth)]


def cause_at(span: Span) -> Diagnostic:
    return Diagnostic.at(span, f"{SET_ORDER}, and later code may depend on it")


def cell_of(value: Value) -> Value:
    return value.table if type(value) is View else value


def of(value: Value) -> Shuffled | None:
    """The contents of a list, dict or view, if their order is not known."""
    cell = cell_of(value)
    if type(cell) in (List, Table) and type(cell.settled) is Shuffled:
        found: Shuffled = cell.settled
        return found
    return None


def contents(m: Machine, cell: Cell) -> Value:
    """Reads a list or table for a use to which its order makes no difference."""
    found = of(cell)
    if found is None or found.log is not None:
        return m.read(cell)
    m.watch(cell)
    return found.contents


def _twin(m: Machine, value: Value, held: Value) -> Value:
    if type(value) is View:
        return View(_twin(m, value.table, held), value.part)
    if type(value) is List:
        return m.new_list(held)
    twin = m.new_table(value.type, held)
    twin.variant, twin.factory = value.variant, value.factory
    return twin


def in_some_order(m: Machine, value: Value) -> Value:
    """An ordinary copy of a shuffled container, for such a use. Any other value stays as it is."""
    if of(value) is None:
        return value
    return _twin(m, value, contents(m, cell_of(value)))


def for_one_key(m: Machine, cell: Cell, found: Shuffled, key: Value, value: Value) -> Value:
    """An ordinary copy of a shuffled container, in which to make one access."""
    m.watch(cell)
    if found.log is not None:
        found.log.append(Access(m.path_condition(), key, value))
    return _twin(m, cell, found.contents)


def is_possible(m: Machine, condition: Term) -> bool:
    if condition is t.FALSE:
        return False
    path = m.path_condition()
    if not m.policy.possible(t.and_(path, condition)):
        return False
    # The solver is given too little time for many strings, so the cases are tried as well.
    # They are often far fewer without what the path takes for granted.
    granted = dict.fromkeys(t.conjuncts(path), t.TRUE)
    granted |= {t.not_(fact): t.FALSE for fact in granted}
    return not any(map(never_holds, (t.Substitution(granted)(condition), t.and_(path, condition))))
