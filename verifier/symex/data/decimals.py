"""`Decimal` under the default context: 28 digits, half to even."""

import decimal
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import as_symbolic_decimal
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import SymbolicDecimal, Value, type_of
from verifier.symex.data import uninterpreted
from verifier.symex.data.scalars import OPERATORS, exact
from verifier.terms import Op, Opaque, Rounding, Term
from verifier.terms.core import ZERO
from verifier.terms.rounding import decimal_places

DIGITS = 28
INEXACT = 2 * DIGITS
"""The typical places of a value that uses up all its digits."""

_ERRORS = (decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow)


def default_context() -> decimal.Context:
    return decimal.Context(DIGITS, decimal.ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], [*_ERRORS])


def decimal_from(value: int | Fraction, places: int | None = None) -> Decimal:
    """The Decimal of that exact value, with as few places as it needs unless told."""
    if places is None:
        places = decimal_places(value.denominator) or 0
    sign, digits, _ = Decimal(int(value * 10**places)).as_tuple()
    return Decimal((sign, digits, -places))


def from_term(value: Term, places: int | None, typical: int = 2) -> SymbolicDecimal:
    spell = Opaque(f"decimal({places})", t.STR, lambda number: str(decimal_from(number, places)))
    return SymbolicDecimal(t.as_real(value), spell(value), typical if places is None else places)


def symbolic(number: Value) -> SymbolicDecimal:
    value = exact(number)
    return as_symbolic_decimal(number) if type_of(number) is Decimal else from_term(value, 0)


def _spelling(name: str, function: Callable[..., Decimal], *operands: SymbolicDecimal) -> Term:
    """The `str()` of an operation's result, or the name of what it raises."""

    def spell(*texts: str) -> str:
        try:
            return str(function(*map(Decimal, texts)))
        except decimal.DecimalException as error:
            return type(error).__name__

    return Opaque(f"decimal {name}", t.STR, spell)(*(operand.text for operand in operands))


