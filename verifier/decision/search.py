"""The stage that tries inputs. It can only find witnesses."""

from collections.abc import Iterable, Iterator

from verifier.decision.inquiry import Decision, Inquiry
from verifier.decision.sampling import Point

_STEPS_PER_EFFORT = 1_000_000
_STEPS_PER_VARIABLE = 150
_MOST_POINTS_PER_EFFORT = 300
_FEWEST_POINTS_PER_EFFORT = 40
_POINTS_PER_HINT = 8
_MOST_REJECTIONS = 4


def points_for(inquiry: Inquiry, effort: int) -> int:
    """How many points can be tried with this effort."""
    problem = inquiry.problem
    steps = 1 + len(problem.nodes) + _STEPS_PER_VARIABLE * len(problem.variables)
    affordable = min(_STEPS_PER_EFFORT // steps, _MOST_POINTS_PER_EFFORT)
    return effort * max(affordable, _FEWEST_POINTS_PER_EFFORT)


def try_points(inquiry: Inquiry, points: Iterable[Point], effort: int) -> Decision | None:
    holds, patience = inquiry.problem.holds, _MOST_REJECTIONS * effort
    for point in points:
        if holds(*point)[0]:
            if decision := inquiry.offer(inquiry.sampler.assignment(point)):
                return decision
            patience -= 1
        if not patience or inquiry.expired():
            break
    return None


def near_hints(inquiry: Inquiry) -> Iterator[Point]:
    """Points that complete or vary the solver's guesses, which are then forgotten."""
    while inquiry.hints:
        hint, sampler = inquiry.hints.pop(), inquiry.sampler
        for _ in range(_POINTS_PER_HINT):
            point = sampler.point(hint)
            yield point
            yield sampler.varied(point)


def attempt(inquiry: Inquiry, effort: int) -> Decision | None:
    sampler = inquiry.sampler
    points = (sampler.point() for _ in range(points_for(inquiry, effort)))
    return try_points(inquiry, points, effort)
