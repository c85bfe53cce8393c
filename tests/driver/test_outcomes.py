"""Two outcomes are the same exactly when CPython says so."""

import pytest

from tests.support.verdicts import INTS, check

HEAD = """
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum

def make():
    @dataclass
    class Made:
        x: int
    return Made

A, B = make(), make()
E, F = Enum("E", "X"), Enum("E", "X")
class C(A): pass
"""


@pytest.mark.parametrize(
    "a, b",
    [
        ("A(1)", "B(1)"),
        ("A(1)", "A(1.0)"),
        ("A(1)", "C(1)"),
        ("E.X", "F.X"),
        ("{1}", "frozenset([1.0])"),
        ("Decimal('0.5')", "0.5"),
        ("Decimal('0.1')", "0.1"),
        ("[1]", "(1,)"),
    ],
)
def test_results_are_compared_with_equality(tmp_path, a, b):
    names = {"__name__": __name__}
    exec(HEAD, names)
    verdict = check(tmp_path, f"{HEAD}def f(h, l): return {a} if h else {b}").verdict
    assert verdict == ("proved" if eval(f"{a} == {b}", names) else "violated")


def test_a_signalling_nan_is_a_nan(tmp_path):
    program = f"{HEAD}def f(h, l): return Decimal('snan') if h else 1"
    assert check(tmp_path, program).verdict == "violated"


def test_a_result_that_holds_itself_can_be_observed_in_part(tmp_path):
    program = "def f(h, l):\n    a = [h]\n    a += [a, a]\n    return a"
    pair = check(tmp_path, program, INTS + "check c: noninterference of result[0]").counterexample
    assert pair.outcome1.result[1:] == ["...", "..."]
