"""Runs the exact model counter Ganak in a child process, since nothing else can stop it."""

import importlib.util
from collections.abc import Sequence
from pathlib import Path

from verifier.counting.budget import CountingBudget, GaveUp
from verifier.counting.circuit import Circuit
from verifier.smt.isolation import run_isolated

NOT_INSTALLED = (
    "the model counter is not installed; "
    "`pip install 'noninterference-verifier[count]'` adds it on Linux and macOS"
)


def count_models(circuit: Circuit, shown: Sequence[int], budget: CountingBudget) -> int:
    """The number of assignments to the shown variables that extend to all the clauses."""
    if importlib.util.find_spec("pyganak") is None:
        raise GaveUp(NOT_INSTALLED)
    script = Path(__file__).with_name("ganak_process.py")
    models = run_isolated(script, budget.left(), circuit.clauses, list(shown))
    if models is None:
        budget.check()
        raise GaveUp("the model counter stopped without an answer")
    return int(models)
