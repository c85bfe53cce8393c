"""Converts what a line of JSON or a row of a table gives into values of the inputs' types."""

import math
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

from verifier import ir, limits
from verifier.driver.data.columns import NOT_FINITE, Columns
from verifier.driver.data.labels import as_label, stored_labels
from verifier.harness import dates
from verifier.harness.binding import Harness
from verifier.harness.inputs import LENGTH, Input, Values, path_text
from verifier.harness.types import Type, spelled
from verifier.symex.core.values import EnumMember, Value
from verifier.syntax import Diagnostic, did_you_mean


class BadInput(Exception):
    """A case does not fit the inputs. The arguments are a message and, optionally, a hint."""


class _Missing(BadInput):
    """A case gives no value for an input that has no default."""


def missing_columns(
    harness: Harness, inputs: Iterable[Input], columns: Columns
) -> Diagnostic | None:
    """Returns an error if some of these inputs have neither a column nor a default."""
    table, given = columns.table, dict.fromkeys(columns.positions, True)
    if not (names := _missing(harness, inputs, given)):
        return None
    message = f"The table has no column for {', '.join(f'`{name}`' for name in names)}."
    hint = did_you_mean(names[0], table.header, f"Its columns are {', '.join(table.header[:40])}.")
    return table.error(table.header_line, message, hint)


def _missing(harness: Harness, inputs: Iterable[Input], given: dict[str, Any]) -> list[str]:
    names = []
    for each in (each for each in inputs if each.name not in given):
        try:
            value_from(harness, each, given)
        except _Missing:
            names.append(each.name)
    return names


def all_values(harness: Harness, given: dict[str, Any]) -> Values:
    if names := _missing(harness, harness.inputs, given):
        listed = ", ".join(f"`{name}`" for name in names)
        raise BadInput(
            f"the inputs {listed} are missing" if names[1:] else f"the input {listed} is missing"
        )
    return {each.name: value_from(harness, each, given) for each in harness.inputs}


def value_from(harness: Harness, wanted: Input, given: dict[str, Any]) -> Value:
    """Returns the value of one input. `given` maps the inputs' names to values of JSON."""
    lengths = ((given.get(name), index) for name, index in wanted.needs)
    if wanted.is_column or any(type(n) is not int or n <= index for n, index in lengths):
        return 0
    if wanted.name in given:
        if given[wanted.name] is None and _lists_none(wanted):
            return None
        is_feature = harness.entry.interface and harness.entry.interface.model
        if given[wanted.name] is None and is_feature and wanted.type.kind == "float":
            return math.nan
        if wanted.type.kind == "str" and (labels := stored_labels(harness, wanted.name)):
            return _label(wanted.name, given[wanted.name], labels)
        try:
            return _converted(wanted.type, given[wanted.name])
        except (ArithmeticError, TypeError, ValueError):
            name = spelled(wanted.type)
            expected = f"of type `{name}`" if name else "one that the program declares"
            raise BadInput(f"the value of `{wanted.name}` is not {expected}") from None
    if _has_parts(wanted.name, given):
        return True
    owners = [path_text(wanted.path[:n]) for n in range(1, len(wanted.path))]
    if any(_is_none(harness, owner, given) for owner in owners):
        return 0 if wanted.path[-1] == LENGTH else None
    if wanted.name in harness.defaults:
        return harness.defaults[wanted.name]
    raise _Missing(f"the input `{wanted.name}` is missing")


def _label(name: str, raw: Any, labels: tuple[str, ...]) -> str | None:
    """The model would take any other text for a missing value, so a typo would go unnoticed."""
    if (label := as_label(raw, labels)) is not None or raw is None or str(raw).lower() == "nan":
        return label
    hint = did_you_mean(str(raw), labels, f"Its labels are {', '.join(labels)}.")
    raise BadInput(f"`{raw}` is not a label of `{name}`", hint)


def _has_parts(name: str, given: dict[str, Any]) -> bool:
    return any(other.startswith((f"{name}.", f"{name}[", f"len({name})")) for other in given)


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
    if type_.kind in dates.KINDS:
        return dates.parsed(type_.kind, raw)
    if type_.kind in ("bool", "str"):
        if type(raw).__name__ != type_.kind:
            raise TypeError
        return raw
    if isinstance(raw, bool):
        raise TypeError
    if type_.kind == "float" and str(raw).lower() in NOT_FINITE:
        return float(raw)
    written = Fraction(raw) if isinstance(raw, str) and "/" in raw else Decimal(raw)
    if isinstance(written, Decimal) and abs(written.adjusted()) * 4 > limits.INTEGER_BITS:
        raise ValueError
    numerator, denominator = written.as_integer_ratio()
    if type_.kind == "float":
        return numerator / denominator if numerator else float(written)
    places = 0 if type_.kind == "int" else type_.places
    if places is not None and 10**places % denominator:
        raise ValueError
    if type_.integers and numerator not in type_.integers:
        raise ValueError
    if type_.kind == "real":
        return Fraction(numerator, denominator)
    return numerator if type_.kind == "int" else Decimal(raw)


def _choice(type_: Type, raw: Any) -> Value:
    raw = float(raw) if isinstance(raw, Decimal) else raw
    members = [choice for choice in type_.choices if type(choice) is EnumMember]
    options: list[tuple[object, Value]] = [(member.name, member) for member in members]
    options += [(getattr(choice, "value", choice), choice) for choice in type_.choices]
    for spelling, choice in options:
        if type(spelling) is type(raw) and spelling == raw:
            return choice
    raise ValueError
