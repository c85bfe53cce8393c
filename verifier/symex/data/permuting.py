"""Loops over a set. Only what every order of its members agrees on can be used afterwards."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from itertools import islice, permutations

from verifier import terms as t
from verifier.symex.core.entries import Entries, Entry, known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, options_of, select
from verifier.symex.core.paths import STUCK
from verifier.symex.core.protocol import Visitor
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import Cell, Havocked, List, Table, Value, View, term_of, type_of
from verifier.symex.data import commuting, iteration, shuffled, tables
from verifier.symex.data.commuting import Dependence, Round, Trial
from verifier.symex.data.likeness import may_differ
from verifier.symex.data.shuffled import MAY_ROUND, SET_ORDER, Shuffled
from verifier.syntax import Diagnostic, Span
from verifier.terms import FALSE, Term

MOST_MEMBERS = 5
_Unshared = dict[Table, Value]
"""Tables that are told apart by their contents, with those contents."""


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
            unshared = {kind: ours[kind] | theirs[kind] for kind in ours}
            for cell in a | b:
                if Machine.is_older(cell, first.region):
                    x, y = a.get(cell, cell.value), b.get(cell, cell.value)
                    differs = _contents_differ(cell, x, y, unshared.get(type(cell), {}))
                    if type(cell) is Table and not _same_keys(x, y):
                        self.reordered[cell] = None
                    self.cells[cell] = t.or_(self.cells.get(cell, FALSE), t.and_(here, differs))


def _unshared_tables(trial: Trial, label: int | None) -> dict[type, _Unshared]:
    """The tables that the rounds made and left in just one variable, or under just one key.

    Whatever else holds such a table is compared by identity, and so cannot be read afterwards.
    """
    written = trial.written if label is None else {}
    variables: dict[Table, set[object]] = defaultdict(set)
    keys: dict[Table, set[object]] = defaultdict(set)
    for cell, value in written.items():
        for table in _tables_in(value):
            variables[table].add(cell)
        for at, entry in enumerate(value.items) if type(value) is Entries else ():
            for table in _tables_in(entry.value):
                keys[table].add((cell, known_key(entry.key) or at))

    def held_once(holders: dict[Table, set[object]]) -> _Unshared:
        made = (x for x in holders if not Machine.is_older(x, trial.region))
        return {x: written.get(x, x.value) for x in made if len(holders[x]) == 1}

    in_no_dict = {table: cells for table, cells in variables.items() if table not in keys}
    return {Cell: held_once(in_no_dict), Table: held_once(keys)}


def _tables_in(value: Value) -> list[Table]:
    return [option for option in options_of(value) if type(option) is Table]


def _values_differ(a: Value, b: Value, unshared: _Unshared) -> Term:
    """Nothing else leads to an unshared table, so only its contents can tell it from another."""

    def differ(x: Value, y: Value) -> Term:
        if isinstance(x, Havocked) or isinstance(y, Havocked):
            return t.boolean(x is not y)
        if not (type(x) is type(y) is Table and x in unshared and y in unshared):
            return may_differ(x, y)
        is_alike = (x.type, x.variant) == (y.type, y.variant) and x.factory is y.factory
        if is_alike and type(unshared[x]) is type(unshared[y]) is Entries:
            compare = _entries_differ if x.type is dict else _members_differ
            return compare(unshared[x], unshared[y])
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


def _contents_differ(cell: Cell, a: Value, b: Value, unshared: _Unshared) -> Term:
    """Tables are compared without regard to their order."""
    if type(cell) is Table:
        a, b = (x.contents if type(x) is Shuffled and x.log is None else x for x in (a, b))
        if type(a) is type(b) is Entries:
            return _members_differ(a, b, partial(_values_differ, unshared=unshared))
    elif unshared:
        return _values_differ(a, b, unshared)
    if a is not b and (isinstance(a, Havocked) or isinstance(b, Havocked)):
        return t.TRUE
    return may_differ(a, b)


def _same_keys(a: Value, b: Value) -> bool:
    if not type(a) is type(b) is Entries:
        return False
    first, second = (tuple((e.key, e.present) for e in x.items) for x in (a, b))
    return may_differ(first, second) is FALSE


def _members_differ(
    a: Entries, b: Entries, values_differ: Callable[[Value, Value], Term] = may_differ
) -> Term:
    """Whether one table may have an entry that the other lacks."""

    def matches(x: Entry, y: Entry) -> Term:
        same = t.and_(y.present, t.not_(may_differ(x.key, y.key)))
        return FALSE if same is FALSE else t.and_(same, t.not_(values_differ(x.value, y.value)))

    return t.any_of(
        t.and_(x.present, t.not_(t.any_of(matches(x, y) for y in theirs.items)))
        for ours, theirs in ((a, b), (b, a))
        for x in ours.items
    )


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
