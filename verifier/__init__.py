"""Proves that a protected input cannot change a program's decision, or shows a pair that it does.

The names below are the public API. They load on first use, so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

from verifier.version import __version__

if TYPE_CHECKING:
    from verifier.api import check, flows, init, render, run
    from verifier.results.checks import CheckResult, Counterexample, Flow, FlowMap, Report
    from verifier.results.values import Member, Outcome, Record
    from verifier.syntax import Diagnostic, InputError

__all__ = [
    "CheckResult",
    "Counterexample",
    "Diagnostic",
    "Flow",
    "FlowMap",
    "InputError",
    "Member",
    "Outcome",
    "Record",
    "Report",
    "__version__",
    "check",
    "flows",
    "init",
    "render",
    "run",
]

_HOMES = ("syntax", "results.values", "results.checks", "api")

if not TYPE_CHECKING:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    def __getattr__(name: str) -> object:
        if name in __all__:
            for home in _HOMES:
                module = importlib.import_module(f"{__name__}.{home}")
                if hasattr(module, name):
                    return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
