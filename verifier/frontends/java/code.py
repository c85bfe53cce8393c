"""Typed expressions, and the means to build their IR."""

import operator
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from verifier import ir
from verifier.frontends.java.image import native_name
from verifier.frontends.java.types import Type
from verifier.frontends.jvm.values import Builder, Operand
from verifier.ir.primitives import PrimitiveName, compute

_FOLDED: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor},
    **{"<<": operator.lshift, ">>": operator.rshift, "==": operator.eq, "!=": operator.ne},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
}


class Typed(NamedTuple):
    type: Type
    code: ir.Expression
    is_constant: bool = False
    """Whether it is a constant expression in Java's sense. Its code is then an `ir.Constant`."""

    @property
    def known(self) -> Any:
        return self.code.value if isinstance(self.code, ir.Constant) else None


def derived(type_: Type, code: ir.Expression, *operands: Typed) -> Typed:
    """The result of an operator, which is constant if its operands are and it cannot throw."""
    is_constant = isinstance(code, ir.Constant) and all(each.is_constant for each in operands)
    return Typed(type_, code, is_constant)


class Code(Builder):
    """A builder that computes operations on constants at once."""

    def constant(self, value: object) -> ir.Constant:
        return ir.Constant(self.span, value)

    def name(self, name: str) -> ir.Name:
        return ir.Name(self.span, name)

    def call(self, function: str, *arguments: Operand) -> ir.Expression:
        return ir.Call(self.span, self.name(function), tuple(map(self.node, arguments)))

    def native(self, name: str, *arguments: Operand) -> ir.Expression:
        """A call of one of the functions in `stdlib.java`."""
        return self.call(native_name(name), *arguments)

    def attribute(self, value: ir.Expression, name: str) -> ir.Attribute:
        return ir.Attribute(self.span, value, name)

    def negation(self, test: ir.Expression) -> ir.Expression:
        if isinstance(test, ir.Constant):
            return self.constant(not test.value)
        return ir.Unary(self.span, "not", test)

    def is_null(self, value: ir.Expression) -> ir.Expression:
        return self.compare(value, "is", self.constant(None))

    def non_null(self, value: ir.Expression) -> ir.Expression:
        is_this = isinstance(value, ir.Name) and value.name == "this"
        return value if is_this else self.native("nonNull", value)

    def or_absent(self, value: ir.Expression) -> ir.Expression:
        """Gives `ABSENT` for a field that is an input without a value, such as a repository."""
        return (
            self.native("fieldOrAbsent", value.value, value.name)
            if isinstance(value, ir.Attribute)
            else value
        )

    def assign(self, target: str | ir.Expression, value: Operand) -> ir.Statement:
        place = self.name(target) if isinstance(target, str) else target
        return ir.Assign(self.span, (place,), self.node(value))

    def evaluate(self, value: ir.Expression) -> ir.Statement:
        return ir.Evaluate(self.span, value)

    def give(self, value: ir.Expression | None) -> ir.Statement:
        return ir.Return(self.span, value)

    def when(self, test: ir.Expression, *then: ir.Statement) -> ir.Statement:
        return ir.If(self.span, test, then, ())

    def then(self, first: ir.Expression, value: ir.Expression) -> ir.Expression:
        """Evaluates both in order, and gives the second."""
        pair = ir.Display(self.span, "tuple", (first, value))
        return ir.Subscript(self.span, pair, self.constant(1))

    def _folded(self, symbol: str, left: Operand, right: Operand) -> ir.Expression | None:
        x, y = self.node(left), self.node(right)
        if not (isinstance(x, ir.Constant) and isinstance(y, ir.Constant) and symbol in _FOLDED):
            return None
        return (
            None
            if symbol == "/" and not y.value
            else self.constant(_FOLDED[symbol](x.value, y.value))
        )

    def binary(self, left: Operand, operator: ir.BinaryOp, right: Operand) -> ir.Expression:
        return self._folded(operator, left, right) or super().binary(left, operator, right)

    def compare(self, left: Operand, operator: ir.CompareOp, right: Operand) -> ir.Expression:
        return self._folded(operator, left, right) or super().compare(left, operator, right)

    def primitive(self, name: PrimitiveName, *arguments: Operand) -> ir.Expression:
        nodes = list(map(self.node, arguments))
        values = [each.value for each in nodes if isinstance(each, ir.Constant)]
        if len(values) == len(nodes):
            return self.constant(compute(name, *values))
        return super().primitive(name, *nodes)

    def logical(self, operator: Literal["and", "or"], *operands: ir.Expression) -> ir.Expression:
        first, *rest = operands
        if not rest:
            return first
        if isinstance(first, ir.Constant):
            return (
                first if bool(first.value) == (operator == "or") else self.logical(operator, *rest)
            )
        return super().logical(operator, *operands)

    def choose(self, test: ir.Expression, then: Operand, otherwise: Operand) -> ir.Expression:
        if isinstance(test, ir.Constant):
            return self.node(then if test.value else otherwise)
        return super().choose(test, then, otherwise)

    def require(self, test: ir.Expression, exception: str, value: Operand) -> ir.Expression:
        """The shared arithmetic requires only that a divisor is not zero."""
        return self.native("require", test, exception, "/ by zero", value)
