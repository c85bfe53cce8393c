"""Shows that the rounds of a loop over a set commute, without trying each order.

Each member's round runs alone, from a state that stands for whatever the other rounds may have
done. In that state a number that the loop changes is a variable, a list or table notes each access,
and any other cell that the loop writes cannot be read. The rounds commute if they change each such
number in the same way (add, min, max, and, or), use different keys, and depend on nothing else.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.entries import known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.paths import STUCK, Region
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Cell,
    Havocked,
    List,
    Marker,
    Table,
    Value,
    model_of,
)
from verifier.symex.data import decimals, shuffled
from verifier.symex.data.likeness import may_differ
from verifier.symex.data.reductions import Reductions
from verifier.symex.data.relations import same_item
from verifier.symex.data.shuffled import READ, REMOVED, Access, Shuffled
from verifier.symex.summaries.leaves import leaves, options_in
from verifier.syntax import Diagnostic
from verifier.terms import FALSE, TRUE, Term

Round = Callable[[], object]


class Trial:
    """The effects of some rounds, which are undone once they are recorded."""

    def __init__(self, m: Machine, region: Region) -> None:
        self.written, self.exits, self.region = m.undo(region), region.exits, region
        self.taken: dict[int | None, Term] = {}
        """Where each exit is the one taken. Under None is where the rounds get to their end."""
        stays = TRUE
        for label, exit_ in sorted(region.exits.items()):
            self.taken[label] = t.and_(stays, exit_.guard)
            stays = t.and_(stays, t.not_(exit_.guard))
        self.taken[None] = stays if region.alive else FALSE

    def state(self, label: int | None) -> dict[Cell, Value]:
        return self.written if label is None else self.exits[label].saved or {}


class Dependence(NamedTuple):
    """Where the order may decide how a loop ends, and what a cell holds at its end or an exit."""

    course: Term
    at_end: dict[Cell, Term]
    at_exits: dict[Cell, Term]
    reordered: list[Cell]
    """The lists and dicts that get the same contents in every order, but not in the same places."""
    may_round: bool = False
    """Whether a sum of Decimals may have too many digits, so that the order decides it."""


class _Unwritten(Havocked):
    """What other rounds may have left in a cell, unless this round has `written` a `value`."""

    def __init__(self, cause: Diagnostic | None, written: Term = FALSE, value: Value = None):
        super().__init__(cause)
        self.written, self.value = written, value

    def unless(self, test: Term, other: Value) -> Value:
        written, value = _overwrite(other)
        a, b = t.and_(test, written), t.and_(t.not_(test), self.written)
        if b is not FALSE:
            value = self.value if a is FALSE else merge(test, value, self.value)
        return _Unwritten(self.cause, t.ite(test, written, self.written), value)


def _overwrite(state: Value) -> tuple[Term, Value]:
    return (state.written, state.value) if type(state) is _Unwritten else (TRUE, state)


def _is_running(general: Value) -> bool:
    """Whether what stands for a cell's contents is a running number."""
    return not isinstance(general, Havocked)


class _Ending(NamedTuple):
    """One way in which one member's round can end. The label None is for going on."""

    member: int
    label: int | None
    guard: Term
    state: dict[Cell, Value] | None
    value: Value


class _MayNotCommute(Exception):
    pass


