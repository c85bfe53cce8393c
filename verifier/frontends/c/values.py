"""Lowered expressions with their types: constants, conversions and arithmetic."""

import math
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from verifier import ir
from verifier.frontends.c import types as c
from verifier.frontends.c.types import INT, Float, Int, Pointer, Type, spelled
from verifier.ir.primitives import PrimitiveName, compute
from verifier.syntax import InputError, Span

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt},
    **{"<=": operator.le, ">": operator.gt, ">=": operator.ge},
}
_BITWISE: dict[str, PrimitiveName] = {"&": "and", "|": "or", "^": "xor"}
_PASSING_ON = ("export", "last", "set", "unordered")
_RING = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ESCAPE = re.compile(rb"\\([0-7]{1,3}|x[0-9a-fA-F]+|u[0-9a-fA-F]{4}|.)", re.DOTALL)
_SIMPLE_ESCAPES = dict(zip(b"abefnrtv\\'\"?", b"\a\b\x1b\f\n\r\t\v\\'\"?", strict=True))


class Value(NamedTuple):
    type: Type
    code: ir.Expression
    test: ir.Expression | None = None
    """For a comparison or the like, the same as a bool."""
    text: bytes | None = None
    """For a string literal, its characters."""

    @property
    def known(self) -> Any:
        """The number, if it is a constant."""
        return self.code.value if isinstance(self.code, ir.Constant) else None


def intrinsic(
    span: Span, name: str, *arguments: ir.Expression, data: object = None
) -> ir.Intrinsic:
    return ir.Intrinsic(span, name, arguments, data, name in _PASSING_ON)


def refusal(span: Span, error: InputError) -> ir.Intrinsic:
    """Stands for code that is not understood, and reports that if a run gets to it."""
    return intrinsic(span, "refuse", data=error)


def constant(span: Span, type_: Type, number: object) -> Value:
    return Value(type_, ir.Constant(span, number))


def from_test(test: ir.Expression, type_: Type = INT) -> Value:
    if isinstance(test, ir.Constant):
        return constant(test.span, type_, int(bool(test.value)))
    return Value(type_, ir.Unary(test.span, "+", test), test)


def truth(value: Value) -> ir.Expression:
    span = value.code.span
    if isinstance(value.code, ir.Constant):
        return ir.Constant(span, bool(value.known))
    if isinstance(value.type, Pointer):
        return intrinsic(span, "points", value.code)
    zero = ir.Constant(span, 0.0 if isinstance(arithmetic(value), Float) else 0)
    return value.test or ir.Compare(span, value.code, (("!=", zero),))


def negation(span: Span, test: ir.Expression) -> ir.Expression:
    if isinstance(test, ir.Constant):
        return ir.Constant(span, not test.value)
    return ir.Unary(span, "not", test)


def arithmetic(value: Value) -> Int | Float:
    if not isinstance(value.type, Int | Float):
        raise InputError.at(
            value.code.span, f"this use of `{spelled(value.type)}` is not supported"
        )
    return value.type


def integral(value: Value) -> Int:
    type_ = c.promoted(arithmetic(value))
    if not isinstance(type_, Int):
        raise InputError.at(value.code.span, "an integer is needed here")
    return type_


def integer_literal(span: Span, text: str) -> Value:
    digits = text.lower().rstrip("ul")
    suffix, is_decimal = text.lower()[len(digits) :], digits[0] != "0"
    number = int(digits[:100], 10 if is_decimal else {"0x": 16, "0b": 2}.get(digits[:2], 8))
    for type_ in (INT, c.UNSIGNED, c.LONG, c.SIZE)[2 * ("l" in suffix) :]:
        is_allowed = "u" not in suffix if type_.signed else "u" in suffix or not is_decimal
        if is_allowed and number <= type_.high:
            return constant(span, type_, number)
    raise InputError.at(span, "this number is too large for any type")


def float_literal(span: Span, text: str) -> Value:
    if text[-1] in "lL":
        raise InputError.at(span, "`long double` is not supported")
    digits = text.lower().removesuffix("f")
    if len(re.sub(r".*[ep][-+]?|^[^ep]*$", "", digits)) > 4:
        raise InputError.at(span, "this number is out of range")
    if found := re.fullmatch(r"0x(\w*)\.?(\w*)p(.*)", digits):
        exact = int(found[1] + found[2], 16) * Fraction(2) ** (int(found[3]) - 4 * len(found[2]))
    else:
        exact = Fraction(digits)
    number = compute("nearest", exact)
    if text[-1] not in "fF":
        return constant(span, c.DOUBLE, number)
    # Rounding to the odd neighbour first keeps the number from being rounded twice.
    if math.isfinite(number) and number != exact and number / math.ulp(number) % 2 == 0:
        number = math.nextafter(number, math.inf if exact > number else 0)
    return constant(span, c.FLOAT, compute("float32", number))


def characters(span: Span, literal: str) -> bytes:
    """What a string or character literal stands for, in UTF-8."""

    def unescaped(found: re.Match[bytes]) -> bytes:
        text = found[1]
        if re.fullmatch(rb"u(?!00[0-9]|[dD][89a-fA-F])....", text):
            return chr(int(text[1:], 16)).encode()
        code = _SIMPLE_ESCAPES.get(text[0], 256)
        if re.fullmatch(rb"[0-7]+|x.+", text):
            code = int(text[1:], 16) if text[:1] == b"x" else int(text, 8)
        if code > 255:
            raise InputError.at(span, "this escape sequence is not supported")
        return bytes([code])

    literal = literal.removeprefix("u8")
    if literal[0] not in "'\"":
        raise InputError.at(span, "wide characters are not supported")
    if found := re.search(r"\?\?[-=/'()!<>]", literal[:-1]):
        raise InputError.at(span, f"the trigraph `{found[0]}` is replaced by some compilers only")
    return _ESCAPE.sub(
        unescaped, literal[1:-1].encode(getattr(span.source, "encoding", "utf-8"), "replace")
    )


