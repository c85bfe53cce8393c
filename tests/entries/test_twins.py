"""A secure and a leaky twin for each way to give an entry its inputs. CPython confirms both."""

import tomllib
from pathlib import Path

import pytest

from tests.support.verdicts import check, write_spec
from verifier.driver.options import Options
from verifier.driver.real.checks import run_check_for_real

CASES = {
    name: case
    for file in sorted(Path(__file__).parent.glob("*.toml"))
    for name, case in tomllib.loads(file.read_text(encoding="utf-8")).items()
}
VERDICTS = {"secure": "proved", "leaky": "violated"}
twins = pytest.mark.parametrize(
    ("case", "twin"),
    [
        pytest.param(case, twin, id=f"{name}-{twin}")
        for name, case in CASES.items()
        for twin in VERDICTS
    ],
)


@pytest.fixture(autouse=True)
def installed_packages(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))


@twins
def test_the_verdict(tmp_path, case, twin):
    program = case["program"].replace("$", case[twin])
    result = check(tmp_path, program, case["spec"], case.get("modules"), timeout=30)
    assert result.verdict == VERDICTS[twin], result.reason


@pytest.mark.long
@twins
def test_real_calls_agree(tmp_path, case, twin):
    program = case["program"].replace("$", case[twin])
    spec = write_spec(tmp_path, program, case["spec"], case.get("modules"))
    options = Options(timeout=60, execute=True)
    result = run_check_for_real(spec, spec.checks[0], options, lambda ctx: None)
    assert result.verdict == VERDICTS[twin], result.reason
    assert result.executed >= 2
    assert result.stage != "execution"
