"""A spec's number with a point takes the type of the float or Decimal that it meets."""

from fractions import Fraction

import pytest

from tests.support.verdicts import INTS, check, errors

PROGRAM = """
from decimal import Decimal
Money = Decimal
def at_most(x, top): return x <= top
def is_tenth(x: float): return x == 0.1
def is_dime(x: Money): return x * Decimal(10) == 1
class Cap:
    def __init__(self, top): self.top = top
    def admits(self, x): return x <= self.top
class Sum:
    def __init__(self, parts: "list[float]"): self.total = parts[0] + parts[1]
def f(h, l): return h and l == 0.1
"""


@pytest.mark.parametrize(
    "lines",
    [
        "let top = 0.1\nassume l <= top",
        "assume l <= (0.1 if l > 0 else 0.2)",
        "assume l <= 0.1 * (l > 0)",
        "assume at_most(l, top=0.1)",
        "assume is_tenth(0.1) and is_dime(x=0.1)",
        "assume Decimal(0.1) * 10 == 1",
        "assume (l, 1) == (0.1, 1)",
        "assume 0.1 in [l]",
        "assume any(l == rate for rate in (0.1, 0.7))",
        "assume (lambda top: l <= top)(0.1)",
        "assume (top := 0.1) > 0 and l <= top",
        "assume Cap(0.1).admits(l)",
        "assume Sum([0.1, 0.2]).total != 0.3",
        "assume l <= max(0.1, -0.5) and l <= sum([0.05, 0.05]) and l <= round(abs(-0.12), 1)",
        "assume {0.1: True}.get(l)",
        "let rates = sorted([0.7, 0.1])\nassume l <= rates[0]",
        "assume l in {0.1, 0.2}",
        "assume l <= divmod(1.1, 1)[1]",
        "assume {'rate': l} == {'rate': 0.1}",
    ],
)
def test_the_float_one_tenth_is_admitted(tmp_path, lines):
    result = check(tmp_path, PROGRAM, f"high h: bool\nlow l: float\n{lines}")
    assert result.counterexample.u == {"l": 0.1}


def test_the_mark_reaches_an_observed_comprehension(tmp_path):
    spec = "high h: bool\ncheck c: noninterference of [result >= step for step in (0.7, 0.9)]"
    assert check(tmp_path, "def f(h): return 0.7 * h", spec).verdict == "violated"


def test_the_mark_reaches_the_people_who_are_counted(tmp_path):
    spec = (
        "high h: bool\nlow l: float in 0..1 step 0.1\n"
        "assume any(l == rate for rate in (0.1, 0.2, 0.7, 0.75))\ncheck c: spread"
    )
    assert check(tmp_path, "def f(h, l): return h and l > 0.15", spec).spread == Fraction(2, 3)


@pytest.mark.parametrize(("value", "verdict"), [("0.1", "proved"), ("float(0.1)", "violated")])
def test_an_exact_argument_is_listed(tmp_path, value, verdict):
    result = check(
        tmp_path, "def f(h, x): return h and x * 3 > 0.3", f"high h: bool\nlet x = {value}"
    )
    assert result.verdict == verdict
    assert any("exact numbers" in each for each in result.assumptions) == (verdict == "proved")


def test_a_real_input_stays_exact_beside_a_float(tmp_path):
    program = "def f(h, l, r): return h"
    spec = "high h: bool\nlow l: float in {0.1}\nlow r: real in {0.1}\nassume r * 1.0 < l"
    assert check(tmp_path, program, spec).verdict == "violated"


@pytest.mark.parametrize(
    "annotation, value, needle",
    [
        ("float", "0.1 * n", "x == 0.1"),
        ("Decimal", "0.1 * n", "x * Decimal(10) == 1"),
        ("Decimal", "n + 1", "x.quantize(Decimal(1)) == 2"),
        ("list[float]", "[0.1 * n, 0.2]", "x[0] + x[1] > 0.3"),
        ("dict[str, Decimal]", "{'a': 0.1 * n}", "x['a'].quantize(Decimal('0.1')) > 0"),
        ("int", "2.0 * n", "[0, 0, 1][x]"),
    ],
)
def test_a_let_takes_the_type_of_its_parameter(tmp_path, annotation, value, needle):
    program = f"from decimal import Decimal\ndef f(h: bool, x: {annotation}): return h and {needle}"
    spec = f"high h\nlow n: int in 0..1\nlet x = {value}"
    pair = check(tmp_path, program, spec).counterexample
    assert (pair.u, pair.outcome2.raises) == ({"n": 1}, None)


def test_a_range_admits_the_float_members_at_its_ends(tmp_path):
    program = """
    from enum import Enum
    class Share(Enum):
        NONE = 0.0
        TENTH = 0.1
    def f(h: Share): return h.name
    """
    assert check(tmp_path, program, "high h in 0..0.1").verdict == "violated"


def test_a_let_cannot_change_the_state_that_the_entry_starts_from(tmp_path):
    program = "S = []\ndef z(x):\n    S.append(x)\n    return x\ndef f(h, l): return 0 if S else h"
    (error,) = errors(tmp_path, program, "high h: int\nlow u: int\nlet l = z(u)")
    assert "module-level state" in error.message


@pytest.mark.parametrize("huge", ["9**9**9**9", "1e999999999", "9.0**9**9"])
def test_a_huge_constant_is_refused(tmp_path, huge):
    assert errors(tmp_path, "def f(h, l): return l", f"{INTS}assume l < {huge}")
