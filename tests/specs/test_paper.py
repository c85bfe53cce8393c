"""The examples in specs/ against the values that enumeration by fractions gives."""

import functools
import re
from fractions import Fraction
from pathlib import Path

import pytest

from tests.support.commands import api_report
from verifier.reports.formats import render_report
from verifier.results.checks import Report

SPECS = Path(__file__).parents[2] / "specs"


@functools.cache
def report_of(spec):
    report = api_report(SPECS / f"{spec}.spec")
    assert not report.errors
    assert report.exit_code == 0
    return report


def result_of(spec, name):
    return next(found for found in report_of(spec).checks if found.name == name)


def acceptance(result):
    return {
        next(iter(rate.group.values())): rate.probability
        for rate in result.rates
        if rate.outcome.result is True
    }


@pytest.mark.parametrize(
    ("spec", "name", "verdict"),
    [
        ("credit/c1", "equal_treatment", "violated"),
        ("credit/c2", "equal_treatment", "proved"),
        ("credit/c3", "equal_treatment", "violated"),
        ("credit/c3", "outside_the_exception", "proved"),
        ("credit/c3", "within_each_class", "proved"),
        ("credit/c3", "equal_rates_outside", "violated"),
        ("credit-java/c1", "equal_treatment", "violated"),
        ("credit-java/c2", "equal_treatment", "proved"),
        ("credit-java/c3", "equal_treatment", "violated"),
        ("credit-java/c3", "outside_the_exception", "proved"),
        ("credit-c/c1", "equal_treatment", "violated"),
        ("credit-c/c2", "equal_treatment", "proved"),
        ("credit-c/c3", "equal_treatment", "violated"),
        ("credit-c/c3", "outside_the_exception", "proved"),
        ("credit-java/c3", "how_unequal", "proved"),
        ("credit/c3_from_80", "outside_the_exception", "proved"),
        ("credit/c3_from_80", "within_each_class", "violated"),
        ("corrigendum/flip", "within_each_class", "vacuous"),
        ("corrigendum/flip", "equal_rates_in_a_class", "violated"),
        ("salary/one_benefit", "any_reason", "proved"),
        ("salary/benefit_for_each", "number_of_reasons", "proved"),
        ("salary/benefit_for_each", "any_reason", "violated"),
        ("causal-credit/c3", "equal_rates", "proved"),
        ("insurance/aware", "counterfactual", "proved"),
        ("insurance/aware_real_valued", "counterfactual", "violated"),
    ],
)
def test_verdicts(spec, name, verdict):
    assert result_of(spec, name).verdict == verdict


@pytest.mark.parametrize(
    ("spec", "count", "vulnerability", "spread"),
    [
        ("c1", 20, "1/5", "1"),
        ("c2", 10, "1/10", "0"),
        ("c3", 12, "3/25", "1/5"),
        ("c3_weighted", 12, "13/100", "3/10"),
    ],
)
def test_credit_measures(spec, count, vulnerability, spread):
    found = result_of(f"credit/{spec}", "how_unequal")
    assert found.count == count
    assert found.vulnerability == Fraction(vulnerability)
    assert found.spread == Fraction(spread)
    assert (found.counterexample is None) == (spread == "0")


@pytest.mark.parametrize(
    ("spec", "name", "spread"),
    [
        ("causal-credit/c2", "how_unequal", "131/490"),
        ("causal-credit/c3", "how_unequal", "8/35"),
        ("causal-credit/c2", "apart_from_the_zip_code", "0"),
        ("causal-credit/c3", "apart_from_the_zip_code", "67/350"),
        ("insurance/unaware", "how_unequal", "37/101"),
    ],
)
def test_causal_spreads(spec, name, spread):
    assert result_of(spec, name).spread == Fraction(spread)


@pytest.mark.parametrize("threshold", range(11))
def test_parity_holds_at_every_threshold_whatever_the_spread(threshold):
    spec = "threshold-credit/threshold"
    assert result_of(spec, f"parity_at_{threshold}").verdict == "proved"
    spread = result_of(spec, f"spread_at_{threshold}").spread
    assert spread == Fraction(min(threshold, 10 - threshold), 5)


def test_rates():
    outside = acceptance(result_of("credit/c3", "equal_rates_outside"))
    assert outside == {g: Fraction(1, 2) if g < 6 else Fraction(3, 8) for g in range(10)}
    causal = acceptance(result_of("causal-credit/c3", "equal_rates"))
    assert causal == dict.fromkeys(range(10), Fraction(2, 5))


def test_the_real_valued_pair_lies_between_the_two_thresholds():
    pair = result_of("insurance/aware_real_valued", "counterfactual").counterexample
    assert Fraction(1121, 1984) <= pair.u["aggressiveness"] < Fraction(563, 992)


@pytest.mark.parametrize("format", ["text", "json", "sarif", "junit", "html"])
def test_no_report_claims_parity_from_a_restricted_or_conditional_proof(format):
    def words(*names):
        checks = tuple(result_of(spec, name) for spec, name in names)
        return " ".join(render_report(Report(checks), format).split())

    claim = "implies demographic parity"
    limited = words(
        ("corrigendum/flip", "within_each_class"),
        ("corrigendum/flip", "equal_rates_in_a_class"),
        ("credit/c3", "outside_the_exception"),
        ("credit/c3", "within_each_class"),
    )
    assert "equal_rates_in_a_class" in limited
    assert not re.search(r"(?<!not )impl(y|ies) (conditional )?(demographic )?parity", limited)
    if format in ("text", "json", "html"):
        assert claim in words(("credit/c2", "equal_treatment"))
