"""Checks of small models agree with running the model's own library on every input."""

import itertools
import math
from fractions import Fraction
from types import SimpleNamespace

import pytest

from tests.support.trained import (
    NAMES,
    as_table,
    checked,
    estimator,
    lightgbm_model,
    onnx_model,
    pipeline,
    xgboost_model,
)

long = pytest.mark.long
NAN = math.nan
ONLY_THE_MODEL_STAGE = ("simplification", "model")

# The first has few values. The second is cut into cells, and has steps, NaN and a free `let`.
DOMAINS = {
    "whole": (
        "high input[0]: int in 0..2\nlow input[1]: int in 0..11\n"
        "low input[2]: int in 0..5\nlow input[3]: int in 0..5",
        [range(3), range(12), range(6), range(6)],
    ),
    "wide": (
        "high input[0]: int in 1..2\nlow input[1] in {0..13 step 0.1, nan}\n"
        "low input[2] in {1, 2, 7, nan}\nlow input[3]: int in 3..4",
        [(1, 2), [*(n / 10 for n in range(131)), NAN], (1, 2, 7, NAN), (3, 4)],
    ),
    "narrow": (
        "high input[0]: int in 0..1\nlow input[1]: int in 0..3\n"
        "low input[2] in {1, 3}\nlow input[3]: int in 0..5\nassume input[1] + input[3] != 4",
        [range(2), range(4), (1, 3), range(6)],
    ),
    "by amount": (
        "low input[0]: int in 0..2\nhigh input[1]: int in -60..70\n"
        "low input[2]: int in 1..1\nlow input[3]: int in 2..2",
        [range(3), range(-60, 71), (1,), (2,)],
    ),
}


def sklearn_model(name, classes):
    return lambda path, seed: onnx_model(path, estimator(name), classes, seed)


TREES = {
    "xgboost": lambda path, seed: xgboost_model(path, seed=seed, categorical=True, rounds=10),
    "lightgbm": lambda path, seed: lightgbm_model(path, seed=seed, categorical=True, rounds=10),
    "xgboost, 3 classes": lambda path, seed: xgboost_model(path, 3, seed),
    "lightgbm, one against all": lambda path, seed: lightgbm_model(
        path, 3, seed, objective="multiclassova"
    ),
    "poisson": lambda path, seed: xgboost_model(path, 0, seed, objective="count:poisson"),
    "forest": sklearn_model("forest", 2),
    "forest of doubles": lambda path, seed: onnx_model(
        path, estimator("forest"), 2, seed, dtype=float
    ),
    "forest, 3 classes": sklearn_model("forest", 3),
}
NETWORKS = {
    "relu": sklearn_model("relu", 2),
    "relu, 3 classes": sklearn_model("relu", 3),
    "sigmoid": sklearn_model("sigmoid", 2),
    "tanh": sklearn_model("tanh regressor", 0),
    "exponential": sklearn_model("poisson", 0),
    "binarized": sklearn_model("binarized", 2),
    "clipped": sklearn_model("clipped", 2),
    "logistic": sklearn_model("logistic", 2),
}


def all_pairs(predict, domain):
    """Every pair of runs that differ only in the high input, with the library's outputs."""
    rows = list(itertools.product(*DOMAINS[domain][1]))
    rows = [row for row in rows if domain != "narrow" or row[1] + row[3] != 4]
    high, people = int(domain == "by amount"), {}
    for row, outputs in zip(rows, predict(rows), strict=True):
        run = SimpleNamespace(input=row, **outputs)
        people.setdefault(repr(row[:high] + row[high + 1 :]), []).append(run)
    return [pair for runs in people.values() for pair in itertools.permutations(runs, 2)]


def numbers_of(run):
    names = [name for name in ("value", "margin", "probability") if hasattr(run, name)]
    return [f"{name}[1]" if isinstance(getattr(run, name), list) else name for name in names]


def questions(pairs, domain, band):
    """Checks with their true verdicts. Bounds lie just beside the true extremes."""
    example, high = pairs[0][0], int(domain == "by amount")
    if hasattr(example, "label"):
        yield "noninterference of label", all(a.label == b.label for a, b in pairs)
    for name in numbers_of(example):
        read = compile(name, "", "eval")
        values = [(eval(read, vars(a).copy()), eval(read, vars(b).copy()), a, b) for a, b in pairs]
        gap = max(x - y for x, y, _, _ in values)
        yield f"noninterference of {name}", gap == 0
        yield f"gap of {name} at most {gap + band:.9f}", True
        if gap > band:
            yield f"gap of {name} at most {gap - band:.9f}", False
        rising = [(x, y) for x, y, a, b in values if a.input[high] < b.input[high]]
        when, drop = (
            f"when first.input[{high}] < second.input[{high}]",
            max(x - y for x, y in rising),
        )
        for slack in (drop + band, drop - band):
            yield f"relation first.{name} <= second.{name} + {slack:.9f} {when}", slack > drop
        yield f"relation abs(first.{name} - second.{name}) < {gap + band:.9f}", True
        top = max(x for x, _, _, _ in values)
        for limit in (top + band, top - band):
            holds = all((x > limit) == (y > limit) for x, y, _, _ in values)
            yield f"noninterference of {name} > {limit:.9f}", holds


