"""`for` over a set. Every order is tried, and only what all of them agree on can be used."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice, permutations

from verifier import terms as t
from verifier.symex.core.entries import Entries, Entry
from verifier.symex.core.machine import Machine
from verifier.symex.core.paths import STUCK, Region
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import Cell, Havocked, Table, Value
from verifier.symex.data import iteration, tables
from verifier.symex.data.iteration import SET_ORDER, Visitor
from verifier.symex.data.likeness import may_differ
from verifier.syntax import Diagnostic, Span
from verifier.terms import FALSE, Term

MOST_MEMBERS = 5
_HINT = "Iterate over `sorted(...)`, or use a tuple."


class _Trial:
    """The effects of the loop in one order, which are undone once they are recorded."""

    def __init__(self, m: Machine, region: Region) -> None:
        self.written, self.exits, self.region = m.undo(region), region.exits, region
        self.taken: dict[int | None, Term] = {}
        """Where each exit is the one taken. Under None is where the loop gets to its end."""
        stays = t.TRUE
        for label, exit_ in sorted(region.exits.items()):
            self.taken[label] = t.and_(stays, exit_.guard)
            stays = t.and_(stays, t.not_(exit_.guard))
        self.taken[None] = stays if region.alive else FALSE

    def state(self, label: int | None) -> dict[Cell, Value]:
        return self.written if label is None else self.exits[label].saved or {}


class _Differences:
    def __init__(self, first: _Trial) -> None:
        self._first = first
        self.course: Term = FALSE
        self.cells: dict[Cell, Term] = {}

    def take_in(self, other: _Trial) -> None:
        first = self._first
        self.course = t.or_(self.course, other.taken.get(STUCK, FALSE))
        for label in first.taken | other.taken:
            here, there = first.taken.get(label, FALSE), other.taken.get(label, FALSE)
            self.course = t.or_(self.course, t.not_(t.eq(here, there)))
            if here is FALSE or there is FALSE:
                continue
            if label is not None:
                values = may_differ(first.exits[label].value, other.exits[label].value)
                self.course = t.or_(self.course, t.and_(here, values))
            a, b = first.state(label), other.state(label)
            for cell in a | b:
                if Machine.is_older(cell, first.region):
                    differs = _contents_differ(
                        cell, a.get(cell, cell.value), b.get(cell, cell.value)
                    )
                    self.cells[cell] = t.or_(self.cells.get(cell, FALSE), t.and_(here, differs))


def _contents_differ(cell: Cell, a: Value, b: Value) -> Term:
    if not (type(cell) is Table and cell.type is set and type(a) is type(b) is Entries):
        return may_differ(a, b)
    return t.or_(_lacks_one(a, b), _lacks_one(b, a))


def _lacks_one(a: Entries, b: Entries) -> Term:
    def is_in_a(key: Value) -> Term:
        return t.any_of(t.and_(e.present, t.not_(may_differ(e.key, key))) for e in a.items)

    return t.any_of(t.and_(e.present, t.not_(is_in_a(e.key))) for e in b.items)


def _visit_all(m: Machine, table: Table, visit: Visitor, order: Iterable[Entry]) -> None:
    original = m.read(table)
    for entry in order:
        m.branch(entry.present, partial(visit, entry.key))
        tables.require_same_keys(m, table, original)


def _is_possible(m: Machine, condition: Term) -> bool:
    return condition is not FALSE and m.policy.possible(t.and_(m.path_condition(), condition))


def _in_every_order(m: Machine, table: Table, visit: Visitor, span: Span) -> None:
    members: Sequence[Entry] = [e for e in m.read(table).items if e.present is not FALSE]
    if len(members) > MOST_MEMBERS:
        raise Refusal(f"{SET_ORDER}, and this one can have more than {MOST_MEMBERS}", _HINT)
    run = partial(_visit_all, m, table, visit)
    found = _Differences(_Trial(m, m.enter(partial(run, members))))
    for order in islice(permutations(members), 1, None):
        found.take_in(_Trial(m, m.enter(partial(run, order))))
    m.give_up_if(found.course, f"{SET_ORDER}, and how this loop ends may depend on it", span)
    havocked = Havocked(Diagnostic.at(span, f"{SET_ORDER}, and later code may depend on it", _HINT))
    unsettled = {
        cell: havocked for cell, differs in found.cells.items() if _is_possible(m, differs)
    }
    region = m.enter(partial(run, members))
    for exit_ in region.exits.values():
        if exit_.saved is not None:
            exit_.saved.update(unsettled)
    m.keep(region)
    for cell in unsettled:
        m.write(cell, havocked)
    if not region.alive:
        raise Halt


def for_each(m: Machine, iterable: Value, visit: Visitor, span: Span) -> None:
    def run(option: Value) -> None:
        if type(option) is Table and iteration.is_unordered(m, option):
            _in_every_order(m, option, visit, span)
        else:
            iteration.iterate(m, option, visit, span)

    m.split(iterable, run) if iteration.is_unordered(m, iterable) else run(iterable)
