"""Every split divides the people into cases that add up, whether or not a plan would pick it."""

import random
from collections import Counter
from fractions import Fraction

import pytest

from verifier import terms as t
from verifier.counting.budget import CountingBudget
from verifier.counting.case_splits import possible_splits
from verifier.counting.enumeration import enumerate_people
from verifier.counting.linearize import Linearizer
from verifier.counting.population import Population
from verifier.counting.space import Space, add_to, size
from verifier.harness.domains import Weight


def tally(space, roots, variables):
    return enumerate_people(space, roots, dict.fromkeys(variables), CountingBudget(600))


@pytest.mark.parametrize("seed", range(40))
def test_cases_add_up(seed):
    source = random.Random(seed)
    lows = [source.randint(-9, 2) for _ in range(4)]
    a, b, c, d = (t.variable(f"v{n}", t.INT, low, low + 3 + n * n) for n, low in enumerate(lows))
    weights = {
        v: (Weight(v.low, v.low + 1, Fraction(1, 3)), Weight(v.high, v.high, Fraction(1, 3)))
        for v in source.sample([a, b, c, d], 2)
    }
    mode = source.choice(list(t.Rounding))
    rounded = t.divide(t.multiply(d, t.integer(source.choice([1, -5]))), t.integer(3), mode)
    parts = [a, b, c, *source.choice([[], [rounded], [d]])]
    total = t.weighted_sum(t.INT, [(part, source.choice([-3, -1, 1, 2, 4])) for part in parts])
    middle = t.integer((total.low + total.high) // 2)
    outcome = (t.le(total, middle), rounded, t.modulo(d, t.integer(4)))
    space = Space(Population((), (a, b, c, d), outcome, weights))
    roots = [t.TRUE, *space.outcome]
    expected = tally(space, roots, space.low)
    kinds = Counter()
    for split in possible_splits(space, roots, sorted(space.low, key=size)):
        kinds[split.cases.__qualname__.split(".")[0]] += 1
        found = {}
        others = [v for v in space.low if v not in split.variables]
        for replacements, left, each in split.cases():
            within = Linearizer(lift=True).each(t.Substitution(replacements).each(roots))
            for values, mass in tally(space, within, [*others, *left]).items():
                add_to(found, values, mass.times(each))
        assert found == expected
    assert set(kinds) == {"by_value", "by_step", "by_remainder", "by_total"}
