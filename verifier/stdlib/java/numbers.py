"""Intrinsics for `Math`, `BigDecimal` and `BigInteger`."""

import math
import struct
from collections.abc import Callable
from fractions import Fraction

from verifier import limits
from verifier import terms as t
from verifier.frontends.jvm.float_text import float_text
from verifier.stdlib.java.runtime import NATIVES, Runtime, native
from verifier.symex.core.values import Value, term_of, value_of
from verifier.symex.data import floating, operators
from verifier.symex.data.scalars import by_cases, has_few_values
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import Opaque, Term

MODES = ("up", "down", "ceiling", "floor", "half_up", "half_down", "half_even")
_LARGEST_SCALE = 20_000
_INSIDE = _LARGEST_SCALE // 8
"""Scales that follow from a number stay within this, far from what `powerOfTen` gives up at."""
_RISING = ("exp", "expm1", "log", "log10", "log1p", "cbrt", "asin", "atan", "sinh", "tanh")
_LEAST = {"log": 0.0, "log10": 0.0, "log1p": -1.0}


def pure(
    name: str, sort: t.Sort, function: Callable[..., Value], low: Value = None, high: Value = None
) -> Callable[..., Value]:
    """A total function of scalars. A proof knows only its bounds, and that it is a function."""
    bounds = None if low is None and high is None else lambda *_: (low, high, False)
    opaque = Opaque(f"java {name}", sort, function, bounds)

    def apply(*values: Value) -> Value:
        if Term not in map(type, values):
            return function(*values)
        return value_of(opaque(*map(term_of, values)))

    return apply


def _magnitude(number: Fraction) -> int:
    size = abs(Fraction(number))
    if not size:
        return 1
    digits = math.floor(
        (size.numerator.bit_length() - size.denominator.bit_length() - 1) * math.log10(2)
    )
    # A count beyond the bound is clamped, so it need not be exact.
    while abs(digits) < 2 * _INSIDE and Fraction(10) ** digits <= size:
        digits += 1
    return digits


def least_scale(number: Fraction) -> int:
    """The scale of a finite decimal without its trailing zeros."""
    number, scale = Fraction(number), 0
    while math.gcd(number.denominator, 10) > 1:
        number, scale = number * 10, scale + 1
    while number and scale <= 0 and number % 10 == 0:
        number, scale = number / 10, scale - 1
    return scale


def bounded_scale(
    name: str, function: Callable[..., int], low: int = -_INSIDE
) -> Callable[..., Value]:
    """A count of digits. A run gives up on a known one that is too large for the bounds."""
    clamped = pure(name, t.INT, lambda x: min(max(function(x), low), _INSIDE), low, _INSIDE)

    def apply(rt: Runtime, value: Value) -> Value:
        count = clamped(value)
        if type(count) is int and abs(count) == _INSIDE:
            rt.give_up(f"this number has more than {_INSIDE:,} digits")
        return count

    return apply


NATIVES["magnitude"] = bounded_scale("magnitude", _magnitude)
NATIVES["leastScale"] = bounded_scale("least scale", least_scale)
NATIVES["gcd"] = lambda rt, a, b: pure("gcd", t.INT, math.gcd, 0)(a, b)
NATIVES["terminates"] = lambda rt, value: apply_primitive(rt.m, "terminates", [value])
NATIVES["signBit"] = lambda rt, value: value_of(t.signbit(term_of(value)))


@native("round")
def _round(rt: Runtime, value: Value, mode: Value) -> Value:
    def rounded(known: int) -> Value:
        return apply_primitive(rt.m, "round", [value, MODES[known % len(MODES)]])

    return by_cases(rt.m, (mode,), rounded, "this rounding mode")


def _ten_to(exponent: int) -> Fraction:
    return Fraction(10) ** min(max(exponent, -_LARGEST_SCALE), _LARGEST_SCALE)


@native("powerOfTen")
def _power_of_ten(rt: Runtime, exponent: Value) -> Value:
    if type(exponent) is not int or abs(exponent) > _LARGEST_SCALE:
        huge = t.lt(t.integer(_LARGEST_SCALE), t.absolute(term_of(exponent)))
        rt.m.give_up_if(huge, f"a scale beyond {_LARGEST_SCALE:,} is not modelled")
    if type(exponent) is Term and has_few_values(exponent, 40):
        return by_cases(rt.m, (exponent,), _ten_to, "this scale")
    return pure("power of ten", t.REAL, _ten_to, 0)(exponent)


def _raised(base: Fraction, exponent: int) -> Fraction:
    fits = 0 <= exponent * limits.bits_of(base) <= limits.INTEGER_BITS
    return (
        Fraction(base) ** exponent
        if fits or (base in (0, 1, -1) and exponent >= 0)
        else Fraction(0)
    )


