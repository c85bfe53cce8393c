"""What is not known stays unknown, and ordinary code around the entry does not stop a proof."""

import os
import tomllib
from pathlib import Path

import pytest

from tests.support.fresh_import import outcome
from tests.support.verdicts import check, errors
from verifier.syntax import InputError

SPEC = "high h: int in 0..1\nlow l: int in 1..2"
CASES = tomllib.loads(Path(__file__).with_name("unknown_code.toml").read_text(encoding="utf-8"))
pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the judge forks")


def judged(folder, text):
    """The verdict, and whether CPython shows a leak. A line `--- NAME` starts another file."""
    program, *others = text.split("\n--- ")
    modules = dict(other.split("\n", 1) for other in others)
    try:
        result = check(folder, program, SPEC, modules)
        verdict = result.verdict, result.reason
    except InputError as error:
        verdict = "refused", str(error)
    return *verdict, any(outcome(folder, 0, low) != outcome(folder, 1, low) for low in (1, 2))


def section(name):
    return pytest.mark.parametrize("text", CASES[name].values(), ids=CASES[name])


@section("hidden_leaks")
def test_a_hidden_leak_is_not_proved(tmp_path, text):
    verdict, _, leaks = judged(tmp_path, text)
    assert leaks
    assert verdict in ("refused", "unknown", "violated")


@section("seeming_leaks")
def test_no_pair_rests_on_a_guess(tmp_path, text):
    verdict, _, leaks = judged(tmp_path, text)
    assert not leaks
    assert verdict != "violated"


@section("twins")
@pytest.mark.parametrize("weight", "01")
def test_twins_are_decided(tmp_path, text, weight):
    verdict, reason, leaks = judged(tmp_path, text.replace("$", weight))
    assert leaks == (weight == "1")
    assert verdict == ("violated" if leaks else "proved"), reason


CHECKED = """
import metrics
def checked(function):
    def wrapper(h, l):
        {}
        if h > 5:
            raise ValueError(h)
        return function(h, l)
    return wrapper
@checked
def f(h, l):
    return l
"""
TRUSTING = "trust decorator checked\nhigh h: int\nlow l: int"


def test_a_trusted_decorator_is_run_if_it_can_be(tmp_path):
    assert check(tmp_path, CHECKED.format("pass"), TRUSTING).verdict == "violated"


def test_trust_covers_a_wrapper_that_cannot_be_followed(tmp_path):
    result = check(tmp_path, CHECKED.format("metrics.count()"), TRUSTING)
    assert result.verdict == "proved"
    assert any("decorator checked" in assumption for assumption in result.assumptions)


@pytest.mark.parametrize(
    "program",
    [
        CHECKED.format("metrics.count()"),
        "import functools\n@functools.singledispatch\ndef f(h, l): return l",
        CHECKED.replace("    def wrapper", "    metrics.add(function)\n    def wrapper").format(""),
    ],
)
def test_no_hint_says_to_trust_a_decorator_that_can_be_read(tmp_path, program):
    assert not any("trust decorator" in error.hint for error in errors(tmp_path, program))


def test_the_way_of_passing_is_listed_if_a_wrapper_sees_it(tmp_path):
    program = """
    def logged(function):
        def wrapper(*given, **named):
            print(len(given))
            return function(*given, **named)
        return wrapper
    @logged
    def f(h: int, l: int):
        return l
    """
    result = check(tmp_path, program, "high h\nlow l")
    assert "the entry's decorator is given the arguments by position" in result.assumptions


def test_a_proof_covers_the_seed_that_the_import_sets(tmp_path):
    program = "import random\nrandom.seed(1)\ndef f(h, l): return l + random.random()"
    assert check(tmp_path, program, SPEC).verdict == "proved"


@pytest.mark.parametrize(
    "loop",
    [
        "for x in itertools.count(): pass",
        "while time.time() > 0: x += 1",
        "while random.randint(1, 6) < 7: x += 1",
        "while x: x *= 2**1000",
    ],
)
def test_an_endless_loop_on_import_is_refused_at_its_line(tmp_path, loop):
    program = f"import itertools, random, time\nx = 1\n{loop}\ndef f(h, l): return x"
    assert [error.line for error in errors(tmp_path, program)] == [3]


@pytest.mark.parametrize(
    "operation",
    [
        "hash(N)",
        "hash((str(N), 0.5)) % 100",
        "pow(N, 5, 7)",
        "(N / 8).as_integer_ratio()",
        "textwrap.shorten(f'no. {N} of all', width=12, placeholder='')",
        "'x' * N",
    ],
)
@pytest.mark.parametrize("reaches", "lh")
def test_a_pure_operation_stops_a_proof_only_if_a_high_input_reaches_it(
    tmp_path, operation, reaches
):
    program = f"import textwrap\ndef f(h, l): return {operation.replace('N', reaches)}"
    result = check(tmp_path, program)
    leak = "unknown" if "str(N)" in operation else "violated"
    assert result.verdict == ("proved" if reaches == "l" else leak), result.reason


@pytest.mark.parametrize(
    "clause",
    [
        "relation first.result is not first.x",
        "relation first.result != first.x",
        "relation first.result not in [first.x]",
        "relation first.result not in {first.x}",
        "relation first.result.all is not ALL",
        "noninterference of h if sent[0] is x else 0",
    ],
)
def test_the_identity_of_a_copy_is_refused(tmp_path, clause):
    program = """
    ALL = []
    class P:
        def __init__(self, age: int): self.age, self.all = age, ALL
    def send(x): pass
    def f(h: int, x: P):
        send(x)
        return x
    """
    spec = f"sink send as sent\nhigh h\nlow x\ncheck c: {clause}"
    assert "hold copies" in errors(tmp_path, program, spec)[0].message
