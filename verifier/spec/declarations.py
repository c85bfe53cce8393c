"""Builds the statements other than checks.

Each public function takes the children of the grammar rule of its name.
"""

import math
import os
from typing import Any, Literal, NamedTuple

from verifier import ir, limits
from verifier.frontends.python.scanner import identifier
from verifier.spec.domains import misfit
from verifier.spec.formulas import formula
from verifier.spec.model import (
    Domain,
    Formula,
    Label,
    Let,
    Member,
    Named,
    TypeName,
    WrittenPath,
)
from verifier.spec.numbers import whole_value_of
from verifier.syntax import InputError
from verifier.syntax.parsing import Token, spanning

Declaring = Literal["program", "data", "entry", "trust", "low *"]


class Declared(NamedTuple):
    """A statement that gives a name, such as `entry decide`."""

    word: Declaring
    named: Named


def program(_word: Token, quoted: Token) -> Declared:
    """Builds the `program` statement. In its path, a backslash separates folders like a slash."""
    text = quoted.text[quoted.text.index(quoted.text[-1]) :].strip(quoted.text[-1])
    if not text.strip():
        raise InputError.at(quoted.span, "The path is empty.", 'Write `program "policy.py"`.')
    relative = text[0] + text[1:].replace("\\\\", "/")
    joined = os.path.join(os.path.dirname(quoted.span.source.path), relative.replace("\\", "/"))
    return Declared("program", Named(_tidied(joined), quoted.span))


def data(word: Token, quoted: Token) -> Declared:
    return Declared("data", program(word, quoted).named)


def _tidied(path: str) -> str:
    """Removes `.` and `..` from a path, unless a symbolic link makes that another file."""
    tidy = os.path.normpath(path)
    try:
        return tidy if os.path.realpath(tidy) == os.path.realpath(path) else path
    except ValueError:  # Reading the file will say that its name is not valid.
        return path


def dotted_name(*tokens: Token) -> Named:
    return Named("".join(map(identifier, tokens)), spanning(tokens[0], tokens[-1]))


def entry_statement(_word: Token, name: Named) -> Declared:
    return Declared("entry", name)


def trust(*children: Token | Named) -> list[Declared]:
    return [Declared("trust", child) for child in children if isinstance(child, Named)]


def assume(_word: Token, condition: ir.Expression) -> Formula:
    return formula(condition)


def let(_word: Token, name: Token, _equals: Token, value: ir.Expression) -> Let:
    return Let(identifier(name), formula(value), name.span)


def remaining_inputs(word: Token, star: Token) -> Declared:
    span = spanning(word, star)
    if word.text == "high":
        hint = "Name each protected input; `low *` covers the others."
        raise InputError.at(span, "`high *` is not allowed.", hint)
    return Declared("low *", Named("*", span))


def labels(
    word: Token, named: tuple[WrittenPath, ...], type: TypeName | None, domain: Domain | None
) -> list[Label]:
    if type and domain:
        for values in domain.parts:
            if reason := misfit(values, type.name):
                message = f"This domain does not fit the type `{type.name}`: {reason}."
                hint = 'Strings are quoted, as in `"f"`, and truth values are `True` and `False`.'
                is_name = isinstance(values, Member) and not isinstance(values.value, ir.Constant)
                raise InputError.at(domain.span, message, hint if is_name else "")
    return [Label(steps, word.text == "high", type, domain, span) for span, steps in named]


def paths(*children: WrittenPath) -> tuple[WrittenPath, ...]:
    return children[::2]


def path(*children: Token | ir.Expression) -> WrittenPath:
    steps = tuple(
        identifier(child) if isinstance(child, Token) else _key(child)
        for child in children
        if not isinstance(child, Token) or child.type == "NAME"
    )
    return WrittenPath(spanning(children[0], children[-1]), steps)


def _key(node: ir.Expression) -> str | int:
    if isinstance(node, ir.Constant) and isinstance(node.value, str | int):
        return node.value
    hint = 'Write `input[0]` or `data["key"]`; indices count from 0.'
    raise InputError.at(node.span, "This must be an index or a quoted key.", hint)


def declared_type(
    _colon: Token,
    name: Named,
    digits: tuple[Any, ...] | None,
    brackets: tuple[Any, ...],
    none: Token | None,
) -> TypeName:
    span = spanning(name, none or [name, *(digits or ()), *brackets][-1])
    if digits and name.name.lower() != "decimal":
        hint = "A list is written as in `int[3]`."
        raise InputError.at(span, "Only `decimal` takes a number of places.", hint)
    if any(isinstance(length, ir.Name) for length in brackets):
        hint = "A list of three is `int[3]`, and an optional value is `int | None`."
        raise InputError.at(span, "Square brackets in a type hold a length.", hint)
    sizes = tuple(whole_value_of(length, "A length", limits.INPUTS) for length in brackets[1::3])
    if math.prod(sizes) > limits.INPUTS:
        raise InputError.at(span, f"This is more than the limit of {limits.INPUTS:,} inputs.")
    if not digits:
        return TypeName(name.name, span, None, sizes, bool(none))
    count = whole_value_of(digits[1], "The number of places", limits.DECIMAL_PLACES)
    return TypeName("decimal", span, count, sizes, bool(none))


def places(*children: Any) -> tuple[Any, ...]:
    return children


lengths = places


def or_none(_bar: Token, none: Token) -> Token:
    return none
