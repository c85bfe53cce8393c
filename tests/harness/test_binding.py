"""Labels, types and domains: the spec fails closed, and admits exactly what it says."""

from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest

from tests.support.verdicts import INTS, check, errors, underlined, write_spec
from verifier.harness.binding import Harness, known_values
from verifier.results.values import Member

PLAIN = "def f(h, l):\n    return l\n"
PEOPLE = """
from dataclasses import dataclass
from enum import Enum
from typing import Literal, NamedTuple, Optional, TypedDict

class Gender(Enum):
    F = "f"
    M = "m"
    X = "x"

class Job(NamedTuple):
    years: int
    kind: Literal["staff", "temp"]

@dataclass
class Person:
    gender: Gender
    age: int
    job: Optional["Job"]
    debt: int | None = None

    def __post_init__(self):
        if self.age < 18:
            raise ValueError("a minor")

class Form(TypedDict):
    gender: Gender
    age: int
"""

MISTAKES = {
    "unlabelled": (PLAIN, "high h: int", "l", "neither high nor low"),
    "misspelt": ("def f(gender: int): return 1", "high gendre", "gendre", "`gender`"),
    "untyped": (PLAIN, "high h\nlow l: int", "h", "type of `h`"),
    "untyped_rest": (PLAIN, "high h: int\nlow *", "l", "type of `l`"),
    "unknown_type": (PLAIN, "high h: itn\nlow l: int", "itn", "`int`"),
    "no_such_field": (
        PEOPLE + "def f(p: Person): return 1",
        "low p\nhigh p.gendr",
        "p.gendr",
        "`p.gender`",
    ),
    "unlabelled_field": (
        PEOPLE + "def f(p: Form): return 1",
        "high p.gender",
        "p: Form",
        "`p.age`",
    ),
    "index_too_high": ("def f(x): return 1", "low x: int[2]\nhigh x[2]", "x[2]", "not an input"),
    "list_without_items": ("def f(h: int, x: list): return 1", "high h\nlow x", "x", "shape"),
    "part_of_a_scalar": (PLAIN, "high h: int\nlow l: int\nhigh l.a", "l.a", "not an input"),
    "no_high_left": ("def f(x): return 1", "high x: int[1]\nlow x[0]", "x", "no input is high"),
    "wrong_member": (PEOPLE + "def f(g: Gender): return 1", "high g in {F, Q}", "{F, Q}", "`Q`"),
    "fraction_for_int": (PLAIN, "high h: int in {0, 0.5}\nlow l: int", "{0, 0.5}", "does not fit"),
    "range_of_strings": (PLAIN, "high h: str in 0..1\nlow l: int", "0..1", "does not fit"),
    "variadic": ("def f(h, *rest): return 1", "high h: int", "*rest", "cannot be listed"),
    "no_such_entry": (PLAIN, "entry g\n" + INTS, "g", "no function"),
    "unknown_name": (PLAIN, INTS + "assume ll > 0", "ll", "`l`"),
    "result_outside_of": (PLAIN, INTS + "check c: noninterference unless result", "result", "`of`"),
    "misspelt_key": (
        "def f(h, l): return {'tax': h}",
        INTS + 'check c: noninterference of result["txa"]',
        'result["txa"]',
        "KeyError",
    ),
    "key_sometimes_missing": (
        "def f(h, l): return {'tax': l} if l != 77 else {}",
        INTS + 'check c: noninterference of result["tax"]',
        'result["tax"]',
        "l = 77",
    ),
    "failing_assumption": (PLAIN, INTS + "assume 9 // l > 0", "9 // l > 0", "ZeroDivisionError"),
    "failing_exception": (
        PLAIN,
        INTS + "check c: noninterference unless 1 // h",
        "1 // h",
        "h = 0",
    ),
    "failing_class": (PLAIN, INTS + "check c: noninterference within 1 // h", "1 // h", "h = 0"),
    "failing_let": (PLAIN, "high h: int\nlow u: int\nlet l = 1 // u", "1 // u", "u = 0"),
    "let_hides_its_failure": (
        PLAIN,
        "high h: int\nlow u: int\nlet l = 1 // u\nassume l != 0",
        "1 // u",
        "u = 0",
    ),
    "cycle": (PLAIN, "high h: int\nlet l = a\nlet a = b\nlet b = a + h", "a", "a -> b -> a"),
    "unused_let": ("def f(h, score=1): return 1", "high h: int\nlet scoer = h", "scoer", "`score`"),
    "labelled_let": (PLAIN, INTS + "let l = h", "l", "`let`"),
}