@native("power")
def _power(rt: Runtime, base: Value, exponent: Value) -> Value:
    if type(exponent) is int and (type(base) is not Term or exponent <= 4):
        return operators.binary(rt.m, "**", base, exponent)
    power = pure("power", t.REAL, _raised)(base, exponent)
    rt.m.give_up_if(t.lt(t.integer(limits.EXPONENT), term_of(exponent)), "this power can be huge")
    return power


@native("printed")
def _printed(rt: Runtime, value: Value) -> Value:
    """The exact value of a finite double's text. That is the shortest, but for extreme numbers."""
    exact = pure("printed", t.REAL, lambda x: Fraction(float_text(x) if math.isfinite(x) else 0))
    if type(value) is float:
        return exact(value)
    size = t.fabs(value)
    is_usual = t.and_(t.flt(t.double(1e-7), size), t.flt(size, t.double(2.0**53)))
    return value_of(t.ite(is_usual, t.shortest(value), term_of(exact(value))))


@native("bits")
def _bits(rt: Runtime, value: Value, width: int) -> Value:
    def bits(x: float, is_negative: bool) -> int:
        x = math.nan if math.isnan(x) else math.copysign(x, -1 if is_negative else 1)
        x = x if width == 64 or abs(x) < 2.0**128 or math.isnan(x) else x * math.inf
        return int.from_bytes(struct.pack(">d" if width == 64 else ">f", x), signed=True)

    half, sign = 2 ** (width - 1), value_of(t.signbit(term_of(value)))
    return pure(f"bits {width}", t.INT, bits, -half, half - 1)(value, sign)


def _total(name: str) -> Callable[[float], float]:
    def apply(x: float) -> float:
        try:
            return float(getattr(math, name)(x))
        except OverflowError:
            return math.copysign(math.inf, x) if name == "sinh" else math.inf
        except ValueError:
            return -math.inf if x == _LEAST.get(name) else math.nan

    return apply


def _whole(x: Term, mode: t.Rounding) -> Term:
    """Rounds a double to a whole one. A result of zero keeps the argument's sign."""
    rounded = t.to_float(t.round_to_int(t.to_real(x), mode))
    zero = t.ite(t.signbit(x), t.double(-0.0), t.double(0.0))
    return t.ite(t.isfinite(x), t.ite(t.feq(rounded, t.double(0.0)), zero, rounded), x)


_EXACT: dict[str, Callable[[Term], Term]] = {
    "fabs": t.fabs,
    "sqrt": t.fsqrt,
    "floor": lambda x: _whole(x, t.Rounding("floor")),
    "ceil": lambda x: _whole(x, t.Rounding("ceiling")),
    "rint": lambda x: _whole(x, t.Rounding("half_even")),
}


@native("function")
def _function(rt: Runtime, name: str, value: Value) -> Value:
    if name in _EXACT:
        return value_of(_EXACT[name](term_of(value)))
    total = _total(name)

    def bounds(x: Term) -> tuple[float, float, bool]:
        ends = total(x.low), total(x.high)
        if name in _RISING and not any(map(math.isnan, ends)):
            return *floating.widened(*ends), x.nan
        return (-1.0, 1.0, True) if name in ("sin", "cos") else (-math.inf, math.inf, True)

    result = Opaque(f"java {name}", t.FLOAT, total, bounds)(term_of(value))
    if name not in ("exp", "log", "log10", "cos", "acos", "cosh") and type(value) is Term:
        result = t.ite(t.feq(value, t.double(0.0)), value, result)  # It keeps the sign of zero.
    return value_of(result)


def _pow(base: float, exponent: float, is_negative: bool) -> float:
    base = math.copysign(base, -1 if is_negative else 1)
    if math.isnan(exponent) or (abs(base) == 1 and math.isinf(exponent)):
        return math.nan
    if exponent == 2:
        return base * base
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and exponent != math.floor(exponent):
            return math.nan
        return -math.inf if is_negative and exponent % 2 == 1 else math.inf


def _pow_bounds(base: Term, exponent: Term, is_negative: Term) -> tuple[float, float, bool]:
    is_tame = base.low > 0 and math.isfinite(exponent.low) and math.isfinite(exponent.high)
    if not is_tame:
        return -math.inf, math.inf, True
    corners = [
        _pow(x, y, False) for x in (base.low, base.high) for y in (exponent.low, exponent.high)
    ]
    return *floating.widened(min(corners), max(corners)), base.nan or exponent.nan


@native("pow")
def _pow_of(rt: Runtime, base: Value, exponent: Value) -> Value:
    if type(exponent) is float and exponent == 2:
        return operators.binary(rt.m, "*", base, base)
    x = term_of(base)
    return value_of(
        Opaque("java pow", t.FLOAT, _pow, _pow_bounds)(x, term_of(exponent), t.signbit(x))
    )
