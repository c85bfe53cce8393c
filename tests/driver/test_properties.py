"""Gaps, relations, `when`, `varying` and bounds on parity."""

import math
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from tests.support.audits import random_audit, truth_of, with_rows
from tests.support.second_solver import cvc5_says
from tests.support.verdicts import check, errors, underlined


def agree_with_brute_force(folder, kind, seeds, over_data):
    verdicts = Counter()
    for seed in seeds:
        rng = Random(seed)
        audit = random_audit(rng, kind)
        if over_data:
            audit, table = with_rows(rng, audit)
            (folder / "rows.csv").write_text(table)
        result, (verdict, figures) = check(folder, audit.program, audit.spec), truth_of(audit)
        assert result.verdict == verdict, (seed, audit.program, audit.spec, result.reason)
        if "gap" in figures:
            low, high = result.gap
            assert low <= figures.pop("gap") <= high <= low * Fraction("1.005"), seed
            assert low == high or "0.1" in audit.program or "/ 4" in audit.program, seed
        assert {name: getattr(result, name) for name in figures} == figures, seed
        verdicts[verdict] += 1
    return verdicts


KINDS = ["noninterference", "gap", "relation", "parity", "spread"]


@pytest.mark.parametrize("over_data", [False, True], ids=["domains", "rows"])
@pytest.mark.parametrize("kind", KINDS)
def test_random_checks_agree_with_brute_force(tmp_path, kind, over_data):
    verdicts = agree_with_brute_force(tmp_path, kind, range(25), over_data)
    assert verdicts["proved"] + verdicts["measured"] >= 3
    assert verdicts["violated"] >= 3 or kind == "spread"


@pytest.mark.long
@pytest.mark.parametrize("over_data", [False, True], ids=["domains", "rows"])
@pytest.mark.parametrize("kind", KINDS)
def test_many_more_random_checks_agree(tmp_path, kind, over_data):
    assert agree_with_brute_force(tmp_path, kind, range(25, 250), over_data).total() == 225


KIDNEY = """
    def f(female, creatinine, age):
        k, a = (0.7, -0.241) if female else (0.9, -0.302)
        ratio = creatinine / k
        value = 142 * min(ratio, 1) ** a * max(ratio, 1) ** -1.2 * 0.9938**age
        return value * 1.012 if female else value
"""
RISK = """
    import math
    def f(female, age, pressure, smoker):
        if female:
            score = 2.33 * math.log(age) + 2.76 * math.log(pressure) + 0.53 * smoker - 23.2
        else:
            score = 3.06 * math.log(age) + 1.93 * math.log(pressure) + 0.65 * smoker - 21.6
        return 100 * (1 - (0.95 if female else 0.889) ** math.exp(score))
"""


@pytest.mark.parametrize(
    ("program", "domains"),
    [
        (KIDNEY, {"creatinine": (0.4, 12), "age": (18, 95)}),
        (RISK, {"age": (30, 79), "pressure": (90, 200), "smoker": (0, 1)}),
    ],
    ids=["powers", "logarithms"],
)
def test_the_largest_gap_of_a_float_formula_is_tight(tmp_path, program, domains):
    labels = "".join(f"low {name}: float in {a}..{b}\n" for name, (a, b) in domains.items())
    result = check(tmp_path, program, f"high female: bool\n{labels}check c: gap")
    scope, rng, pair = {}, Random(0), result.counterexample
    exec((tmp_path / "program.py").read_text(), scope)
    f, (low, high) = scope["f"], result.gap
    assert result.verdict == "measured"
    assert high <= low * Fraction("1.005")
    assert abs(Fraction(f(**pair.arguments1)) - Fraction(f(**pair.arguments2))) == low
    for _ in range(5000):
        u = {name: rng.choice((*ends, rng.uniform(*ends))) for name, ends in domains.items()}
        assert abs(f(True, **u) - f(False, **u)) <= high


COMPOUND = """
    def f(h, years):
        total = 3 * h
        while years > 0:
            total += 7
            years -= 1
        return total
"""
YEARS = "high h: int in 0..4\nlow years: int\n"


@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        ("gap at most 12", "proved"),
        ("gap at most 11", "violated"),
        ("gap", "measured"),
        ("relation first.result < second.result when first.h < second.h", "proved"),
        ("relation first.result + 4 <= second.result when first.h < second.h", "violated"),
    ],
)
def test_a_loop_without_a_bound(tmp_path, statement, verdict):
    result = check(tmp_path, COMPOUND, f"{YEARS}check c: {statement}", emit_smt=True)
    assert result.verdict == verdict
    assert verdict != "measured" or result.gap == (12, 12)
    assert verdict == "violated" or {cvc5_says(text) for _, text in result.smt} == {"unsat"}


def test_a_leak_after_many_rounds_bounds_no_gap(tmp_path):
    program = COMPOUND.replace("+= 7", "+= 7 + (h if years == 100 else 0)")
    assert check(tmp_path, program, f"{YEARS}check c: gap at most 12").verdict == "violated"


def test_a_gap_without_an_end_is_unknown(tmp_path):
    result = check(tmp_path, "def f(h, l): return l * h", "high h: bool\nlow l: int\ncheck c: gap")
    assert (result.verdict, result.gap.high) == ("unknown", None)
    assert result.gap.low == abs(result.counterexample.u["l"]) > 10**6


@pytest.mark.parametrize("other", ["None", "math.inf", "math.nan"])
def test_what_is_no_finite_number_is_infinitely_far_from_one(tmp_path, other):
    spec = "high h: bool\nlow l: int in 0..9\ncheck c: gap at most 10**9"
    program = f"import math\ndef f(h, l): return {other} if l == 3 and WHO else l + h"
    assert check(tmp_path, program.replace("WHO", "h"), spec).verdict == "violated"
    assert check(tmp_path, program.replace("WHO", "True"), spec).verdict == "proved"


