"""The stage that splits the inputs into boxes, until affine arithmetic refutes the goal in each."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any

from verifier.kernel.obligations import Decision
from verifier.provers.problem import Problem
from verifier.provers.state import PortfolioState
from verifier.provers.values import fit
from verifier.terms import (
    BOOL,
    FALSE,
    FLOAT,
    INT,
    REAL,
    STR,
    Op,
    Substitution,
    Term,
    and_,
    constant,
    variables_of,
)
from verifier.terms import variable as new_variable
from verifier.terms.enclosures import Box, Enclosures, Undecided

_STEPS_PER_EFFORT = 100_000
# Without an inequality between the runs, bounds seldom help and other stages deserve the time.
_STEPS_PER_EFFORT_FOR_EQUALITY = 2_000
_STEPS_PER_EFFORT_FOR_SIGNS = 25_000
_MOST_NODES_FOR_SIGNS = 300
_TAIL, _TAIL_SPLITS = 1e9, 8
_MOST_GROUP_PAIRS = 400
_POINTS_TRIED_IN_FULL = 16
_WIDEST = 1e30


class _Undecidable(Exception):
    """A box cannot be split further, or holds a witness that fails its replay."""


def _range_of(variable: Term) -> tuple[Any, Any]:
    return (0, 1) if variable.sort is BOOL else (variable.low, variable.high)


def _is_bounded(variable: Term) -> bool:
    ends = _range_of(variable)
    return (
        variable.sort is not STR
        and not variable.nan
        and all(end is not None and abs(end) < _WIDEST for end in ends)
    )


def _values(variable: Term, low: Any, high: Any) -> range | tuple[Any, ...] | None:
    """All values of a variable between two ends, if they can be listed."""
    if variable.sort is BOOL:
        return (False, True)[low : high + 1]
    if variable.sort is INT:
        return range(low, high + 1) if high - low < _MOST_GROUP_PAIRS else None
    if low != high:
        return None
    return (0.0, -0.0) if variable.sort is FLOAT and low == 0 else (low,)


def _middle(variable: Term, low: Any, high: Any) -> Any:
    if variable.sort is REAL:
        return Fraction(low + high, 2)
    if variable.sort is FLOAT:
        return min((low + high) / 2, math.nextafter(high, low))
    return (low + high) // 2


def _halves(variable: Term, low: Any, high: Any) -> list[tuple[Any, Any]]:
    middle = _middle(variable, low, high)
    if variable.sort is FLOAT:
        return [(low, middle), (math.nextafter(middle, high), high)]
    return [(low, middle), (middle if variable.sort is REAL else middle + 1, high)]


def _group_pairs(problem: Problem) -> Iterator[dict[Term, Any]]:
    """Values for the high variables that have few, so that the terms simplify for each pair."""
    columns: dict[Term, range | tuple[Any, ...]] = {}
    for variable in (v for v in problem.variables if v in problem.sensitive):
        values = _values(variable, *_range_of(variable))
        if values and math.prod(map(len, (values, *columns.values()))) <= _MOST_GROUP_PAIRS:
            columns[variable] = values
    return (dict(zip(columns, row, strict=True)) for row in product(*columns.values()))


def _compares_runs(problem: Problem) -> bool:
    """Whether some inequality has a high variable of each run under it."""
    first, second = set(problem.primed), set(problem.primed.values())
    for term in problem.nodes:
        for side in (first, second):
            if not side.isdisjoint(term.args):
                side.add(term)
    return any(term.op in (Op.LE, Op.FLE, Op.FLT) for term in first & second)


def _asks_for_a_sign(problem: Problem) -> bool:
    """Whether the goal is small, and may turn on the sign of a polynomial in floats."""
    is_small = len(problem.nodes) <= _MOST_NODES_FOR_SIGNS and problem.multiplies_inputs
    return is_small and any(term.op in (Op.FLE, Op.FLT) for term in problem.nodes)


def _within(old: Term, low: float, high: float) -> Term:
    return new_variable(f"{old.variable.name} (#{old.id})", FLOAT, low, high)


def _is_refuted(formula: Term, old: Term, near: float, far: float, splits: int) -> bool:
    """Whether the bounds of terms show the formula false for a float between two of one sign."""
    if Substitution({old: _within(old, *sorted((near, far)))})(formula) is FALSE:
        return True
    middle = math.copysign(math.sqrt(abs(near)) * math.sqrt(abs(far)), near)
    halves = ((near, middle), (middle, far))
    return splits > 0 and all(_is_refuted(formula, old, *half, splits - 1) for half in halves)


def _without_tails(problem: Problem) -> Problem:
    """Gives bounds to the floats whose huge values are refuted, as by a polynomial's growth."""
    for old in (v for v in problem.variables if v.sort is FLOAT and not _is_bounded(v)):
        if (
            old.nan
            or not old.low < _TAIL
            or not old.high > -_TAIL
            or math.inf in (-old.low, old.high)
        ):
            break
        tails = [
            (math.copysign(_TAIL, end), end) for end in (old.low, old.high) if abs(end) > _TAIL
        ]
        if not all(_is_refuted(problem.formula, old, *tail, _TAIL_SPLITS) for tail in tails):
            break
        problem = problem.substituted(
            {old: _within(old, max(old.low, -_TAIL), min(old.high, _TAIL))}
        )
    return problem


