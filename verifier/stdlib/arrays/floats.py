"""NumPy's functions of single floats. They give NaN or an infinity where Python's raise."""

import math
from collections.abc import Hashable

from verifier import terms as t
from verifier.stdlib.arrays import inexact
from verifier.stdlib.arrays.dtypes import FLOAT32, DType, narrowed
from verifier.stdlib.arrays.inexact import Bounds
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Value, term_of, value_of
from verifier.symex.data import floating, numbers
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import Op, Term

RISING: dict[str, tuple[float, float, float]] = {
    "exp": (-math.inf, 0.0, 1.0),
    "expm1": (-math.inf, 0.0, 0.0),
    "log": (0.0, 1.0, 0.0),
    "log2": (0.0, 1.0, 0.0),
    "log10": (0.0, 1.0, 0.0),
    "log1p": (-1.0, 0.0, 0.0),
    "tanh": (-math.inf, 0.0, 0.0),
}
"""For each function, the start of its domain, and an argument whose result is exact, with that."""


def transcendental(m: Machine, name: str, key: Hashable, dtype: DType, x: Value) -> Value:
    start, fixed, exactly = RISING[name]
    total = floating.totalised(getattr(math, name))

    def function(number: float) -> float:
        return -math.inf if number == start > -math.inf else total(number)

    def bounds(term: Term) -> Bounds:
        ends = (function(max(end, start)) for end in (term.low, term.high))
        return *inexact.widened(dtype, *ends), term.nan or term.low < start

    if type(x) is float and not (math.isfinite(x) and x > start and x != fixed):
        return function(x)
    result = inexact.approximated(m, name, key, dtype, function, bounds, x)
    # Terms do not tell the two zeros apart in an argument, and these functions keep the sign.
    return merge(numbers.compare("==", x, fixed), x if fixed == exactly else exactly, result)


_ALL, _LARGEST = (-math.inf, math.inf), math.nextafter(math.inf, 0.0)
TRIGONOMETRIC: dict[str, tuple[str, tuple[float, float], tuple[float, float] | None]] = {
    "sin": ("sin", (-_LARGEST, _LARGEST), (-1.0, 1.0)),
    "cos": ("cos", (-_LARGEST, _LARGEST), (-1.0, 1.0)),
    "tan": ("tan", (-_LARGEST, _LARGEST), _ALL),
    "arcsin": ("asin", (-1.0, 1.0), None),
    "arccos": ("acos", (-1.0, 1.0), None),
    "arctan": ("atan", _ALL, None),
    "sinh": ("sinh", _ALL, None),
    "cosh": ("cosh", _ALL, None),
    "arcsinh": ("asinh", _ALL, None),
}
"""For each function, its name in `math`, its domain, and its range if it has waves."""


def trigonometric(m: Machine, name: str, key: Hashable, dtype: DType, x: Value) -> Value:
    in_math, (start, end), waves = TRIGONOMETRIC[name]
    total = floating.totalised(getattr(math, in_math))

    def function(number: float) -> float:
        return math.copysign(total(number), number) if name == "sinh" else total(number)

    def bounds(term: Term) -> Bounds:
        low, high = (min(max(each, start), end) for each in (term.low, term.high))
        # Without waves, the extremes are at the ends of the interval, or at zero.
        found = waves or [function(each) for each in (low, high, min(max(0.0, low), high))]
        may_be_nan = term.nan or term.low < start or term.high > end
        return *inexact.widened(dtype, min(found), max(found)), may_be_nan

    if type(x) is float and not start <= x <= end:
        return math.nan
    result = inexact.approximated(m, name, key, dtype, function, bounds, x)
    if name == "arccos":
        return result
    # Terms do not tell the two zeros apart in an argument, and the odd functions keep the sign.
    return merge(numbers.compare("==", x, 0.0), function(0.0) or x, result)


