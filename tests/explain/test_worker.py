"""Whatever becomes of an explanation, the verdict stands."""

from tests.support.commands import LEAKY, verifier, write_case
from verifier import explain
from verifier.driver.options import Options
from verifier.spec.parser import read_spec
from verifier.workers import checks
from verifier.workers.selection import Selected


def test_a_fault_in_the_explanation_costs_only_the_explanation(tmp_path, monkeypatch):
    def broken(*arguments, thorough):
        raise KeyError

    monkeypatch.delenv("VERIFIER_DEBUG", raising=False)
    monkeypatch.setattr(explain, "explain", broken)
    spec = read_spec(str(write_case(tmp_path, "credit", LEAKY)))
    (result,) = checks._decide(Selected(spec, spec.checks[0]), Options(), True)
    assert (result.verdict, result.counterexample.explanation) == ("violated", None)


def test_check_names_the_line_and_explain_gives_the_same_text_every_time(tmp_path):
    write_case(tmp_path, "credit", LEAKY)
    assert "The runs part at credit.py:2" in verifier(tmp_path, "check", "credit.spec").stdout
    (text,) = {verifier(tmp_path, "explain", "credit.spec", PYTHONHASHSEED=n).stdout for n in "12"}
    assert "6 <= score <= 7" in text
