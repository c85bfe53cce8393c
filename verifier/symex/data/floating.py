"""Python's floats: IEEE doubles, with the exceptions that CPython adds."""

import math
from collections.abc import Callable
from operator import floordiv, mod, truediv

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import Value, value_of
from verifier.symex.data import uninterpreted
from verifier.terms import Op, Opaque, Rounding, Term

_ANYTHING = (-math.inf, math.inf, True)
_DIVISIONS = {"/": truediv, "//": floordiv, "%": mod}
_IEEE = {"+": t.fadd, "-": t.fsub, "*": t.fmul, "/": t.fdiv}


def totalised(function: Callable[..., float]) -> Callable[..., float]:
    """Wraps a function to give infinity for an overflow and NaN for any other failure."""

    def total(*arguments: float) -> float:
        try:
            return function(*arguments)
        except OverflowError:
            return math.inf
        except (ValueError, ZeroDivisionError):
            return math.nan

    return total


def widened(low: float, high: float) -> tuple[float, float]:
    """Bounds with room for a C library whose results are a few units in the last place off."""
    lower = low if math.isinf(low) else low - abs(low) * 1e-12 - 1e-300
    upper = high if math.isinf(high) else high + abs(high) * 1e-12 + 1e-300
    return (max(lower, 0.0) if low >= 0 else lower), upper


def _is_finite(a: Term) -> bool:
    return t.isfinite(a) is t.TRUE


def _power_bounds(base: Term, exponent: Term) -> tuple[float, float, bool]:
    power = totalised(math.pow)
    if not (_is_finite(base) and _is_finite(exponent)):
        return _ANYTHING
    if base.low > 0 or (base.low == 0 and exponent.low >= 0):
        ends = [power(x, y) for x in (base.low, base.high) for y in (exponent.low, exponent.high)]
        return *widened(abs(min(ends)), max(ends)), False
    if exponent.op is Op.CONST and exponent.payload >= 0 and exponent.payload.is_integer():
        _, most = widened(0.0, power(max(-base.low, base.high), exponent.payload))
        return (-most if exponent.payload % 2 else 0.0), math.inf if most > 1e308 else most, False
    return _ANYTHING


def _remainder_bounds(a: Term, b: Term) -> tuple[float, float, bool]:
    fails = not (_is_finite(a) and _is_finite(b)) or b.low <= 0 <= b.high
    return min(b.low, 0.0), max(b.high, 0.0), fails


def _quotient_bounds(a: Term, b: Term) -> tuple[float, float, bool]:
    quotient = t.fdiv(a, b)
    if not (_is_finite(a) and _is_finite(b) and max(-quotient.low, quotient.high) < 1e300):
        return _ANYTHING
    low, high = widened(quotient.low, quotient.high)
    return (0.0 if a.low >= 0 and b.low > 0 else low - 2), high + 2, quotient.nan


POWER = Opaque("pow", t.FLOAT, totalised(math.pow), _power_bounds)
_QUOTIENT = Opaque("float //", t.FLOAT, totalised(floordiv), _quotient_bounds)
_REMAINDER = Opaque("float %", t.FLOAT, totalised(mod), _remainder_bounds)


def is_zero(a: Term) -> Term:
    return t.feq(a, t.double(0.0))


def is_negative(a: Term) -> Term:
    return t.flt(a, t.double(0.0))


def is_whole(a: Term) -> Term:
    if a.op is Op.TO_FLOAT and a.args[0].sort is t.INT:
        return t.isfinite(a)
    value = t.to_real(a)
    return t.and_(t.isfinite(a), t.eq(value, t.round_to_int(value, Rounding.FLOOR)))


def arithmetic(m: Machine, operator: str, a: Term, b: Term) -> Value:
    if operator == "**":
        return power(m, a, b, from_math=False)
    if operator in _DIVISIONS:
        m.fail_like(is_zero(b), _DIVISIONS[operator], 1.0, 0.0)
    if operator in _IEEE:
        return value_of(_IEEE[operator](a, b))
    return value_of((_QUOTIENT if operator == "//" else _REMAINDER)(a, b))


def power(m: Machine, base: Term, exponent: Term, *, from_math: bool) -> Value:
    finite = t.and_(t.isfinite(base), t.isfinite(exponent))
    pole = t.all_of((finite, is_zero(base), is_negative(exponent)))
    m.fail_if(pole, ValueError if from_math else ZeroDivisionError)
    unreal = t.and_(finite, is_negative(base))
    if unreal is not t.FALSE:
        unreal = t.and_(unreal, t.not_(is_whole(exponent)))
    if from_math:
        m.fail_if(unreal, ValueError)

    def real() -> Value:
        # For an even power, CPython's `**` itself drops the sign before it calls the C library.
        is_even = not from_math and exponent.op is Op.CONST and exponent.payload % 2 == 0
        result = POWER(t.fabs(base) if is_even and base.low < 0 else base, exponent)
        m.fail_if(t.and_(finite, t.isinf(result)), OverflowError)
        return value_of(result)

    def complex_() -> Value:
        return uninterpreted.operate(m, "**", (base, exponent))

    reason = "this power can be a complex number"
    return real() if from_math else uninterpreted.where(m, unreal, reason, complex_, real)


def divide_ints(m: Machine, a: Term, b: Term) -> Term:
    """`a / b` on ints. CPython rounds the exact quotient once, and converts neither int."""
    zero = t.integer(0)
    m.fail_like(t.eq(b, zero), truediv, 1, 0)
    quotient = t.to_float(t.ratio(a, b))
    m.fail_if(t.isinf(quotient), OverflowError)
    return t.ite(t.and_(t.eq(a, zero), t.lt(b, zero)), t.double(-0.0), quotient)


def round_to_digits(m: Machine, a: Term, digits: int) -> Term:
    """`round(a, digits)`: the exact value is rounded half to even, and converted back."""
    if digits > 323:
        return a
    lifted = t.lift(a, lambda value: t.double(round(value, digits))) if digits >= 0 else None
    if lifted is not None:
        return lifted
    rounded = t.round_to_places(t.to_real(a), max(digits, -400), Rounding.HALF_EVEN)
    result = t.to_float(rounded)
    if digits < 0:
        m.fail_if(t.isinf(result), OverflowError)
    signed_zero = t.fmul(a, t.double(0.0))
    result = t.ite(t.eq(rounded, t.integer(0)), signed_zero, result)
    return t.ite(t.isfinite(a), result, a)
