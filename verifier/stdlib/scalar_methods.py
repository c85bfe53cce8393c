"""Methods of numbers."""

import decimal
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from operator import attrgetter

from verifier import terms as t
from verifier.stdlib import conversions
from verifier.stdlib.conversions import to_integer
from verifier.stdlib.decimal_contexts import within
from verifier.stdlib.decimal_parts import DecimalParts
from verifier.stdlib.pure import Pure
from verifier.stdlib.registry import Library
from verifier.symex.core.decimal_context import DIGITS
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    Value,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import decimals, floating, numbers, uninterpreted
from verifier.symex.data.numbers import compare
from verifier.symex.data.scalars import by_cases, exact, reject
from verifier.terms import Opaque, Rounding

INT, FRACTION, FLOAT, DECIMAL, DECIMAL_CLASS = (Library() for _ in range(5))


def _part_of_scaled(numerator: t.Term, denominator: int, name: str) -> Value:
    def reduced(factor: int) -> tuple[t.Term, Value]:
        divides = t.eq(t.modulo(numerator, t.integer(factor)), t.integer(0))
        part = numerator if name == "numerator" else t.integer(denominator)
        return divides, value_of(t.divide(part, t.integer(factor)))

    return select([reduced(n) for n in range(denominator, 0, -1) if denominator % n == 0])


def part_of_ratio(number: Value, name: str) -> Value:
    """Returns the `numerator` or `denominator` of a rational number."""
    if isinstance(number, int | Fraction):
        return getattr(number, name)
    term = exact(number)
    if term.sort is t.INT:
        return value_of(term) if name == "numerator" else 1
    scaled = t.as_scaled(term)
    if scaled and scaled[1] <= 100:
        return _part_of_scaled(*scaled, name)
    least = 1 if name == "denominator" else None
    return value_of(Opaque(name, t.INT, attrgetter(name), lambda _: (least, None, False))(term))


@INT.function("as_integer_ratio")
@FRACTION.function("as_integer_ratio")
def _as_integer_ratio(m: Machine, number: Value, /) -> Value:
    return part_of_ratio(number, "numerator"), part_of_ratio(number, "denominator")


@FLOAT.function("as_integer_ratio")
def _float_as_integer_ratio(m: Machine, number: Value, /) -> Value:
    return tuple(part.call(m, number) for part in _RATIO_OF_FLOAT)


_RATIO_OF_FLOAT = (
    Pure("numerator", lambda x: x.as_integer_ratio()[0], int, (ValueError, OverflowError)),
    Pure("denominator", lambda x: x.as_integer_ratio()[1], int, (ValueError, OverflowError)),
)


@FRACTION.function("limit_denominator")
def _limit_denominator(m: Machine, number: Value, /, max_denominator: Value = 10**6) -> Value:
    if type(max_denominator) is not int or max_denominator < 1:
        raise Refusal("`limit_denominator` needs a known, positive limit")
    name = f"limit_denominator({max_denominator})"
    nearest = Opaque(name, t.REAL, lambda x: Fraction(x).limit_denominator(max_denominator))
    return value_of(nearest(exact(number)))


def _declare_bit_count(name: str) -> None:
    count = Opaque(name, t.INT, getattr(int, name), lambda _: (0, None, False))
    INT.function(name)(lambda m, number, /: value_of(count(exact(number))))


for _name in ("bit_count", "bit_length"):
    _declare_bit_count(_name)
if sys.version_info >= (3, 12):
    for _library in (INT, FRACTION):
        _library.function("is_integer")(
            lambda m, number, /: value_of(
                compare("==", number, to_integer(m, number, Rounding.FLOOR))
            )
        )


@FLOAT.function("is_integer")
def _is_integer(m: Machine, number: Value, /) -> Value:
    return number.is_integer() if type(number) is float else value_of(floating.is_whole(number))


