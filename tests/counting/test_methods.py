"""Each counting method, alone and with the others, against the definitions."""

import os
from collections import Counter

import pytest

from tests.support.populations import Generator, by_definition, comparable
from verifier.counting import outcomes
from verifier.counting.measures import METHODS, measure_rates, measure_spread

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
def test_bit_blasting_agrees_with_the_definitions(kinds):
    pytest.importorskip("pyganak")
    used = Counter()
    for seed in range(12 * ROUNDS):
        print("seed", seed)
        population = Generator(seed, kinds, widest=6).population()
        few = len(population.high) == 1 and outcomes.possible_values(population.outcome)
        used.update(agrees(population, ["bit-blasting"], rates=bool(few) and len(few) <= 2))
    assert used["bit-blasting"] >= 5
