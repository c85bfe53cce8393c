"""Bit operations on signed and unbounded ints, through whole checks."""

import pytest

from tests.support.verdicts import check

WORDS = "high h: int in -2**31..2**31 - 1\nlow l: int in -2**31..2**31 - 1\n"


@pytest.mark.parametrize(
    ("secure", "leaky", "spec"),
    [
        ("(h ^ l) ^ h", "(h ^ l) ^ (h + 1)", "high h: int\nlow l: int\n"),
        ("(h ^ 5) ^ l ^ h", "(h ^ 5) ^ l", WORDS),
        ("(h | 255) & 15", "(h | 247) & 15", "high h: int\nlow l: int\n"),
        ("(h & l) | (~h & l)", "(h & l) | (~h & l & ~64)", WORDS),
    ],
)
def test_twins(tmp_path, secure, leaky, spec):
    assert check(tmp_path, f"def f(h, l): return {secure}", spec).verdict == "proved"
    pair, f = (
        check(tmp_path, f"def f(h, l): return {leaky}", spec).counterexample,
        f"lambda h, l: {leaky}",
    )
    assert eval(f)(**pair.arguments1) != eval(f)(**pair.arguments2)