def _power(base: float, exponent: float) -> float:
    """C's `pow`."""
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and not exponent.is_integer():
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def power(m: Machine, key: Hashable, dtype: DType, base: Value, exponent: Value) -> Value:
    def bounds(x: Term, y: Term) -> Bounds:
        if x.nan or y.nan or (x.low < 0 and not (y.op is Op.CONST and y.payload.is_integer())):
            return -math.inf, math.inf, True
        sizes = (max(x.low, -x.high, 0.0), max(x.high, -x.low))
        ends = [_power(abs(a), b) for a in sizes for b in (y.low, y.high)]
        low, high = inexact.widened(dtype, min(ends), max(ends))
        return (-high if x.low < 0 and y.payload % 2 else low), high, False

    x, y = term_of(base), term_of(exponent)
    # NumPy takes a square root for this exponent in some layouts, and the two differ here.
    odd_root = t.and_(t.feq(y, t.double(0.5)), t.feq(x, t.double(-math.inf)))
    signed_zero = t.all_of((floating.is_zero(x), t.signbit(x), t.flt(y, t.double(0.0))))
    m.give_up_if(t.or_(odd_root, signed_zero), "this may be a power of -0.0 or of minus infinity")
    is_one = t.or_(floating.is_zero(y), t.feq(x, t.double(1.0)))
    if is_one is t.TRUE:
        return 1.0
    result = inexact.approximated(m, "power", key, dtype, _power, bounds, base, exponent)
    if t.and_(floating.is_zero(x), t.signbit(x)) is not t.FALSE:
        inexact.note_zero_sign(m)
    return merge(
        is_one, 1.0, merge(t.and_(floating.is_zero(x), t.flt(t.double(0.0), y)), 0.0, result)
    )


def square_root(m: Machine, dtype: DType, x: Value) -> Value:
    if type(x) is float:
        return narrowed(m, dtype, math.nan if x < 0 else math.sqrt(x))
    return narrowed(m, dtype, merge(floating.is_negative(x), math.nan, value_of(t.fsqrt(x))))


def integral(m: Machine, mode: str, x: Value) -> Value:
    """Rounds to a whole number that is still a float, and keeps the sign of a zero."""
    whole = apply_primitive(m, "round", [apply_primitive(m, "exact", [x]), mode])
    zero = numbers.arithmetic(m, "*", x, 0.0)
    result = merge(numbers.compare("==", whole, 0), zero, apply_primitive(m, "nearest", [whole]))
    return merge(term_of(apply_primitive(m, "finite", [x])), result, x)


def rounded(m: Machine, dtype: DType, digits: int, x: Value) -> Value:
    """`numpy.round` scales by a power of ten in floats, so it can differ from Python's `round`."""
    if abs(digits) > (10 if dtype is FLOAT32 else 22):
        raise Refusal("NumPy's rounding to this many digits is not supported")
    factor = 10.0 ** abs(digits)
    there, back = ("*", "/") if digits >= 0 else ("/", "*")
    whole = integral(m, "half_even", arithmetic(m, there, dtype, x, factor) if digits else x)
    return arithmetic(m, back, dtype, whole, factor) if digits else whole


def arithmetic(m: Machine, symbol: str, dtype: DType, a: Value, b: Value) -> Value:
    if symbol == "/":
        return narrowed(m, dtype, apply_primitive(m, "divide", [a, b]))
    if symbol in ("+", "-", "*"):
        return narrowed(m, dtype, numbers.arithmetic(m, symbol, a, b))
    if dtype is FLOAT32:
        raise Refusal(f"`{symbol}` on float32 is not supported")
    return m.branch(
        numbers.compare("==", b, 0.0),
        lambda: math.nan if symbol == "%" else arithmetic(m, "/", dtype, a, b),
        lambda: numbers.arithmetic(m, symbol, a, b),
    )


def extreme(m: Machine, largest: bool, a: Value, b: Value) -> Value:
    """The larger or smaller of two items. A NaN wins."""
    x, y = term_of(a), term_of(b)
    if x.sort is t.FLOAT:
        signs_differ = t.not_(t.eq(t.signbit(x), t.signbit(y)))
        if t.all_of((floating.is_zero(x), floating.is_zero(y), signs_differ)) is not t.FALSE:
            inexact.note_zero_sign(m)
    wins = numbers.compare("<", *((b, a) if largest else (a, b)))
    return merge(t.or_(numbers.is_nan(a), wins), a, b)
