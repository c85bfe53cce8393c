"""Populations too large to enumerate, whose measures are known by other means."""

import math
import random
from fractions import Fraction

import pytest

from tests.support.populations import by_definition
from verifier import terms as t
from verifier.counting.budget import GaveUp
from verifier.counting.measures import measure_rates, measure_spread
from verifier.counting.monte_carlo import estimate_spread, interval
from verifier.counting.population import Population
from verifier.harness.domains import Weight


def number(name, low, high):
    return t.variable(name, t.INT, low, high)


def at_least(term, limit):
    return t.le(t.integer(limit), term)


def test_many_independent_rules():
    group, inputs = number("g", 0, 10**12), [number(f"u{i}", 1, 1000) for i in range(60)]
    refused = t.any_of(
        t.and_(at_least(a, 901), at_least(b, 501))
        for a, b in zip(inputs[::2], inputs[1::2], strict=True)
    )
    outcome = t.and_(at_least(group, 10**9), t.not_(refused))
    found = measure_spread(Population((group,), tuple(inputs), (outcome,)), 600, ["intervals"])
    assert found.spread == Fraction(19, 20) ** 30


def test_a_deep_tree():
    source = random.Random(1)
    group, inputs = number("g", 0, 1), [number(f"u{i}", 0, 10**6) for i in range(8)]

    def tree(depth, box):
        """The term, and the number of people in leaves that look at the group."""
        if not depth:
            if source.random() < 0.3:
                return at_least(group, 1), math.prod(b - a + 1 for a, b in box.values())
            return t.boolean(source.random() < 0.5), 0
        feature = source.choice(inputs)
        low, high = box[feature]
        cut = source.randint(low + (high - low) // 4, high - (high - low) // 4)
        left, right = (tree(depth - 1, box | {feature: r}) for r in ((low, cut), (cut + 1, high)))
        return t.ite(t.le(feature, t.integer(cut)), left[0], right[0]), left[1] + right[1]

    outcome, people = tree(9, dict.fromkeys(inputs, (0, 10**6)))
    found = measure_spread(Population((group,), tuple(inputs), (outcome,)), 600, ["intervals"])
    assert found.spread == Fraction(people, (10**6 + 1) ** 8)


def test_a_wide_protected_input_in_a_linear_rule():
    group, a, b = number("g", 0, 10**6), number("a", 0, 10**9), number("b", 0, 999)
    outcome = at_least(t.add(t.add(a, b), group), 10**8)
    found = measure_spread(Population((group,), (a, b), (outcome,)), 600)
    assert found.spread == Fraction(10**6, 10**9 + 1)


def test_a_long_sum():
    group, dice = number("g", 0, 1), [number(f"u{i}", 0, 1) for i in range(100)]
    outcome = at_least(t.weighted_sum(t.INT, [(term, 1) for term in (group, *dice)]), 51)
    found = measure_spread(Population((group,), tuple(dice), (outcome,)), 600)
    assert found.spread == Fraction(math.comb(100, 50), 2**100)


@pytest.mark.parametrize("factor", [0.35, 0.07, 1.1, 1 / 3])
def test_rounding_decides_the_points_on_a_line(factor):
    group, a, b = number("g", 0, 1), number("a", 1, 400), number("b", 0, 150)
    product = t.flt(t.to_float(b), t.fmul(t.to_float(a), t.double(factor)))
    quotient = t.flt(t.fdiv(t.fmul(t.to_float(b), t.double(0.1)), t.to_float(a)), t.double(0.035))
    population = Population((group,), (a, b), (t.ite(at_least(group, 1), product, quotient),))
    people = sum(
        (y < x * factor) != (y * 0.1 / x < 0.035) for x in range(1, 401) for y in range(151)
    )
    assert people
    assert measure_spread(population, 600, ["closed form"]).spread == Fraction(people, 400 * 151)


def test_many_groups_with_many_outcomes():
    group, a = number("g", 0, 99), number("a", -20, 300)
    population = Population((group,), (a,), (t.divide(t.multiply(group, a), t.integer(50)),))
    assert measure_spread(population, 600)[:3] == by_definition(population)[0]


def test_too_many_groups_to_list_are_given_one_of_each_kind():
    group, a = number("g", 0, 10**9), number("a", 1, 4)
    outcome = t.and_(at_least(group, 77), at_least(a, 4))
    found = measure_rates(Population((group,), (a,), (outcome,)), 600)
    assert not found.complete
    assert found.groups == [
        ({group: 0}, {(False,): 1}),
        ({group: 77}, {(False,): Fraction(3, 4), (True,): Fraction(1, 4)}),
    ]


def test_what_cannot_be_counted_is_estimated():
    group, a, b, c = number("g", 0, 1), *(number(name, 1, 10**9) for name in "abc")
    odd = t.Opaque("odd", t.BOOL, lambda *values: sum(values) % 2 == 1)(a, b, c)
    half = 10**9 // 2
    weights = {
        a: (Weight(1, half, Fraction(1, 5 * half)), Weight(half + 1, a.high, Fraction(4, 5 * half)))
    }
    outcome = t.all_of([at_least(group, 1), odd, at_least(a, half + 1)])
    population = Population((group,), (a, b, c), (outcome,), weights)
    with pytest.raises(GaveUp, match="too many people"):
        measure_spread(population, 600)
    estimate = estimate_spread(population, 600, samples=10_000)
    assert estimate.low < 0.4 < estimate.high < estimate.low + 0.03
    assert estimate == estimate_spread(population, 600, samples=10_000)


def test_an_interval_without_hits_still_has_a_width():
    assert interval(0, 1000)[:2] == (0, 0)
    assert 0.004 < interval(0, 1000).high < 0.007