def _can_assume_fit(m: Machine, value: Term, places: int) -> bool:
    """Whether only unbounded inputs could exceed 28 digits, while everyday amounts fit."""
    if not m.policy.assume_digits or places > DIGITS // 2:
        return False
    everyday = 10 ** (DIGITS // 2 - 2)
    if t.le(t.absolute(value), t.integer(everyday)) is t.FALSE:
        return False
    return value.low is None or value.high is None or t.places_of(value) is None


def in_context(m: Machine, value: Term, text: Term, places: int) -> SymbolicDecimal:
    value = t.as_real(value)
    rounded = t.significant(value, DIGITS)
    if rounded.op is not Op.SIGNIFICANT:
        return SymbolicDecimal(rounded, text, places)
    if _can_assume_fit(m, value, places):
        m.assume(Assumption.DECIMAL_DIGITS)
        return SymbolicDecimal(value, text, places)
    # Without fixed places, a value is as small as it likes, unless a division took them away.
    can_be_tiny = places < INEXACT and t.places_of(value) is None
    if can_be_tiny or value.low is None or value.high is None:
        m.assume(Assumption.DECIMAL_RANGE)
    return SymbolicDecimal(rounded, text, INEXACT)


def _require_fit(m: Machine, coefficient: Term, places: int) -> None:
    too_long = t.le(t.integer(10**DIGITS), t.absolute(coefficient))
    if too_long is not t.FALSE and _can_assume_fit(m, coefficient, places):
        m.assume(Assumption.DECIMAL_DIGITS)
    else:
        m.fail_if(too_long, decimal.InvalidOperation)


def arithmetic(m: Machine, symbol: str, left: Value, right: Value) -> Value:
    a, b = symbolic(left), symbolic(right)
    if symbol == "**":
        return _power(m, a, b)
    text = _spelling(symbol, OPERATORS[symbol], a, b)
    x, y, widest = a.value, b.value, max(a.places, b.places)
    if symbol in ("+", "-"):
        return in_context(m, (t.add if symbol == "+" else t.subtract)(x, y), text, widest)
    if symbol == "*":
        return in_context(m, t.multiply(x, y), text, a.places + b.places)
    undefined = t.TRUE if symbol == "%" else t.eq(x, ZERO)
    m.fail_if(t.and_(t.eq(y, ZERO), undefined), decimal.InvalidOperation)
    m.fail_if(t.eq(y, ZERO), decimal.DivisionByZero)
    quotient = t.ratio(x, y)
    if symbol == "/":
        extra = decimal_places(y.payload.numerator or 1) if y.op is Op.CONST and y.low > 0 else None
        return in_context(m, quotient, text, INEXACT if extra is None else a.places + extra)
    whole = t.round_to_int(quotient, Rounding.DOWN)
    _require_fit(m, whole, 0)
    if symbol == "//":
        return SymbolicDecimal(t.as_real(whole), text, 0)
    return in_context(m, t.subtract(x, t.multiply(whole, y)), text, widest)


def _power(m: Machine, base: SymbolicDecimal, exponent: SymbolicDecimal) -> Value:
    x, n = base.value, exponent.value
    if n.op is Op.CONST and n.payload in range(1, DIGITS):
        product = x
        for _ in range(int(n.payload) - 1):
            product = t.multiply(product, x)
        text = _spelling("**", operator.pow, base, exponent)
        result = in_context(m, product, text, base.places * int(n.payload))
        if result.value is product:
            return result
    modest = None not in (x.low, x.high, n.low, n.high) and max(-n.low, n.high) <= 10_000
    safe = modest and Fraction(1, 10**50) < x.low and x.high < 10**50
    return uninterpreted.where(
        m,
        t.and_(t.eq(x, ZERO), t.lt(n, ZERO)),
        "this power can be infinite",
        lambda: uninterpreted.operate(m, "**", (base, exponent)),
        lambda: opaque(m, "**", operator.pow, base, exponent, can_fail=not safe),
    )


def _value_of_text(text: str) -> Fraction:
    try:
        return Fraction(Decimal(text))
    except (ArithmeticError, ValueError):
        return Fraction(0)


def opaque(
    m: Machine,
    name: str,
    function: Callable[..., Decimal],
    *operands: SymbolicDecimal,
    can_fail: bool = True,
) -> SymbolicDecimal:
    """The result as an uninterpreted function of the operands."""
    text = _spelling(name, function, *operands)
    for error in _ERRORS if can_fail else ():
        m.fail_if(t.eq(text, t.constant(t.STR, error.__name__)), error)
    return SymbolicDecimal(Opaque("decimal value", t.REAL, _value_of_text)(text), text, INEXACT)


def unary(m: Machine, name: str, a: SymbolicDecimal) -> SymbolicDecimal:
    """`neg`, `pos`, `abs` or `normalize`, each of which rounds to the context."""
    value = {"neg": t.negate, "abs": t.absolute}.get(name, t.as_real)(a.value)
    function = Decimal.normalize if name == "normalize" else getattr(operator, name)
    return in_context(m, value, _spelling(name, function, a), a.places)


def shifted(m: Machine, a: SymbolicDecimal, digits: int) -> SymbolicDecimal:
    text = _spelling(f"scaleb {digits}", lambda x: x.scaleb(digits), a)
    return in_context(m, t.scale(a.value, Fraction(10) ** digits), text, max(a.places - digits, 0))


def with_sign(a: SymbolicDecimal, name: str) -> SymbolicDecimal:
    """`copy_abs` or `copy_negate`, which do not round."""
    value = t.absolute(a.value) if name == "copy_abs" else t.negate(a.value)
    return SymbolicDecimal(value, _spelling(name, getattr(Decimal, name), a), a.places)


def _rounding(m: Machine, name: Value) -> Rounding:
    if name == decimal.ROUND_05UP:
        raise Refusal("ROUND_05UP is not supported")
    modes = {f"ROUND_{mode.name}": mode for mode in Rounding}
    return modes[name] if type(name) is str and name in modes else m.fail(TypeError)


def quantize(m: Machine, a: SymbolicDecimal, unit: Decimal, rounding: Value) -> SymbolicDecimal:
    exact(unit)
    mode, places = _rounding(m, rounding), -int(unit.as_tuple().exponent)
    coefficient = t.round_to_int(t.scale(a.value, Fraction(10) ** places), mode)
    _require_fit(m, coefficient, places)
    text = _spelling(f"quantize {places} {mode}", lambda x: x.quantize(unit, rounding), a)
    return SymbolicDecimal(t.scale(coefficient, Fraction(10) ** -places), text, max(places, 0))


def to_integral(m: Machine, a: SymbolicDecimal, rounding: Value) -> SymbolicDecimal:
    mode = _rounding(m, rounding)
    text = _spelling(f"integral {mode}", lambda x: x.to_integral_value(rounding), a)
    return SymbolicDecimal(t.as_real(t.round_to_int(a.value, mode)), text, 0)
