import json
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.support.results import EXPECTED, PARITY, PROVED, SPREAD, UNKNOWN, VACUOUS, VIOLATED
from verifier.reports import quantities, wording
from verifier.reports.formats import render_report
from verifier.results.checks import Report
from verifier.syntax import Diagnostic

FORMATS = ["text", "json", "junit", "html", "sarif"]


def flattened(check, format):
    return " ".join(render_report(Report((check,)), format).split())


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    "check",
    [
        replace(PROVED, unless="group >= 6"),
        replace(PROVED, unless="group >= 6", causal=True),
        replace(PROVED, within="group >= 6"),
        replace(PROVED, within="score > 6", exception_is_low=True),
        replace(PROVED, causal=True, holding=("zip",)),
        replace(PROVED, causal=True, holding=("zip",), unless="score > 6", exception_is_low=True),
        replace(PARITY, verdict="proved"),
        SPREAD,
        VIOLATED,
        EXPECTED,
        UNKNOWN,
        VACUOUS,
        replace(VACUOUS, expected="vacuous"),
    ],
)
def test_no_format_claims_fairness_that_does_not_follow(check, format):
    assert wording.implies(check) is None
    assert "implies demographic" not in flattened(check, format)
    assert "implies counterfactual" not in flattened(check, format)


@pytest.mark.parametrize("format", ["text", "json", "junit", "html"])
def test_parity_is_claimed_only_with_independence(format):
    assert "implies demographic parity if the protected inputs are independent" in flattened(
        PROVED, format
    )


def test_an_exception_on_low_inputs_gives_parity_outside_it():
    claim = wording.implies(replace(PROVED, unless="score > 6", exception_is_low=True))
    assert "among the cases outside it, if the protected inputs are independent" in claim


def test_a_causal_proof_gives_counterfactual_fairness_under_its_model():
    claim = wording.implies(replace(PROVED, causal=True))
    assert "counterfactual fairness under the spec's causal model" in claim


def test_a_claim_covers_only_what_was_observed():
    report = json.loads(render_report(Report((replace(PROVED, of=("result.tax",)),)), "json"))
    assert "parity for `result.tax` if" in report["checks"][0]["implies"]


def test_a_conditional_proof_disclaims_parity():
    assert "does not imply demographic parity" in flattened(replace(PROVED, within="x"), "text")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Fraction(0), "0%"),
        (Fraction(1), "100%"),
        (Fraction(3, 8), "37.5%"),
        (Fraction(131, 490), "about 26.73%"),
        (Fraction(1, 10**13), "1e-11%"),
        (1 - Fraction(1, 10**13), "about 100.0%"),
    ],
)
def test_a_rounded_percentage_says_so_and_is_never_zero(value, text):
    assert quantities.percent(value) == text


def test_the_summary_says_all_passed_only_if_all_did():
    assert wording.summary(Report((PROVED, EXPECTED))) == (
        "2 checks: 1 proved, 1 violated as expected. All passed."
    )
    assert wording.summary(Report((UNKNOWN,))) == "1 check: 1 unknown. 1 undecided."
    assert wording.summary(Report()) == "No check was run."


@pytest.mark.parametrize(
    "message, shown",
    [
        ("the input `x` is missing", "The input `x` is missing."),
        ("`x` is not an input", "`x` is not an input."),
        ("There is no such file.", "There is no such file."),
    ],
)
def test_every_error_reads_as_a_sentence(message, shown):
    assert wording.error_message(Diagnostic("a.spec", 1, 1, message)) == shown
