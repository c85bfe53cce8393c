"""Runs the command as a user does, on files in a folder."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "verifier"]
LEAKY = """\
def decide(group, score):
    if group >= 6:
        return score >= 8
    return score >= 6
"""
FAIR = "def decide(group, score):\n    return score >= 8\n"
LABELS = "high group: int in 0..9\nlow score: int in 1..10\n"
# The smallest whole numbers whose cubes add up to 33 have sixteen digits.
HARD = "def decide(group, x, y, z):\n    return group and x * x * x + y * y * y + z * z * z == 33\n"
HARD_LABELS = "high group: bool\nlow x, y, z: int\n"


def environment(**extra):
    inherited = {k: v for k, v in os.environ.items() if k not in ("NO_COLOR", "VERIFIER_DEBUG")}
    return {**inherited, "PYTHONPATH": str(ROOT), **extra}


def verifier(folder, *arguments, stdin=None, **variables):
    done = subprocess.run(
        [*COMMAND, *arguments],
        cwd=folder,
        env=environment(**variables),
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def api_report(path):
    """`verifier.check(path)` in a new process, which can fork its workers.

    A test process has threads, so it would have to start each worker from nothing.
    """
    script = (
        "import pickle, sys, verifier; pickle.dump(verifier.check(sys.argv[1]), sys.stdout.buffer)"
    )
    command = [sys.executable, "-c", script, str(path)]
    return pickle.loads(subprocess.check_output(command, env=environment(), timeout=600))


def write_case(folder, name, program, *checks, labels=LABELS):
    """Writes NAME.py and NAME.spec, and returns the spec's path."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.py").write_text(program, encoding="utf-8")
    lines = "".join(f"check {check}\n" for check in checks or ["c: noninterference"])
    spec = folder / f"{name}.spec"
    spec.write_text(f'program "{name}.py"\nentry decide\n{labels}{lines}', encoding="utf-8")
    return spec
