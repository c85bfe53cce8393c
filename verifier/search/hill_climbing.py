"""Hill climbing: changes a witness, a variable or two at a time, to make a term larger."""

import time
from fractions import Fraction
from typing import Any

from verifier import terms as t
from verifier.kernel.goal import Goal
from verifier.provers.problem import Point, Problem
from verifier.provers.values import allows, fit, is_amount
from verifier.search.input_generator import InputGenerator
from verifier.terms import Assignment, Term
from verifier.terms.opaque import model_cost

_STEPS = 1_500_000
_FEWEST_POINTS, _MOST_POINTS = 100, 3_000
_HALVINGS = 14


def climb(goal: Goal, objective: Term, start: Assignment, deadline: float) -> dict[Term, Any]:
    """The best assignment found among those that satisfy the goal."""
    problem = Problem(goal)
    problem.nodes = t.walk((goal.formula, objective))
    generator = InputGenerator(problem)
    evaluate = t.compile_terms(problem.variables, [goal.formula, objective])
    best = [start[variable] for variable in problem.variables]
    counts, height = evaluate(*best)
    cost = model_cost(problem.nodes)
    points = max(_FEWEST_POINTS, min(_MOST_POINTS, _STEPS // (len(problem.nodes) + cost)))
    for turn in range(points if counts and best else 0):
        if time.monotonic() > deadline:
            break
        if turn % 2:
            point = _stride(generator, best)
        else:
            point = generator.point() if turn % 8 == 0 else generator.varied(best, high_share=0.2)
        counts, value = evaluate(*point)
        if counts and value >= height and all(map(allows, problem.variables, point)):
            best, height = point, value
    return {**start, **problem.assignment(best)}


def _has_ends(variable: Term) -> bool:
    return all(end is not None and abs(end) < 1e300 for end in (variable.low, variable.high))


def _stride(generator: InputGenerator, point: Point) -> Point:
    """The point with one bounded number moved by a random fraction of its range."""
    rng = generator.random
    at = rng.randrange(len(point))
    variable = generator.variables[at]
    if not is_amount(variable) or variable.nan or not _has_ends(variable):
        return generator.varied(point)
    width = Fraction(variable.high) - Fraction(variable.low)
    moved = Fraction(point[at]) + rng.choice((-1, 1)) * width / 2 ** rng.randrange(_HALVINGS)
    return [*point[:at], fit(variable, moved), *point[at + 1 :]]
