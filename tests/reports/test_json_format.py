import json
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from tests.support import results
from verifier.reports.formats import render_flow_map, render_report
from verifier.reports.json_format import run_line
from verifier.results.checks import Rate, Report
from verifier.results.values import Member, Outcome, Record


def strictly(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def entry(check):
    return strictly(render_report(Report((check,)), "json"))["checks"][0]


@pytest.mark.parametrize(
    ("value", "written"),
    [
        (None, None),
        (0.1, 0.1),
        (Fraction(1, 3), "1/3"),
        (Fraction(2), "2"),
        (Decimal("12.50"), "12.50"),
        (Decimal("1E+2"), "100"),
        (Decimal("1E+999999"), "1E+999999"),
        (Member("m", "Colour", "RED"), "RED"),
        ((float("nan"), float("inf"), float("-inf")), ["NaN", "Infinity", "-Infinity"]),
        (frozenset({10, 9, "b", "a"}), [9, 10, "a", "b"]),
        (Record("m", "Offer", (("rate", Decimal("1.5")),)), {"rate": "1.5"}),
        ({1: 0, None: 1, (1, 2): 2}, {"1": 0, "null": 1, "[1, 2]": 2}),
        ({1: "int", "1": "str"}, [[1, "int"], ["1", "str"]]),
        ("\ud800", "\ud800"),
    ],
)
def test_values(value, written):
    assert strictly(run_line(Outcome(value))) == {"result": written}


def test_outcomes():
    assert strictly(run_line(Outcome(raises="KeyError"))) == {"raises": "KeyError"}
    assert strictly(run_line(Outcome({"BK": Decimal(0)}, named_outputs=True))) == {"BK": "0"}


def test_a_very_long_integer_is_written_and_the_limit_restored():
    limit = sys.get_int_max_str_digits()
    assert run_line(Outcome(10**5000)) == f'{{"result": 1{"0" * 5000}}}'
    assert sys.get_int_max_str_digits() == limit


def test_a_zero_spread_is_present():
    check = entry(replace(results.SPREAD, spread=Fraction(0), count=0))
    assert (check["spread"], check["count"], check["vulnerability"]) == ("0", 0, "3/25")


def test_a_rate_names_what_was_observed():
    outcomes = [
        Outcome(None),
        Outcome(raises="KeyError"),
        Outcome(5, observed=(("result > 0", True),)),
        Outcome(5, observed=(("a", 1), ("b", 2))),
    ]
    rates = tuple(Rate({"group": 0}, outcome, Fraction(1, 4)) for outcome in outcomes)
    assert entry(replace(results.PARITY, rates=rates))["rates"] == [
        {"group": {"group": 0}, "outcome": outcome, "probability": "1/4"}
        for outcome in (None, {"raises": "KeyError"}, True, [1, 2])
    ]


def test_users_text_survives_unchanged():
    document = strictly(render_report(results.nasty_report(), "json"))
    assert document["checks"][0]["name"] == results.NASTY
    assert document["errors"][0]["message"] == f"{results.NASTY}."


def test_a_flow_map_has_a_pair_for_each_flow():
    document = strictly(render_flow_map(results.large_flow_map(), "json"))
    assert (document["schema"], len(document["flows"])) == (1, 595)
    for flow in document["flows"]:
        assert ("counterexample" in flow) == (flow["verdict"] == "violated")
    assert document["flows"][0]["counterexample"]["outcome2"] == {"OUTPUT00": 1}
