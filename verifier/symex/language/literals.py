"""Gives a spec's written numbers the types that the program declares for its parameters."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction

from verifier import ir
from verifier import terms as t
from verifier.frontends import language_of
from verifier.ir.scopes import descendants
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Builtin,
    Class,
    External,
    Frame,
    Function,
    List,
    Table,
    Value,
    Written,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import shuffled, tables
from verifier.symex.data.numbers import compare
from verifier.symex.data.objects import inherited
from verifier.symex.data.scalars import exact
from verifier.symex.data.written import as_decimal, nearest_float, number_type
from verifier.symex.language.decorators import signature_of
from verifier.symex.language.names import cell_for
from verifier.symex.language.primitives import apply_primitive

_DEEPEST = 8
_TYPE_NAMES = {"float": float, "Decimal": Decimal, "Fraction": Fraction}


def as_type(m: Machine, value: Value, wanted: type) -> Value:
    """An exact number as the nearest float, as a Decimal, or as an int where it is one."""
    value = unwrap(value)
    amount = value_of(t.as_real(exact(value)))
    if wanted is float:
        return nearest_float(amount)
    if wanted is int:
        whole = apply_primitive(m, "round", [amount, "floor"])
        return m.branch(compare("==", whole, amount), lambda: whole, lambda: value)
    decimal = as_decimal(amount, 0 if type_of(value) is int else None)
    if decimal is None:
        raise Refusal(
            "this number may have no end of digits, so it is no Decimal",
            "Round it in the spec, as in `round(x, 2)`.",
        )
    return decimal


def _contents(m: Machine, value: Value) -> Value:
    """The items of a container, perhaps as a union of rows; None for any other value."""
    value = shuffled.in_some_order(m, value)  # Only their types are asked for.
    if type(value) is Table:
        return tuple(part for entry in m.read(value).items for part in (entry.key, entry.value))
    return m.read(value) if type(value) is List else value if isinstance(value, tuple) else None


def _types_in(m: Machine, value: Value, depth: int = 0) -> Iterator[type]:
    for option in options_of(value):
        yield number_type(option)
        for row in options_of(_contents(m, option)) if depth < _DEEPEST else ():
            for item in row or ():
                yield from _types_in(m, item, depth + 1)


def has_written(m: Machine, value: Value) -> bool:
    return Written in _types_in(m, value)


def fitted(m: Machine, value: Value, types: Set[type], depth: int = 0) -> Value:
    """The value with its written numbers, at any depth, as floats, Decimals or Fractions."""

    def inner(part: Value) -> Value:
        return fitted(m, part, types, depth + 1)

    def fit(one: Value) -> Value:
        if type(one) is Written and float in types:
            return nearest_float(one.amount)
        if type(one) is Written:
            decimal = as_decimal(one.amount) if Decimal in types else None
            return one.amount if decimal is None else decimal
        if type(one) is tuple:
            return tuple(map(inner, one))
        if type(one) is List:
            return m.new_list(inner(m.read(one)))
        if type(one) is Table and all(e.present is t.TRUE for e in m.read(one).items):
            pairs = [(inner(entry.key), inner(entry.value)) for entry in m.read(one).items]
            return tables.from_pairs(m, one.type, pairs)
        return one

    if types.isdisjoint(_TYPE_NAMES.values()) or Written not in _types_in(m, value, depth):
        return value
    return m.split(value, fit)


def apply(m: Machine, operation: Callable[..., Value], symbol: str, a: Value, b: Value) -> Value:
    """An operator in a spec, where a Decimal and a `real` can be mixed, exactly."""

    def exactly(x: Value, y: Value) -> Value:
        if {type_of(x), type_of(y)} == {Decimal, Fraction}:
            x, y = (value_of(exact(number)) for number in (x, y))
        return operation(m, symbol, x, y)

    return m.split_pair(a, b, exactly)


def _named_by(alias: Value, depth: int = 0) -> Iterator[type | None]:
    if type(alias) is Builtin:
        yield alias.type
    parts = (
        alias.wrapped
        if type(alias) is Builtin
        else alias.arguments
        if type(alias) is External
        else ()
    )
    for part in parts if depth < _DEEPEST else ():
        yield from _named_by(part, depth + 1)


def declared(annotation: ir.Expression | None, frame: Frame | None) -> set[type]:
    """Those of float, Decimal and Fraction that an annotation names, directly or by an alias."""
    found: set[type | None] = set()
    for node in descendants((annotation,) if annotation else ()):
        if isinstance(node, ir.Constant) and type(node.value) is str:
            found.update(map(_TYPE_NAMES.get, re.findall(r"\w+", node.value)))
        found.add(_TYPE_NAMES.get(getattr(node, "name", "")))
        if isinstance(node, ir.Name) and frame:
            found.update(_named_by(cell_for(frame, node.name).value))
    return {each for each in _TYPE_NAMES.values() if each in found}


def _parameters(m: Machine, callee: Value) -> list[tuple[str, set[type]]]:
    if type(callee) is Class:
        initialiser = inherited(m, callee.ancestors, "__init__")
        if type(initialiser) is Function:
            return _parameters(m, initialiser)[1:]
        return [(f.name, declared(f.annotation, f.frame)) for f in callee.fields if f.init]
    if found := signature_of(m, callee):
        function, given = found.function, found.function.node.parameters[found.bound :]
        return [(p.name, declared(p.annotation, function.frame)) for p in given]
    return [("value", {Decimal})] if getattr(callee, "type", None) is Decimal else []


def unmarked_in(frame: Frame) -> set[type]:
    """The type for written numbers that the program is given. Only Python can keep the mark."""
    return set() if language_of(frame.module.path) == "python" else {Fraction}


def for_call(
    m: Machine, callee: Value, frame: Frame, arguments: Sequence[Value], named: Mapping[str, Value]
) -> tuple[tuple[Value, ...], dict[str, Value]]:
    """Each written number in its parameter's type, or else in that of the other arguments."""
    others = set(_types_in(m, (*arguments, *named.values())))
    if Written not in others:
        return tuple(arguments), dict(named)
    parameters, others = _parameters(m, callee), others & {float, Decimal}
    if type(callee) in (Function, Class):
        others |= unmarked_in(frame)
    in_order = (*(types for _, types in parameters), *(set[type]() for _ in arguments))
    by_name = dict(parameters)
    return (
        tuple(fitted(m, v, types or others) for v, types in zip(arguments, in_order, strict=False)),
        {name: fitted(m, value, by_name.get(name) or others) for name, value in named.items()},
    )
