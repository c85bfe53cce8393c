"""Spread and parity from spec files, against running the program on everybody."""

import itertools
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest

from tests.support.commands import FAIR, LABELS, LEAKY
from tests.support.verdicts import check
from verifier.syntax import InputError

GROUP = "high group: int in 0..9\n"
SCORE = "low score: int in 1..10\n"
EXTRA = "def decide(group, score, extra):\n    return score >= (8 if group >= 6 else 6)\n"


@pytest.fixture
def decide(tmp_path):
    def run(program, kind, labels=LABELS):
        return check(tmp_path, program, f"entry decide\n{labels}check c: {kind}\n", timeout=120)

    return run


def in_cpython(program, groups, people):
    """The spread, the count and each group's rates."""
    scope = {}
    exec(program, scope)

    def outcome(group, person):
        try:
            result = scope["decide"](group, *person)
        except Exception as error:
            return type(error).__name__
        return "NaN" if result != result else result

    table = [[outcome(group, person) for group in groups] for person in people]
    rates = {
        (group, value): Fraction(times, len(table))
        for group, column in zip(groups, zip(*table, strict=True), strict=True)
        for value, times in Counter(column).items()
    }
    unequal = sum(len(set(row)) > 1 for row in table)
    return Fraction(unequal, len(table)), sum(len(set(row)) for row in table), rates


@pytest.mark.parametrize(
    "body",
    [
        "return a // (b - g)",
        "return a / b > (0.4 if g else 0.35)",
        "return a * 0.1 + b * 0.2 <= 0.3 * (g + 1)",
        "return round(a / (b + 7), 1) >= 0.3 * g",
        "return int(a * 1.1) - b // 3 > 5 * g",
        "return Decimal(a) / b > Decimal('0.4') + g",
        "return (Decimal(a) / 12).quantize(Decimal('0.01')) * g > b",
        "return min(a, 10 * g) + max(b, 0) > 12",
        "return ('low', 'high')[a + g > b] if a % 3 else None",
        "return (a > g, 1.0 if b > g else True)",
        "return a > 3 if g else int(a > 3)",
        "return math.inf * (a - g) if b > 0 else 0",
        "return math.exp(a / 10) > b + g",
        "assert a != g\n    return [1, 2, 3][b]",
        "while a > g:\n        a -= 7\n        b += 1\n    return b > 5",
    ],
)
def test_measures_agree_with_cpython(decide, body):
    program = f"import math\nfrom decimal import Decimal\ndef decide(g, a, b):\n    {body}\n"
    labels = "high g: int in 0..2\nlow a: int in -5..30\nlow b: int in -4..15\n"
    people = list(itertools.product(range(-5, 31), range(-4, 16)))
    spread, count, rates = in_cpython(program, range(3), people)
    found = decide(program, "spread", labels)
    assert (found.verdict, found.spread, found.count) == ("measured", spread, count)
    assert found.vulnerability == Fraction(count, 3 * len(people))
    assert (found.counterexample is not None) == (spread > 0)
    listed = {}
    for group, outcome, probability in decide(program, "parity", labels).rates:
        value = outcome.raises or ("NaN" if outcome.result != outcome.result else outcome.result)
        if probability:
            listed[group["g"], value] = probability
    assert listed == rates


def test_a_bound_is_a_gate(decide):
    assert decide(LEAKY, "spread at most 0.2").verdict == "proved"
    above = decide(LEAKY, "spread at most 0.19")
    assert (above.verdict, above.spread) == ("violated", Fraction(1, 5))
    pair = above.counterexample
    assert ({pair.g1["group"], pair.g2["group"]}, pair.u) == ({5, 6}, {"score": 6})


