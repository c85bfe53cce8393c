"""Random testing for many outputs at once, as a row of a flow map needs it."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

from verifier import terms as t
from verifier.kernel.goal import Goal
from verifier.provers.problem import Point, Problem
from verifier.search.input_generator import InputGenerator
from verifier.terms import Term

_STEPS = 4_000_000
_MOST_POINTS = 1_000
_FEWEST_POINTS = 40


def survey(
    goal: Goal, differences: Mapping[int, Term], deadline: float
) -> Iterator[tuple[list[int], dict[Term, Any]]]:
    """Yields a small set of pairs that covers the differences found, with the ones each adds."""
    problem = Problem(goal)
    found = _search(problem, differences, deadline)
    unshown = set().union(*found)
    while unshown:
        best = max(found, key=lambda shown: len(shown & unshown))
        assignment = problem.assignment(found[best])
        yield sorted(best & unshown), problem.restore(assignment)
        unshown -= best


def _search(
    problem: Problem, differences: Mapping[int, Term], deadline: float
) -> dict[frozenset[int], Point]:
    """For each set of differences that was seen together, the first point that showed it."""
    generator = InputGenerator(problem)
    simulate = t.compile_terms(problem.variables, [problem.assumptions, *differences.values()])
    found: dict[frozenset[int], Point] = {}
    leads: list[Point] = []
    unseen = set(differences)
    for turn in range(max(_FEWEST_POINTS, min(_MOST_POINTS, _STEPS // len(problem.nodes)))):
        if not unseen or time.monotonic() > deadline:
            break
        # A pair that differs in one output is often a small step from differing in another.
        point = (
            generator.varied(generator.random.choice(leads))
            if leads and turn % 2
            else generator.point()
        )
        admitted, *differ = simulate(*point)
        shown = frozenset(column for column, does in zip(differences, differ, strict=True) if does)
        if admitted and shown and shown not in found:
            found[shown] = point
            leads.append(point)
            unseen -= shown
    return found
