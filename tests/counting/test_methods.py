"""Each counting method, alone and with the others, against the definitions."""

import os
from collections import Counter
from fractions import Fraction

import pytest

from tests.support.populations import Generator, by_definition, comparable
from verifier import terms as t
from verifier.counting import outcomes
from verifier.counting.measures import METHODS, measure_rates, measure_spread
from verifier.counting.population import Population
from verifier.harness.domains import Weight

ROUNDS = int(os.environ.get("VERIFIER_ROUNDS", "1"))
EVERYTHING = ("linear", "quotients", "decimals", "floats")


def agrees(population, methods, rates=True):
    """Returns the methods that were used."""
    expected, expected_rates = by_definition(population)
    spread = measure_spread(population, 600, methods)
    assert (spread and spread[:3]) == expected
    if rates:
        found = {
            tuple(group.values()): {comparable(values): rate for values, rate in each.items()}
            for group, each in measure_rates(population, 600, methods).groups
        }
        assert found == expected_rates
    return spread.method.split(", ") if spread else []


@pytest.mark.parametrize(
    ("methods", "kinds"),
    [
        (("enumeration",), EVERYTHING),
        (("intervals",), EVERYTHING),
        (("closed form",), ("linear",)),
        (("closed form",), ("quotients", "decimals")),
        (("closed form",), ("floats",)),
        (("intervals", "closed form"), EVERYTHING),
        (METHODS, EVERYTHING),
    ],
    ids="+".join,
)
def test_methods_agree_with_the_definitions(methods, kinds):
    used = Counter()
    for seed in range(50 * ROUNDS):
        print("seed", seed)
        used.update(agrees(Generator(seed, kinds, widest=16).population(), methods))
    assert max(used[method] for method in methods) >= 5


@pytest.mark.parametrize("kinds", [("linear",), ("quotients", "decimals")], ids="+".join)
@pytest.mark.parametrize("seeds", [18, pytest.param(30, marks=pytest.mark.long)])
def test_bit_blasting_agrees_with_the_definitions(kinds, seeds):
    pytest.importorskip("pyganak")
    used = Counter()
    for seed in range(seeds * ROUNDS):
        print("seed", seed)
        population = Generator(seed, kinds, widest=6).population()
        few = len(population.high) == 1 and outcomes.possible_values(population.outcome)
        used.update(agrees(population, ["bit-blasting"], rates=bool(few) and len(few) <= 2))
    assert used["bit-blasting"] >= 5


QUICK_MODES = (t.Rounding.HALF_EVEN, "product")


@pytest.mark.parametrize(
    "mode",
    [
        mode if mode in QUICK_MODES else pytest.param(mode, marks=pytest.mark.long)
        for mode in (*t.Rounding, "modulo", "product")
    ],
)
def test_bit_blasting_many_outcomes_of_signed_arithmetic(mode):
    pytest.importorskip("pyganak")
    group, a, b = (
        t.variable(name, t.INT, -5, high) for name, high in zip("gab", (4, 12, 1), strict=True)
    )
    operation = {"modulo": t.modulo, "product": t.multiply}.get(mode)
    value = operation(a, group) if operation else t.divide(a, group, mode)
    outcome = t.ite(t.le(value, b), b, value)
    weights = {a: (Weight(-5, -2, Fraction(1, 8)), Weight(3, 12, Fraction(1, 20)))}
    population = Population((group,), (a, b), (outcome,), weights, exempt=t.eq(a, group))
    assert agrees(population, ["bit-blasting"], rates=False) == ["bit-blasting"]
