"""Proofs about the ministry's program for 2023, and leaks planted in it."""

from fractions import Fraction

import pytest

from tests.support.official import needs_official_files, official
from tests.support.pap import evaluate, when
from verifier.driver.check import run_check
from verifier.driver.options import Options
from verifier.spec.parser import read_spec

pytestmark = needs_official_files


def checked(folder, spec, planted=""):
    xml = official(2023).read_text(encoding="utf-8-sig").replace("</MAIN>", f"{planted}</MAIN>")
    (folder / "tax.xml").write_text(xml, encoding="utf-8")
    path = folder / "tax.spec"
    path.write_text(f'program "tax.xml"\n{spec}\ncheck c: noninterference of LSTLZZ\n')
    parsed = read_spec(str(path))
    return run_check(parsed, parsed.checks[0], Options())


@pytest.mark.parametrize(
    ("high", "assumption"),
    [("AJAHR", "ALTER1 == 0"), ("AJAHR", "AJAHR >= 2040"), ("PVZ", "PKV == 1")],
)
def test_an_input_matters_only_without_the_assumption(tmp_path, high, assumption):
    assert checked(tmp_path, f"high {high}\nlow *\nassume {assumption}").verdict == "proved"
    assert checked(tmp_path, f"high {high}\nlow *").verdict == "violated"


@pytest.mark.parametrize(("name", "amount"), [("RE4", 4321987), ("LSTLZZ", 123456)])
def test_a_planted_needle_is_found(tmp_path, name, amount):
    needle = f"R == 7 && {name}.compareTo(BigDecimal.valueOf({amount})) == 0"
    leak = when(needle, evaluate("LSTLZZ = LSTLZZ.add(BigDecimal.ONE)"))
    pair = checked(tmp_path, "high R in 0..\nlow *", leak).counterexample
    assert (pair.g1, pair.g2) == ({"R": 6}, {"R": 7})
    assert Fraction({**pair.u, **pair.outcome1.result}[name]) == amount
