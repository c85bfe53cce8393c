"""The ministry's own programs, against the outputs of their Java and with faults planted."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from benchmarks.wage_tax import EVERY_YEAR, ONLY_2023
from tests.support import pap
from tests.support.official import YEARS, needs_official_files, official
from tests.support.slices import long, long_except
from verifier import api
from verifier.driver import concrete
from verifier.driver.check import run_check
from verifier.driver.options import Options
from verifier.spec.parser import read_spec
from verifier.syntax import SourceFile

pytestmark = needs_official_files

EXAMPLE = Path(__file__).parents[3] / "specs" / "wage-tax" / "religion.spec"
RAISE_TAX = pap.evaluate("LSTLZZ = LSTLZZ.add(BigDecimal.ONE)")
LOWER_TAX = pap.evaluate("LSTLZZ = LSTLZZ.subtract(BigDecimal.ONE)")


def write(folder, question, program):
    path = folder / "question.spec"
    path.write_text(question.spec(program), encoding="utf-8")
    return path


def ask(folder, question, program):
    spec = read_spec(str(write(folder, question, program)))
    return run_check(spec, spec.checks[0], Options())


def planted(folder, year, statements):
    """The program with more statements at the end of MAIN."""
    path = folder / "planted.xml"
    path.write_bytes(
        official(year).read_bytes().replace(b"</MAIN>", f"{statements}</MAIN>".encode())
    )
    return path


@pytest.mark.parametrize("year", long_except([2023], YEARS))
def test_runs_give_the_recorded_java_outputs(tmp_path, year):
    records = [json.loads(line) for line in official(year, "jsonl").read_text().splitlines()]
    spec = write(tmp_path, EVERY_YEAR[0], official(year))
    outcomes = api.run(spec, [record["inputs"] for record in records])
    expected = [{k: Decimal(v) for k, v in record["outputs"].items()} for record in records]
    assert expected and [outcome.result for outcome in outcomes] == expected


@pytest.mark.parametrize("question", EVERY_YEAR, ids=lambda question: question.name)
@pytest.mark.parametrize("year", long_except([2023], YEARS))
def test_religion_changes_the_church_tax_base_alone(tmp_path, year, question):
    result = ask(tmp_path, question, official(year))
    assert result.passed, result.reason
    if pair := result.counterexample:
        assert (pair.g1, pair.g2) == ({"R": 0}, {"R": 1})
        assert pair.outcome1.result["BK"] == 0 != pair.outcome2.result["BK"]


@pytest.mark.parametrize(
    "question", long_except(ONLY_2023[-1:], ONLY_2023), ids=lambda question: question.name
)
def test_proofs_that_dependence_alone_cannot_give(tmp_path, question):
    assert ask(tmp_path, question, official(2023)).verdict == "proved"
    unconditional = question._replace(assumption="True")
    assert ask(tmp_path, unconditional, official(2023)).verdict == "violated"


@pytest.mark.parametrize("year", [long(2006), long(2026)])
def test_the_example_spec_fits_the_official_programs(year):
    assert api.check(EXAMPLE, program=official(year)).exit_code == 0


@pytest.mark.parametrize("year", [long(2013), 2023])
def test_a_leak_at_one_religion_and_one_wage_is_found(tmp_path, year):
    leak = pap.when("R == 77 && RE4.compareTo(BigDecimal.valueOf(4711321)) == 0", RAISE_TAX)
    pair = ask(tmp_path, EVERY_YEAR[0], planted(tmp_path, year, leak)).counterexample
    assert 77 in (pair.g1["R"], pair.g2["R"]) and pair.u["RE4"] == 4711321


@pytest.mark.parametrize("year", [long(2010), 2023, long(2026)])
def test_a_leak_at_one_amount_of_tax_is_found(tmp_path, year):
    leak = pap.when("R == 77 && LSTLZZ.compareTo(BigDecimal.valueOf(1234500)) == 0", RAISE_TAX)
    pair = ask(tmp_path, EVERY_YEAR[0], planted(tmp_path, year, leak)).counterexample
    assert {pair.outcome1.result["LSTLZZ"], pair.outcome2.result["LSTLZZ"]} == {1234500, 1234501}


@pytest.mark.parametrize(
    ("java", "exception"),
    [
        ("ST = TAB2[R]", "ArrayIndexOutOfBoundsException"),
        ("ST = ST.divide(BigDecimal.valueOf(R == 9 ? 3 : 1))", "ArithmeticException"),
    ],
)
def test_a_leak_through_an_exception_is_found(tmp_path, java, exception):
    pair = ask(tmp_path, EVERY_YEAR[0], planted(tmp_path, 2023, pap.evaluate(java))).counterexample
    assert {pair.outcome1.raises, pair.outcome2.raises} == {None, exception}


def test_a_leak_between_two_religions_is_found(tmp_path):
    leak = pap.when("R + 2147483000 < 0", pap.evaluate("BKS = BK"))
    pair = ask(tmp_path, EVERY_YEAR[2], planted(tmp_path, 2023, leak)).counterexample
    assert 0 < pair.g1["R"] < 648 <= pair.g2["R"]


@pytest.mark.parametrize(
    "edit",
    [
        pap.when("R > 3", RAISE_TAX) + pap.when("R >= 4", LOWER_TAX),
        pap.when("R % 2 == 2", RAISE_TAX),
        pap.when("R == 0 && BK.signum() != 0", RAISE_TAX),
        pap.evaluate("LSTLZZ = LSTLZZ.add(BK).subtract(BK)"),
    ],
    ids=["undone", "never taken", "no base without a church", "cancels"],
)
def test_harmless_edits_are_still_proved(tmp_path, edit):
    assert ask(tmp_path, EVERY_YEAR[0], planted(tmp_path, 2019, edit)).verdict == "proved"


@pytest.mark.parametrize("year", long_except([2023], YEARS))
def test_compiled_runs_give_the_recorded_java_outputs(tmp_path, year, monkeypatch):
    lines = official(year, "jsonl").read_text().splitlines() * 4
    interpreted, interpret = [], concrete.run_concretely
    monkeypatch.setattr(
        concrete, "run_concretely", lambda *a, **k: interpreted.append(a) or interpret(*a, **k)
    )
    spec = read_spec(str(write(tmp_path, EVERY_YEAR[0], official(year))))
    outcomes = concrete.run_lines(spec, SourceFile("rows.jsonl", "\n".join(lines)), Options())
    expected = [{k: Decimal(v) for k, v in json.loads(x)["outputs"].items()} for x in lines]
    assert [outcome.result for outcome in outcomes] == expected
    assert len(interpreted) < len(lines) / 10