def assert_agrees_with_enumeration(path, predict, domain, band):
    for check, holds in questions(all_pairs(predict, domain), domain, band):
        result = checked(path, f"{DOMAINS[domain][0]}\ncheck c: {check}", ONLY_THE_MODEL_STAGE)
        assert result.verdict == ("proved" if holds else "violated"), (check, result.reason)


@pytest.mark.parametrize(
    ("kind", "domain"),
    [
        pytest.param(kind, domain, marks=() if (kind, domain) == ("xgboost", "wide") else long)
        for kind in TREES
        for domain in DOMAINS
        if "forest" not in kind or domain in ("whole", "narrow")
        if domain != "by amount" or kind in ("xgboost", "poisson")
    ],
)
def test_trees(tmp_path, kind, domain):
    path = tmp_path / "m.json"
    assert_agrees_with_enumeration(path, TREES[kind](path, len(domain)), domain, 1e-4)


@pytest.mark.parametrize(
    ("kind", "domain"),
    [pytest.param(kind, domain, marks=long) for kind in NETWORKS for domain in ("whole", "narrow")],
)
def test_networks(tmp_path, kind, domain):
    path = tmp_path / "m.onnx"
    assert_agrees_with_enumeration(path, NETWORKS[kind](path, len(domain)), domain, 2e-3)


@pytest.mark.parametrize("kind", ["xgboost", "lightgbm"])
def test_the_bounds_alone_are_exact_without_the_hill_climbing(tmp_path, kind, monkeypatch):
    """The pair must come from branch and bound, and a bound one float too low is not proved."""
    from verifier.provers.models.searching import CaseSearch

    monkeypatch.setattr(CaseSearch, "climb", lambda self, start, *_: start)
    monkeypatch.setattr(CaseSearch, "peak", lambda self, *_: [0] * len(self.sizes))
    path = tmp_path / "m.json"
    pairs = all_pairs(TREES[kind](path, 0), "whole")
    gap = max(Fraction(a.margin) - Fraction(b.margin) for a, b in pairs)
    for bound, verdict in ((gap, "proved"), (gap - Fraction(1, 10**18), "violated")):
        check = f"check c: gap of margin at most {bound.numerator}/{bound.denominator}"
        assert (
            checked(path, f"{DOMAINS['whole'][0]}\n{check}", ONLY_THE_MODEL_STAGE).verdict
            == verdict
        )
    largest = checked(path, f"{DOMAINS['whole'][0]}\ncheck c: gap of margin", ONLY_THE_MODEL_STAGE)
    assert largest.verdict == "measured"
    assert largest.gap.low <= gap <= largest.gap.high


@long
@pytest.mark.parametrize("kind", ["relu", "sigmoid", "tanh"])
def test_a_network_bound_never_hides_a_pair(tmp_path, kind, monkeypatch):
    from verifier.provers.models.searching import CaseSearch

    monkeypatch.setattr(CaseSearch, "climb", lambda self, start, *_: start)
    monkeypatch.setattr(CaseSearch, "peak", lambda self, *_: [0] * len(self.sizes))
    path = tmp_path / "m.onnx"
    assert_agrees_with_enumeration(path, NETWORKS[kind](path, 0), "whole", 2e-3)


@pytest.mark.parametrize("rising", [True, False])
def test_monotonicity_over_all_floats(tmp_path, rising):
    """XGBoost's constraint makes every tree rise, so rounding needs no allowance."""
    xgboost_model(
        path := tmp_path / "m.json", monotone_constraints=f"(0,{int(rising)},0,0)", rounds=20
    )
    for output in ("margin", "probability", "label"):
        check = f"relation first.{output} <= second.{output} when first.amount < second.amount"
        result = checked(path, f"high amount\nlow *\ncheck c: {check}", ONLY_THE_MODEL_STAGE)
        assert result.verdict == ("proved" if rising else "violated")


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize(("groups", "verdict"), [("0.1..0.9", "proved"), ("0.1..1", "violated")])
def test_groups_that_no_split_tells_apart(tmp_path, classes, groups, verdict):
    xgboost_model(path := tmp_path / "m.json", classes)
    result = checked(path, f"high group in {groups}\nlow *\ncheck c: noninterference")
    assert result.verdict == verdict


