"""Runs the program on inputs from a file of JSON lines."""

import json
import time
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

from verifier import ir, limits
from verifier.driver.options import Options
from verifier.harness.binding import Harness
from verifier.harness.inputs import Input, Values, path_text
from verifier.harness.runs import run_concretely
from verifier.harness.types import Type, spelled
from verifier.results.values import Outcome
from verifier.spec.model import Check, InputPath, Spec
from verifier.symex.core.machine import Policy
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import EnumMember, Value
from verifier.syntax import Diagnostic, InputError, SourceFile, Span, did_you_mean

_NOT_FINITE = ("nan", "inf", "-inf", "infinity", "-infinity")


class _BadLine(Exception):
    """Its arguments are a message and a hint."""


def run_lines(spec: Spec, inputs: SourceFile, options: Options) -> Iterator[Outcome | Diagnostic]:
    harness = Harness(spec, options.program, python=options.python)
    harness.spec = spec._replace(assumptions=())
    check = Check("run", "noninterference", spec.program.span, "")
    for number, line in enumerate(inputs.lines, start=1):
        if not line.strip():
            continue
        span = Span(inputs, number, 1, number, len(line) + 1)
        try:
            policy = Policy()
            policy.deadline = time.monotonic() + options.timeout
            run = run_concretely(harness, check, _values(harness, line), {}, policy, compare=False)
        except (_BadLine, Exhausted) as problem:
            yield Diagnostic.at(span, *problem.args)
        except InputError as error:
            yield error.diagnostics[0]
        else:
            yield (
                Diagnostic.at(span, "a `let` or an input's class raises on these inputs")
                if run.faults or not run.admitted
                else run.outcome
            )


def _flatten(value: Any, path: InputPath, into: dict[str, Any]) -> None:
    if isinstance(value, dict | list):
        for step, part in value.items() if isinstance(value, dict) else enumerate(value):
            _flatten(part, (*path, step), into)
    else:
        into[path_text(path)] = value


def _values(harness: Harness, line: str) -> Values:
    try:
        document = json.loads(line, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise _BadLine(f"this line is not JSON: {getattr(error, 'msg', error)}") from None
    if not isinstance(document, dict):
        raise _BadLine("this line is not a JSON object", 'Write it as {"name": value, ...}.')
    if isinstance(document.get("inputs"), dict) and "inputs" not in harness.builders:
        document = document["inputs"]
    given: dict[str, Any] = {}
    _flatten(document, (), given)
    names = [each.name for each in harness.inputs]
    unread = tuple(f"{name}{step}" for name in harness.unread for step in ".[")
    for name in sorted(given.keys() - set(names)):
        if f"{name}.".startswith(unread):
            continue
        hint = "Label it in the spec." if name in harness.fixed else did_you_mean(name, names)
        raise _BadLine(f"`{name}` is not an input", hint)
    return {each.name: _value(harness, each, given) for each in harness.inputs}


def _value(harness: Harness, wanted: Input, given: dict[str, Any]) -> Value:
    if wanted.name in given:
        if given[wanted.name] is None and _lists_none(wanted):
            return None
        try:
            return _converted(wanted.type, given[wanted.name])
        except (ArithmeticError, TypeError, ValueError):
            name = spelled(wanted.type)
            expected = f"of type `{name}`" if name else "one that the program declares"
            raise _BadLine(f"the value of `{wanted.name}` is not {expected}") from None
    if _has_parts(wanted.name, given):
        return True
    owners = [path_text(wanted.path[:n]) for n in range(1, len(wanted.path))]
    if any(_is_none(harness, owner, given) for owner in owners):
        return None
    if wanted.name in harness.defaults:
        return harness.defaults[wanted.name]
    raise _BadLine(f"the input `{wanted.name}` is missing")


def _has_parts(name: str, given: dict[str, Any]) -> bool:
    return any(other.startswith((f"{name}.", f"{name}[")) for other in given)


def _is_none(harness: Harness, name: str, given: dict[str, Any]) -> bool:
    if name in given:
        return given[name] is None
    return harness.defaults.get(name, False) is None and not _has_parts(name, given)


def _lists_none(wanted: Input) -> bool:
    members = (
        (getattr(part, "value", None) for part in wanted.domain.parts) if wanted.domain else ()
    )
    return any(isinstance(node, ir.Constant) and node.value is None for node in members)


def _of_union(type_: Type, raw: Any) -> Value:
    """Converts to one of a union's types, preferring JSON's own: 1 is an int and 1.0 a float."""
    own = "float" if isinstance(raw, Decimal) else type(raw).__name__
    for option in sorted(filter(None, type_.items or ()), key=lambda option: option.kind != own):
        with suppress(ArithmeticError, TypeError, ValueError):
            return _converted(option, raw)
    raise ValueError


def _converted(type_: Type, raw: Any) -> Value:
    if raw is None and type_.optional:
        return None
    if type_.kind == "union":
        return _of_union(type_, raw)
    if type_.kind == "choice":
        return _choice(type_, raw)
    if type_.kind in ("bool", "str"):
        if type(raw).__name__ != type_.kind:
            raise TypeError
        return raw
    if isinstance(raw, bool):
        raise TypeError
    if type_.kind == "float" and str(raw).lower() in _NOT_FINITE:
        return float(raw)
    written = Fraction(raw) if isinstance(raw, str) and "/" in raw else Decimal(raw)
    if isinstance(written, Decimal) and abs(written.adjusted()) * 4 > limits.INTEGER_BITS:
        raise ValueError
    amount = Fraction(written)
    if type_.kind == "float":
        return float(amount) if amount else float(written)
    places = 0 if type_.kind == "int" else type_.places
    if places is not None and (amount * 10**places).denominator != 1:
        raise ValueError
    if type_.bits and not -(2 ** (type_.bits - 1)) <= amount < 2 ** (type_.bits - 1):
        raise ValueError
    return int(amount) if type_.kind == "int" else amount if type_.kind == "real" else Decimal(raw)


def _choice(type_: Type, raw: Any) -> Value:
    raw = float(raw) if isinstance(raw, Decimal) else raw
    members = [choice for choice in type_.choices if type(choice) is EnumMember]
    options: list[tuple[object, Value]] = [(member.name, member) for member in members]
    options += [(getattr(choice, "value", choice), choice) for choice in type_.choices]
    for spelling, choice in options:
        if type(spelling) is type(raw) and spelling == raw:
            return choice
    raise ValueError
