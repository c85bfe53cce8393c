"""`--execute` and the generated tests, judged by calling the programs here in CPython."""

import json
import runpy
import subprocess
import sys
import venv
from fractions import Fraction

import pytest

import verifier
from verifier.reports.regression import pytest_file

INTS = "high h: int in 0..99\nlow x: int in 0..100_000\n"
FAIR = "check c: noninterference\n"
# The verifier reads no native module, so these programs are refused.
UNREAD = "import zlib\ndef one(n): return zlib.adler32(b'') * n\n"
UNIMPORTABLE = "exec('def one(n): return n')\n"
long = pytest.mark.long


def spec_of(folder, program, spec=INTS + FAIR, entry="f", file="policy.py"):
    (folder / file).parent.mkdir(parents=True, exist_ok=True)
    (folder / file).write_text(program, encoding="utf-8")
    (folder / "a.spec").write_text(f'program "{file}"\nentry {entry}\n{spec}', encoding="utf-8")
    return folder / "a.spec"


def executed(folder, *arguments, **options):
    report = verifier.check(spec_of(folder, *arguments), execute=True, **options)
    assert not report.errors
    return report.checks[0]


def generated_test_fails(folder, check):
    path = folder / "test_pair.py"
    path.write_text(pytest_file.render(verifier.Report((check,)), str(path))[0], encoding="utf-8")
    try:
        runpy.run_path(str(path))["test_c"]()
    except AssertionError:
        return True
    return False


@pytest.fixture
def changed_python(tmp_path):
    """An environment without the verifier, in which `ord` is not what the verifier reads."""
    venv.create(tmp_path / "env", symlinks=sys.platform != "win32")
    site = next((tmp_path / "env").glob("**/site-packages"))
    (site / "change.pth").write_text("import builtins; builtins.ord = lambda c: 5\n")
    return tmp_path / "env"


def test_without_the_flag_the_program_is_not_run_and_the_hint_names_it(tmp_path):
    mark = tmp_path / "ran"
    program = f"{UNREAD}def f(h, x):\n    open({str(mark)!r}, 'w')\n    return one(x)"
    error = verifier.check(spec_of(tmp_path, program)).errors[0]
    assert "--execute" in error.hint
    assert not mark.exists()


def test_a_pair_is_confirmed_and_keeps_its_explanation(tmp_path):
    check = executed(tmp_path, "def f(h, x):\n    print('noise')\n    return x > h")
    assert (check.verdict, check.executed) == ("violated", 2)
    assert check.stage != "execution"
    assert check.counterexample.explanation.steps
    report = verifier.Report((check,))
    assert json.loads(verifier.render(report, "json"))["checks"][0]["executed"] == 2
    for format in ("text", "html", "junit"):
        assert "--execute was used" in verifier.render(report, format)


def test_a_proof_is_cross_checked_on_each_branch_and_on_fresh_state(tmp_path):
    log = tmp_path / "log"
    (tmp_path / "policy.py").touch()
    program = (
        "import logging\ncalls = []\ndef f(h, x):\n    calls.append(1)\n"
        "    if x * 7 + 3 == 361_182:\n        logging.error('rare')\n        return -1\n"
        "    return len(calls)\n"
    )
    spec = spec_of(tmp_path, program)
    script = f"import logging; logging.basicConfig(filename={str(log)!r})"
    (tmp_path / "sitecustomize.py").write_text(script)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(tmp_path))
        [check] = verifier.check(spec, execute=True).checks
    assert check.verdict == "proved"
    assert 500 < check.executed <= 1000
    assert "rare" in log.read_text()


@pytest.mark.parametrize(
    ("result", "check", "verdict"),
    [
        ("h * (ord('a') - 97)", FAIR, "violated"),
        ("x + ord('a')", FAIR, "unknown"),
        pytest.param("h * (ord('a') - 5)", FAIR, "unknown", marks=long),
        pytest.param("x > ord('a')", "check c: spread at most 0\n", "unknown", marks=long),
        pytest.param("x > ord('a')", "check c: parity\n", "unknown", marks=long),
    ],
)
def test_a_wrong_reading_loses_its_verdict(result, check, verdict, tmp_path, changed_python):
    spec = "high h: int in 0..3\nlow x: int in 0..20\n" + check
    program = f"def f(h, x): return {result}"
    assert verifier.check(spec_of(tmp_path, program, spec)).checks[0].verdict != verdict
    found = executed(tmp_path, program, spec, python=changed_python)
    assert found.verdict == verdict
    assert found.stage == "execution" if verdict == "violated" else "with " in found.reason


