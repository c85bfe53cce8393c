"""Programs over strings with known verdicts. CPython confirms each run, and each pair."""

import tomllib
from pathlib import Path

import pytest

from tests.support.comparison import compare
from tests.support.verdicts import check

TWINS = tomllib.loads(Path(__file__).with_name("twins.toml").read_text(encoding="utf-8"))
ANY_STRING = "high s: str\nlow l: int in 0..1\n"


@pytest.mark.parametrize("case", TWINS.values(), ids=TWINS)
@pytest.mark.parametrize(("twin", "verdict"), [("secure", "proved"), ("leaky", "violated")])
def test_twins(tmp_path, case, twin, verdict):
    program = case["program"].replace("$", case[twin])
    found = compare(tmp_path, program, case.get("spec", ANY_STRING), timeout=8)
    assert found.verdict == verdict, found.reason


@pytest.mark.parametrize(("least", "verdict"), [(0, "proved"), (3, "violated")])
def test_a_loop_over_a_string_of_any_length(tmp_path, least, verdict):
    program = f"""
        def f(s, l):
            count = 0
            for letter in s:
                count += letter in "aeiou"
            return count >= {least}
    """
    result = check(tmp_path, program, ANY_STRING)
    assert result.verdict == verdict
    if pair := result.counterexample:
        counts = [sum(map(run["s"].count, "aeiou")) for run in (pair.arguments1, pair.arguments2)]
        assert min(counts) < least <= max(counts)
