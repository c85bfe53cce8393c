"""The model counter's process: it stops when told, and when its caller is killed."""

import importlib.util
import subprocess
import sys
import time
from pathlib import Path

import pytest

from verifier.counting.budget import CountingBudget, GaveUp, OutOfTime
from verifier.counting.circuit import OFF, Circuit
from verifier.counting.ganak import count_models

needs_counter = pytest.mark.skipif(
    importlib.util.find_spec("pyganak") is None, reason="needs the extra `count`"
)


def hopeless():
    """A bit in the middle of the product of two 40-bit numbers."""
    circuit = Circuit()
    a, b = ([*(circuit.fresh() for _ in range(40)), OFF] for _ in range(2))
    circuit.clauses.append([circuit.multiply(a, b, 81)[45]])
    return circuit, [*a[:-1], *b[:-1]]


def descendants(process):
    lists = Path(f"/proc/{process}/task").glob("*/children")
    children = [child for listed in lists for child in listed.read_text().split()]
    return children + [below for child in children for below in descendants(child)]


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def eventually(condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.05)


def test_a_missing_counter_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(GaveUp, match=r"pip install .*\[count\]"):
        count_models(Circuit(), [1], CountingBudget(60))


@needs_counter
def test_bits_in_no_clause_still_count():
    circuit = Circuit()
    bits = [circuit.fresh() for _ in range(100)]
    circuit.clauses.append(bits[:2])
    assert count_models(circuit, bits, CountingBudget(60)) == 3 * 2**98


@needs_counter
def test_it_is_stopped_when_time_is_up():
    with pytest.raises(OutOfTime):
        count_models(*hopeless(), CountingBudget(0.5))


@needs_counter
@pytest.mark.skipif(not Path("/proc/thread-self/children").exists(), reason="reads /proc")
def test_it_does_not_outlive_a_killed_caller():
    script = (
        "from tests.counting.test_ganak import *; count_models(*hopeless(), CountingBudget(120))"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=Path(__file__).parents[2]) as caller:
        try:
            eventually(lambda: len(descendants(caller.pid)) == 2)
            started = descendants(caller.pid)
        finally:
            caller.kill()
    eventually(lambda: not any(map(is_running, started)))
