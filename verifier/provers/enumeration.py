"""The prover that evaluates every case, when the variables have few distinct values."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from verifier.kernel.obligations import Decision
from verifier.provers.exhaustion import Exhaustion
from verifier.provers.problem import Problem
from verifier.provers.state import PortfolioState
from verifier.provers.values import allows, fresh_strings, neighbours
from verifier.terms import BOOL, FLOAT, INT, REAL, STR, Assignment, Op, Term, conjuncts, disjuncts
from verifier.terms.opaque import model_cost
from verifier.terms.thresholds import thresholds

_STEPS_PER_EFFORT = 1_000_000
_STEPS_PER_EFFORT_LATER = 25_000_000
_MOST_SMALL = 200_000
_FEW_VALUES = 4
_STEPS_PER_CASE = 20
_MOST_VALUES = 10**12
_MOST_REJECTIONS = 16


def _listed(problem: Problem) -> dict[Term, list[Any]]:
    """The variables that a conjunct such as `x in (1, 50, 2500)` keeps to a list of values."""
    found = {}
    for fact in conjuncts(problem.assumptions):
        options = disjuncts(fact)
        if not options or any(option.op not in (Op.EQ, Op.FEQ) for option in options):
            continue
        sides = [sorted(option.args, key=lambda side: side.op is Op.CONST) for option in options]
        variable = sides[0][0]
        if variable.op is Op.VAR and all(a is variable and b.op is Op.CONST for a, b in sides):
            values = [b.payload for _, b in sides]
            found[variable] = values + [-x for x in values if variable.sort is FLOAT and not x]
    return found


def _between(low: Fraction, high: Fraction) -> Fraction:
    """A finite decimal strictly between two numbers."""
    unit = Fraction(1)
    while (inside := (math.floor(low / unit) + 1) * unit) >= high:
        unit /= 10
    return inside


def _representatives(variable: Term, limits: list[Any]) -> list[Any]:
    """A value from each interval in which no comparison with these limits changes."""
    if variable.sort is not REAL:
        finite = [limit for limit in limits if variable.sort is INT or math.isfinite(limit)]
        return sorted({value for limit in (0, *finite) for value in neighbours(variable, limit)})
    ends = (bound for bound in (variable.low, variable.high) if bound is not None)
    marks = sorted({Fraction(0), *limits, *map(Fraction, ends)})
    inner = (_between(low, high) for low, high in pairwise([marks[0] - 2, *marks, marks[-1] + 2]))
    return sorted(value for value in (*marks, *inner) if allows(variable, value))


def _strings(problem: Problem) -> list[str] | None:
    """Enough strings to make every pattern of equalities, unless a function looks inside them."""
    strings = [term for term in problem.nodes if term.sort is STR]
    others = (term for term in problem.nodes if term.args and term.op not in (Op.EQ, Op.ITE))
    if any(part.sort is STR for term in others for part in (term, *term.args)):
        return None
    known = [term.payload for term in strings if term.op is Op.CONST]
    return known + fresh_strings(known, sum(term.op is Op.VAR for term in strings))


def cases(problem: Problem) -> list[Sequence[Any]] | None:
    """For each variable, values that stand for all of its own; None if one needs too many."""
    compared, listed = thresholds(problem.nodes), _listed(problem)
    columns: list[Sequence[Any]] = []
    for variable in problem.variables:
        limits, low, high = compared[variable], variable.low, variable.high
        values: Sequence[Any] | None = None
        if variable.sort is BOOL:
            values = (False, True)
        elif variable.sort is STR and variable not in listed:
            values = _strings(problem) if limits is None else limits + fresh_strings(limits, 1)
        elif variable.sort is FLOAT and (variable.nan or math.isinf(low) or math.isinf(high)):
            return None
        elif variable in listed:
            values = [value for value in listed[variable] if allows(variable, value)]
        elif limits is not None:
            values = _representatives(variable, limits)
        elif variable.sort is INT and None not in (low, high) and high - low < _MOST_VALUES:
            values = range(low, high + 1)
        if values is None:
            return None
        columns.append(values)
    return columns


def _one_by_one(problem: Problem, columns: list[Sequence[Any]]) -> Iterator[Assignment | None]:
    """Yields each case that satisfies the goal, and None now and then to allow a stop."""
    simulate = problem.compiled
    for number, values in enumerate(product(*columns)):
        if simulate(*values)[-1]:
            yield dict(zip(problem.variables, values, strict=True))
        if number % 256 == 255:
            yield None


def _smallest(columns: list[Sequence[Any]], most: int) -> list[Sequence[Any]]:
    """At most so many cases, from the values of each range that are nearest to zero."""
    wide = sum(len(column) > _FEW_VALUES for column in columns)
    narrow = math.prod(len(column) for column in columns if len(column) <= _FEW_VALUES)
    size = int((most // max(narrow, 1)) ** (1 / max(wide, 1)))

    if not size:
        return [() for _ in columns]

    def cut(column: Sequence[Any]) -> Sequence[Any]:
        start = min(-column.start - size // 2, len(column) - size) if type(column) is range else 0
        return column[max(start, 0) :][:size]

    return [column if len(column) <= _FEW_VALUES else cut(column) for column in columns]


def _go_through(
    state: PortfolioState,
    effort: int,
    witnesses: Iterator[Assignment | None],
    is_over_budget: Callable[[], bool] = lambda: False,
) -> Decision | None:
    """Proves the goal if the cases, which must be all, run out and none has satisfied it."""
    satisfied = 0
    for witness in witnesses:
        if witness is not None:
            if decision := state.offer(witness):
                return decision
            satisfied += 1
        if satisfied > _MOST_REJECTIONS * effort or is_over_budget() or state.expired():
            return None
    if satisfied:
        state.retire()
        return None
    return state.proved()


def _affordable(problem: Problem, effort: int) -> int:
    steps = len(problem.nodes) + model_cost(problem.nodes) + _STEPS_PER_CASE
    return effort * _STEPS_PER_EFFORT // steps


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    """Proves the goal if no case satisfies it, and offers each case that does for replay."""
    problem = state.problem
    columns = cases(problem)
    if columns is None:
        return None
    if math.prod(map(len, columns)) <= _affordable(problem, effort):
        return _go_through(state, effort, _one_by_one(problem, columns))
    if effort == 1:
        return None
    # The other stages have had a turn, and this one is sure to end with an answer.
    budget = effort * _STEPS_PER_EFFORT_LATER
    every = Exhaustion(problem, dict(zip(problem.variables, columns, strict=True)))
    if every.least_steps <= budget and every.fits_in_memory:
        return _go_through(state, effort, every.witnesses(), lambda: every.steps > budget)
    return None


def try_smallest(state: PortfolioState, effort: int) -> Decision | None:
    """Looks for a witness among small ints, where equations with products often have one."""
    problem = state.problem
    if not problem.multiplies_inputs or (columns := cases(problem)) is None:
        return None
    small = _one_by_one(
        problem, _smallest(columns, min(_affordable(problem, 3 * effort), _MOST_SMALL))
    )
    witness = next((case for case in small if case is not None or state.expired()), None)
    return None if witness is None else state.offer(witness)
