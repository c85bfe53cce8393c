"""Random testing for many outputs at once, as a row of a flow map needs it."""

import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.kernel.goal import Goal
from verifier.provers.problem import Point, Problem
from verifier.search.input_generator import InputGenerator
from verifier.terms import Assignment, Term

_STEPS = 4_000_000
_MOST_POINTS = 1_000
_FEWEST_POINTS = 40
_PATIENCE = 200
"""After this many points that show nothing new, the provers get the other outputs."""


class Finding(NamedTuple):
    columns: list[int]
    """The differences that this pair is the first to show."""
    witness: dict[Term, Any]
    holds: Callable[[Assignment], bool]
    """Whether another pair is admitted and shows them all. It spares shrinking a compilation."""


def survey(goal: Goal, differences: Mapping[int, Term], deadline: float) -> Iterator[Finding]:
    """Yields a small set of pairs that covers the differences found."""
    problem = Problem(goal)
    simulate = t.compile_terms(problem.variables, [problem.assumptions, *differences.values()])

    def shown_at(point: Point) -> frozenset[int]:
        admitted, *differ = simulate(*point)
        return frozenset(compress(differences, differ) if admitted else ())

    def shows(columns: frozenset[int], assignment: Assignment) -> bool:
        return columns <= shown_at([assignment[variable] for variable in problem.variables])

    found = _search(problem, shown_at, set(differences), deadline)
    unshown = set().union(*found)
    while unshown:
        best = max(found, key=lambda shown: len(shown & unshown))
        witness = problem.restore(problem.assignment(found[best]))
        yield Finding(sorted(best & unshown), witness, partial(shows, best & unshown))
        unshown -= best


def _search(
    problem: Problem, shown_at: Callable[[Point], frozenset[int]], unseen: set[int], deadline: float
) -> dict[frozenset[int], Point]:
    """For each set of differences that was seen together, the first point that showed it."""
    generator = InputGenerator(problem)
    found: dict[frozenset[int], Point] = {}
    leads: list[Point] = []
    last_news = 0
    for turn in range(max(_FEWEST_POINTS, min(_MOST_POINTS, _STEPS // len(problem.nodes)))):
        if not unseen or turn > last_news + _PATIENCE or time.monotonic() > deadline:
            break
        # A pair that differs in one output is often a small step from differing in another.
        point = (
            generator.varied(generator.random.choice(leads))
            if leads and turn % 2
            else generator.point()
        )
        if (shown := shown_at(point)) and shown not in found:
            last_news = turn if shown & unseen else last_news
            found[shown] = point
            leads.append(point)
            unseen -= shown
    return found
