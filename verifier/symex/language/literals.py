"""Numbers with a point in spec expressions: exact, except beside a float or a Decimal."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction

from verifier import ir
from verifier import terms as t
from verifier.ir.scopes import descendants
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.protocol import Model
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Builtin,
    Class,
    Frame,
    Function,
    List,
    Method,
    Table,
    Value,
    model_of,
    type_of,
    value_of,
)
from verifier.symex.data import tables
from verifier.symex.data.decimals import decimal_from, from_term
from verifier.symex.data.numbers import compare
from verifier.symex.data.scalars import exact
from verifier.symex.language.names import cell_for
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import Op

Operand = tuple[ir.Expression, Value]
_DEEPEST = 8
_TYPE_NAMES = {"float": float, "Decimal": Decimal}


def is_written(m: Machine, node: ir.Expression) -> bool:
    """Whether any fraction in its value stems from the spec's numbers, and not from a `real`."""
    origins = {
        m.spec_fractions.get(part.name) if isinstance(part, ir.Name) else True
        for part in descendants((node,))
        if isinstance(part, ir.Name | ir.ExactNumber)
    }
    return True in origins and False not in origins


def as_type(m: Machine, value: Value, wanted: type) -> Value:
    """An exact number as the nearest float, as a Decimal, or as an int where it is one."""
    amount = t.as_real(exact(value))
    if wanted is float:
        return apply_primitive(m, "nearest", [value_of(amount)])
    if wanted is int:
        whole = apply_primitive(m, "round", [value_of(amount), "floor"])
        return m.branch(compare("==", whole, value_of(amount)), lambda: whole, lambda: value)
    if apply_primitive(m, "terminates", [value_of(amount)]) is not True:
        raise Refusal("this number may have no end of digits, so it is no Decimal", "Round it.")
    if amount.op is Op.CONST:
        return decimal_from(amount.payload)
    return from_term(amount, 0 if type_of(value) is int else None)


def _contents(m: Machine, value: Value) -> Value:
    """The items of a container, perhaps as a union of rows; None for any other value."""
    if type(value) is Table:
        return tuple(part for entry in m.read(value).items for part in (entry.key, entry.value))
    return m.read(value) if type(value) is List else value if isinstance(value, tuple) else None


def _types_in(m: Machine, value: Value, depth: int = 0) -> Iterator[type]:
    for option in options_of(value):
        acts_as_number = type(model_of(option)).as_number is not Model.as_number
        yield float if acts_as_number else type_of(option)
        for row in options_of(_contents(m, option)) if depth < _DEEPEST else ():
            for item in row or ():
                yield from _types_in(m, item, depth + 1)


def _fitted(m: Machine, value: Value, neighbours: Set[type], depth: int = 0) -> Value:
    """The value with its fractions, at any depth, in the type of their neighbours."""

    def inner(part: Value) -> Value:
        return _fitted(m, part, neighbours, depth + 1)

    def fit(one: Value) -> Value:
        if type_of(one) is Fraction and float in neighbours:
            return as_type(m, one, float)
        if type_of(one) is Fraction and apply_primitive(m, "terminates", [one]) is True:
            return as_type(m, one, Decimal)
        if type(one) is tuple:
            return tuple(map(inner, one))
        if type(one) is List:
            return m.new_list(inner(m.read(one)))
        if type(one) is Table and all(e.present is t.TRUE for e in m.read(one).items):
            pairs = [(inner(entry.key), inner(entry.value)) for entry in m.read(one).items]
            return tables.from_pairs(m, one.type, pairs)
        return one

    if neighbours.isdisjoint((float, Decimal)) or Fraction not in _types_in(m, value, depth):
        return value
    return m.split(value, fit)


def _beside(m: Machine, operand: Operand, other: Value) -> Value:
    def fit(value: Value, neighbour: Value) -> Value:
        if type(value) is tuple and isinstance(neighbour, tuple) and len(value) == len(neighbour):
            return tuple(map(fit, value, neighbour))
        return _fitted(m, value, set(_types_in(m, neighbour)))

    return fit(operand[1], other) if is_written(m, operand[0]) else operand[1]


def apply(
    m: Machine, operation: Callable[..., Value], symbol: str, left: Operand, right: Operand
) -> Value:
    def on(a: Value, b: Value) -> Value:
        if symbol in ("in", "not in"):
            (a,), (b,) = _beside(m, (left[0], (a,)), (b,)), _beside(m, (right[0], (b,)), (a,))
        else:
            a, b = _beside(m, (left[0], a), b), _beside(m, (right[0], b), a)
        return m.split_pair(a, b, exactly)

    def exactly(a: Value, b: Value) -> Value:
        if {type_of(a), type_of(b)} == {Decimal, Fraction}:
            a, b = (value_of(exact(number)) for number in (a, b))
        return operation(m, symbol, a, b)

    return m.split_pair(left[1], right[1], on)


def _declared(annotation: ir.Expression | None, frame: Frame | None) -> set[type]:
    """Those of float and Decimal that an annotation names, directly or by an alias."""
    found: set[type | None] = set()
    for node in descendants((annotation,) if annotation else ()):
        found.add(_TYPE_NAMES.get(str(getattr(node, "name", getattr(node, "value", "")))))
        if isinstance(node, ir.Name) and frame:
            alias = cell_for(frame, node.name).value
            aliases = (alias, *alias.wrapped) if type(alias) is Builtin else ()
            found.update(getattr(each, "type", None) for each in aliases)
    return {each for each in _TYPE_NAMES.values() if each in found}


def _parameters(callee: Value) -> list[tuple[str, set[type]]]:
    if type(callee) is Method:
        return _parameters(callee.function)[1:]
    if type(callee) is Builtin and callee.binds and callee.wrapped:
        return _parameters(callee.wrapped[0])
    if type(callee) is Function:
        return [(p.name, _declared(p.annotation, callee.frame)) for p in callee.node.parameters]
    if type(callee) is Class:
        return [(f.name, _declared(f.annotation, f.frame)) for f in callee.fields if f.init]
    return [("value", {Decimal})] if getattr(callee, "type", None) is Decimal else []


def for_call(
    m: Machine, callee: Value, node: ir.Call, arguments: Sequence[Value], named: Mapping[str, Value]
) -> tuple[tuple[Value, ...], dict[str, Value]]:
    """Each written number in its parameter's type, or else in that of the other arguments."""
    parameters, nodes = _parameters(callee), dict(node.keywords)
    others = set(_types_in(m, (*arguments, *named.values())))

    def fit(argument: ir.Expression | None, value: Value, declared: Set[type]) -> Value:
        written = argument is not None and is_written(m, argument)
        return _fitted(m, value, declared or others) if written else value

    in_order = (*(declared for _, declared in parameters), *(set[type]() for _ in arguments))
    by_name = dict(parameters)
    return (
        tuple(map(fit, node.arguments, arguments, in_order)),
        {name: fit(nodes.get(name), v, by_name.get(name, set())) for name, v in named.items()},
    )
