"""A pytest file that runs the user's real program on each pair."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from verifier.execution.source import CALLING, literal, program_arguments, support
from verifier.reports.destinations import GENERATED_MARK, distinct
from verifier.reports.safety import printable
from verifier.results.checks import CheckResult, Report

_HEADER = f'''{GENERATED_MARK}
"""Each test runs the real program on two cases that differ only in protected inputs.

It fails while the two break their check, even if the spec expects the violation, and passes once
they keep it. One pair proves nothing about others: `verifier check` does that.
"""
'''


class Writer(NamedTuple):
    """Writes the tests for one kind of program."""

    accepts: Callable[[CheckResult], bool]
    body: Callable[[CheckResult, Path], list[str]]
    """The lines of a test, without indentation. The path is the folder of the test file."""


def notes(report: Report) -> list[str]:
    """Warnings for the user about what the generated file leaves out or assumes."""
    checks = _checks_with_tests(report)
    if not checks:
        return ["no check gave a pair, so the test file has no tests"]
    found = []
    if any(check.target and check.target.program.endswith(".c") for check in checks):
        found.append("the pairs of a C program are skipped here; name a `.c` file for their tests")
    elif any(check.setup.java for check in checks):
        found.append("the pairs of a Java program are skipped here; name a `.java` file for JUnit")
    elif not all(map(_writer_of, checks)):
        found.append("Python cannot call an XML program, so the tests of its pairs are skipped")
    if any(check.passed and _writer_of(check) for check in checks):
        found.append("a pair's test fails until the leak is mended, even if its check passes")
    return found


def _checks_with_tests(report: Report) -> list[CheckResult]:
    """The checks that get a test: those with a pair, except a spread within its bound."""
    return [check for check in report.checks if check.counterexample and check.verdict != "proved"]


def _writer_of(check: CheckResult) -> Writer | None:
    return next((writer for writer in WRITERS if check.target and writer.accepts(check)), None)


def render(report: Report, destination: str) -> str:
    """Writes the test file. Its paths are relative, so it can be committed beside the program."""
    checks = _checks_with_tests(report)
    names = distinct([f"test_{re.sub(r'[^0-9A-Za-z_]', '_', check.name)}" for check in checks])
    folder = Path(destination).resolve().parent
    tests = [_test(name, check, folder) for name, check in zip(names, checks, strict=True)]
    has_model = any(check.setup.model for check in checks)
    parts = [
        _HEADER + support((*CALLING, *["models"] * has_model)),
        "HERE = Path(__file__).resolve().parent\n",
        *(tests or ["# No check gave a pair, so there is nothing to test.\n"]),
    ]
    return "\n\n".join(parts)


def _test(name: str, check: CheckResult, folder: Path) -> str:
    about = f"{check.name} in {os.path.basename(check.spec)}: {check.statement}"
    reason = "Python cannot call this program. `verifier run` replays the pair."
    writer = _writer_of(check)
    body = (
        writer.body(check, folder) if writer else ["import pytest", "", f"pytest.skip({reason!r})"]
    )
    lines = (f"    {line}".rstrip() for line in (repr(printable(about)), *body))
    return "\n".join((f"def {name}():", *lines)) + "\n"


def path_text(path: Path, folder: Path) -> str:
    """An expression for a path, relative to the test file's folder where it can be."""
    if path.anchor != folder.anchor:
        return f"Path({str(path)!r})"
    return f"(HERE / {Path(os.path.relpath(path, folder)).as_posix()!r}).resolve()"


def _python_test(check: CheckResult, folder: Path) -> list[str]:
    pair = check.counterexample
    assert pair is not None
    arguments = [literal(pair.u | group, 12) for group in (pair.g1, pair.g2)]
    if pair.factual:
        arguments.append(f"factual={literal(pair.factual, 12)}")
    settings = program_arguments(check, lambda x: path_text(x, folder))
    return _pair_test(check, "Program", settings, arguments)


def _model_test(check: CheckResult, folder: Path) -> list[str]:
    pair, model = check.counterexample, check.setup.model
    assert pair and model and check.target
    settings = [f"file={path_text(Path(check.target.program).resolve(), folder)}"]
    settings += (
        f"{k}={literal(v, 8)}" for k, v in (*model._asdict().items(), ("of", check.of)) if v
    )
    first = pair.u | pair.g1 | pair.derived1 | pair.arguments1
    second = pair.u | pair.g2 | pair.derived2 | pair.arguments2
    return _pair_test(check, "TrainedModel", settings, [literal(x, 12) for x in (first, second)])


def _pair_test(
    check: CheckResult, runner: str, settings: list[str], arguments: list[str]
) -> list[str]:
    pair = check.counterexample
    assert pair is not None
    if raised := {outcome.raises for outcome in (pair.outcome1, pair.outcome2) if outcome.raises}:
        arguments.append(f"may_raise={sorted(raised)}")
    claim = "first == second"
    if check.relation:
        claim = f"program.holds({check.relation!r}, first, second)"
    elif check.kind == "gap" and check.at_most is not None:
        claim = f"first.gap_to(second) <= {literal(check.at_most)}"
    if check.when:
        claim = f"not program.compares(first, second, {check.when!r}) or {claim}"
    return [
        f"with {runner}(",
        *(f"    {each}," for each in settings),
        ") as program:",
        "    first, second = program.pair(",
        *(f"        {each}," for each in arguments),
        "    )",
        f"    assert {claim}",
    ]


def _is_python(check: CheckResult) -> bool:
    return bool(check.target and check.target.function and check.target.program.endswith(".py"))


WRITERS = (
    Writer(_is_python, _python_test),
    Writer(lambda check: bool(check.setup.model), _model_test),
)
"""A check's test comes from the first writer that accepts it. Without one, it is skipped."""
