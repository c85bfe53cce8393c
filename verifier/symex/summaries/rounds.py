"""Summarising a loop: skipping to the start of its last round, whenever that is.

The state is widened until one more iteration changes nothing: a fixed point. Each scalar that it
changes then becomes a function of what that scalar, and the loop's end, depend on.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.loops import Loop, Slot
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Cell, Instance, List, Table, Value
from verifier.symex.summaries.functions import Bounds, Equations
from verifier.symex.summaries.leaves import Path
from verifier.symex.summaries.lists import note_repeats
from verifier.symex.summaries.widening import MOST_WIDENINGS, AbstractValue, filler, fresh
from verifier.syntax import Diagnostic, Span
from verifier.terms import Term


class LoopCounter(NamedTuple):
    """The position of a loop that surely ends, with bounds that hold whenever a round starts."""

    cell: Cell
    bounds: Bounds
    most: int | None
    """A limit on the number of rounds."""


class _Round(NamedTuple):
    states: dict[Cell, dict[Path, Term]]
    after: dict[Cell, Value]
    stops: Term
    inner: tuple[Loop, ...]
    read: list[Cell]


def skip_to_last_round(
    m: Machine, span: Span, step: Callable[[], object], counter: LoopCounter | None
) -> None:
    """Leaves the state in which the step, run once more, is sure to leave the loop."""
    widened = _AbstractState(m, span)
    if counter:
        widened.of(counter.cell).pin(counter.bounds)
    for _ in range(MOST_WIDENINGS):
        tried = _try_round(m, widened.cells, step)
        if tried is None:
            return
        if not widened.widen(tried.after):
            break
    else:
        raise Refusal("the state of this loop keeps changing its form")
    slots = _slots(widened.cells, tried, counter)
    reached = m.intact_path_condition()
    m.loops.append(Loop(span, "the loop", reached, slots, tried.stops, tried.inner, bool(counter)))
    finals = {slot.state: slot.final for slot in slots}
    for cell, states in tried.states.items():
        m.write(cell, widened.cells[cell].value(m, {at: finals[x] for at, x in states.items()}))


class _AbstractState:
    def __init__(self, m: Machine, span: Span) -> None:
        self._span, self._since, self._born = span, fresh(m, t.BOOL), m.clock + 1
        self.cells: dict[Cell, AbstractValue] = {}

    def of(self, cell: Cell) -> AbstractValue:
        if cell not in self.cells:
            what = f"`{_own_name(cell)}`" if cell.owner and not cell.hidden else "a collection"
            cause = Diagnostic.at(self._span, f"{what} grows, or is a new object, in each round")
            abstract = AbstractValue(cause, self._since, self._born, type(cell))
            abstract.widen(cell.value)
            self.cells[cell] = abstract
        return self.cells[cell]

    def widen(self, values: dict[Cell, Value]) -> bool:
        changed = False
        for cell, value in values.items():
            if cell in self.cells or value is not cell.value:
                changed |= self.of(cell).widen(value)
                # Built-in functions read their own cells without asking whether they may.
                if self.cells[cell].havocked and not (cell.owner or isinstance(cell, List | Table)):
                    raise Refusal("this loop carries an object along that is new in each round")
        return changed


def _try_round(
    m: Machine, widened: dict[Cell, AbstractValue], step: Callable[[], object]
) -> _Round | None:
    """Runs one iteration on placeholders and undoes it. Returns None if no path loops again."""
    states = {cell: abstract.placeholders(m) for cell, abstract in widened.items()}

    def run() -> _Round | None:
        for cell, abstract in widened.items():
            m.write(cell, abstract.value(m, states[cell]))
        with m.summarising(None) as inner, m.watching_reads() as read:
            region = m.enter(step)
        m.keep(region)
        after = {cell: cell.value for cell in (*widened, *region.journal)}
        for contents in (value for cell, value in after.items() if type(cell) is List):
            for row in (row for row in options_of(contents) if type(row) is tuple):
                note_repeats(m, row)
        stops = t.any_of(exit_.guard for exit_ in region.exits.values())
        return _Round(states, after, stops, tuple(inner), read) if region.alive else None

    trial = m.enter(run)
    m.undo(trial)
    tried: _Round | None = trial.value
    return tried


def _slots(
    widened: dict[Cell, AbstractValue], tried: _Round, counter: LoopCounter | None
) -> tuple[Slot, ...]:
    names, initial, following = dict[Term, str](), dict[Term, Term](), dict[Term, Term]()
    for cell, states in tried.states.items():
        abstract, name = widened[cell], _name(cell, tried.read)
        names |= {state: abstract.describe(name, path) for path, state in states.items()}
        initial |= {x: filler(x) for x in states.values()} | abstract.terms_in(cell.value, states)
        following |= {x: x for x in states.values()} | abstract.terms_in(tried.after[cell], states)
    if counter:
        (position,) = tried.states[counter.cell].values()
        _name_counter(position, names, following)
    return solved(names, initial, following, tried.stops)


def solved(
    names: Mapping[Term, str],
    initial: Mapping[Term, Term],
    following: Mapping[Term, Term],
    stops: Term,
) -> tuple[Slot, ...]:
    equations = Equations({x: ("state", (following[x],)) for x in names}, initial, (stops,))
    return tuple(
        Slot(name, x, initial[x], following[x], equations.solution(x, x, stops))
        for x, name in names.items()
    )


def _name_counter(position: Term, names: dict[Term, str], following: dict[Term, Term]) -> None:
    """Names the position after the loop's variable, which itself lags one iteration behind."""
    target = next((state for state in names if following[state] is position), None)
    names[position] = "index" if target is None else names[target]
    if target is not None:
        names[target] = f"previous({names[target]})"


def _own_name(cell: Cell) -> str:
    cells = cell.owner.cells if cell.owner and not cell.hidden else {}
    return next((name for name, other in cells.items() if other is cell), "accumulator")


def _name(cell: Cell, read: Iterable[Cell]) -> str:
    """Names a field or a collection after a variable through which the iteration reached it."""
    holder = cell.owner if isinstance(cell.owner, Instance) else cell
    way = next((other for other in read if other.value is holder), None)
    if holder is cell:
        return _own_name(way or cell)
    return f"{_own_name(way)}.{_own_name(cell)}" if way else _own_name(cell)
