"""A pytest file that calls the user's real function on each pair."""

import ast
import functools
import math
import os
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from importlib import resources
from pathlib import Path

from verifier.reports.destinations import GENERATED_MARK, distinct
from verifier.reports.safety import printable
from verifier.results.checks import CheckResult, Counterexample, Report, Target
from verifier.results.display import in_order
from verifier.results.values import Member, Record

_LONGEST_ONE_LINER = 60
_HEADER = f'''{GENERATED_MARK}
"""Each test calls the real function on two cases that differ only in protected inputs.

It fails while their outcomes differ, even if the spec expects the violation, and passes once
they agree. One pair proves nothing about others: `verifier check` does that.
"""
'''


def notes(report: Report) -> list[str]:
    """Warnings for the user about what the generated file leaves out or assumes."""
    checks = _checks_with_tests(report)
    if not checks:
        return ["no check gave a pair, so the test file has no tests"]
    found = []
    if not all(check.target and check.target.function for check in checks):
        found.append("Python cannot call an XML program, so the tests of its pairs are skipped")
    if any(check.passed and check.target and check.target.function for check in checks):
        found.append("a pair's test fails until the leak is mended, even if its check passes")
    return found


def _checks_with_tests(report: Report) -> list[CheckResult]:
    """The checks that get a test: those with a pair, except a spread within its bound."""
    return [check for check in report.checks if check.counterexample and check.verdict != "proved"]


def render(report: Report, destination: str) -> str:
    """Writes the test file. Its paths are relative, so it can be committed beside the program."""
    support = resources.files(__package__).joinpath("replay.py").read_text("utf-8")
    checks = _checks_with_tests(report)
    names = distinct([f"test_{re.sub(r'[^0-9A-Za-z_]', '_', check.name)}" for check in checks])
    folder = Path(destination).resolve().parent
    tests = [_test(name, check, folder) for name, check in zip(names, checks, strict=True)]
    parts = [
        _HEADER + support.partition("\n")[2],
        "HERE = Path(__file__).resolve().parent\n",
        *(tests or ["# No check gave a pair, so there is nothing to test.\n"]),
    ]
    return "\n\n".join(parts)


def _test(name: str, check: CheckResult, folder: Path) -> str:
    about = f"{check.name} in {os.path.basename(check.spec)}: {check.statement}"
    lines = [f"def {name}():", f"    {printable(about)!r}"]
    pair, target = check.counterexample, check.target
    if pair and target and target.function:
        lines += [
            f"    program = {_program(target, folder)}",
            *_calls(check, pair),
            "    assert first == second",
        ]
    else:
        reason = "Python cannot call this program. `verifier run` replays the pair."
        lines += ["    import pytest", "", f"    pytest.skip({reason!r})"]
    return "\n".join(lines) + "\n"


def _program(target: Target, folder: Path) -> str:
    root = Path(target.import_root).resolve()
    sources = [Path(source.path).resolve() for source in target.sources[1:]]
    own = {target.module.partition(".")[0]} | {
        source.relative_to(root).parts[0].removesuffix(".py")
        for source in sources
        if source.is_relative_to(root)
    }
    program = Path(target.program)
    fields = {
        "file": _path(program.parent.resolve() / program.name, folder),
        "root": _path(root, folder),
        "module": repr(target.module),
        "function": repr(target.function),
        "own_modules": repr(sorted(own)),
        "positional_only": repr(target.positional_only),
    }
    return "Program(\n" + "".join(f"        {k}={v},\n" for k, v in fields.items()) + "    )"


def _path(path: Path, folder: Path) -> str:
    if path.anchor != folder.anchor:
        return f"Path({str(path)!r})"
    return f"(HERE / {Path(os.path.relpath(path, folder)).as_posix()!r}).resolve()"


def _calls(check: CheckResult, pair: Counterexample) -> list[str]:
    observed = [_exact_numbers(text) for text in check.of]
    mentioned = set(re.findall(r"\w+", " ".join(check.of)))
    lines = []
    for variable, arguments, others in (
        ("first", pair.arguments1, pair.g1 | pair.u | pair.derived1),
        ("second", pair.arguments2, pair.g2 | pair.u | pair.derived2),
    ):
        parts = ["program", _builder(arguments)]
        if observed:
            parts.append(f"of={observed!r}")
        if names := {k: v for k, v in others.items() if k in mentioned and k not in arguments}:
            parts.append(f"names={_builder(names)}")
        lines += [f"    {variable} = outcome(", *(f"        {part}," for part in parts), "    )"]
    return lines


def _builder(values: Mapping[str, object]) -> str:
    return f"lambda find: {_literal(dict(values), indent=8)}"


def _bracketed(opening: str, items: Iterable[str], closing: str, indent: int) -> str:
    """Joins items in brackets: on one line if that is short, and else one item to a line."""
    items = list(items)
    if len(joined := ", ".join(items)) <= _LONGEST_ONE_LINER and "\n" not in joined:
        return f"{opening}{joined}{closing}"
    lines = "".join(f"{' ' * (indent + 4)}{item},\n" for item in items)
    return f"{opening}\n{lines}{' ' * indent}{closing}"


def _literal(value: object, indent: int = 0) -> str:
    inner = functools.partial(_literal, indent=indent + 4)
    match value:
        case Member():
            return f"find({value.module!r}, {value.type!r})[{value.name!r}]"
        case Record():
            fields = _literal(dict(value.fields), indent)
            return f"find({value.module!r}, {value.type!r})(**{fields})"
        case int() if value.bit_length() > 2000:
            # Python refuses a very long decimal literal.
            return hex(value)
        case float() if not math.isfinite(value):
            return f"float({str(value)!r})"
        case Fraction():
            return f"Fraction({_literal(value.numerator)}, {_literal(value.denominator)})"
        case tuple():
            return f"({''.join(f'{_literal(item)}, ' for item in value)})"
        case list():
            return _bracketed("[", map(inner, value), "]", indent)
        case frozenset():
            return f"frozenset({_literal(in_order(value))})"
        case dict():
            items = (f"{inner(key)}: {inner(item)}" for key, item in value.items())
            return _bracketed("{", items, "}", indent)
    return repr(value)


def _exact_numbers(expression: str) -> str:
    """Wraps each number with a point, which Python would read as a float."""
    source = f"({expression})".encode()
    numbers = [
        (node.col_offset, node.end_col_offset)
        for node in ast.walk(ast.parse(source, mode="eval"))
        if isinstance(node, ast.Constant) and isinstance(node.value, float)
    ]
    for start, end in sorted(numbers, reverse=True):
        exact = f"_exact({str(Decimal(source[start:end].decode()))!r})"
        source = source[:start] + exact.encode() + source[end:]
    return source.decode()[1:-1]
