"""`Decimal` arithmetic on unknown numbers, with the precision and rounding of the context."""

import decimal
import operator
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Concatenate, ParamSpec

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.symex.core.decimal_context import DEFAULT, DIGITS, Settings
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import as_symbolic_decimal
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import SymbolicDecimal, Value, type_of
from verifier.symex.data import uninterpreted
from verifier.symex.data.scalars import OPERATORS, exact
from verifier.terms import Op, Opaque, Rounding, Term
from verifier.terms.core import ZERO
from verifier.terms.rounding import decimal_places, to_digits

INEXACT = 2 * DIGITS
"""The typical places of a value that uses up all its digits."""
P = ParamSpec("P")


def _in_each_context(
    operation: Callable[Concatenate[Machine, Settings, P], Value],
) -> Callable[Concatenate[Machine, P], Value]:
    """Hands an operation the settings of the current context, which may depend on the inputs."""

    def run(m: Machine, /, *arguments: P.args, **keywords: P.kwargs) -> Value:
        return m.in_decimal_context(lambda context: operation(m, context, *arguments, **keywords))

    return run


def decimal_from(value: int | Fraction, places: int | None = None) -> Decimal:
    """The Decimal of that exact value, with as few places as it needs unless told."""
    if not places and value.denominator == 1:
        return Decimal(value.numerator)
    if places is None:
        places = decimal_places(value.denominator) or 0
    sign, digits, _ = Decimal(int(value * 10**places)).as_tuple()
    return Decimal((sign, digits, -places))


class Spelling(Opaque):
    """The `str()` of a number with so many places, or if None with as few as it needs."""

    def __init__(self, places: int | None) -> None:
        super().__init__(f"decimal({places})", t.STR, lambda x: str(decimal_from(x, places)))
        self.places = places


def from_term(value: Term, places: int | None, typical: int = 2) -> SymbolicDecimal:
    spell = Spelling(places)
    return SymbolicDecimal(t.as_real(value), spell(value), typical if places is None else places)


def symbolic(number: Value) -> SymbolicDecimal:
    value = exact(number)
    return as_symbolic_decimal(number) if type_of(number) is Decimal else from_term(value, 0)


def _spelling(
    context: Settings, name: str, function: Callable[..., Decimal], *operands: SymbolicDecimal
) -> Term:
    """The `str()` of an operation's result, or the name of what it raises."""

    def spell(*texts: str) -> str:
        try:
            return str(context.apply(function, *map(Decimal, texts)))
        except decimal.DecimalException as error:
            return type(error).__name__

    return Opaque(context.label(f"decimal {name}"), t.STR, spell)(
        *(operand.text for operand in operands)
    )


