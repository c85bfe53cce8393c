"""Typed Java expressions, and the means to build their IR."""

from collections.abc import Callable
from fractions import Fraction
from typing import Literal, NamedTuple

from verifier import ir
from verifier.ir.primitives import PrimitiveName
from verifier.syntax import InputError, Span

INT, LONG, DOUBLE, BOOLEAN = "int", "long", "double", "boolean"
DECIMAL, MODE, STRING = "BigDecimal", "RoundingMode", "String"
BITS = {INT: 32, LONG: 64}
ARITHMETIC_EXCEPTION = "ArithmeticException"

Known = bool | int | float | Fraction | str
Operand = ir.Expression | Known


class Value(NamedTuple):
    type: str
    code: ir.Expression
    known: Known | None = None
    """The value of a literal, or of a constant that names one."""
    scale: int | None = None
    """A BigDecimal's scale, where it is the same in every run."""
    length: int = 0
    """The length of an array."""
    compares: tuple[ir.Expression, ir.Expression] | None = None
    """The two sides of a `compareTo`."""

    @property
    def span(self) -> Span:
        return self.code.span


def literal(span: Span, type: str, known: Known, scale: int | None = None) -> Value:
    return Value(type, ir.Constant(span, known), known, scale)


def expect(value: Value, *types: str) -> Value:
    if value.type in types:
        return value
    expected = " or ".join(f"`{type}`" for type in types)
    hint = "In Java, only `BigDecimal.valueOf` or `new` makes one." if DECIMAL in types else ""
    if value.type == DECIMAL:
        hint = "A BigDecimal has methods such as `add`, `compareTo` and `longValue` for this."
    raise InputError.at(
        value.span, f"This has type `{value.type}` where {expected} is needed.", hint
    )


class Builder:
    """Makes IR nodes that all point at one span. A plain value stands for its constant."""

    def __init__(self, span: Span) -> None:
        self.span = span

    def node(self, operand: Operand) -> ir.Expression:
        return operand if isinstance(operand, ir.Expression) else ir.Constant(self.span, operand)

    def primitive(self, name: PrimitiveName, *arguments: Operand) -> ir.Expression:
        return ir.Primitive(self.span, name, tuple(map(self.node, arguments)))

    def binary(self, left: Operand, operator: ir.BinaryOp, right: Operand) -> ir.Expression:
        return ir.Binary(self.span, operator, self.node(left), self.node(right))

    def compare(self, left: Operand, operator: ir.CompareOp, right: Operand) -> ir.Expression:
        return ir.Compare(self.span, self.node(left), ((operator, self.node(right)),))

    def logical(self, operator: Literal["and", "or"], *operands: ir.Expression) -> ir.Expression:
        return ir.Logical(self.span, operator, operands)

    def choose(self, test: ir.Expression, then: Operand, otherwise: Operand) -> ir.Expression:
        return ir.Conditional(self.span, test, self.node(then), self.node(otherwise))

    def require(self, test: ir.Expression, exception: str, value: Operand) -> ir.Expression:
        return self.primitive("require", test, exception, value)

    def share(self, body: Callable[..., ir.Expression], *operands: ir.Expression) -> ir.Expression:
        """Builds `body(*operands)` so that each operand is evaluated once and in order."""
        if all(isinstance(operand, ir.Name | ir.Constant) for operand in operands):
            return body(*operands)
        # No Java name has angle brackets, so these hide no variable.
        names = [f"<operand {number}>" for number in range(len(operands))]
        result = ir.Return(self.span, body(*(ir.Name(self.span, name) for name in names)))
        parameters = tuple(ir.Parameter(self.span, name) for name in names)
        return ir.Call(
            self.span, ir.Function(self.span, "<lambda>", parameters, (result,)), operands
        )

    def divisor(self, value: Value) -> ir.Expression:
        """Code that gives the value, and throws if it is zero."""
        if value.known:
            return value.code
        return self.share(
            lambda x: self.require(self.compare(x, "!=", 0), ARITHMETIC_EXCEPTION, x), value.code
        )

    def truncated(self, number: ir.Expression) -> ir.Expression:
        return self.primitive("round", number, "down")

    def truncated_quotient(self, left: ir.Expression, right: ir.Expression) -> ir.Expression:
        return self.truncated(self.binary(self.primitive("exact", left), "/", right))

    def remainder(self, left: ir.Expression, right: ir.Expression) -> ir.Expression:
        """The remainder of a truncating division, which has the sign of `left`."""
        return self.share(
            lambda x, y: self.binary(x, "-", self.binary(y, "*", self.truncated_quotient(x, y))),
            left,
            right,
        )
