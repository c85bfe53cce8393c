"""Builds the statements other than checks.

Each public function takes the children of the grammar rule of its name.
"""

import math
import os
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from verifier import ir, limits
from verifier.frontends.python.scanner import identifier
from verifier.spec.domains import misfit
from verifier.spec.formulas import formula
from verifier.spec.model import (
    EACH,
    Channel,
    Domain,
    Formula,
    Label,
    Lengths,
    Let,
    Member,
    Named,
    TypeName,
    WrittenPath,
)
from verifier.spec.numbers import whole_value_of
from verifier.syntax import InputError, Span
from verifier.syntax.parsing import Token, spanning

Declaring = Literal["program", "data", "entry", "trust", "trust pure", "path", "low *"]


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


def folder(word: Token, quoted: Token) -> Declared:
    return Declared("path", program(word, quoted).named)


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


def trust(_word: Token, what: Token, *children: Token | Named) -> list[Declared]:
    word: Declaring = "trust pure" if what.text == "pure" else "trust"
    return [Declared(word, child) for child in children if isinstance(child, Named)]


class _Renamed(NamedTuple):
    span: Span
    name: str
    alias: str | None


def renamed(name: Named, _as: Token | None = None, alias: Token | None = None) -> _Renamed:
    return _Renamed(spanning(name, alias or name), name.name, identifier(alias) if alias else None)


def imported_names(*children: Token | _Renamed) -> list[_Renamed]:
    return [child for child in children if isinstance(child, _Renamed)]


def import_modules(word: Token, *children: Token | _Renamed) -> ir.Import:
    modules = imported_names(*children)
    return ir.Import(spanning(word, modules[-1]), tuple((m.name, m.alias) for m in modules))


def import_names(
    word: Token, module: Named, _import: Token, names: list[_Renamed]
) -> ir.ImportFrom:
    for span, name, _ in names:
        if "." in name:
            hint = "Put the whole of the module's name after `from`."
            raise InputError.at(span, "An imported name has no dots.", hint)
    pairs = tuple((each.name, each.alias) for each in names)
    return ir.ImportFrom(spanning(word, names[-1]), module=module.name, level=0, names=pairs)


def channel(word: Token, call: Named, _as: Token, name: Token) -> Channel:
    return Channel(call, Named(identifier(name), name.span), word.text == "source")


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
    steps: list[str | int] = []
    for before, child in pairwise((children[0], *children)):
        if not isinstance(child, Token):
            steps.append(_key(child))
        elif child.type == "NAME":
            steps.append(identifier(child))
        elif child.text == "]" and isinstance(before, Token):
            steps.append(EACH)
    return WrittenPath(spanning(children[0], children[-1]), tuple(steps))


def _key(node: ir.Expression) -> str | int:
    if isinstance(node, ir.Constant) and isinstance(node.value, str | int):
        return node.value
    hint = 'Write `input[0]` or `data["key"]`; indices count from 0.'
    raise InputError.at(node.span, "This must be an index or a quoted key.", hint)


class _Brackets(NamedTuple):
    span: Span
    inside: ir.Expression | Lengths


def length(opening: Token, *children: Any) -> _Brackets:
    span, inside = spanning(opening, children[-1]), children[:-1]
    if len(inside) == 1:
        return _Brackets(span, inside[0])
    least, most = (end and _length(end) for end in inside[::2] or (None, None))
    if least and most is not None and least > most:
        raise InputError.at(span, "This range is empty.", "Write the smaller end first.")
    return _Brackets(span, Lengths(least or 0, most))


def _length(node: ir.Expression) -> int:
    if isinstance(node, ir.Name):
        hint = "Write `int[3]`, `int[0..6]` or `list[int]` for a list, and `int | None`."
        raise InputError.at(node.span, "Square brackets in a type hold a length.", hint)
    return whole_value_of(node, "A length", limits.INPUTS)


def declared_type(
    _colon: Token,
    name: Named,
    digits: tuple[Any, ...] | None,
    brackets: tuple[_Brackets, ...],
    none: Token | None,
) -> TypeName:
    span = spanning(name, none or [name, *(digits or ()), *brackets][-1])
    built = _with_places(TypeName(name.name, span), digits[1] if digits else None)
    for each in brackets:
        built = _listed(built, each.inside)
    longest = (n if isinstance(n, int) else n.most or n.least or 1 for n in built.lengths)
    if math.prod(longest) > limits.INPUTS:
        raise InputError.at(span, f"This is more than the limit of {limits.INPUTS:,} inputs.")
    return built._replace(span=span, optional=bool(none))


def _with_places(name: TypeName, digits: ir.Expression | None) -> TypeName:
    if digits is None:
        return name
    if name.name.lower() != "decimal":
        hint = "A list is written as in `int[3]`."
        raise InputError.at(name.span, "Only `decimal` takes a number of places.", hint)
    count = whole_value_of(digits, "The number of places", limits.DECIMAL_PLACES)
    return name._replace(name="decimal", places=count)


def _listed(head: TypeName, inside: ir.Expression | Lengths) -> TypeName:
    """The type `head[inside]`."""
    if isinstance(inside, Lengths):
        size = inside.least if inside.least == inside.most else inside
        return head._replace(lengths=(*head.lengths, size))
    if head.name not in ("list", "List") or head.lengths:
        return head._replace(lengths=(*head.lengths, _length(inside)))
    match inside:
        case ir.Binary(operator="|", right=ir.Constant(value=None)) if not (
            item := _item_type(inside.left)
        ).lengths:
            return _listed(item._replace(optional_items=True), Lengths())
    return _listed(_item_type(inside), Lengths())


def _item_type(node: ir.Expression) -> TypeName:
    """The type between the brackets of `list[...]`, which was parsed as an expression."""
    match node:
        case ir.Name():
            return TypeName(node.name, node.span)
        case ir.Attribute() if not (owner := _item_type(node.value)).lengths:
            return TypeName("".join(node.span.text.split()), owner.span)
        case ir.Subscript():
            return _listed(_item_type(node.value), node.index)
        case ir.Call(function=ir.Name(), arguments=[digits]):
            return _with_places(_item_type(node.function), digits)
    hint = "A list is written as in `list[int]`, `int[3]` or `int[0..6]`."
    raise InputError.at(node.span, "This is not the type of a list's items.", hint)


def places(*children: Any) -> tuple[Any, ...]:
    return children


lengths = places


def or_none(_bar: Token, none: Token) -> Token:
    return none
