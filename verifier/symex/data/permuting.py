"""Loops over a set. Only what every order of its members agrees on can be used afterwards."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from itertools import islice, permutations

from verifier import terms as t
from verifier.symex.core.entries import Entries, Entry, known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, options_of, select
from verifier.symex.core.paths import STUCK
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import Cell, Havocked, List, Table, Value, View, term_of, type_of
from verifier.symex.data import commuting, iteration, shuffled, tables
from verifier.symex.data.commuting import Dependence, Round, Trial
from verifier.symex.data.iteration import Visitor
from verifier.symex.data.likeness import may_differ
from verifier.symex.data.shuffled import MAY_ROUND, SET_ORDER, Shuffled
from verifier.syntax import Diagnostic, Span
from verifier.terms import FALSE, Term

MOST_MEMBERS = 5


class _Differences:
    def __init__(self, first: Trial) -> None:
        self._first = first
        self.course: Term = FALSE
        self.cells: dict[Cell, Term] = {}
        self.reordered: dict[Cell, None] = {}

    def take_in(self, other: Trial) -> None:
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
            ours, theirs = _unshared_tables(first, label), _unshared_tables(other, label)
            for cell in a | b:
                if Machine.is_older(cell, first.region):
                    x, y = a.get(cell, cell.value), b.get(cell, cell.value)
                    if ours and theirs and type(cell) is Cell:
                        differs = _values_differ(x, y, ours | theirs)
                    else:
                        differs = _contents_differ(cell, x, y)
                    if type(cell) is Table and not _same_keys(x, y):
                        self.reordered[cell] = None
                    self.cells[cell] = t.or_(self.cells.get(cell, FALSE), t.and_(here, differs))


def _unshared_tables(trial: Trial, label: int | None) -> dict[Table, Value]:
    """The contents of each table that the rounds made, and left in just one variable."""
    values = trial.written.values() if label is None else ()
    held = Counter(x for value in values for x in options_of(value) if type(x) is Table)
    made = (x for x, count in held.items() if count == 1 and not Machine.is_older(x, trial.region))
    return {table: trial.written.get(table, table.value) for table in made}


def _values_differ(a: Value, b: Value, unshared: dict[Table, Value]) -> Term:
    """Nothing else leads to an unshared table, so only its contents can tell it from another."""

    def differ(x: Value, y: Value) -> Term:
        if isinstance(x, Havocked) or isinstance(y, Havocked):
            return t.boolean(x is not y)
        if not (type(x) is type(y) is Table and x in unshared and y in unshared):
            return may_differ(x, y)
        is_alike = (x.type, x.variant) == (y.type, y.variant) and x.factory is y.factory
        if is_alike and type(unshared[x]) is type(unshared[y]) is Entries:
            return _entries_differ(unshared[x], unshared[y])
        return t.TRUE

    differs: Term = fold(a, lambda x: fold(b, partial(differ, x), t.ite), t.ite)
    return differs


def _entries_differ(a: Entries, b: Entries) -> Term:
    """Whether two tables may differ in their contents or their order."""
    first, second = ({known_key(e.key) or id(e.key): e for e in x.items} for x in (a, b))
    in_both = [[key for key in x if key in first and key in second] for x in (first, second)]
    if (len(first), len(second)) != (len(a.items), len(b.items)) or in_both[0] != in_both[1]:
        return t.TRUE

    def differs(key: tuple[Hashable] | int) -> Term:
        x, y = (each.get(key, Entry(None, FALSE, None)) for each in (first, second))
        unlike = may_differ((x.key, x.value), (y.key, y.value))
        return t.ite(x.present, t.or_(t.not_(y.present), unlike), y.present)

    return t.any_of(map(differs, first | second))


def _contents_differ(cell: Cell, a: Value, b: Value) -> Term:
    """Tables are compared without regard to their order."""
    if type(cell) is Table:
        a, b = (x.contents if type(x) is Shuffled and x.log is None else x for x in (a, b))
        if type(a) is type(b) is Entries:
            return t.or_(_lacks_one(a, b), _lacks_one(b, a))
    if a is not b and (isinstance(a, Havocked) or isinstance(b, Havocked)):
        return t.TRUE
    return may_differ(a, b)


def _same_keys(a: Value, b: Value) -> bool:
    if not type(a) is type(b) is Entries:
        return False
    first, second = (tuple((e.key, e.present) for e in x.items) for x in (a, b))
    return may_differ(first, second) is FALSE


def _lacks_one(a: Entries, b: Entries) -> Term:
    def is_in_a(wanted: Entry) -> Term:
        pair = wanted.key, wanted.value
        return t.any_of(
            t.and_(e.present, t.not_(may_differ((e.key, e.value), pair))) for e in a.items
        )

    return t.any_of(t.and_(e.present, t.not_(is_in_a(e))) for e in b.items)


def _run(rounds: Iterable[Round]) -> None:
    for action in rounds:
        action()


def _in_every_order(m: Machine, rounds: Sequence[Round]) -> Dependence:
    if len(rounds) > MOST_MEMBERS:
        message = f"{SET_ORDER}, and this loop over more than {MOST_MEMBERS} may depend on it"
        raise Refusal(message)
    found = _Differences(Trial(m, m.enter(partial(_run, rounds))))
    for order in islice(permutations(rounds), 1, None):
        found.take_in(Trial(m, m.enter(partial(_run, order))))
    return Dependence(found.course, found.cells, found.cells, [*found.reordered])


def _reordered(cell: Cell, after: Value, cause: Diagnostic) -> Value:
    """What a list or table holds once it is known that only its order is open."""
    if isinstance(after, Havocked) or getattr(cell, "type", dict) is not dict:
        return after
    longest = max(map(len, options_of(after))) if type(cell) is List else len(after.items)
    return Shuffled(cause, after) if longest > 1 else after


def _in_unknown_order(m: Machine, rounds: Sequence[Round], span: Span) -> None:
    cause = shuffled.cause_at(span)
    found = commuting.dependence(m, rounds, cause) or _in_every_order(m, rounds)
    m.give_up_if(t.boolean(found.may_round), MAY_ROUND, span)
    m.give_up_if(found.course, f"{SET_ORDER}, and how this loop ends may depend on it", span)

    def unsettled(differences: dict[Cell, Term]) -> dict[Cell, Value]:
        lost = [cell for cell, differs in differences.items() if shuffled.is_possible(m, differs)]
        if any(type(cell) is Cell and cell.owner is None for cell in lost):
            raise Refusal(f"{SET_ORDER}, and this may depend on it")  # Native code would read it.
        return dict.fromkeys(lost, Havocked(cause))

    at_end = unsettled(found.at_end)
    at_exits = at_end if found.at_exits == found.at_end else unsettled(found.at_exits)
    region = m.enter(partial(_run, rounds))
    for saved in (exit_.saved for exit_ in region.exits.values() if exit_.saved is not None):
        for cell in found.reordered:
            saved[cell] = _reordered(cell, saved.get(cell, cell.value), cause)
        saved.update(at_exits)
    m.keep(region)
    changed = {cell: _reordered(cell, cell.value, cause) for cell in found.reordered}
    for cell, value in (changed | at_end).items():
        m.write(cell, value)
    if not region.alive:
        raise Halt


def _by_known_key(entries: Sequence[Entry]) -> Sequence[Entry]:
    """One entry for each value that the keys can have, if that makes no more of them."""
    choices: dict[Term, list[tuple[Term, Value]]] = {}
    for key, present, value in entries:
        if type_of(key) not in (str, int) or not term_of(key).leaves:
            return entries
        for leaf in t.leaves_of(term_of(key)):
            guard = t.and_(present, t.eq(term_of(key), leaf))
            choices.setdefault(leaf, []).append((guard, value))
    if len(choices) > len(entries):
        return entries
    return [
        Entry(leaf.payload, t.any_of(guard for guard, _ in found), select(found))
        for leaf, found in choices.items()
    ]


def _rounds(m: Machine, iterable: Value, visit: Visitor) -> list[Round]:
    """One action for each member that there may be."""
    members: list[tuple[Term, Value]]
    check: Round
    if type(iterable) is Table and not shuffled.of(iterable):
        entries = m.read(iterable)
        members = [(entry.present, entry.key) for entry in _by_known_key(entries.items)]
        check = partial(tables.require_same_keys, m, iterable, entries)
    elif type(iterable) in (Table, View):
        table, part = shuffled.cell_of(iterable), getattr(iterable, "part", "keys")
        rows = _by_known_key(shuffled.contents(m, table).items)
        members = [(x, {"values": v, "items": (k, v)}.get(part, k)) for k, x, v in rows]
        check = partial(iteration.require_unchanged, table, table.value)
    else:
        items, check = iteration.read_ahead(m, iterable, in_any_order=True)
        longest = max(map(len, options_of(items)))
        members = [iteration.item_if_any(m, items, index) for index in range(longest)]

    def run(present: Term, item: Value) -> None:
        m.branch(present, partial(visit, item))
        check()

    return [partial(run, *member) for member in members if m.known(member[0]) is not FALSE]


def for_each(m: Machine, iterable: Value, visit: Visitor, span: Span) -> None:
    def run(option: Value) -> None:
        if not iteration.is_unordered(m, option):
            iteration.iterate(m, option, visit, span)
        elif len(rounds := _rounds(m, option, visit)) > 1:
            _in_unknown_order(m, rounds, span)
        else:
            _run(rounds)

    m.split(iterable, run) if iteration.is_unordered(m, iterable) else run(iterable)
