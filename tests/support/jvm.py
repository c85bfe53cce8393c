"""Runs Java programs on OpenJDK and in the verifier, and holds the one to the other.

A program is a class with a static method `run`. An outcome is `=` and the text of its result, or
`!` and the name of what it throws.
"""

import math
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest

from verifier import limits
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.frontends.jvm.float_text import float_text
from verifier.harness.runs import run_concretely
from verifier.spec.parser import read_spec
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.signals import Exhausted
from verifier.syntax import InputError

RUNNER = Path(__file__).with_name("Runner.java")
_QUICK = ("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")
_SETTINGS = (
    "-Xmx256m",
    "-XX:-OmitStackTraceInFastThrow",
    "-Duser.language=en",
    "-Duser.country=US",
    "-Duser.timezone=UTC",
)


@cache
def has_jdk():
    if not (shutil.which("javac") and shutil.which("java")):
        return False
    version = subprocess.run(["java", "-version"], capture_output=True, text=True).stderr
    return 'version "17' in version


def require_jdk():
    if not has_jdk():
        pytest.skip("OpenJDK 17 is not installed")


class Program(NamedTuple):
    name: str
    source: str
    rows: list[dict]
    """The arguments of each run."""
    labels: str = "low *"


def text_of(value):
    if type(value) is float:
        return float_text(value)
    return "null" if value is None else str(value).lower() if type(value) is bool else str(value)


def _hex(value):
    return (
        (repr(value) if type(value) is float and math.isfinite(value) else text_of(value))
        .encode("utf-16-be")
        .hex()
    )


def write(folder, program):
    """Each program has a package of its own, so that its other classes can have any names."""
    home = folder / program.name.lower()
    home.mkdir(exist_ok=True)
    path = home / f"{program.name}.java"
    path.write_text(f"package {home.name}; {program.source}", encoding="utf-8")
    return path


def compile_java(classes, sources, *options):
    (listing := classes.parent / "sources.txt").write_text(
        "\n".join(f'"{Path(path).as_posix()}"' for path in sources), encoding="utf-8"
    )
    flags = [*(f"-J{flag}" for flag in _QUICK), "-nowarn", "-proc:none", "-encoding", "UTF-8"]
    command = ["javac", *flags, *options, "-d", classes, f"@{listing}"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def real_outcomes(folder, programs):
    """What OpenJDK gives on each row of each program. It is started once for all of them."""
    classes = folder / "classes"
    compile_java(classes, [RUNNER, *(write(folder, each) for each in programs)])
    lines = "".join(
        " ".join((f"{each.name.lower()}.{each.name}", *map(_hex, row.values()))) + "\n"
        for each in programs
        for row in each.rows
    )
    command = ["java", *_QUICK, *_SETTINGS, "-cp", classes, "Runner", classes]
    printed = iter(subprocess.check_output(command, input=lines, text=True).split())
    return [
        [bytes.fromhex(next(printed)).decode("utf-16-be", "surrogatepass") for _ in each.rows]
        for each in programs
    ]


def spec_of(folder, program):
    path = write(folder, program)
    head = f'program "{path.name}"\nentry {program.name}.run\n'
    spec = path.with_suffix(".spec")
    spec.write_text(f"{head}{program.labels}\ncheck c: noninterference\n", encoding="utf-8")
    sys.setrecursionlimit(limits.PYTHON_FRAMES)
    return read_spec(str(spec))


def context_of(folder, program, timeout=60):
    """Labels that name no high input get one that the program does not read."""
    if not re.search(r"^high ", program.labels, re.MULTILINE):
        unused = "high unused: bool\nlet ignored = unused\nassume ignored or True\n"
        program = program._replace(labels=unused + program.labels)
    spec = spec_of(folder, program)
    return CheckContext(spec, spec.checks[0], Options(timeout=timeout))


class Declined(str):
    """Why the verifier does not follow a run."""


def concrete_outcome(ctx, row):
    policy = ctx.policy()
    policy.steps = 20_000
    try:
        values = {"unused": False, **row}
        outcome = run_concretely(ctx.harness, ctx.check, values, {}, policy).outcome
    except Exhausted as problem:
        return Declined(problem)
    except InputError as error:
        return Declined(f"line {error.diagnostics[0].line}: {error.diagnostics[0].message}")
    return f"!{outcome.raises}" if outcome.raises else f"={text_of(outcome.result)}"


def symbolic_outcomes(ctx, rows):
    """What the terms of one symbolic run give on each row."""
    try:
        run = ctx.run(ctx.policy())
    except Exhausted as problem:
        return [Declined(problem)] * len(rows)
    except InputError as error:
        found = error.diagnostics[0]
        return [Declined(f"line {found.line}: {found.message}")] * len(rows)
    slots = [run.shapes[0].get((role,), (t.FALSE,))[0] for role in ("kind", "number", "text")]
    evaluate = t.compile_terms(run.variables, [run.stuck, run.reason, run.exception, *slots])

    def outcome(row):
        if any(type(value) is float and not math.isfinite(value) for value in row.values()):
            return Declined("an unknown double is finite")
        point = [row.get(variable.payload.name, False) for variable in run.variables]
        stuck, reason, exception, kind, number, text = evaluate(*point)
        if stuck or exception:
            return Declined(reason) if stuck else f"!{exception_name(exception)}"
        return f"={text_of({'number': number, 'str': text}.get(kind))}"

    return [outcome(row) for row in rows]


def mismatches(program, found, real, same=str.__eq__):
    return [
        f"{row}: {mine!r}, and OpenJDK gives {theirs!r}"
        for row, mine, theirs in zip(program.rows, found, real, strict=True)
        if not isinstance(mine, Declined)
        and theirs != "!OutOfMemoryError"
        and not same(mine, theirs)
    ]
