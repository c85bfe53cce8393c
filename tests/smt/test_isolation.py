"""Child processes: a crash or a hang in one costs the caller only the answer."""

import math
import time

import pytest

from verifier import terms as t
from verifier.smt import horn
from verifier.smt.horn import Application, Clause, solve_horn
from verifier.smt.isolation import run_isolated

SEGFAULT = "import faulthandler; faulthandler._sigsegv()"


def script(folder, body):
    path = folder / "child.py"
    path.write_text(f"def main(*arguments):\n    {body}\n")
    return path


def solve_counter(deadline=math.inf):
    """A counter that starts at 0 and goes up by 2 is never negative."""
    x = t.variable("x", t.INT)
    holds, zero = Application(0, (x,)), t.integer(0)
    clauses = [
        Clause((), t.eq(x, zero), holds),
        Clause((holds,), t.TRUE, Application(0, (t.add(x, t.integer(2)),))),
        Clause((holds,), t.lt(x, zero), None),
    ]
    return x, solve_horn([[x]], clauses, 8, deadline)


def test_values_make_the_round_trip_whatever_the_child_prints(tmp_path):
    values = (7**9000, "größe\n", [(1, -2)] * 100_000)
    assert run_isolated(script(tmp_path, "print('noise'); return arguments"), 60, *values) == values


@pytest.mark.parametrize("body", [SEGFAULT, "import os; os.abort()", "raise MemoryError"])
def test_a_crash_gives_no_answer(tmp_path, body):
    assert run_isolated(script(tmp_path, f"{body}; return 1"), math.inf) is None


def test_code_that_never_releases_the_interpreter_is_stopped(tmp_path):
    assert run_isolated(script(tmp_path, "return sum(range(10**18))"), 0.1) is None


def test_spacer_finds_an_invariant():
    x, (invariant,) = solve_counter()
    assert [t.evaluate([invariant], {x: n})[0] for n in (-1, 0, 2)] == [False, True, True]


def test_spacer_is_not_asked_after_the_deadline():
    assert solve_counter(time.monotonic() - 1)[1] is None


def test_a_crash_of_spacer_gives_no_invariant(tmp_path, monkeypatch):
    monkeypatch.setattr(horn, "_SCRIPT", script(tmp_path, SEGFAULT))
    assert solve_counter()[1] is None
