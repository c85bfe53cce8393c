"""Programs with known verdicts. CPython confirms each run, and each pair."""

import tomllib
from pathlib import Path

import pytest

from tests.support.comparison import compare

SMALL = "high h: int in -2..2\nlow l: int in -2..2\n"


def cases(*names):
    texts = (Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)
    table = tomllib.loads("\n".join(texts))
    return pytest.mark.parametrize("case", table.values(), ids=table)


@cases("features.toml", "objects.toml")
@pytest.mark.parametrize(("twin", "verdict"), [("secure", "proved"), ("leaky", "violated")])
def test_twins(tmp_path, case, twin, verdict):
    found = compare(tmp_path, case["program"].replace("$", case[twin]), case.get("spec", SMALL))
    assert found.verdict == verdict, found.reason


@cases("traps.toml")
def test_traps(tmp_path, case):
    found = compare(tmp_path, case["program"], case.get("spec", SMALL))
    assert found.verdict == case["verdict"], found.reason
    assert found.declined == (found.verdict == "unknown")


@cases("decisions.toml")
def test_realistic_programs(tmp_path, case):
    found = compare(tmp_path, case["program"], case["spec"])
    assert found.verdict == case["verdict"], found.reason
