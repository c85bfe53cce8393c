import json

import pytest

from tests.support.commands import ROOT, verifier, write_case

TYPED = """\
from dataclasses import dataclass
from decimal import Decimal

@dataclass
class Applicant:
    birthYear: int
    wage: Decimal

def decide(applicant: Applicant, is_pregnant: bool, months: int = 12, note=None):
    return applicant.wage > 100 and months > 0
"""


def test_run_answers_each_line_in_its_place(tmp_path):
    write_case(tmp_path, "p", "def decide(group, score):\n    return score // group\n")
    lines = (
        '{"group": 20, "score": 70}\n\n{"group": 0, "score": 1}\nnot json\n{"group": 1, "score": 2}'
    )
    done = verifier(tmp_path, "run", "p.spec", "--inputs", "-", stdin=lines)
    first, second, third, fourth = map(json.loads, done.stdout.splitlines())
    assert (first, second) == ({"result": 3}, {"raises": "ZeroDivisionError"})
    assert (third["error"]["line"], fourth, done.returncode) == (4, {"result": 2}, 2)
    assert "<stdin>:4" in done.stderr


def test_run_writes_a_file_but_not_over_its_inputs(tmp_path):
    write_case(tmp_path, "p", "def decide(group, score):\n    return score\n")
    (tmp_path / "in").write_text('{"group": 1, "score": 2}\n')
    assert verifier(tmp_path, "run", "p.spec", "--inputs=in", "--output=in").returncode == 2
    assert verifier(tmp_path, "run", "p.spec", "--inputs=in", "--output=out").returncode == 0
    assert (tmp_path / "out").read_text() == '{"result": 2}\n'


def test_a_starter_spec_runs_as_it_is(tmp_path):
    (tmp_path / "my policy.py").write_text(TYPED)
    (tmp_path / "p.spec").write_text(verifier(tmp_path, "init", "my policy.py").stdout)
    done = verifier(tmp_path, "check", "p.spec", "--format=json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["checks"][0]["high"] == ["applicant.birthYear", "is_pregnant"]


def test_a_starter_spec_for_the_wage_tax_finds_the_church_tax(tmp_path):
    program = next((ROOT / "specs" / "wage-tax").glob("*.xml"))
    (tmp_path / "p.spec").write_text(verifier(tmp_path, "init", str(program)).stdout)
    [check] = json.loads(verifier(tmp_path, "check", ".", "--format=json").stdout)["checks"]
    assert ("R" in check["high"], check["verdict"]) == (True, "violated")


@pytest.mark.parametrize("arguments", [["absent.py"], ["p.py", "decid"]])
def test_init_prints_no_spec_for_bad_input(arguments, tmp_path):
    (tmp_path / "p.py").write_text(TYPED)
    done = verifier(tmp_path, "init", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert "error:" in done.stderr