OFFER = """
    from dataclasses import dataclass
    @dataclass
    class Person:
        sex: bool
        age: int
    @dataclass
    class Offer:
        fees: list
        terms: dict
    def f(p: Person):
        p.age += 1
        return Offer([p.age, 2] + [SURCHARGE] * p.sex, {"rate": 5 + p.sex * SURCHARGE})
"""


@pytest.mark.parametrize(("surcharge", "verdict"), [(0, "proved"), (1, "violated")])
@pytest.mark.parametrize(
    "relation",
    [
        "sum(first.result.fees) >= sum(second.result.fees)",
        'first.result.terms["rate"] >= second.result.terms["rate"]',
        "sum(second.result.fees) == p.age + 3",
    ],
)
def test_a_relation_reads_inside_both_results(tmp_path, relation, surcharge, verdict):
    spec = f"high p.sex\nlow p.age\ncheck c: relation {relation} when second.p.sex"
    assert check(tmp_path, OFFER.replace("SURCHARGE", str(surcharge)), spec).verdict == verdict


@pytest.mark.parametrize(
    ("statement", "text", "words"),
    [
        ("relation first.result <= result", "result", "first.result"),
        ("relation first.reslt <= second.result", "first.reslt", "result"),
        ("relation h > 0", "h", "first.h"),
        ("relation first == second", "first", "whole run"),
        ("relation 1 // (first.result - second.result - 1) < 5", None, "ZeroDivisionError"),
        ("noninterference of 0 when 1 // (l - 2) < 5", "1 // (l - 2) < 5", "ZeroDivisionError"),
        ("noninterference varying l", "l", "not a high input"),
        ("gap of (result, 1)", None, "between numbers"),
        ("gap of str(result)", None, "between numbers"),
        ("gap at most -1", "-1", "negative"),
        ("parity at least 0.8", None, "True or False"),
        ("parity at most 0.1 at least 0.8", "at least 0.8", "both"),
        ("spread when l > 0", "when l > 0", "only for"),
    ],
)
def test_a_mistake_is_named(tmp_path, statement, text, words):
    spec = f"high h: int in 0..3\nlow l: int in 0..3\ncheck c: {statement}"
    error = errors(tmp_path, "def f(h, l): return h + l", spec)[0]
    assert words in f"{error.message} {error.hint}"
    assert text is None or underlined(error) == text


def test_the_new_keywords_are_still_names(tmp_path):
    names = "data, first, when, varying, over, least, relation, gap"
    spec = f"""
        high second: bool
        low {names}: int
        check relation: noninterference of result, when, data unless over > least + first
    """
    program = f"def f(second, {names}): return second and over > least + first"
    assert check(tmp_path, program, spec).verdict == "proved"


def test_a_gap_between_floats_is_exact(tmp_path):
    """0.1 + 0.2 lies one float above 0.3, so they are apart by that much and no less."""
    program, apart = "def f(h): return 0.1 + 0.2 if h else 0.3", Fraction(math.ulp(0.3))
    for bound, verdict in ((apart, "proved"), (apart * 99 / 100, "violated")):
        assert (
            check(tmp_path, program, f"high h: bool\ncheck c: gap at most {bound}").verdict
            == verdict
        )


SHARED = """
    from dataclasses import dataclass
    LAST = [0]
    class Offer:
        rate = 0
        @property
        def last(self):
            return LAST[0]
    @dataclass
    class Person:
        sex: bool
        fees: tuple[int, int]
        def __post_init__(self):
            BUILDING
        def last(self):
            return LAST[0]
    def f(p: Person):
        offer = Offer()
        offer.own = 1
        CALLING
        return offer
"""


@pytest.mark.parametrize(
    ("building", "calling", "value"),
    [
        ("pass", "LAST[0] = p.sex", "{}.result.last"),
        ("pass", "Offer.rate = p.sex", "{}.result.rate"),
        ("pass", "Offer.added = p.sex", "getattr({}.result, 'added', 0)"),
        ("LAST[0] = self.sex", "pass", "{}.p.last()"),
        ("pass", "class Own: rate = p.sex\n        offer = Own()", "{}.result.rate"),
    ],
)
def test_a_relation_does_not_read_state_that_the_runs_change(tmp_path, building, calling, value):
    program = SHARED.replace("BUILDING", building).replace("CALLING", calling)
    spec = "high p.sex\nlow p.fees\ncheck c: relation {} == {}"
    (error,) = errors(tmp_path, program, spec.format(*map(value.format, ("first", "second"))))
    assert "a run changes" in error.message or "the run defines" in error.message
    if "class" not in calling:
        own = spec.format("first.result.own", "second.result.own + p.fees.count(0) * 0")
        assert check(tmp_path, program, own).verdict == "proved"


@pytest.mark.parametrize(
    ("label", "value"),
    [("high MARRIED: bool", "MARRIED"), ("source ask as h\nhigh h: bool", "ask()")],
)
def test_a_relation_does_not_reach_a_high_input_through_a_property(tmp_path, label, value):
    program = f"""
        MARRIED = False
        def ask(): return False
        class Offer:
            rate = property(lambda self: {value})
        def f(): return Offer()
    """
    spec = f"{label}\ncheck c: relation first.result.rate == second.result.rate"
    (error,) = errors(tmp_path, program, spec)
    assert "a run changes" in error.message or "cannot call the source" in error.message
