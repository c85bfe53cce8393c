"""A pytest file that runs the user's real program on each pair."""

import os
from functools import partial
from pathlib import Path

from verifier.execution.source import CALLING, PREDICTING, literal, program_arguments, support
from verifier.reports.destinations import GENERATED_MARK
from verifier.reports.regression.cases import (
    NO_TESTS,
    checks_with_tests,
    description,
    language_of_program,
    names_of_tests,
)
from verifier.reports.safety import printable
from verifier.results.checks import CheckResult, Report

_HEADER = f'''{GENERATED_MARK}
"""Each test runs the real program on two cases that differ only in protected inputs.

It fails while the two break their check, even if the spec expects the violation, and passes once
they keep it. One pair proves nothing about others: `verifier check` does that.
"""
'''
_SKIPPED = {
    "c": "the pairs of a C program are skipped here; name a `.c` file for their tests",
    "java": "the pairs of a Java program are skipped here; name a `.java` file for JUnit",
    "wagetax": "Python cannot call an XML program, so the tests of its pairs are skipped",
}


def render(report: Report, destination: str) -> tuple[str, list[str]]:
    """The test file, whose paths are relative, and notes on what it leaves out or assumes."""
    checks, folder = checks_with_tests(report), Path(destination).resolve().parent
    tests = list(map(partial(_test, folder), names_of_tests(checks), checks))
    needed = (x for check in checks for x in (PREDICTING if check.setup.model else CALLING))
    parts = [
        _HEADER + support([*needed] or CALLING),
        "HERE = Path(__file__).resolve().parent\n",
        *(tests or ["# No check gave a pair, so there is nothing to test.\n"]),
    ]
    return "\n\n".join(parts), _notes(checks) if checks else [NO_TESTS]


def _notes(checks: list[CheckResult]) -> list[str]:
    languages = set(map(language_of_program, checks))
    found = [note for language, note in _SKIPPED.items() if language in languages]
    if any(check.passed and language_of_program(check) not in _SKIPPED for check in checks):
        found.append("a pair's test fails until the leak is mended, even if its check passes")
    return found


def _test(folder: Path, name: str, check: CheckResult) -> str:
    if check.setup.model:
        body = _model_test(check, folder)
    elif language_of_program(check) == "python":
        body = _python_test(check, folder)
    else:
        reason = "Python cannot call this program. `verifier run` replays the pair."
        body = ["import pytest", "", f"pytest.skip({reason!r})"]
    lines = (f"    {line}".rstrip() for line in (repr(printable(description(check))), *body))
    return "\n".join((f"def {name}():", *lines)) + "\n"


def _path_text(path: Path, folder: Path) -> str:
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
    settings = program_arguments(check, lambda x: _path_text(x, folder))
    return _pair_test(check, "Program", settings, arguments)


def _model_test(check: CheckResult, folder: Path) -> list[str]:
    pair, model = check.counterexample, check.setup.model
    assert pair and model and check.target
    settings = [f"file={_path_text(Path(check.target.program).resolve(), folder)}"]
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