def _primitive(span: Span, name: PrimitiveName, *operands: ir.Expression) -> ir.Expression:
    known = [each.value for each in operands if isinstance(each, ir.Constant)]
    if len(known) == len(operands):
        return ir.Constant(span, compute(name, *known))
    return ir.Primitive(span, name, operands)


def _wrapped(code: ir.Expression, type_: Int) -> Value:
    bits = ir.Constant(code.span, type_.bits)
    return Value(type_, _primitive(code.span, "wrap" if type_.signed else "unsigned", code, bits))


def _rounded(code: ir.Expression, type_: Type) -> Value:
    return Value(type_, _primitive(code.span, "float32", code) if type_ == c.FLOAT else code)


def is_null(value: Value) -> bool:
    is_scalar = isinstance(value.type, Int | Pointer)
    return is_scalar and isinstance(value.code, ir.Constant) and not value.known


def converted(value: Value, to: Type) -> Value:
    span, code, own = value.code.span, value.code, value.type
    if to == c.VOID or c.compatible(own, to):
        return value._replace(type=to)
    if to == c.BOOL:
        return from_test(truth(value), to)
    match own, to:
        case Int(), Int():
            fits = to.low <= own.low and own.high <= to.high
            return value._replace(type=to) if fits else _wrapped(code, to)
        case Int(), Float():
            # A checked sum can have bounds beyond its type, and rounding it needs narrow ones.
            code = _wrapped(code, own).code if to == c.FLOAT and own.bits > 16 else code
            return Value(to, _primitive(span, "float32" if to == c.FLOAT else "nearest", code))
        case Float(), Float():
            return _rounded(code, to)
        case Float(), Int():
            if value.known is not None and to.low - 1 < value.known < to.high + 1:
                return constant(span, to, int(value.known))
            return Value(to, intrinsic(span, "truncate", code, data=to))
        case _, Pointer() if isinstance(code, ir.Intrinsic) and callable(code.data):
            return Value(to, code.data(code, to.to))  # What `malloc` returns gets its type here.
        case _, Pointer() if is_null(value):
            return constant(span, to, None)
        case Pointer(to=Int(bits=8)), Pointer(to=Int(bits=8)):
            return value._replace(type=to)
        case Pointer(), Pointer() if c.VOID in (own.to, to.to):
            return Value(to, intrinsic(span, "recast", code, data=(own.to, to.to)))
    raise InputError.at(span, f"converting `{spelled(own)}` to `{spelled(to)}` is not supported")


def _checked(code: ir.Expression, type_: Int) -> Value:
    """The exact result of an operation, as that type has it."""
    if not type_.signed:
        return _wrapped(code, type_)
    if isinstance(code, ir.Constant) and code.value in range(type_.low, type_.high + 1):
        return Value(type_, code)
    return Value(type_, intrinsic(code.span, "fit", code, data=type_))


def unary(span: Span, symbol: str, value: Value) -> Value:
    type_ = integral(value) if symbol == "~" else c.promoted(arithmetic(value))
    if symbol == "+":
        return value._replace(type=type_)
    if symbol == "~":
        return binary(span, "-", converted(constant(span, INT, -1), type_), value)
    known = value.known
    code = ir.Unary(span, "-", value.code) if known is None else ir.Constant(span, -known)
    return _checked(code, type_) if isinstance(type_, Int) else Value(type_, code)


def binary(span: Span, symbol: Any, left: Value, right: Value) -> Value:
    if symbol in ("<<", ">>"):
        return _shift(span, symbol, left, right)
    type_ = c.common(arithmetic(left), arithmetic(right))
    left, right = converted(left, type_), converted(right, type_)
    a, b, known = left.code, right.code, (left.known, right.known)
    if symbol in COMPARISONS:
        if None in known:
            return from_test(ir.Compare(span, a, ((symbol, b),)))
        return constant(span, INT, int(COMPARISONS[symbol](*known)))
    if symbol in _RING:
        code: ir.Expression = ir.Binary(span, symbol, a, b)
        code = code if None in known else ir.Constant(span, _RING[symbol](*known))
        return _checked(code, type_) if isinstance(type_, Int) else _rounded(code, type_)
    if isinstance(type_, Float) and symbol == "/":
        return _rounded(_primitive(span, "divide", a, b), type_)
    type_ = integral(left)
    if symbol in _BITWISE:
        return Value(type_, _primitive(span, _BITWISE[symbol], a, b))
    if None in known or right.known == 0 or known == (type_.low, -1):
        return Value(type_, intrinsic(span, symbol, a, b, data=type_))
    quotient = int(Fraction(*known))
    return constant(span, type_, quotient if symbol == "/" else left.known - quotient * right.known)


def _shift(span: Span, symbol: str, left: Value, right: Value) -> Value:
    type_, number, count = integral(left), left.known, right.known
    integral(right)
    if None not in (number, count) and 0 <= count < type_.bits and (symbol == ">>" or number >= 0):
        shifted = number << count if symbol == "<<" else number >> count
        return _checked(ir.Constant(span, shifted), type_)
    code = intrinsic(span, symbol, left.code, right.code, data=type_)
    return _checked(code, type_) if symbol == "<<" else Value(type_, code)
