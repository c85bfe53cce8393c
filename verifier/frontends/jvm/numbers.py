"""Java's `int`, `long` and `double`: literals, conversions and operators."""

import math

from verifier import ir
from verifier.frontends.jvm.values import (
    BITS,
    DOUBLE,
    INT,
    LONG,
    Builder,
    Value,
    expect,
    literal,
)
from verifier.syntax import InputError, Span

NUMERIC = (INT, LONG, DOUBLE)
"""The numeric types. Each converts without a cast to those after it."""

_LONGEST_INTEGER = 100


def integer_literal(span: Span, text: str, negated: bool = False) -> Value:
    type = LONG if text[-1] in "lL" else INT
    digits = text.rstrip("lL").replace("_", "").lower()
    base = 16 if digits.startswith("0x") else 8 if digits.startswith("0") else 10
    if base == 8 and {"8", "9"} & set(digits):
        raise InputError.at(span, "A leading zero makes this an octal number, without 8 or 9.")
    half = 2 ** (BITS[type] - 1)
    end = half + negated if base == 10 else 2 * half
    if len(digits) > _LONGEST_INTEGER or (number := int(digits, base)) >= end:
        hint = "A `long` ends with `L`." if type == INT else ""
        raise InputError.at(span, f"This number is too large for the type `{type}`.", hint)
    return literal(span, type, _wrapped(-number if negated else number, type))


def double_literal(span: Span, text: str) -> Value:
    digits = text.rstrip("dD").replace("_", "").lower()
    number = float(digits)
    if math.isinf(number) or (number == 0 and digits.partition("e")[0].strip("0.")):
        raise InputError.at(span, "This number is outside the range of the type `double`.")
    return literal(span, DOUBLE, number)


def _wrapped(number: int, type: str) -> int:
    half: int = 2 ** (BITS[type] - 1)
    return (number + half) % (2 * half) - half


def assigned(value: Value, type: str) -> Value:
    """Converts a value for assignment to a variable of this type. Only widening is allowed."""
    if type not in NUMERIC or value.type not in NUMERIC:
        return expect(value, type)
    if NUMERIC.index(value.type) > NUMERIC.index(type):
        message = f"Java does not convert `{value.type}` to `{type}` without a cast."
        raise InputError.at(value.span, message)
    return cast(Builder(value.span), value, type)


def promoted(left: Value, right: Value) -> tuple[Value, Value]:
    type = max(expect(left, *NUMERIC).type, expect(right, *NUMERIC).type, key=NUMERIC.index)
    return assigned(left, type), assigned(right, type)


def cast(build: Builder, value: Value, type: str) -> Value:
    if type not in NUMERIC or value.type == type:
        return expect(value, type)
    expect(value, *NUMERIC)
    if isinstance(value.known, int):
        known = float(value.known) if type == DOUBLE else _wrapped(value.known, type)
        return literal(build.span, type, known)
    if type == DOUBLE:
        return Value(type, build.primitive("nearest", value.code))
    if value.type == DOUBLE:
        return Value(type, build.share(lambda x: _saturated(build, x, type), value.code))
    return Value(type, value.code) if type == LONG else wrap(build, value.code, type)


def _saturated(build: Builder, double: ir.Expression, type: str) -> ir.Expression:
    half = 2 ** (BITS[type] - 1)
    result = build.truncated(build.primitive("exact", double))
    result = build.choose(build.compare(double, "<=", float(-half)), -half, result)
    result = build.choose(build.compare(double, ">=", float(half)), half - 1, result)
    return build.choose(build.compare(double, "!=", double), 0, result)


def wrap(build: Builder, integer: ir.Expression, type: str) -> Value:
    return Value(type, build.primitive("wrap", integer, BITS[type]))


def negated(build: Builder, value: Value) -> Value:
    known = expect(value, *NUMERIC).known
    if isinstance(known, float):
        return literal(build.span, DOUBLE, -known)
    if isinstance(known, int):
        return literal(build.span, value.type, _wrapped(-known, value.type))
    code = ir.Unary(build.span, "-", value.code)
    return Value(DOUBLE, code) if value.type == DOUBLE else wrap(build, code, value.type)


def arithmetic(build: Builder, left: Value, operator: ir.BinaryOp, right: Value) -> Value:
    left, right = promoted(left, right)
    if left.type == DOUBLE:
        return Value(DOUBLE, _double_arithmetic(build, left.code, operator, right.code))
    if operator == "%":
        return Value(left.type, build.remainder(left.code, build.divisor(right)))
    if operator == "/":
        return wrap(build, build.truncated_quotient(left.code, build.divisor(right)), left.type)
    return wrap(build, build.binary(left.code, operator, right.code), left.type)


def _double_arithmetic(
    build: Builder, left: ir.Expression, operator: ir.BinaryOp, right: ir.Expression
) -> ir.Expression:
    if operator == "%":
        return build.share(lambda x, y: _double_remainder(build, x, y), left, right)
    if operator == "/":
        return build.primitive("divide", left, right)
    return build.binary(left, operator, right)


def _double_remainder(build: Builder, x: ir.Expression, y: ir.Expression) -> ir.Expression:
    """Lowers `%` on doubles. The exact remainder is always a double, so nothing is rounded."""
    exact = build.remainder(build.primitive("exact", x), build.primitive("exact", y))
    signed_zero = build.binary(x, "*", 0.0)
    nonzero_or_signed = build.logical("or", build.primitive("nearest", exact), signed_zero)
    defined = build.logical(
        "and", build.primitive("finite", x), build.compare(y, "==", y), build.compare(y, "!=", 0.0)
    )
    result = build.choose(build.primitive("finite", y), nonzero_or_signed, x)
    return build.choose(defined, result, math.nan)
