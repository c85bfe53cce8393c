"""Runs the exact model counter pyganak, which can be stopped only by ending its process."""

import contextlib
import importlib.util
import json
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from verifier.counting.budget import Budget, GaveUp
from verifier.counting.circuit import Circuit

NOT_INSTALLED = (
    "the model counter is not installed; "
    "`pip install 'noninterference-verifier[count]'` adds it on Linux and macOS"
)


def count_models(circuit: Circuit, shown: Sequence[int], budget: Budget) -> int:
    """The number of assignments to the shown variables that extend to all the clauses."""
    if importlib.util.find_spec("pyganak") is None:
        raise GaveUp(NOT_INSTALLED)
    budget.check()
    command = [sys.executable, "-P", str(Path(__file__).with_name("ganak_process.py"))]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as guard:
        assert guard.stdin is not None and guard.stdout is not None
        with contextlib.suppress(OSError):
            guard.stdin.write(json.dumps([shown, circuit.clauses]).encode() + b"\n")
            guard.stdin.flush()
        timer = threading.Timer(min(budget.left(), threading.TIMEOUT_MAX), guard.stdin.close)
        timer.start()
        try:
            answer = guard.stdout.readline()
        finally:
            timer.cancel()
    if not answer.endswith(b"\n"):
        budget.check()
        raise GaveUp("the model counter stopped without an answer")
    return int(answer, 16)
