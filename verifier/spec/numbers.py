"""Numbers in a spec, which are exact, and the arithmetic that bounds may use."""

import operator
from collections.abc import Callable
from datetime import date
from fractions import Fraction

from verifier import ir, limits
from verifier.frontends.python import literals
from verifier.syntax import InputError
from verifier.syntax.parsing import Token

_ARITHMETIC: dict[str, Callable[[Fraction, Fraction], Fraction | int | float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}


def number(token: Token) -> ir.Expression:
    """Builds the grammar's `number`, in place of the program language's rule."""
    if token.text.count("-") == 2:
        return _date(token)
    digits = token.text.replace("_", "")
    if digits.isdigit() and digits[0] == "0" and len(digits) > 1:
        hint = "Write a thousand as `1000` or `1_000`, without a comma."
        raise InputError.at(token.span, "A whole number cannot start with a zero.", hint)
    exact = literals.has_point(digits) and digits[-1] not in "jJ"
    exponent = digits.lower().partition("e")[2] if exact else ""
    if (
        len(digits) > limits.SPEC_DIGITS
        or len(digits) + abs(int(exponent or 0)) > limits.SPEC_DIGITS
    ):
        message = (
            f"Written out, this number has more than the limit of {limits.SPEC_DIGITS:,} digits."
        )
        raise InputError.at(token.span, message, "For a range without an end, write `0..`.")
    return ir.ExactNumber(token.span, digits) if exact else literals.number(token)


def _date(token: Token) -> ir.Expression:
    try:
        return ir.Constant(token.span, date.fromisoformat(token.text))
    except ValueError:
        hint = "Write the year, the month and the day, as in `2005-12-31`."
        raise InputError.at(token.span, "There is no such date.", hint) from None


def value_of(node: ir.Expression, role: str) -> Fraction:
    """Computes a constant such as `-5`, `1/3` or `10**6`. The role names it in errors."""
    try:
        return _value(node, role)
    except RecursionError:
        raise InputError.at(node.span, f"{role} is too long a calculation.") from None


def whole_value_of(node: ir.Expression, role: str, at_most: int) -> int:
    value = value_of(node, role)
    if value.denominator != 1 or not 0 <= value <= at_most:
        raise InputError.at(node.span, f"{role} must be a whole number from 0 to {at_most:,}.")
    return int(value)


def _value(node: ir.Expression, role: str) -> Fraction:
    match node:
        case ir.Constant(value=int(value)) if not isinstance(value, bool):
            return Fraction(value)
        case ir.ExactNumber():
            return Fraction(node.digits)
        case ir.Unary(operator="-" | "+"):
            operand = _value(node.operand, role)
            return -operand if node.operator == "-" else operand
        case ir.Binary() if node.operator in _ARITHMETIC:
            return _combined(node, _value(node.left, role), _value(node.right, role))
        case ir.Unsupported():
            raise InputError.at(node.span, node.message, node.hint)
    hint = "Write it as in `-5`, `0.25`, `1/3` or `10**6`. For other conditions, use `assume`."
    raise InputError.at(node.span, f"{role} must be a number.", hint)


def _combined(node: ir.Binary, left: Fraction, right: Fraction) -> Fraction:
    too_large = InputError.at(
        node.span, f"This has more than the limit of {limits.SPEC_DIGITS:,} digits."
    )
    if node.operator == "**":
        if right.denominator != 1:
            raise InputError.at(node.right.span, "This exponent must be a whole number.")
        if limits.bits_of(left) * abs(right) > limits.INTEGER_BITS:
            raise too_large
    try:
        value = Fraction(_ARITHMETIC[node.operator](left, right))
    except ZeroDivisionError:
        raise InputError.at(node.span, "This divides by zero.") from None
    if max(abs(value.numerator), value.denominator) >= 10**limits.SPEC_DIGITS:
        raise too_large
    return value