class _Analysis:
    def __init__(self, m: Machine, rounds: Sequence[Round], cause: Diagnostic) -> None:
        self._m, self._rounds, self._cause = m, rounds, cause
        self._region = m.region
        self._general: dict[Cell, Value] = {}
        self._numbers = Reductions(m)
        self._endings: list[_Ending] = []
        self._accesses: dict[Cell, list[tuple[int, Access]]] = {}

    def dependence(self) -> Dependence:
        assumed = dict(self._m.assumptions)
        while self._run_each() or self._demote():
            pass
        self._m.assumptions = assumed  # A running value has no bounds, unlike the real one.
        if not all(self._is_free((each.guard, each.value)) for each in self._endings):
            raise _MayNotCommute
        at_end, at_exits = {}, {}
        for cell in self._general:
            at_end[cell] = self._differs_at_end(cell)
            at_exits[cell] = t.or_(at_end[cell], t.any_of(self._differences_at_exits(cell)))
        reordered = [*filter(self._grows, self._accesses)]
        rounds = any(map(self._may_round, self._general))
        return Dependence(self._course(), at_end, at_exits, reordered, rounds)

    def _grows(self, cell: Cell) -> bool:
        """Whether more than one round may add to a list or table."""
        if type(cell) is List:
            return len({member for member, _ in self._accesses[cell]}) > 1
        size = len(self._general[cell].contents.items)
        return (
            len({x.member for x, held in self._states(cell) if len(held.contents.items) > size}) > 1
        )

    def _generalised(self, cell: Cell) -> Value:
        value = cell.value
        if isinstance(cell, List | Table):
            held = value.contents if type(value) is Shuffled else value
            if isinstance(held, Havocked):
                raise _MayNotCommute
            return Shuffled(self._cause, held, [])
        if cell.owner is None:  # Native code keeps its state there, and reads it unchecked.
            raise _MayNotCommute
        running = self._numbers.standing_for(value)
        return _Unwritten(self._cause) if running is None else running

    def _run_each(self) -> bool:
        """Runs each round on the general state. Returns whether they wrote to further cells."""
        m, written = self._m, dict[Cell, Value]()
        self._endings = []
        self._accesses = {cell: [] for cell, x in self._general.items() if type(x) is Shuffled}

        def run() -> None:
            for cell, value in self._general.items():
                m.write(cell, value)
            for member, action in enumerate(self._rounds):
                trial = Trial(m, m.enter(action))
                for label in trial.taken:
                    written.update(x for x in trial.state(label).items() if x[1] is not x[0].value)
                self._record(member, trial)

        region = m.enter(run)
        m.undo(region)
        fresh = [x for x in written if x not in self._general and m.is_older(x, region)]
        self._general.update((cell, self._generalised(cell)) for cell in fresh)
        return bool(fresh)

    def _record(self, member: int, trial: Trial) -> None:
        for label, guard in trial.taken.items():
            exit_ = None if label is None else trial.exits[label]
            state = None if exit_ and exit_.saved is None else self._general | trial.state(label)
            if guard is not FALSE:
                self._endings.append(_Ending(member, label, guard, state, exit_ and exit_.value))
        for cell, accesses in self._accesses.items():
            log = self._general[cell].log
            accesses += ((member, access) for access in log)
            log.clear()

    def _states(self, cell: Cell) -> list[tuple[_Ending, Value]]:
        return [(each, each.state[cell]) for each in self._endings if each.state is not None]

    def _demote(self) -> bool:
        """Makes unreadable each number that the rounds do not all change in one way."""
        changes = {}
        for cell, start in self._general.items():
            if _is_running(start) and not self._numbers.commute(start, self._results(cell)):
                wider = self._numbers.widened(start, self._results(cell))
                changes[cell] = _Unwritten(self._cause) if wider is None else wider
        self._general.update(changes)
        return bool(changes)

    def _results(self, cell: Cell) -> list[Value]:
        return [state for _, state in self._states(cell)]

    def _may_round(self, cell: Cell) -> bool:
        """Whether the cell holds a sum of Decimals that some order of the rounds might round."""
        start = self._general[cell]
        if not _is_running(start) or type(start) is Term:
            return False
        each = [self._numbers.addends(start, [result]) or [] for result in self._results(cell)]
        numbers = [decimals.symbolic(cell.value), *(x for found in each for _, x in found)]
        contexts = {context for found in each for context, _ in found}
        return not all(decimals.add_exactly(self._m, x, numbers, len(numbers)) for x in contexts)

    def _is_free(self, value: Value) -> bool:
        """Whether the value is known not to depend on what other rounds did to a number."""
        if not any(map(_is_running, self._general.values())):
            return True
        for _, option in options_in(value):
            is_old = type(option) is Marker or (
                hasattr(option, "born") and self._m.is_older(option, self._region)
            )
            if not (model_of(option).by_value or is_old):
                return False
        return not any(map(self._numbers.occur_in, leaves(value).values()))

    def _course(self) -> Term:
        exits = [each for each in self._endings if each.label is not None]
        found = [each.guard for each in exits if each.label == STUCK]
        for a, b in combinations(exits, 2):
            self._m.tick()
            unlike = may_differ(a.value, b.value) if a.label == b.label else TRUE
            if a.member != b.member and unlike is not FALSE:
                found.append(t.all_of((a.guard, b.guard, unlike)))
        return t.any_of(found)

    def _differs_at_end(self, cell: Cell) -> Term:
        start = self._general[cell]
        if type(start) is Shuffled:
            return self._contents_differ(cell)
        differs, earlier = FALSE, _Unwritten(None)
        for ending, state in self._states(cell) if type(start) is _Unwritten else ():
            written, value = _overwrite(state)
            if isinstance(value, Havocked) or not self._is_free((written, value)):
                return TRUE
            written = t.and_(ending.guard, written)
            if ending.label is None and written is not FALSE and differs is not TRUE:
                unlike = t.all_of((earlier.written, written, may_differ(earlier.value, value)))
                differs, earlier = t.or_(differs, unlike), earlier.unless(written, value)
        return differs

    def _contents_differ(self, cell: Cell) -> Term:
        log, accesses = self._general[cell].log, self._accesses[cell]
        is_whole = all(type(x) is Shuffled and x.log is log for _, x in self._states(cell))
        if not (is_whole and all(self._is_free((x.guard, x.key)) for _, x in accesses)):
            raise _MayNotCommute
        if type(cell) is Table and shuffled.is_possible(self._m, self._conflict(accesses)):
            raise _MayNotCommute
        return t.boolean(not all(self._is_free(access.value) for _, access in accesses))

    def _conflict(self, accesses: list[tuple[int, Access]]) -> Term:
        """Where two rounds use one key, other than to do the same to it."""
        keyed, found = [(member, known_key(x.key), x) for member, x in accesses], []
        for (one, first, a), (other, second, b) in combinations(keyed, 2):
            if one == other or (first and second and first != second):
                continue
            self._m.tick()
            if not (a.value is b.value and (a.value is READ or a.value is REMOVED)):
                unlike = may_differ((a.key, a.value), (b.key, b.value))
                if unlike is not FALSE:
                    same = same_item(self._m, a.key, b.key)
                    found.append(t.all_of((a.guard, b.guard, unlike, same)))
        return t.any_of(found)

    def _differences_at_exits(self, cell: Cell) -> Iterator[Term]:
        """At an exit, it is open which other rounds have run, and which of them left first."""
        start, states = self._general[cell], self._states(cell)
        if all(ending.label is None for ending, _ in states):
            return
        if type(start) is Shuffled:
            changes = [(n, x.guard) for n, x in self._accesses[cell] if x.value is not READ]
            for last in (ending for ending, _ in states if ending.label is not None):
                yield t.and_(last.guard, t.any_of(x for n, x in changes if n != last.member))
            return
        for (last, final), (other, state) in permutations(states, 2):
            self._m.tick()
            if last.label is not None and last.member != other.member:
                unlike = self._unlike(start, final, state, goes_on=other.label is None)
                yield t.all_of((last.guard, other.guard, unlike))

    def _unlike(self, start: Value, final: Value, state: Value, *, goes_on: bool) -> Term:
        """Whether it shows in `final` that another round, which leaves `state`, came first."""
        if _is_running(start):
            if goes_on and self._is_free(final):
                return FALSE
            return may_differ(state, start if goes_on else final)
        (here, a), (there, b) = _overwrite(final), _overwrite(state)
        if goes_on:
            return t.and_(there, t.not_(here))
        lost = isinstance(a, Havocked) or isinstance(b, Havocked)
        return t.ite(t.and_(here, there), TRUE if lost else may_differ(a, b), t.or_(here, there))


def dependence(m: Machine, rounds: Sequence[Round], cause: Diagnostic) -> Dependence | None:
    """What depends on the order of the rounds, or None if they were not shown to commute."""
    refusals, loops = len(m.refusals), len(m.loops)
    kept = m.observer, m.cut_short, m.unrolled, m.needs_uninterpreted, m.spoiled
    m.observer, additions = None, m.additions
    m.additions = {} if additions is None else additions
    try:
        region = m.enter(lambda: _Analysis(m, rounds, cause).dependence())
        failed = region.exits or len(m.refusals) > refusals or len(m.loops) > loops
        found: Dependence | None = None if failed else region.value
        return found
    except (_MayNotCommute, Refusal):
        return None
    finally:
        m.observer, m.cut_short, m.unrolled, m.needs_uninterpreted, m.spoiled = kept
        m.additions = additions
        del m.refusals[refusals:], m.loops[loops:]
