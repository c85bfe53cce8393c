"""Conditions and relevant inputs, with enumeration in CPython as the judge."""

import random
from itertools import product

import pytest

from tests.support.explanations import explained

ENUM = "from enum import Enum\nclass Job(Enum):\n    A, B, C, D, E = range(1, 6)\n"


def leak_where(tmp_path, test, lows, prelude="", parameters=None, modules=None):
    names = parameters or ", ".join(line.split(":")[0] for line in lows)
    program = f"{prelude}\ndef f(h, {names}):\n    if {test}:\n        return h\n    return 0\n"
    spec = "high h: int in 0..1\n" + "".join(f"low {line}\n" for line in lows)
    return explained(tmp_path, program, spec, modules, thorough=True).explanation


@pytest.mark.parametrize(
    ("test", "lows", "condition"),
    [
        ("6 <= x < 8", ["x: int in 1..10"], "6 <= x <= 7"),
        ("x > 41_999", ["x: int"], "x >= 42000"),
        ("-70 < 3 * x < 1000", ["x: int", "y: int"], "-23 <= x <= 333"),
        ("x == 123456", ["x: int"], "x == 123456"),
        ("x in (2, 5, 7)", ["x: int in 0..9"], "x in {2, 5, 7}"),
        ("x != 4", ["x: int in 0..9"], "x != 4"),
        ("x != 4", ["x: int"], "x != 4"),
        ("x % 7 == 3", ["x: int"], "x % 7 == 3"),
        ("True", ["x: int"], "True"),
        ("a and not b", ["a: bool", "b: bool", "c: bool"], "a and not b"),
        ("x * 3 > 100", ["x: decimal(2) in 0..500"], "x >= 33.34"),
        ("x > 2", ["x: decimal(1) in 0..50 step 0.5"], "x >= 2.5"),
        ("0.125 < x <= 2.5", ["x: float"], "0.125 < x <= 2.5"),
        ("1 <= 3 * x < 6", ["x: real"], "Fraction(1, 3) <= x < 2"),
        ("s in ('a', 'b')", ["s: str"], 's in {"a", "b"}'),
        ("s != 'it\"s'", ["s: str"], 's != "it\\"s"'),
        ("s != 'm'", ['s: str in {"f", "m", "x"}'], 's != "m"'),
        ("x is None", ["x: int | None"], "x is None"),
        ("x is not None and x > 5", ["x: int | None"], "x is not None and x >= 6"),
        ("debt > income", ["debt: int", "income: int"], "debt > income"),
        ("a + b > 90 and a < 30", ["a: int", "b: int"], "a <= 29 and a + b > 90"),
        ("a / b > 0.4", ["a: float in 0..99", "b: float in 1..99"], "a / b > 0.4"),
        ("(t := 2 * a - b) > 7 and t", ["a: int", "b: decimal(2)"], "2 * a > b + 7"),
    ],
)
def test_the_condition_is_the_programs_own(tmp_path, test, lows, condition):
    assert leak_where(tmp_path, test, lows).condition == condition


def test_enum_members_are_named(tmp_path):
    found = leak_where(tmp_path, "job.value in (2, 4)", ["job: Job"], ENUM)
    assert found.condition == "job in {Job.B, Job.D}"


def test_an_enum_that_the_program_does_not_name_goes_by_its_members_names(tmp_path):
    modules = {"jobs.py": ENUM}
    found = leak_where(tmp_path, "job.value == 2", ["job: jobs.Job"], "import jobs", None, modules)
    assert found.condition == 'job.name == "B"'


def test_a_long_condition_is_left_out(tmp_path):
    names = [f"x{n}" for n in range(9)]
    found = leak_where(tmp_path, " and ".join(names), [f"{name}: bool" for name in names])
    assert (found.relevant_inputs, found.condition) == (tuple(names), None)


def test_a_condition_is_not_claimed_past_the_passes_that_were_followed(tmp_path):
    program = """
    def f(h, n):
        total, i = h, 0
        while i < n:
            i += 1
            if i * i == 4_000_000:
                total = 0
        return total
    """
    spec = "high h: int in 0..1\nlow n: int in 0..\n"
    condition = explained(tmp_path, program, spec, thorough=True).explanation.condition
    assert condition is None or not eval(condition, {"n": 2000})


def test_a_condition_stays_outside_the_exception(tmp_path):
    spec = "high h: int in 0..1\nlow l: int\ncheck c: noninterference unless l > 10\n"
    pair = explained(tmp_path, "def f(h, l):\n    return h\n", spec, thorough=True)
    assert pair.explanation.condition == "l <= 10"


DOMAINS = {"x": range(25), "y": range(-3, 4), "z": range(2)}


def random_test(rng, depth=2):
    if depth and rng.random() < 0.7:
        word = rng.choice(["and", "and", "or"])
        return f"({random_test(rng, depth - 1)} {word} {random_test(rng, depth - 1)})"
    a, b = rng.sample(["x", "y", "z", "h"], 2)
    amount = rng.choice([a, a, f"{a} + {b}", f"{a} - 2 * {b}", f"{a} * {b}", f"{a} % 3"])
    return f"{amount} {rng.choice(['<', '>=', '==', '!='])} {rng.randint(0, 9)}"


@pytest.mark.parametrize("seed", range(30))
def test_conditions_and_relevant_inputs_agree_with_enumeration(tmp_path, seed):
    rng = random.Random(seed)
    people = [dict(zip(DOMAINS, row, strict=True)) for row in product(*DOMAINS.values())]
    admitted = [u for u in people if u["x"] + u["y"] != 5]
    while True:
        program = f"def f(h, x, y, z):\n    return {random_test(rng, 3)}\n"
        exec(program, scope := {})
        if any(scope["f"](0, **u) != scope["f"](3, **u) for u in admitted):
            break
    spec = "".join(f"low {name}: int in {r[0]}..{r[-1]}\n" for name, r in DOMAINS.items())
    spec += "high h: int in 0..3\nassume x + y != 5\n"
    pair = explained(tmp_path, program, spec, thorough=True)
    fair = [u for u in admitted if scope["f"](**pair.g1, **u) == scope["f"](**pair.g2, **u)]
    relevant = [n for n in DOMAINS if any(u == pair.u | {n: u[n]} for u in fair)]
    assert list(pair.explanation.relevant_inputs) == relevant, program
    condition = pair.explanation.condition
    assert eval(condition, dict(pair.u)), program
    assert not any(eval(condition, dict(u)) for u in fair), program


def test_no_input_is_cleared_by_terms_that_end_before_the_pair_does(tmp_path):
    program = """
    def f(h, n, late):
        total = i = 0
        while i < n:
            i += 1
            if i == 600 and late:
                total += h
        return total
    """
    spec = "high h: int in 0..1\nlow n: int in 0..\nlow late: bool\n"
    found = explained(tmp_path, program, spec, thorough=True).explanation
    assert found.steps[0].location.line == 7
    assert found.relevant_inputs in (None, ("n", "late"))