@pytest.mark.parametrize("program, spec, where, what", MISTAKES.values(), ids=MISTAKES)
def test_mistakes(tmp_path, program, spec, where, what):
    found = errors(tmp_path, program, spec)
    assert [e for e in found if underlined(e) == where and what in e.message + e.hint], found


def test_one_assumption_may_guard_another_and_a_let(tmp_path):
    spec = "high h: int\nlow u: int\nlet l = 9 // u\nassume 7 // u < 9\nassume u != 0"
    assert check(tmp_path, PLAIN, spec).verdict == "proved"


def test_a_default_is_fixed_and_said_so_unless_the_rest_is_low(tmp_path):
    program = "def f(h: int, audit: bool = False):\n    return h if audit else 0"
    fixed = check(tmp_path, program, "high h")
    assert (fixed.verdict, fixed.assumptions) == (
        "proved",
        ("audit is fixed at its default, False",),
    )
    assert check(tmp_path, program, "high h\nlow *").counterexample.u == {"audit": True}


def test_the_most_specific_label_wins_and_every_input_is_named(tmp_path):
    program = (
        PEOPLE + "def f(p: Person):\n    return p.job and p.job.years > 3 and p.gender is Gender.X"
    )
    pair = check(tmp_path, program, "low p\nhigh p.gender").counterexample
    assert pair.g2 == {"p.gender": Member("program", "Gender", "X")}
    assert list(pair.u) == ["p.age", "p.job.years", "p.job.kind", "p.job", "p.debt"]
    assert pair.u["p.age"] >= 18
    assert pair.u["p.job.years"] == 4


def test_inputs_that_their_class_rejects_are_not_admitted(tmp_path):
    result = check(tmp_path, PEOPLE + "def f(p: Person): return p.age > 0", "low p\nhigh p.age")
    assert result.verdict == "proved"
    assert any("classes accept" in assumption for assumption in result.assumptions)


@pytest.mark.parametrize(
    "signature, body, spec",
    [
        ("x: Form", "x['gender'] is Gender.F", "low x\nhigh x.gender"),
        ("x", "x['gender'] == 'f'", 'low x["age"]: int\nhigh x["gender"] in {"f", "m"}'),
        ("x: tuple[int, bool]", "x[1]", "low x\nhigh x[1]"),
        ("x: list[float]", "x[1] > 0.5", "low x: float[3] in 0..1\nhigh x[1]"),
        ("x: int | None", "x is None", "high x"),
        ("x: int | None", "x is None", "high x in 0..5"),
        ("x: float = None", "x is None", "high x"),
        ("x: str", "x == 'other'", "high x"),
        ("x, /, *, y: int", "x", "high x: bool\nlow y"),
        ("x: Literal[1, 'a', None]", "x is None", "high x"),
    ],
)
def test_ways_to_declare_an_input(tmp_path, signature, body, spec):
    assert check(tmp_path, f"{PEOPLE}def f({signature}): return {body}", spec).verdict == "violated"
    assert check(tmp_path, f"{PEOPLE}def f({signature}): return 1", spec).verdict == "proved"


@pytest.mark.parametrize(
    "label, expected",
    [
        ("int in -2..1", [-2, -1, 0, 1]),
        ("int in 0.5..3.5", [1, 2, 3]),
        ("int in 1..10 step 4", [1, 5, 9]),
        ("int in {7, -3, 0..1}", [-3, 0, 1, 7]),
        ("int in {0..3, 2..5, 4}", [0, 1, 2, 3, 4, 5]),
        ("int in {0..6 step 3, 1..5 step 2}", [0, 1, 3, 5, 6]),
        ("int in {1, None}", [None, 1]),
        ("real in 0..1 step 1/3", [Fraction(n, 3) for n in range(4)]),
        ("real in {0.1, 2}", [Fraction(1, 10), Fraction(2)]),
        ("float in 0.1..0.3 step 0.1", [0.1, 0.2, 0.3]),
        ("decimal(1) in 0.95..1.2", [Decimal("1.0"), Decimal("1.1"), Decimal("1.2")]),
        ("bool in {1}", [True]),
        ('str in {"b", "a"}', ["b", "a"]),
    ],
)
def test_each_value_of_a_domain_has_exactly_one_index(tmp_path, label, expected):
    harness = Harness(write_spec(tmp_path, "def f(x): return 1", f"high x: {label}"))
    variables = harness.inputs[0].encoding.variables
    indices = product(*(range(v.low, v.high + 1) for v in variables))
    rows = (dict(zip(variables, index, strict=True)) for index in indices)
    assert repr([known_values(harness.inputs, row)["x"] for row in rows]) == repr(expected)


