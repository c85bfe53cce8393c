"""Random testing for many outputs at once, as a row of a flow map needs it."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.provers.problem import Point, Problem
from verifier.provers.values import default_value
from verifier.search.input_generator import InputGenerator
from verifier.symex.outcome_encoding import terms_of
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


class Outputs:
    """One run, compiled once for all rows. A pair is two calls of it."""

    def __init__(self, run: SymbolicRun) -> None:
        counts = t.all_of((run.admitted, t.not_(run.exempt), t.not_(run.stuck)))
        roots = [counts, run.exception]
        self._parts = defaultdict[int, slice](lambda: slice(0))
        for column, shape in enumerate(run.shapes):
            start = len(roots)
            roots += terms_of(shape)
            self._parts[column] = slice(start, len(roots))
        self.variables = t.variables_of(roots)
        self._run = t.compile_terms(self.variables, roots)

    def differing(self, first: Point, second: Point, columns: Sequence[int]) -> frozenset[int]:
        a, b = self._run(*first), self._run(*second)
        if not (a[0] and b[0]):
            return frozenset()
        if a[1] or b[1]:
            return frozenset(columns if a[1] != b[1] else ())
        unequal = (c for c in columns if a[self._parts[c]] != b[self._parts[c]])
        return frozenset(c for c in unequal if _differ(a[self._parts[c]], b[self._parts[c]]))


def _differ(first: list[Any], second: list[Any]) -> bool:
    """One NaN is the same outcome as another."""
    return any(a != b and (a == a or b == b) for a, b in zip(first, second, strict=True))


def survey(
    goal: Goal, outputs: Outputs, columns: Sequence[int], deadline: float
) -> Iterator[Finding]:
    """Yields a small set of pairs that covers the differences found."""
    problem = Problem(goal)
    # A variable that the goal does not mention keeps its default value.
    seconds = [goal.primed.get(variable, variable) for variable in outputs.variables]
    known = dict.fromkeys((*problem.variables, *outputs.variables, *seconds))
    rest = [default_value(variable) for variable in known][len(problem.variables) :]
    at = {variable: position for position, variable in enumerate(known)}
    places = [[at[variable] for variable in run] for run in (outputs.variables, seconds)]

    def shown_at(point: Point) -> frozenset[int]:
        values = [*point, *rest]
        first, second = ([values[place] for place in run] for run in places)
        return outputs.differing(first, second, columns)

    def shows(wanted: frozenset[int], assignment: Assignment) -> bool:
        return wanted <= shown_at([assignment[variable] for variable in problem.variables])

    found = _search(problem, shown_at, set(columns), deadline)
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
