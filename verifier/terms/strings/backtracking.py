"""Tells whether CPython can match a pattern quickly. Once it has begun, nothing can stop it."""

import re
import sys
from functools import lru_cache
from importlib import import_module
from typing import Any

PARSER = import_module("re._parser")
_QUICK_STEPS = 10**8
_TRIAL_SECONDS = 3
_TRIAL = """
import json, re, signal, sys
if hasattr(signal, "alarm"):
    signal.alarm(10)  # The verifier may be stopped before it can stop this process.
source, flags, method, text = json.load(sys.stdin)
getattr(re.compile(source, flags), method)(text)
"""


@lru_cache(512)
def parse(pattern: re.Pattern[str]) -> Any:
    return PARSER.parse(pattern.pattern, pattern.flags)


def _paths(items: Any, size: int) -> int:
    """A bound on the ways in which the items can match at one position of a text of this size."""
    total = 1
    for operation, argument in items:
        name = str(operation)
        if name.endswith("_REPEAT"):
            fewest, most, body = argument
            rounds, each = min(most, fewest + size), _paths(body, size)
            total *= (rounds - fewest + 1) * each ** min(rounds, 64)
        elif name == "BRANCH":
            total *= sum(_paths(option, size) for option in argument[1])
        elif name == "GROUPREF_EXISTS":
            total *= sum(_paths(option or (), size) for option in argument[1:])
        elif name in ("SUBPATTERN", "ASSERT", "ASSERT_NOT", "ATOMIC_GROUP"):
            total *= _paths(argument if name == "ATOMIC_GROUP" else argument[-1], size)
        total = min(total, _QUICK_STEPS)
    return total


@lru_cache(4096)
def is_quick(pattern: re.Pattern[str], size: int) -> bool:
    """Whether the form of the pattern shows that any text of this size is searched quickly."""
    return _paths(parse(pattern), size) * (size + 1) < _QUICK_STEPS


@lru_cache(4096)
def finishes(pattern: re.Pattern[str], method: str, text: str) -> bool:
    """Whether a method of the pattern ends in time. In doubt, another process tries it first."""
    if is_quick(pattern, len(text)):
        return True
    import json  # These two are slow to import, and rarely needed.
    import subprocess

    task = json.dumps([pattern.pattern, pattern.flags, method, text]).encode()
    command = [sys.executable, "-I", "-S", "-c", _TRIAL]
    try:
        trial = subprocess.run(command, input=task, capture_output=True, timeout=_TRIAL_SECONDS)
    except (subprocess.TimeoutExpired, OSError):
        return False
    return trial.returncode == 0
