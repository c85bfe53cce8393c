"""Seeded Monte Carlo estimates of the measures, for when exact counting gives up."""

import itertools
import math
import random
from collections import Counter
from collections.abc import Callable, Iterator
from statistics import NormalDist

from verifier.counting.budget import CountingBudget, GaveUp
from verifier.counting.groups import specializations
from verifier.counting.population import Population
from verifier.counting.space import Space, Values, canonical
from verifier.results.checks import Estimate
from verifier.terms import Term, compile_terms, variables_of

CONFIDENCE = 0.99
_SAMPLES = 100_000
_FEWEST_SAMPLES = 100
_MOST_OUTCOMES = 100


def interval(hits: int, samples: int, confidence: float = CONFIDENCE) -> Estimate:
    """Wilson's score interval, which keeps its coverage for rates near 0 and 1."""
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    centre = (hits + z * z / 2) / (samples + z * z)
    half = z * math.sqrt(hits * (samples - hits) / samples + z * z / 4) / (samples + z * z)
    low = max(0.0, centre - half) if hits else 0.0
    high = min(1.0, centre + half) if hits < samples else 1.0
    return Estimate(hits / samples, low, high, confidence, samples)


def _drawer(space: Space, variable: Term, source: random.Random) -> Callable[[], int]:
    pieces = space.pieces(variable)
    ends = list(itertools.accumulate(p.each * (p.high - p.low + 1) for p in pieces))

    def draw() -> int:
        ticket = source.randrange(ends[-1])
        at = next(number for number, end in enumerate(ends) if ticket < end)
        return pieces[at].high - (ends[at] - 1 - ticket) // pieces[at].each

    return draw


def _sample(
    population: Population, seconds: float, samples: int, *, extremes: bool
) -> Iterator[list[Values | None]]:
    """For each admitted person drawn, the outcome in each kind of group; None where exempt."""
    space, budget = Space(population), CountingBudget(seconds)
    try:
        kinds = specializations(space, budget, merge=True, extremes=extremes)
    except GaveUp:
        return
    width = 1 + len(space.outcome)
    roots = [space.admitted_low, *itertools.chain(*kinds)]
    used = variables_of(roots)
    run = compile_terms(used, roots)
    source = random.Random(0)
    drawers = [_drawer(space, variable, source) for variable in used]
    for _ in range(samples):
        if not budget.left():
            return
        values = run(*(draw() for draw in drawers))
        if values[0]:
            starts = range(1, len(values), width)
            yield [canonical(values[at + 1 : at + width]) if values[at] else None for at in starts]


def estimate_spread(
    population: Population, seconds: float, samples: int = _SAMPLES
) -> Estimate | None:
    """Estimates the spread; None if too few people could be tried in every group."""
    people = _sample(population, seconds, samples, extremes=True)
    unequal = [len(set(outcomes) - {None}) > 1 for outcomes in people]
    return interval(sum(unequal), len(unequal)) if len(unequal) >= _FEWEST_SAMPLES else None


def estimate_gap(
    population: Population, seconds: float, samples: int = _SAMPLES
) -> Estimate | None:
    """Estimates the largest difference between two groups' rates of one outcome."""
    by_kind: dict[int, Counter[Values]] = {}
    drawn = 0
    for outcomes in _sample(population, seconds, samples, extremes=False):
        drawn += 1
        for kind, outcome in enumerate(outcomes):
            tally = by_kind.setdefault(kind, Counter())
            if outcome is not None:
                tally[outcome] += 1
    tallies = [(tally, tally.total()) for tally in by_kind.values()]
    seen = {outcome for tally, _ in tallies for outcome in tally}
    if not 0 < len(seen) <= _MOST_OUTCOMES or any(n < _FEWEST_SAMPLES for _, n in tallies):
        return None
    # All the rates must be in their intervals at once.
    confidence = 1 - (1 - CONFIDENCE) / (len(seen) * len(tallies))
    value = low = high = 0.0
    for outcome in seen:
        rates = [interval(tally[outcome], total, confidence) for tally, total in tallies]
        value = max(value, max(r.value for r in rates) - min(r.value for r in rates))
        low = max(low, max(r.low for r in rates) - min(r.high for r in rates))
        high = max(high, max(r.high for r in rates) - min(r.low for r in rates))
    return Estimate(value, low, high, CONFIDENCE, drawn)