@pytest.mark.parametrize("prelude", [UNREAD, UNIMPORTABLE])
def test_a_refused_program_gets_a_shrunk_pair_from_its_constants(prelude, tmp_path):
    check = executed(tmp_path, f"{prelude}def f(h, x): return one(x) == 73_519 and h > 60")
    pair = check.counterexample
    assert (check.verdict, check.stage) == ("violated", "execution")
    assert (pair.g1, pair.g2, pair.u) == ({"h": 60}, {"h": 61}, {"x": 73_519})
    assert generated_test_fails(tmp_path, check)


@long
def test_an_entry_that_takes_any_keyword_gets_the_labelled_ones(tmp_path):
    check = executed(tmp_path, "def f(**given): return given['h'] > given['x']")
    assert check.verdict == "violated"
    assert generated_test_fails(tmp_path, check)


SMALL = "high h: int in 0..3\nhigh k: bool\nlow x: int in 0..3\n"
TWINS = [
    ("h + x", "noninterference of result > 2", "noninterference of result > 6"),
    ("h + x", "gap at most 2", "gap at most 3"),
    ("h + x", "noninterference varying h", "noninterference varying k"),
    ("h // 2", "noninterference unless h == 3", "noninterference unless h >= 2"),
    ("h // 2", "noninterference within h % 2", "noninterference within h > 1.5"),
    ("h // 2", "noninterference when first.h < 2", "noninterference when first.h + second.h < 2"),
    (
        "h + x",
        "relation first.result < second.result when first.h <= second.h",
        "relation first.result < second.result when first.h < second.h",
    ),
    ("z", "noninterference", "noninterference holding z"),
]


@pytest.mark.parametrize(
    ("result", "leaky", "secure"), [TWINS[1], *(pytest.param(*x, marks=long) for x in TWINS)]
)
@pytest.mark.parametrize("prelude", [UNIMPORTABLE, pytest.param("one = int\n", marks=long)])
def test_each_kind_of_check_has_its_meaning(prelude, result, leaky, secure, tmp_path):
    program, spec = f"{prelude}def f(h, k, x, z): return one({result})", f"{SMALL}let z = h + x\n"
    broken = executed(tmp_path, program, f"{spec}check c: {leaky}\n")
    assert broken.verdict == "violated"
    assert generated_test_fails(tmp_path, broken)
    kept = executed(tmp_path, program, f"{spec}check c: {secure}\n")
    assert kept.verdict == ("unknown" if prelude is UNIMPORTABLE else "proved")
    assert kept.executed or "real runs showed no pair" in kept.reason
    (tmp_path / "policy.py").write_text("def f(h, k, x, z): return h * 1e-9 * (h > 9)")
    assert generated_test_fails(tmp_path, broken) == ("relation" in leaky)


@long
@pytest.mark.parametrize("prelude", ["one = int\n", UNIMPORTABLE])
@pytest.mark.parametrize(("rows", "leaks"), [("3\n5\n", False), ("3\n77\n", True)])
def test_a_check_over_data_tries_only_its_rows(prelude, rows, leaks, tmp_path):
    (tmp_path / "rows.csv").write_text(f"x\n{rows}")
    spec = 'data "rows.csv"\nhigh h: bool\nlow x: int\ncheck c: noninterference over data\n'
    check = executed(tmp_path, f"{prelude}def f(h, x): return h and one(x) > 50", spec)
    fair = "unknown" if prelude is UNIMPORTABLE else "proved"
    assert check.verdict == ("violated" if leaks else fair)
    assert not leaks or (check.counterexample.u, check.counterexample.row.line) == ({"x": 77}, 3)


@long
@pytest.mark.parametrize(
    ("program", "labels", "leaks"),
    [
        ("async def f(h): return h", "high h: bool", True),
        ("def f(h): yield h", "high h: bool", True),
        ("def f(h): return h[:2] == '10'", 'high h: str matching "[0-9]+"', True),
        ("def f(h): return h[:2] == 'ab'", 'high h: str matching "[0-9]+"', False),
        (
            "from typing import TypedDict\nclass A(TypedDict, total=False):\n  h: bool\n  x: int\n"
            "def f(a: A): return bool(a.get('h')) and 'x' not in a",
            "high a.h\nlow a",
            True,
        ),
    ],
)
def test_the_search_keeps_to_the_types_and_domains(program, labels, leaks, tmp_path):
    check = executed(tmp_path, UNIMPORTABLE + program, f"{labels}\n{FAIR}", timeout=60 * leaks or 5)
    assert check.verdict == ("violated" if leaks else "unknown")
    assert leaks or "real runs showed no pair" in check.reason


