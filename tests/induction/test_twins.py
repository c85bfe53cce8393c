import tomllib
from pathlib import Path

import pytest

from tests.support.proofs import has_proof
from tests.support.slices import long
from tests.support.verdicts import INTS, check


def cases_in(name, quick_step=1):
    """Every case of the file. Only one in `quick_step` is part of the quick run."""
    cases = tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))
    rows = enumerate(cases.items())
    params = [(long if n % quick_step else pytest.param)(case, id=id) for n, (id, case) in rows]
    return pytest.mark.parametrize("case", params)


def leaky_twin(case):
    program, spec = case["program"], case.get("spec", INTS)
    twin = program.replace(*case["leak"], 1), spec.replace(*case["leak"], 1)
    assert twin != (program, spec)
    return twin


@cases_in("twins.toml")
def test_the_secure_twin_is_proved(tmp_path, case):
    result = check(tmp_path, case["program"], case.get("spec", INTS))
    assert result.verdict == "proved", result.reason
    assert result.stage == case.get("stage", result.stage)
    if "invariant" in case:
        assert case["invariant"] in [invariant.text for invariant in result.invariants]


@cases_in("twins.toml", quick_step=7)
def test_the_leaky_twin_has_a_pair_and_no_proof(tmp_path, case):
    assert not has_proof(tmp_path, *leaky_twin(case), timeout=1)
    if not case.get("too_long_to_replay"):
        result = check(tmp_path, *leaky_twin(case))
        assert result.verdict == "violated", result.reason


@cases_in("traps.toml")
def test_a_trap_has_no_proof(tmp_path, case):
    assert not has_proof(tmp_path, case["program"], case.get("spec", INTS), timeout=2)
