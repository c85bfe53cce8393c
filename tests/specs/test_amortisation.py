from pathlib import Path

from tests.support.commands import api_report

FOLDER = Path(__file__).parents[2] / "specs" / "amortisation"


def test_the_example_has_the_verdicts_that_it_expects():
    results = {result.name: result for result in api_report(FOLDER).checks}
    assert {name: result.verdict for name, result in results.items()} == {
        "same_fees": "violated",
        "repaid_by_80": "proved",
        "same_repayment": "proved",
        "same_cost": "proved",
        "same_postage": "violated",
    }
    assert results["same_fees"].counterexample.u["months"] > 240
    shown = [invariant.text for invariant in results["same_repayment"].invariants]
    assert "balance' - balance == grant - grant'" in shown
