"""Seeded estimates, for when exact counting gives up."""

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from statistics import NormalDist

from verifier.counting.budget import Budget, GaveUp
from verifier.counting.groups import treatments
from verifier.counting.space import Space, Values, canonical
from verifier.query.goal import Population
from verifier.results.checks import Estimate
from verifier.terms import Term, compile_terms

CONFIDENCE = 0.99
_SAMPLES = 100_000
_FEWEST_SAMPLES = 100


def interval(hits: int, samples: int) -> Estimate:
    """Wilson's score interval, which stays honest near 0 and 1."""
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = (hits + z * z / 2) / (samples + z * z)
    half = z * math.sqrt(hits * (samples - hits) / samples + z * z / 4) / (samples + z * z)
    low = max(0.0, centre - half) if hits else 0.0
    high = min(1.0, centre + half) if hits < samples else 1.0
    return Estimate(hits / samples, low, high, CONFIDENCE, samples)


def _drawer(space: Space, variable: Term, source: random.Random) -> Callable[[], int]:
    pieces = space.pieces(variable)
    ends = list(itertools.accumulate(p.each * (p.high - p.low + 1) for p in pieces))

    def draw() -> int:
        ticket = source.randrange(ends[-1])
        at = next(number for number, end in enumerate(ends) if ticket < end)
        return pieces[at].high - (ends[at] - 1 - ticket) // pieces[at].each

    return draw


def _sample(space: Space, budget: Budget, samples: int) -> Iterator[list[Values]]:
    """For each admitted person drawn, the outcome in each kind of group that is not exempt."""
    kinds: Sequence[tuple[Term, ...]] = list(treatments(space, budget, merge=True, extremes=True))
    width = 1 + len(space.outcome)
    run = compile_terms(space.low, [space.admitted_low, *itertools.chain(*kinds)])
    source = random.Random(0)
    drawers = [_drawer(space, variable, source) for variable in space.low]
    for _ in range(samples):
        if not budget.left():
            return
        values = run(*(draw() for draw in drawers))
        if values[0]:
            starts = range(1, len(values), width)
            yield [canonical(values[at + 1 : at + width]) for at in starts if values[at]]


def estimate_spread(
    population: Population, seconds: float, samples: int = _SAMPLES
) -> Estimate | None:
    """None if too few people could be tried in every group."""
    try:
        people = _sample(Space(population), Budget(seconds), samples)
        unequal = [len(set(outcomes)) > 1 for outcomes in people]
    except GaveUp:
        return None
    return interval(sum(unequal), len(unequal)) if len(unequal) >= _FEWEST_SAMPLES else None
