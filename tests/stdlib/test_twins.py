"""A secure and a leaky twin for each modelled library feature. CPython confirms both verdicts."""

import tomllib
from itertools import product
from pathlib import Path

import pytest

import verifier
from tests.support.cpython import CPython
from tests.support.verdicts import check, errors, write_spec

SMALL = "high h: int in -2..2\nlow l: int in -2..2\n"
CASES = tomllib.loads(Path(__file__).with_name("twins.toml").read_text(encoding="utf-8"))


def having(key):
    chosen = {name: case for name, case in CASES.items() if key in case}
    return pytest.mark.parametrize("case", chosen.values(), ids=chosen)


def judge(folder, program, case):
    return CPython(program, write_spec(folder, program, case.get("spec", SMALL)))


@having("secure")
def test_the_secure_twin_is_proved(tmp_path, case):
    program = case["program"].replace("$", case["secure"])
    result = check(tmp_path, program, case.get("spec", SMALL), timeout=10)
    assert result.verdict == "proved", result.reason
    cpython = judge(tmp_path, program, case)
    for h, low in product((-2, 1, 2), (-1, 2)) if "spec" not in case else ():
        assert cpython.run({"h": h, "l": low}).seen == cpython.run({"h": 0, "l": low}).seen


@having("leaky")
def test_the_leaky_twin_has_a_real_pair(tmp_path, case):
    program = case["program"].replace("$", case["leaky"])
    result = check(tmp_path, program, case.get("spec", SMALL), timeout=10)
    assert result.verdict == "violated", result.reason
    cpython, pair = judge(tmp_path, program, case), result.counterexample
    assert cpython.run(pair.arguments1).seen != cpython.run(pair.arguments2).seen


@pytest.mark.long
@having("spec")
def test_real_runs_are_given_the_same_inputs(tmp_path, case):
    program = case["program"].replace("$", case["leaky"])
    spec = write_spec(tmp_path, program, case["spec"]).source.path
    [result] = verifier.check(spec, execute=True, timeout=20, jobs=1).checks
    assert (result.verdict, bool(result.executed)) == ("violated", True), result.reason


@pytest.mark.long
@having("unproved")
def test_no_proof_rests_on_what_is_not_promised(tmp_path, case):
    program = case["program"].replace("$", case["unproved"])
    assert check(tmp_path, program, case.get("spec", SMALL), timeout=2).verdict == "unknown"


@having("refused")
def test_what_is_not_modelled_is_refused(tmp_path, case):
    for text in case["refused"] if type(case["refused"]) is list else [case["refused"]]:
        assert_refused(tmp_path, case["program"].replace("$", text), case)


def assert_refused(tmp_path, program, case):
    assert Path(errors(tmp_path, program, case.get("spec", SMALL))[0].file).name == "program.py"
