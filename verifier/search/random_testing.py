"""The stage that tries inputs. It can only find witnesses."""

from collections.abc import Iterable, Iterator
from itertools import islice

from verifier.provers.state import Decision, PortfolioState
from verifier.search.input_generator import Point, Sampler
from verifier.terms import Assignment

_STEPS_PER_EFFORT = 1_000_000
_STEPS_PER_VARIABLE = 150
_MOST_POINTS_PER_EFFORT = 300
_FEWEST_POINTS_PER_EFFORT = 40
_POINTS_PER_GUESS = 8
_STEERED_PER_RANDOM = 5
_MOST_REJECTIONS = 4


def points_for(state: PortfolioState, effort: int) -> int:
    """How many points can be tried with this effort."""
    problem = state.problem
    steps = 1 + len(problem.nodes) + _STEPS_PER_VARIABLE * len(problem.variables)
    affordable = min(_STEPS_PER_EFFORT // steps, _MOST_POINTS_PER_EFFORT)
    return effort * max(affordable, _FEWEST_POINTS_PER_EFFORT)


def try_points(
    state: PortfolioState, points: Iterable[Point | None], effort: int
) -> Decision | None:
    """Replays the points that satisfy the problem. None stands for one known not to."""
    simulate, patience = state.problem.simulate, _MOST_REJECTIONS * effort
    for point in points:
        if point is not None and simulate(*point)[-1]:
            if decision := state.offer(state.sampler.assignment(point)):
                return decision
            patience -= 1
        if not patience or state.expired():
            break
    return None


def near(sampler: Sampler, guess: Assignment) -> Iterator[Point]:
    """Points that complete or vary a solver's guess."""
    for _ in range(_POINTS_PER_GUESS):
        point = sampler.point(guess)
        yield point
        yield sampler.varied(point)


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    sampler, budget = state.sampler, points_for(state, effort)
    decision = try_points(state, (sampler.point() for _ in range(budget)), effort)
    if decision or state.expired():
        return decision
    # Steering is dear, so most of it waits until the proving stages have had their first turn.
    steered = budget if effort == 1 else _STEERED_PER_RANDOM * budget
    return try_points(state, islice(state.steering.points(), steered), effort)