def test_several_high_inputs_form_one_group(decide):
    program = "def decide(sex, old, amount):\n    return amount > 1 + (sex == 'f' and old)\n"
    labels = 'high sex in {"f", "m", "x"}\nhigh old: bool\nlow amount: decimal(1) in 0.1..4\n'
    found = decide(program, "spread", labels)
    assert (found.spread, found.count) == (Fraction(1, 4), 50)
    assert found.vulnerability == Fraction(50, 40 * 6)
    rates = decide(program, "parity", labels + 'assume sex != "x"\n').rates
    assert {tuple(r.group.values()): r.probability for r in rates if r.outcome.result} == {
        ("f", False): Fraction(3, 4),
        ("f", True): Fraction(1, 2),
        ("m", False): Fraction(3, 4),
        ("m", True): Fraction(3, 4),
    }


def test_an_exempt_run_is_not_compared(decide):
    assert decide(LEAKY, "spread unless group >= 6 and score == 6").spread == Fraction(1, 10)


def test_a_group_that_is_all_exempt_has_no_rate(decide):
    found = decide(LEAKY, "parity unless group >= 6")
    assert found.verdict == "proved"
    assert {rate.group["group"] for rate in found.rates} == set(range(6))


def test_the_example_has_a_weight(decide):
    found = decide(LEAKY, "spread", GROUP + "low score: int in {1..5: 1, 6: 0, 7: 1}\n")
    assert (found.spread, found.counterexample.u) == (Fraction(1, 2), {"score": 7})


def test_a_weighted_bool(decide):
    program = "def decide(group, owner):\n    return owner and group > 3\n"
    labels = GROUP + "low owner: bool in {False: 3, True: 1}\n"
    assert decide(program, "spread", labels).spread == Fraction(1, 4)


def test_the_factual_group_is_averaged_by_its_weights(decide):
    program = "def decide(group, zone):\n    return zone and group\n"
    labels = "high group: int in {0: 9, 1: 1}\nlet zone = group\n"
    found = decide(program, "spread holding zone", labels)
    assert (found.spread, found.counterexample.factual) == (Fraction(1, 10), {"group": 1})


@pytest.mark.parametrize("kind", ["spread", "spread at most 1", "parity"])
@pytest.mark.parametrize(
    ("program", "assumption"),
    [
        (LEAKY, "group == 3"),
        (LEAKY, "score > 10"),
        ("def decide(group, score):\n    raise ValueError\n", "True"),
    ],
)
def test_vacuity(decide, kind, program, assumption):
    assert decide(program, kind, f"{LABELS}assume {assumption}\n").verdict == "vacuous"


@pytest.mark.parametrize("kind", ["spread", "parity"])
@pytest.mark.parametrize(
    ("labels", "name", "advice"),
    [
        (GROUP + "low score: int in 0..\n", "score", "0..100"),
        (GROUP + "low score: real in 0..10\n", "score", "step"),
        (GROUP + "low score: float in 0..10\n", "score", "step"),
        ("high group: int\n" + SCORE, "group", "0..100"),
    ],
)
def test_an_infinite_domain_that_matters_is_an_error(decide, kind, labels, name, advice):
    with pytest.raises(InputError) as raised:
        decide(EXTRA, kind, labels + "low extra: int\n")
    (error,) = raised.value.diagnostics
    assert f"`{name}` matters" in error.message
    assert name in error.source_line
    assert advice in error.hint


@pytest.mark.parametrize(
    "extra", ["low extra: str", "low extra: real\nassume extra > 3", "low extra: int | None"]
)
def test_an_infinite_domain_that_does_not_matter_only_costs_the_count(decide, extra):
    found = decide(EXTRA, "spread", f"{LABELS}{extra}\n")
    assert (found.spread, found.vulnerability) == (Fraction(1, 5), Fraction(3, 25))
    assert found.count is None


def test_an_input_may_only_appear_to_matter(decide):
    program = EXTRA.replace("return", "return (extra > 5 or extra < 9) and")
    assert decide(program, "spread", LABELS + "low extra: int\n").spread == Fraction(1, 5)