class _Boxes:
    """The search through the boxes of one pair of groups, depth first."""

    def __init__(self, state: PortfolioState, groups: dict[Term, Any]) -> None:
        problem = state.problem
        self._state, self._variables = state, problem.variables
        self._dimensions = {variable: at for at, variable in enumerate(self._variables)}
        pinned = Substitution({v: constant(v.sort, value) for v, value in groups.items()})
        self._goal = pinned.each((problem.violation, problem.assumptions))
        self._used = [self._dimensions[v] for v in variables_of(self._goal)]
        self._whole: Box = tuple(
            (groups[v], groups[v]) if v in groups else _range_of(v) for v in self._variables
        )
        self.pending = [] if and_(*self._goal) is FALSE else [(self._whole, 0)]
        self.steps = 0

    def step(self) -> Decision | None:
        """Refutes the next box, finds a witness in it, or splits it."""
        box, depth = self.pending.pop()
        enclosures, causes = Enclosures(self._dimensions, box), []
        for part in self._goal:
            if (truth := enclosures.of(part)) is False:
                break
            causes += [truth.cause] if isinstance(truth, Undecided) else []
        self.steps += len(enclosures.known)
        if truth is False:
            return None
        points = self._every_point(box)
        for point in points or [self._centre(box)]:
            if self._state.problem.compiled(*point)[-1]:
                if decision := self._state.offer(self._state.problem.assignment(point)):
                    return decision
                raise _Undecidable
        if not points:
            at = self._dimension_to_split(box, causes, depth)
            halves = _halves(self._variables[at], *box[at])
            self.pending += (((*box[:at], half, *box[at + 1 :]), depth + 1) for half in halves)
        return None

    def _centre(self, box: Box) -> list[Any]:
        return [
            bool(low) if v.sort is BOOL else fit(v, _middle(v, low, high))
            for v, (low, high) in zip(self._variables, box, strict=True)
        ]

    def _every_point(self, box: Box) -> list[list[Any]]:
        """All points of a small box. Variables that the goal no longer reads take one value."""
        listed = {at: _values(self._variables[at], *box[at]) or () for at in self._used}
        if not 0 < math.prod(map(len, listed.values())) <= _POINTS_TRIED_IN_FULL:
            return []
        columns = (listed.get(at, (value,)) for at, value in enumerate(self._centre(box)))
        return list(map(list, product(*columns)))

    def _dimension_to_split(self, box: Box, causes: list[int], depth: int) -> int:
        """Mostly the cause of the violation's doubt, but at times that of the assumptions."""
        widths = {
            at: (box[at][1] - box[at][0]) / (self._whole[at][1] - self._whole[at][0])
            for at in self._used
            if box[at][0] != box[at][1]
        }
        if not widths or depth > 64 * len(self._used):
            raise _Undecidable
        widest = max(widths, key=widths.__getitem__)
        cause = causes[-1 if depth % 4 == 3 else 0] if causes else widest
        return cause if widths.get(cause, 0) > widths[widest] / 2**24 else widest


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    problem = state.problem
    if is_about_a_sign := _asks_for_a_sign(problem):
        problem = state.problem = _without_tails(problem)
    if not all(map(_is_bounded, problem.variables)):
        state.retire()
        return None
    steps_left = _STEPS_PER_EFFORT * effort
    if not _compares_runs(problem):
        steps_left = (
            _STEPS_PER_EFFORT_FOR_SIGNS if is_about_a_sign else _STEPS_PER_EFFORT_FOR_EQUALITY
        ) * effort
    try:
        for groups in _group_pairs(problem):
            steps_left -= len(problem.nodes)
            if steps_left < 0:
                return None
            boxes = _Boxes(state, groups)
            while boxes.pending:
                if decision := boxes.step():
                    return decision
                if boxes.steps > steps_left or state.expired():
                    return None
            steps_left -= boxes.steps
    except (_Undecidable, RecursionError):
        state.retire()
        return None
    return state.proved()