def _can_assume_fit(m: Machine, context: Settings, value: Term, places: int) -> bool:
    """Whether only unbounded inputs could exceed 28 digits, while everyday amounts fit."""
    if not m.policy.assume_digits or context.digits < DIGITS or places > DIGITS // 2:
        return False
    everyday = 10 ** (DIGITS // 2 - 2)
    if t.le(t.absolute(value), t.integer(everyday)) is t.FALSE:
        return False
    return value.low is None or value.high is None or t.places_of(value) is None


def _correction(context: Settings) -> Opaque:
    """What rounding in the context's own mode adds to rounding half to even."""

    def difference(number: Fraction) -> Fraction:
        top, bottom = Decimal(number.numerator), Decimal(number.denominator)
        own = context.quiet.apply(operator.truediv, top, bottom)
        return Fraction(own) - to_digits(Fraction(number), context.digits)

    def bounds(number: Term) -> tuple[Fraction | None, Fraction | None, bool]:
        if number.low is None or number.high is None:
            return None, None, False
        unit = Fraction(max(-number.low, number.high), 10 ** (context.digits - 1))
        return -unit, unit, False

    return Opaque(context.label("decimal rounding"), t.REAL, difference, bounds)


def _signal_if_changed(m: Machine, context: Settings, value: Term, rounded: Term) -> None:
    if decimal.Inexact in context.traps:
        m.fail_if(t.not_(t.eq(value, rounded)), decimal.Inexact)


def in_context(
    m: Machine, context: Settings, value: Term, text: Term, places: int
) -> SymbolicDecimal:
    value = t.as_real(value)
    rounded = t.significant(value, context.digits)
    is_known = rounded.op is not Op.SIGNIFICANT
    if not is_known and _can_assume_fit(m, context, value, places):
        m.assume(Assumption.DECIMAL_DIGITS)
        return SymbolicDecimal(value, text, places)
    _signal_if_changed(m, context, value, rounded)
    if rounded is not value and context.rounding != decimal.ROUND_HALF_EVEN:
        rounded = t.add(rounded, _correction(context)(value))
    if is_known:
        return SymbolicDecimal(rounded, text, places)
    # Without fixed places, a value is as small as it likes, unless a division took them away.
    can_be_tiny = places < INEXACT and t.places_of(value) is None
    if can_be_tiny or value.low is None or value.high is None:
        m.assume(Assumption.DECIMAL_RANGE)
    return SymbolicDecimal(rounded, text, INEXACT)


def have_few_places(numbers: Iterable[SymbolicDecimal]) -> bool:
    """Whether they are everyday amounts, whose sum only an absurd size would round."""
    return all(number.places <= DIGITS // 2 for number in numbers)


def add_exactly(
    m: Machine, context: Settings, numbers: Sequence[SymbolicDecimal], count: int
) -> bool:
    """Whether no sum of so many of the numbers rounds, so that their order does not matter."""
    if context.rounding == decimal.ROUND_FLOOR:  # There, the order decides the sign of a zero.
        return False
    places, total = max(number.places for number in numbers), Fraction()
    for number in numbers:
        value, own = number.value, t.places_of(number.value)
        if own is None or value.low is None or value.high is None:
            if _can_assume_fit(m, context, value, places):
                m.assume(Assumption.DECIMAL_DIGITS)
                continue
            return False
        places, total = max(places, own), max(total, count * max(-value.low, value.high))
    return bool(total * 10**places < 10**context.digits)


def _require_fit(m: Machine, context: Settings, coefficient: Term, places: int) -> None:
    too_long = t.le(t.integer(10**context.digits), t.absolute(coefficient))
    if too_long is not t.FALSE and _can_assume_fit(m, context, coefficient, places):
        m.assume(Assumption.DECIMAL_DIGITS)
    else:
        m.fail_if(too_long, decimal.InvalidOperation)


@_in_each_context
def arithmetic(m: Machine, context: Settings, symbol: str, left: Value, right: Value) -> Value:
    a, b = symbolic(left), symbolic(right)
    if symbol == "**":
        return _power(m, context, a, b)
    text = _spelling(context, symbol, OPERATORS[symbol], a, b)
    x, y, widest = a.value, b.value, max(a.places, b.places)
    if symbol in ("+", "-"):
        if m.additions is not None:
            m.additions[text] = context, symbol, a, b
        return in_context(m, context, (t.add if symbol == "+" else t.subtract)(x, y), text, widest)
    if symbol == "*":
        return in_context(m, context, t.multiply(x, y), text, a.places + b.places)
    undefined = t.TRUE if symbol == "%" else t.eq(x, ZERO)
    m.fail_if(t.and_(t.eq(y, ZERO), undefined), decimal.InvalidOperation)
    m.fail_if(t.eq(y, ZERO), decimal.DivisionByZero)
    quotient = t.ratio(x, y)
    if symbol == "/":
        extra = decimal_places(y.payload.numerator or 1) if y.op is Op.CONST and y.low > 0 else None
        return in_context(
            m, context, quotient, text, INEXACT if extra is None else a.places + extra
        )
    whole = t.round_to_int(quotient, Rounding.DOWN)
    _require_fit(m, context, whole, 0)
    if symbol == "//":
        return SymbolicDecimal(t.as_real(whole), text, 0)
    return in_context(m, context, t.subtract(x, t.multiply(whole, y)), text, widest)


def _power(
    m: Machine, context: Settings, base: SymbolicDecimal, exponent: SymbolicDecimal
) -> Value:
    x, n = base.value, exponent.value
    if n.op is Op.CONST and n.payload in range(1, DIGITS):
        product = x
        for _ in range(int(n.payload) - 1):
            product = t.multiply(product, x)
        text = _spelling(context, "**", operator.pow, base, exponent)
        result = in_context(m, context, product, text, base.places * int(n.payload))
        if result.value is product:
            return result
    modest = None not in (x.low, x.high, n.low, n.high) and max(-n.low, n.high) <= 10_000
    safe = modest and Fraction(1, 10**50) < x.low and x.high < 10**50
    return uninterpreted.where(
        m,
        t.and_(t.eq(x, ZERO), t.lt(n, ZERO)),
        "this power can be infinite",
        lambda: _unfollowed_power(m, context, base, exponent),
        lambda: opaque(m, "**", operator.pow, base, exponent, can_fail=not safe),
    )


def _unfollowed_power(m: Machine, context: Settings, *operands: SymbolicDecimal) -> Value:
    m.give_up_if(t.boolean(not context.is_default), "this power can be infinite")
    return uninterpreted.operate(m, "**", operands)


def _value_of_text(text: str) -> Fraction:
    try:
        return Fraction(Decimal(text))
    except (ArithmeticError, ValueError):
        return Fraction(0)


@_in_each_context
def opaque(
    m: Machine,
    context: Settings,
    name: str,
    function: Callable[..., Decimal],
    *operands: SymbolicDecimal,
    can_fail: bool = True,
) -> SymbolicDecimal:
    """The result as an uninterpreted function of the operands."""
    text = _spelling(context, name, function, *operands)
    for error in (x for x in context.raised if can_fail or x is decimal.Inexact):
        m.fail_if(t.eq(text, t.constant(t.STR, error.__name__)), error)
    return SymbolicDecimal(Opaque("decimal value", t.REAL, _value_of_text)(text), text, INEXACT)


@_in_each_context
def unary(m: Machine, context: Settings, name: str, a: SymbolicDecimal) -> SymbolicDecimal:
    """`neg`, `pos`, `abs` or `normalize`, each of which rounds to the context."""
    value = {"neg": t.negate, "abs": t.absolute}.get(name, t.as_real)(a.value)
    function = Decimal.normalize if name == "normalize" else getattr(operator, name)
    return in_context(m, context, value, _spelling(context, name, function, a), a.places)


@_in_each_context
def shifted(m: Machine, context: Settings, a: SymbolicDecimal, digits: int) -> SymbolicDecimal:
    text = _spelling(context, f"scaleb {digits}", lambda x: x.scaleb(digits), a)
    return in_context(
        m, context, t.scale(a.value, Fraction(10) ** digits), text, max(a.places - digits, 0)
    )


@_in_each_context
def extreme(
    m: Machine, context: Settings, name: str, a: SymbolicDecimal, b: SymbolicDecimal
) -> SymbolicDecimal:
    """The method `min` or `max`, which rounds to the context."""
    x, y = (a.value, b.value) if name == "min" else (b.value, a.value)
    text = _spelling(context, name, getattr(Decimal, name), a, b)
    return in_context(
        m, context, t.ite(t.le(x, y), a.value, b.value), text, max(a.places, b.places)
    )


def with_sign(a: SymbolicDecimal, name: str) -> SymbolicDecimal:
    """`copy_abs` or `copy_negate`, which do not round."""
    value = t.absolute(a.value) if name == "copy_abs" else t.negate(a.value)
    return SymbolicDecimal(value, _spelling(DEFAULT, name, getattr(Decimal, name), a), a.places)


def _rounding(m: Machine, name: Value) -> Rounding:
    if name == decimal.ROUND_05UP:
        raise Refusal("ROUND_05UP is not supported")
    modes = {f"ROUND_{mode.name}": mode for mode in Rounding}
    return modes[name] if type(name) is str and name in modes else m.fail(TypeError)


@_in_each_context
def quantize(
    m: Machine, context: Settings, a: SymbolicDecimal, unit: Decimal, rounding: Value
) -> SymbolicDecimal:
    exact(unit)
    rounding = context.rounding if rounding is None else rounding
    mode, places = _rounding(m, rounding), -int(unit.as_tuple().exponent)
    coefficient = t.round_to_int(t.scale(a.value, Fraction(10) ** places), mode)
    _require_fit(m, context, coefficient, places)
    text = _spelling(context, f"quantize {places} {mode}", lambda x: x.quantize(unit, rounding), a)
    value = t.scale(coefficient, Fraction(10) ** -places)
    _signal_if_changed(m, context, a.value, t.as_real(value))
    return SymbolicDecimal(value, text, max(places, 0))


@_in_each_context
def to_integral(
    m: Machine, context: Settings, a: SymbolicDecimal, rounding: Value
) -> SymbolicDecimal:
    rounding = context.rounding if rounding is None else rounding
    mode = _rounding(m, rounding)
    text = _spelling(context, f"integral {mode}", lambda x: x.to_integral_value(rounding), a)
    return SymbolicDecimal(t.as_real(t.round_to_int(a.value, mode)), text, 0)