def test_without_a_leak_the_spread_is_zero_whatever_the_distribution(decide):
    found = decide(FAIR, "spread", "high group: int\nlow score: real\n")
    assert (found.verdict, found.spread, found.vulnerability) == ("measured", 0, None)
    assert decide(FAIR, "parity", "high group: int\n" + SCORE).verdict == "proved"


def test_assumptions_can_make_a_domain_finite(decide):
    labels = GROUP + "low score, extra: int\nassume 1 <= extra <= score and 2 * score < 21\n"
    assert decide(EXTRA, "spread", labels).spread == Fraction(6 + 7, 55)


def test_an_infinite_input_matters_through_an_assumption(decide):
    with pytest.raises(InputError, match="`extra` matters"):
        decide(EXTRA, "spread", LABELS + "low extra: int\nassume extra >= score\n")


@pytest.mark.parametrize("kind", ["spread", "parity"])
def test_an_assumption_may_not_tie_high_to_low(decide, kind):
    with pytest.raises(InputError) as raised:
        decide(LEAKY, kind, LABELS + "assume score != 2\nassume score > group\n")
    (error,) = raised.value.diagnostics
    assert error.source_line == "assume score > group"
    assert "`let`" in error.hint


def test_an_assumption_about_each_side_ties_nothing(decide):
    found = decide(LEAKY, "spread", LABELS + "assume group > 2 and score > 5\n")
    assert (found.spread, found.vulnerability) == (Fraction(2, 5), Fraction(7, 5 * 7))


@pytest.mark.parametrize("kind", ["spread at most 0", "parity"])
def test_a_loop_that_is_cut_off_gives_no_figure(decide, kind):
    program = (
        "def decide(group, n):\n    total = 0\n    for i in range(n):\n"
        "        total += group * (i > 900_000)\n    return total > 0\n"
    )
    found = decide(program, kind, GROUP + "low n: int in 0..1_000_000\n")
    assert (found.verdict, found.spread, found.rates) == ("unknown", None, ())


UNCOUNTABLE = """\
import math
def decide(group, a, b, c):
    return math.exp((a + b + c) / 10**9) > math.exp(1.5 if group else 3)
"""
WIDE = "high group: bool\nlow a, b, c: int in 0..10**9\n"


@pytest.mark.parametrize(
    ("kind", "verdict"),
    [("spread", "measured"), ("spread at most 0.9", "unknown"), ("parity", "unknown")],
)
def test_an_estimate_proves_nothing(decide, kind, verdict):
    found = decide(UNCOUNTABLE, kind, WIDE)
    assert (found.verdict, found.spread, found.stage) == (verdict, None, "sampling")
    assert found.estimate.low < 0.5 < found.estimate.high < 0.52
    assert "estimate" in found.reason


def test_parity_follows_from_noninterference_when_rates_are_out_of_reach(decide):
    found = decide(UNCOUNTABLE.replace("if group", "if a"), "parity", WIDE)
    assert (found.verdict, found.rates) == ("proved", ())


def test_rates_show_the_programs_own_values(decide):
    program = FAIR.replace("score >= 8", "{'fee': Decimal('1.50') * (score > 5)}")
    rates = decide(f"from decimal import Decimal\n{program}", "parity").rates
    assert [rate.outcome.result for rate in rates[:2]] == [{"fee": 0}, {"fee": Decimal("1.50")}]


def test_one_outcome_among_very_many_refutes_parity(decide):
    program = "def decide(group, a, b, c):\n    return 0 if group and c < 10**8 else a + b + 1\n"
    found = decide(program, "parity", WIDE)
    assert found.verdict == "violated"
    rates = [(rate.group["group"], rate.outcome.result, rate.probability) for rate in found.rates]
    assert rates[0][1] == rates[1][1]
    assert rates[1][2] / (rates[0][2] or 1) in (
        Fraction(10**8, 10**9 + 1),
        1 - Fraction(10**8, 10**9 + 1),
    )
