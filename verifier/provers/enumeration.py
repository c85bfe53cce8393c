"""The prover that evaluates every case, when the variables have few distinct values."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from verifier.kernel.obligations import Decision
from verifier.provers.problem import Problem
from verifier.provers.state import PortfolioState
from verifier.provers.values import allows, fresh_strings, neighbours
from verifier.terms import BOOL, FLOAT, INT, REAL, STR, Op, Term, conjuncts, disjuncts
from verifier.terms.thresholds import thresholds

_STEPS_PER_EFFORT = 1_000_000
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


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    """Proves the goal if no case satisfies it, and offers each case that does for replay."""
    problem = state.problem
    columns = cases(problem)
    if columns is None:
        return None
    steps = math.prod(map(len, columns)) * (len(problem.nodes) + _STEPS_PER_CASE)
    if steps > effort * _STEPS_PER_EFFORT:
        return None
    simulate, satisfied = problem.simulate, 0
    for number, values in enumerate(product(*columns)):
        if simulate(*values)[-1]:
            if decision := state.offer(dict(zip(problem.variables, values, strict=True))):
                return decision
            satisfied += 1
        if satisfied > _MOST_REJECTIONS * effort or (number % 256 == 255 and state.expired()):
            return None
    if satisfied:
        state.retire()
        return None
    return state.proved()