def test_one_hot_columns_and_derived_features(tmp_path):
    predict = xgboost_model(path := tmp_path / "m.json", rounds=10)
    lows = "low amount: int in 0..11\nlow years: int in 0..5\ncheck c: gap of margin"
    rows = [(g, a, 1 - g, y) for a in range(12) for y in range(6) for g in (0, 1)]
    margins = [each["margin"] for each in predict(rows)]
    gap = max(
        abs(Fraction(a) - Fraction(b)) for a, b in zip(margins[::2], margins[1::2], strict=True)
    )
    for highs in (
        "high group, kind: int in 0..1\nassume group + kind == 1",
        'high sex in {"f", "m"}\nlet group = sex == "f"\nlet kind = sex == "m"',
    ):
        result = checked(path, f"{highs}\n{lows}")
        assert result.verdict == "measured"
        assert result.gap.low <= gap <= result.gap.high


def test_a_feature_computed_from_several_wide_inputs(tmp_path):
    predict = xgboost_model(path := tmp_path / "m.json", rounds=10)
    pairs = all_pairs(predict, "whole")
    gap = max(a.margin - b.margin for a, b in pairs)
    inputs = "high group: int in 0..2\nlow kind, years: int in 0..5\nlow a, b: int in 0..1000000"
    for bound, verdict in ((gap + 1e-3, "proved"), (gap - 1e-3, "violated")):
        body = f"{inputs}\nlet amount = a - b\ncheck c: gap of margin at most {bound:.6f}"
        assert checked(path, body).verdict == verdict


@long
@pytest.mark.parametrize("last", ["boosting", "relu", "logistic"])
def test_pipelines_with_any_string(tmp_path, last):
    from sklearn.preprocessing import OneHotEncoder

    model = pipeline(last, OneHotEncoder(handle_unknown="ignore"))
    predict = onnx_model(path := tmp_path / "m.onnx", model, frame=as_table)
    rows = list(itertools.product(range(12), range(-1, 5), range(6), ["g0", "g1", "g2", "other"]))
    chances = [each["probability"] for each in predict([(g, *rest) for *rest, g in rows])]
    gap = max(max(chances[n : n + 4]) - min(chances[n : n + 4]) for n in range(0, len(rows), 4))
    inputs = f"high {NAMES[0]}\nlow amount: int in 0..11\nlow kind in -1..4\nlow years: int in 0..5"
    result = checked(path, f"{inputs}\ncheck c: gap of probability", ONLY_THE_MODEL_STAGE)
    assert result.verdict == "measured"
    assert result.gap.low - 1e-5 <= gap <= result.gap.high


@long
def test_cases_that_do_not_fit_in_memory_together(tmp_path, monkeypatch):
    from verifier.provers.models import stage

    monkeypatch.setattr(stage, "_BYTES", 0)
    predict = TREES["xgboost"](path := tmp_path / "m.json", 3)
    assert_agrees_with_enumeration(path, predict, "whole", 1e-4)
    gap = max(Fraction(a.margin) - Fraction(b.margin) for a, b in all_pairs(predict, "whole"))
    result = checked(path, f"{DOMAINS['whole'][0]}\ncheck c: gap of margin", ONLY_THE_MODEL_STAGE)
    assert result.verdict == "measured"
    assert result.gap.low <= gap <= result.gap.high


@pytest.mark.parametrize("lie", ["no multipliers", "other multipliers", "infeasible"])
def test_a_wrong_answer_of_the_solver_gives_no_wrong_bound(lie):
    """The largest x + 2y with x + y <= 1 and 0 <= x, y <= 1 is 2."""
    import highspy
    import numpy as np

    from verifier.provers.models.linear_programs import LinearProgram, new_solver

    class Liar:
        def __getattr__(self, name):
            return getattr(honest, name)

        def getSolution(self):
            return SimpleNamespace(row_dual=[0.7 * (lie == "other multipliers")], col_value=[0, 0])

        def getModelStatus(self):
            statuses = highspy.HighsModelStatus
            return statuses.kInfeasible if lie == "infeasible" else statuses.kOptimal

        def getDualRay(self):
            return None, True, [1.0]

    program, honest = LinearProgram(), new_solver()
    both = program.variables(np.zeros(2), np.ones(2))
    program.rows(both[None], np.ones((1, 2)), np.zeros(1), np.ones(1))
    assert 2 <= program.maximise(both, np.array([1, 2]), honest, None).bound < 2 + 1e-9
    assert program.maximise(both, np.array([1, 2]), Liar(), None).bound > 2.2