@DECIMAL.function("quantize")
def _quantize(
    m: Machine, number: Value, /, exp: Value, rounding: Value = None, context: Value = None
) -> Value:
    def apply(unit: Value, mode: Value) -> Value:
        if (
            type_of(unit := unwrap(unit)) not in (Decimal, int, bool)
            or type(mode := unwrap(mode)) not in SCALARS
        ):
            reject(m, unit, mode)
        if type(number) is Decimal:
            return m.natively(number.quantize, unit, mode)
        return decimals.quantize(m, number, Decimal(unit), mode)

    return within(
        m, context, lambda: by_cases(m, (exp, rounding), apply, "an argument of `quantize`")
    )


def _declare_extreme(name: str) -> None:
    def model(m: Machine, number: Value, /, other: Value) -> Value:
        def choose(one: Value) -> Value:
            if type_of(one) not in (int, Decimal):
                reject(m, one)
            if type(number) is Decimal and type(one) in (int, Decimal):
                return m.natively(getattr(number, name), one)
            a, b = decimals.symbolic(number), decimals.symbolic(one)
            return decimals.extreme(m, name, a, b)

        return m.split(other, choose)

    DECIMAL.function(name)(model)


for _name in ("min", "max"):
    _declare_extreme(_name)


@DECIMAL.function("to_integral_value", "to_integral")
def _to_integral(m: Machine, number: Value, /, rounding: Value = None) -> Value:
    def apply(mode: Value) -> Value:
        if type(number) is Decimal and type(mode) in SCALARS:
            return m.natively(number.to_integral_value, mode)
        return decimals.to_integral(m, decimals.symbolic(number), unwrap(mode))

    return by_cases(m, (rounding,), apply, "the rounding mode")


@DECIMAL.function("scaleb")
def _scaleb(m: Machine, number: Value, /, other: Value) -> Value:
    if type(other) is not int or abs(other) > DIGITS:
        raise Refusal("`scaleb` needs a small, known int")
    if type(number) is Decimal:
        return m.natively(number.scaleb, other)
    return decimals.shifted(m, number, other)


@DECIMAL_CLASS.function("from_float", scalar=True)
def _from_float(m: Machine, number: Value, /) -> Value:
    is_accepted = type_of(number) in (bool, int, float)
    return conversions.to_decimal(m, number) if is_accepted else reject(m, number)


def _declare_decimal_method(name: str, unknown: Callable[[Machine, Value], Value]) -> None:
    def model(m: Machine, number: Value, /) -> Value:
        return m.natively(getattr(number, name)) if type(number) is Decimal else unknown(m, number)

    DECIMAL.function(name)(model)


def _declare_opaque(name: str) -> None:
    def unknown(m: Machine, number: Value) -> Value:
        zero = numbers.compare("==", number, 0)
        if name not in ("ln", "log10"):
            return finite(m, number)
        infinite = partial(uninterpreted.apply, m, name, (number,), scalar=True)
        reason = "the logarithm of a zero Decimal is infinite"
        return uninterpreted.where(m, zero, reason, infinite, partial(finite, m, number))

    def finite(m: Machine, number: Value) -> Value:
        if name == "exp":
            m.give_up_if(numbers.compare("<", 1000, number), "this `exp` can be enormous")
            m.give_up_if(numbers.compare("<", number, -1000), "this `exp` can be minute")
        else:
            m.fail_if(numbers.compare("<", number, 0), decimal.InvalidOperation)
        return decimals.opaque(m, name, getattr(Decimal, name), number, can_fail=False)

    _declare_decimal_method(name, unknown)


for _name in ("exp", "ln", "log10", "sqrt"):
    _declare_opaque(_name)
_declare_decimal_method("normalize", lambda m, number: decimals.unary(m, "normalize", number))
_declare_decimal_method("copy_abs", lambda m, number: decimals.with_sign(number, "copy_abs"))
_declare_decimal_method("copy_negate", lambda m, number: decimals.with_sign(number, "copy_negate"))
DECIMAL.function("as_tuple")(lambda m, number, /: DecimalParts(number))
_declare_decimal_method("is_zero", lambda m, number: value_of(numbers.compare("==", number, 0)))
_declare_decimal_method("is_finite", lambda m, number: True)
_declare_decimal_method("is_nan", lambda m, number: False)
_declare_decimal_method("is_infinite", lambda m, number: False)
