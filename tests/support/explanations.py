"""Explaining the pair of a program that a test gives as text."""

import sys

from tests.support.verdicts import INTS, write_spec
from verifier import limits
from verifier.driver.check import run_check
from verifier.driver.options import Options
from verifier.explain import explain

TWO_GROUPS = "high h: int in 0..1\nlow l: int in 0..9\n"


def explained_spec(spec, *, thorough=False):
    """The pair, with its fullest explanation."""
    sys.setrecursionlimit(limits.PYTHON_FRAMES)
    cases = []
    result = run_check(spec, spec.checks[0], Options(), cases.append)
    assert result.counterexample, (result.verdict, result.reason)
    *_, last = explain(cases[0], result, thorough=thorough)
    assert last.verdict == result.verdict
    return last.counterexample


def explained(folder, program, spec=INTS, modules=None, *, thorough=False):
    return explained_spec(write_spec(folder, program, spec, modules), thorough=thorough)
