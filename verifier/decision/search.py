"""The stage that tries inputs. It can only find witnesses."""

from collections.abc import Iterable, Iterator
from itertools import islice

from verifier.decision.inquiry import Decision, Inquiry
from verifier.decision.sampling import Point, Sampler
from verifier.terms import Assignment

_STEPS_PER_EFFORT = 1_000_000
_STEPS_PER_VARIABLE = 150
_MOST_POINTS_PER_EFFORT = 300
_FEWEST_POINTS_PER_EFFORT = 40
_POINTS_PER_GUESS = 8
_STEERED_PER_RANDOM = 5
_MOST_REJECTIONS = 4


def points_for(inquiry: Inquiry, effort: int) -> int:
    """How many points can be tried with this effort."""
    problem = inquiry.problem
    steps = 1 + len(problem.nodes) + _STEPS_PER_VARIABLE * len(problem.variables)
    affordable = min(_STEPS_PER_EFFORT // steps, _MOST_POINTS_PER_EFFORT)
    return effort * max(affordable, _FEWEST_POINTS_PER_EFFORT)


def try_points(inquiry: Inquiry, points: Iterable[Point | None], effort: int) -> Decision | None:
    """Replays the points that satisfy the problem. None stands for one known not to."""
    simulate, patience = inquiry.problem.simulate, _MOST_REJECTIONS * effort
    for point in points:
        if point is not None and simulate(*point)[-1]:
            if decision := inquiry.offer(inquiry.sampler.assignment(point)):
                return decision
            patience -= 1
        if not patience or inquiry.expired():
            break
    return None


def near(sampler: Sampler, guess: Assignment) -> Iterator[Point]:
    """Points that complete or vary a solver's guess."""
    for _ in range(_POINTS_PER_GUESS):
        point = sampler.point(guess)
        yield point
        yield sampler.varied(point)


def attempt(inquiry: Inquiry, effort: int) -> Decision | None:
    sampler, budget = inquiry.sampler, points_for(inquiry, effort)
    decision = try_points(inquiry, (sampler.point() for _ in range(budget)), effort)
    if decision or inquiry.expired():
        return decision
    # Steering is dear, so most of it waits until the proving stages have had their first turn.
    steered = budget if effort == 1 else _STEERED_PER_RANDOM * budget
    return try_points(inquiry, islice(inquiry.steering.points(), steered), effort)
