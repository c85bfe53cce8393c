"""Numbers with a point in spec expressions: exact, except beside a float."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

from verifier import ir
from verifier import terms as t
from verifier.execution.core.machine import Machine
from verifier.execution.core.merging import options_of
from verifier.execution.core.values import Value, type_of, value_of
from verifier.execution.data import iteration
from verifier.execution.data.decimals import decimal_from
from verifier.execution.data.scalars import exact
from verifier.terms.floats import nearest_float

Operand = tuple[ir.Expression, Value]


def _is_literal(node: ir.Expression) -> bool:
    if isinstance(node, ir.Unary):
        return _is_literal(node.operand)
    if isinstance(node, ir.Binary):
        sides = (node.left, node.right)
        return any(map(_is_literal, sides)) and all(
            _is_literal(side) or isinstance(side, ir.Constant) for side in sides
        )
    return isinstance(node, ir.ExactNumber)


def _beside(operand: Operand, neighbours: set[type]) -> Value:
    node, value = operand
    if type(value) is Fraction and _is_literal(node):
        if float in neighbours:
            return nearest_float(value)
        if Decimal in neighbours and t.terminates(exact(value)) is t.TRUE:
            return decimal_from(value)
    return value


def beside_each_other(operands: Sequence[Operand]) -> tuple[Value, ...]:
    types = {type_of(option) for _, value in operands for option in options_of(value)}
    return tuple(_beside(operand, types) for operand in operands)


def _members_beside(m: Machine, item: Operand, container: Operand) -> Value:
    node, value = container
    if isinstance(node, ir.Display) and any(map(_is_literal, node.items)):
        members = iteration.items_in_any_order(m, value)
        if type(members) is tuple and len(members) == len(node.items):
            return beside_each_other([item, *zip(node.items, members, strict=True)])[1:]
    return value


def apply(
    m: Machine, operation: Callable[..., Value], symbol: str, left: Operand, right: Operand
) -> Value:
    if symbol in ("in", "not in"):
        return operation(m, symbol, left[1], _members_beside(m, left, right))

    def on(a: Value, b: Value) -> Value:
        a, b = beside_each_other(((left[0], a), (right[0], b)))
        if {type_of(a), type_of(b)} == {Decimal, Fraction}:
            a, b = (value_of(exact(number)) for number in (a, b))
        return operation(m, symbol, a, b)

    return m.split(left[1], lambda a: m.split(right[1], lambda b: on(a, b)))