@long
def test_a_largest_gap_gets_only_a_lower_bound(tmp_path):
    program = f"{UNIMPORTABLE}def f(h, k, x): return one(h * x / 2)"
    check = executed(tmp_path, program, f"{SMALL}check c: gap\n")
    assert (check.verdict, check.gap) == ("unknown", (Fraction(9, 2), None))


@pytest.mark.parametrize(
    "result",
    [
        "os.urandom(1)[0] > 127",
        pytest.param("os.getpid() * h", marks=long),
        pytest.param("next(COUNT)", marks=long),
        pytest.param("object()", marks=long),
    ],
)
def test_a_difference_that_the_group_does_not_cause_is_no_pair(result, tmp_path):
    program = (
        f"{UNIMPORTABLE}import os\nCOUNT = iter(range(10**9))\ndef f(h, k, x): return {result}"
    )
    check = executed(tmp_path, program, SMALL + FAIR)
    assert (check.verdict, check.counterexample) == ("unknown", None)


@long
@pytest.mark.parametrize("body", ["while True: pass", "os._exit(1)", "return bytearray(2**40)"])
def test_a_call_without_an_outcome_is_no_pair(body, tmp_path):
    program = f"{UNIMPORTABLE}import os\ndef f(h, k, x):\n    if h:\n        {body}\n"
    report = verifier.check(spec_of(tmp_path, program, SMALL + FAIR), execute=True, timeout=3)
    assert report.exit_code in (2, 3)


def test_a_program_that_cannot_be_imported_is_not_proved(tmp_path):
    check = executed(tmp_path, "import no_such_library\ndef f(h, x): return x")
    assert check.verdict == "unknown"
    assert "no_such_library" in check.reason


@pytest.mark.parametrize("spec", ["high h: int\n" + FAIR, f"{INTS}check c: gap of result.tax\n"])
def test_a_mistake_in_the_spec_stays_an_error(spec, tmp_path):
    path = spec_of(tmp_path, f"{UNIMPORTABLE}def f(h, x): return one(h)", spec)
    assert verifier.check(path, execute=True).exit_code == 2


RECORDS = """\
from __future__ import annotations
from dataclasses import dataclass, field
from enum import Enum
from ..base import RATE

class Sex(Enum):
    F = 1
    M = 2

@dataclass
class Person:
    sex: Sex
    pay: int
    note: str | None = None
    tax: int = field(init=False)

    def __post_init__(self):
        self.pay *= 2
        self.tax = self.pay * RATE

class Engine:
    def __init__(self, year):
        self.limit = year - 2000

    def decide(self, person: Person):
        return one(person.pay) == self.limit and person.sex is Sex.F
"""


@pytest.mark.parametrize("prelude", ["one = int\n", UNIMPORTABLE])
def test_objects_are_built_as_the_spec_says_in_a_loose_subpackage(prelude, tmp_path):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/__init__.py").touch()
    (tmp_path / "rules/base.py").write_text("RATE = 3")
    spec = (
        "let self = Engine(2026)\nhigh person.sex\nlow person\nlow person.pay in 0..30\n"
        "check c: noninterference when first.person.sex == Sex.F\n"
    )
    check = executed(tmp_path, RECORDS + prelude, spec, "Engine.decide", "rules/loose/policy.py")
    assert (check.verdict, check.counterexample.u["person.pay"]) == ("violated", 13)
    assert generated_test_fails(tmp_path, check)


@long
@pytest.mark.parametrize(
    ("prelude", "verdicts"),
    [
        ("one = int\n", ["violated", "proved", "violated", "violated"]),
        (UNIMPORTABLE, ["violated", "unknown", "violated", "violated"]),
    ],
)
def test_a_flow_map_is_confirmed_or_searched(prelude, verdicts, tmp_path):
    spec = "high h: int in 0..9\nlow x: int in 0..9\ncheck c: gap of result[0], result[1]\n"
    path = spec_of(tmp_path, f"{prelude}def f(h, x): return one(h + x), x", spec)
    flows = verifier.flows(path, execute=True)
    assert [flow.verdict for flow in flows.flows] == verdicts
    assert bool(flows.executed) == ("proved" in verdicts)


@long
def test_the_command_takes_both_flags(tmp_path, changed_python):
    path = spec_of(tmp_path, "def f(h, x): return h * (ord('a') - 97)")
    for command in ("check", "explain"):
        flags = [command, path, "--execute", "--python", changed_python]
        done = subprocess.run([sys.executable, "-m", "verifier", *flags], capture_output=True)
        assert (done.returncode, b"running the real function" in done.stdout) == (1, True)
