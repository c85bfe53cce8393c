"""Summarising a loop: skipping to the start of its last round, whenever that is.

The step is tried on ever more general states until it leads to nothing new. Each scalar that it
changes then becomes a function of what that scalar, and the loop's end, depend on.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.loops import Loop, Slot
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Cell, Instance, List, Table, Value
from verifier.symex.summaries.functions import Bounds, Equations
from verifier.symex.summaries.leaves import Path
from verifier.symex.summaries.widening import MOST_WIDENINGS, Cover, filler, fresh
from verifier.syntax import Diagnostic, Span
from verifier.terms import Term


class Counter(NamedTuple):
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
    m: Machine, span: Span, step: Callable[[], object], counter: Counter | None
) -> None:
    """Leaves the state in which the step, run once more, is sure to leave the loop."""
    covers = _Covers(m, span)
    if counter:
        covers.of(counter.cell).pin(counter.bounds)
    for _ in range(MOST_WIDENINGS):
        tried = _try_round(m, covers.cells, step)
        if tried is None:
            return
        if not covers.admit(tried.after):
            break
    else:
        raise Refusal("the state of this loop keeps changing its form")
    slots = _slots(covers.cells, tried, counter)
    reached = m.intact_path_condition()
    m.loops.append(Loop(span, "the loop", reached, slots, tried.stops, tried.inner, bool(counter)))
    finals = {slot.state: slot.final for slot in slots}
    for cell, states in tried.states.items():
        m.write(cell, covers.cells[cell].value(m, {at: finals[x] for at, x in states.items()}))


class _Covers:
    def __init__(self, m: Machine, span: Span) -> None:
        self._span, self._since, self._born = span, fresh(m, t.BOOL), m.clock + 1
        self.cells: dict[Cell, Cover] = {}

    def of(self, cell: Cell) -> Cover:
        if cell not in self.cells:
            what = f"`{_own_name(cell)}`" if cell.owner else "a collection"
            cause = Diagnostic.at(self._span, f"{what} grows, or is a new object, in each round")
            cover = Cover(cause, self._since, self._born, type(cell))
            cover.admit(cell.value)
            self.cells[cell] = cover
        return self.cells[cell]

    def admit(self, values: dict[Cell, Value]) -> bool:
        changed = False
        for cell, value in values.items():
            if cell in self.cells or value is not cell.value:
                changed |= self.of(cell).admit(value)
                # Built-in functions read their own cells without asking whether they may.
                if self.cells[cell].lost and not (cell.owner or isinstance(cell, List | Table)):
                    raise Refusal("this loop carries an object along that is new in each round")
        return changed


def _try_round(m: Machine, covers: dict[Cell, Cover], step: Callable[[], object]) -> _Round | None:
    """Runs the step on placeholders and takes it back. None if no path goes on to another round."""
    states = {cell: cover.placeholders(m) for cell, cover in covers.items()}

    def run() -> _Round | None:
        for cell, cover in covers.items():
            m.write(cell, cover.value(m, states[cell]))
        with m.summarising(None) as inner, m.watching_reads() as read:
            region = m.enter(step)
        m.keep(region)
        after = {cell: cell.value for cell in (*covers, *region.journal)}
        stops = t.any_of(exit_.guard for exit_ in region.exits.values())
        return _Round(states, after, stops, tuple(inner), read) if region.alive else None

    trial = m.enter(run)
    m.undo(trial)
    tried: _Round | None = trial.value
    return tried


def _slots(covers: dict[Cell, Cover], tried: _Round, counter: Counter | None) -> tuple[Slot, ...]:
    names, initial, following = dict[Term, str](), dict[Term, Term](), dict[Term, Term]()
    for cell, states in tried.states.items():
        cover, name = covers[cell], _name(cell, tried.read)
        names |= {state: cover.describe(name, path) for path, state in states.items()}
        initial |= {x: filler(x) for x in states.values()} | cover.terms_in(cell.value, states)
        following |= {x: x for x in states.values()} | cover.terms_in(tried.after[cell], states)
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
    """The loop's variable lags a round behind the position, which the reader knows by its name."""
    target = next((state for state in names if following[state] is position), None)
    names[position] = "index" if target is None else names[target]
    if target is not None:
        names[target] = f"previous({names[target]})"


def _own_name(cell: Cell) -> str:
    cells = cell.owner.cells if cell.owner else {}
    return next((name for name, other in cells.items() if other is cell), "accumulator")


def _name(cell: Cell, read: Iterable[Cell]) -> str:
    """A field or a collection is named after a variable through which the round got to it."""
    holder = cell.owner if isinstance(cell.owner, Instance) else cell
    way = next((other for other in read if other.value is holder), None)
    if holder is cell:
        return _own_name(way or cell)
    return f"{_own_name(way)}.{_own_name(cell)}" if way else _own_name(cell)
