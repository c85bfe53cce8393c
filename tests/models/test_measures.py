"""Spread and parity of small models equal what their own libraries give on every person."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import pytest

from tests.support.trained import checked, estimator, lightgbm_model, onnx_model, xgboost_model
from verifier.counting import model_cells

long = pytest.mark.long
INPUTS = """\
high input[0]: int in 0..2
low input[1] in 0..13 step 0.25
low input[2] in {0..4 step 1, nan}
low input[3]: int in -3..8
"""
PEOPLE = list(itertools.product([n / 4 for n in range(53)], [*range(5), math.nan], range(-3, 9)))
MODELS = {
    "xgboost": lambda path: xgboost_model(path, categorical=True, rounds=10),
    "lightgbm": lambda path: lightgbm_model(path, categorical=True, rounds=10),
    "3 classes": lambda path: xgboost_model(path, 3),
    "forest": lambda path: onnx_model(path, estimator("forest"), missing=True),
}


def seen(predict, people, observed):
    """For each person, what is observed in each of the three groups."""
    rows = [(group, *person) for person in people for group in range(3)]
    code = compile(observed, "", "eval")
    found = [eval(code, {**x, "input": row}) for row, x in zip(rows, predict(rows), strict=True)]
    return [found[n : n + 3] for n in range(0, len(found), 3)]


def spread_of(outcomes):
    return Fraction(sum(len(set(each)) > 1 for each in outcomes), len(outcomes))


def difference_of(outcomes):
    counts = [Counter(group) for group in zip(*outcomes, strict=True)]
    widths = (max(c[x] for c in counts) - min(c[x] for c in counts) for x in sum(counts, Counter()))
    return Fraction(max(widths), len(outcomes))


@pytest.mark.parametrize(
    ("kind", "observed", "grid"),
    [
        ("xgboost", "label", 100),
        ("lightgbm", "probability > 0.3 or input[3] % 3 == 0", 10**5),
        *(
            pytest.param(kind, observed, grid, marks=long)
            for kind, observed in [
                ("xgboost", "margin"),
                ("lightgbm", "label"),
                ("lightgbm", "(margin > 0.5) + (margin > input[1] - 3)"),
                ("3 classes", "label"),
                ("forest", "label"),
            ]
            for grid in (30, 10**5)
        ),
    ],
)
def test_counts_over_cells_are_exact(tmp_path, monkeypatch, kind, observed, grid):
    monkeypatch.setattr(model_cells, "_LARGEST_GRID", grid)
    outcomes = seen(MODELS[kind](path := tmp_path / "m.json"), PEOPLE, observed)
    spread = checked(path, f"{INPUTS}check c: spread of {observed}")
    assert (spread.spread, spread.stage) == (spread_of(outcomes), "cells")
    assert spread.spread > 0
    parity = checked(path, f"{INPUTS}check c: parity of {observed}")
    assert (parity.verdict, parity.difference) == ("violated", difference_of(outcomes))


def test_more_people_than_a_machine_word_and_many_groups(tmp_path):
    """No split lies outside 0..12, so the ends of the wide ranges stand for all beyond them."""
    predict, top = xgboost_model(path := tmp_path / "m.json", rounds=10), 10**11
    weights = dict.fromkeys(range(12), 1) | {12: top - 11}
    people = list(itertools.product(weights, range(5), weights))
    unequal = sum(
        weights[amount] * weights[years]
        for (amount, _, years), each in zip(people, seen(predict, people, "label"), strict=True)
        if len(set(each)) > 1
    )
    inputs = f"high group: int in 0..{top}\nlow amount, years: int in 0..{top}\nlow kind in 0..4"
    result = checked(path, f"{inputs} step 1\ncheck c: spread of label")
    assert result.spread == Fraction(unequal, 5 * (top + 1) ** 2) > 0


@long
def test_a_network_is_counted_person_by_person(tmp_path):
    predict = onnx_model(path := tmp_path / "m.onnx", estimator("relu"))
    outcomes = seen(predict, list(itertools.product(range(12), repeat=3)), "label")
    result = checked(path, "high X[0]: int in 0..2\nlow X: int in 0..11\ncheck c: spread of label")
    assert result.spread == spread_of(outcomes) > 0


def test_over_data(tmp_path):
    predict, people = MODELS["lightgbm"](path := tmp_path / "m.txt"), PEOPLE[::7]
    lines = [f"{n % 3},{a},{'' if k != k else k},{y}" for n, (a, k, y) in enumerate(people)]
    (tmp_path / "rows.csv").write_text("\n".join(["group,amount,kind,years", *lines]))
    start, outcomes = f'data "rows.csv"\n{INPUTS}check c:', seen(predict, people, "label")
    assert checked(path, f"{start} spread of label over data").spread == spread_of(outcomes)
    own = [[each[group] for each in outcomes[group::3]] for group in range(3)]
    rates = [Fraction(sum(labels), len(labels)) for labels in own]
    parity = checked(path, f"{start} parity of label over data")
    assert parity.difference == max(rates) - min(rates)
    gap = max(Fraction(max(x)) - Fraction(min(x)) for x in seen(predict, people, "margin"))
    assert checked(path, f"{start} gap of margin over data").gap == (gap, gap)
