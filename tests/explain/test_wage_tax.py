"""Explanations point into the XML, in the terms of its Java."""

import re

import pytest

from tests.support.commands import ROOT, verifier
from tests.support.explanations import explained_spec
from tests.support.official import needs_official_files, official
from tests.support.slices import long
from verifier.spec.parser import read_spec

DOMAINS = """\
low af, ALTER1, PVS, PVZ in 0..1
low KRV, PKV in 0..2
low LZZ in 1..4
low f: decimal(3) in 0..1
low RE4: decimal(0) in 0..
low *
"""
SCREEN = 42


def write_spec(folder, program, high, output, lows="low *\n"):
    path = folder / "tax.spec"
    check = f"check c: noninterference of {output}\n"
    path.write_text(f'program "{program.as_posix()}"\nhigh {high}\n{lows}{check}', encoding="utf-8")
    return path


def assert_in_the_files_own_terms(pair, output):
    steps = pair.explanation.steps
    for step in steps:
        assert re.search(r"<(IF|EVAL)\b", step.location.text), step
        assert "&lt;" not in step.code
        for value in (step.first, step.second):
            assert value is None or re.fullmatch(r"True|False|-?\d+(\.\d+)?", value), step
    assert steps[-1].subject == output
    for side, outcome in (("first", pair.outcome1), ("second", pair.outcome2)):
        stored = [getattr(step, side) for step in steps if step.subject == output]
        assert ["0", *filter(None, stored)][-1] == str(outcome.result[output])


def test_the_church_tax_base_parts_at_the_test_of_religion(tmp_path):
    spec = write_spec(tmp_path, ROOT / "specs" / "wage-tax" / "payroll.xml", "R in 0..", "BK")
    pair = explained_spec(read_spec(str(spec)))
    assert pair.explanation.steps[0].code == "if R > 0"
    assert_in_the_files_own_terms(pair, "BK")


@needs_official_files
@pytest.mark.parametrize(
    ("high", "output"),
    [("R in 0..", "BK"), long("AJAHR in 2000..2060", "LSTLZZ"), long("STKL in 1..6", "LSTLZZ")],
)
def test_an_official_program_is_explained_on_one_screen(tmp_path, high, output):
    lows = DOMAINS + ("" if "STKL" in high else "low STKL in 1..6\n")
    spec = write_spec(tmp_path, official(2023), high, output, lows)
    pair = explained_spec(read_spec(str(spec)))
    assert re.search(rf"\b{high.split()[0]}\b", pair.explanation.steps[0].code)
    assert_in_the_files_own_terms(pair, output)
    lines = verifier(tmp_path, "explain", spec.name).stdout.splitlines()
    assert any("Other inputs that matter" in line for line in lines)
    assert len(lines) <= SCREEN