@pytest.mark.parametrize("kind", ["int", "real", "float", "decimal"])
def test_open_ended_unions_leave_out_their_gap(tmp_path, kind):
    spec = f"high x: {kind} in {{..0, 3, 5..}}"
    assert check(tmp_path, "def f(x): return 0 < x < 3 or 3 < x < 5", spec).verdict == "proved"
    for needle in (-40, 3, 5):
        assert check(tmp_path, f"def f(x): return x == {needle}", spec).verdict == "violated"


@pytest.mark.parametrize(
    "kind, literal",
    [("float", "0.1"), ("real", "Fraction(1, 10)"), ("decimal", "Decimal('0.1')")],
)
@pytest.mark.parametrize(
    "exception", ["l == 0.1", "l in (0.1, 7)", "-l == -0.1", "min(l, 0.1) == max(l, 0.1)"]
)
def test_a_number_with_a_point_is_exact_except_beside_a_float(tmp_path, kind, literal, exception):
    imports = "from decimal import Decimal\nfrom fractions import Fraction\n"
    program = f"{imports}def f(h, l): return h and l == {literal}"
    spec = f"high h: bool\nlow l: {kind} in 0..1\ncheck c: noninterference unless "
    assert check(tmp_path, program, spec + exception).verdict == "proved"
    assert check(tmp_path, program, spec + exception.replace("0.1", "0.2")).verdict == "violated"


def test_spec_expressions_call_the_program_without_changing_its_state(tmp_path):
    program = """
    SEEN = []
    def band(x):
        SEEN.append(x)
        return x > 5
    def f(h, l):
        return band(h), SEEN[1:]
    """
    assert (
        check(tmp_path, program, INTS + "check c: noninterference within band(h)").verdict
        == "proved"
    )


def test_a_causal_pair_shows_both_worlds_and_holding_cuts_the_path(tmp_path):
    program = "def f(zip_code, income): return zip_code + income > 5"
    model = "high g: int in 0..1\nlow noise, income: int in 0..5\nlet zip_code = noise + 2 * g\n"
    pair = check(tmp_path, program, model).counterexample
    assert pair.derived2["zip_code"] == pair.derived1["zip_code"] + 2
    held = model + "check c: noninterference holding zip_code"
    assert check(tmp_path, program, held).verdict == "proved"
    direct = check(tmp_path, "def f(zip_code, income, g): return zip_code + g > 7", held)
    assert direct.counterexample.factual == {"g": 1}


def test_decimal_digits_are_shown_to_suffice_or_else_assumed(tmp_path):
    program = "def f(h, l): return (l + h) - h"
    bounded = check(tmp_path, program, "high h: decimal(2) in 0..100\nlow l: decimal(2) in 0..100")
    open_ended = check(tmp_path, program, "high h: decimal(2)\nlow l: decimal(2)")
    assert (bounded.verdict, open_ended.verdict) == ("proved", "proved")
    assert [any("28 digits" in a for a in r.assumptions) for r in (bounded, open_ended)] == [
        False,
        True,
    ]
    huge = "high h: decimal(0) in {0, 1e30}\nlow l: decimal(2) in 0..1"
    assert check(tmp_path, program, huge).verdict == "violated"


@pytest.mark.parametrize(
    ("annotation", "name"), [("Odd", "p"), ("'Odd'", "p"), ("Odd | None", "p"), ("Outer", "p.odd")]
)
def test_an_input_of_a_refused_class_names_the_cause(tmp_path, annotation, name):
    program = f"""
        from __future__ import annotations
        from dataclasses import dataclass
        class Odd:
            def __getattr__(self, name): ...
        @dataclass
        class Outer:
            odd: Odd
        def f(p: {annotation}):
            return {name}.x
    """
    message = errors(tmp_path, program, f"high {name}.x\n")[0].message
    assert message.lower().startswith(f"the type of `{name}.x` is not known")
    assert "program.py:4" in message
    assert "`__getattr__`" in message


def test_a_set_of_ints_gives_an_input_its_type(tmp_path):
    program = "def f(h, l):\n    return [5, 5, 7][h] + l\n"
    assert check(tmp_path, program, "high h in {0, 1}\nlow l: int\n").verdict == "proved"
    assert check(tmp_path, program, "high h in {0, 2}\nlow l: int\n").verdict == "violated"
    (found,) = errors(tmp_path, program, "high h in {0, 1.0}\nlow l: int\n")
    assert "type of `h` is not known" in found.message
