"""Arithmetic that C leaves undefined in places, and `math.h` with IEEE's special values."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from verifier import terms as t
from verifier.frontends.c.types import INT, LONG, Int
from verifier.stdlib import mathematics
from verifier.stdlib.c.memory import beyond, choices
from verifier.stdlib.c.sites import Site, intrinsic
from verifier.symex.core.merging import select
from verifier.symex.core.values import Value, term_of, value_of
from verifier.symex.data import floating, operators
from verifier.terms import Opaque, Rounding, Term
from verifier.terms.core import ZERO

_INF = math.inf


def _outside(number: Value, type_: Int) -> Term | bool:
    if type(number) is int:
        return not type_.low <= number <= type_.high
    return t.or_(t.lt(number, t.integer(type_.low)), t.lt(t.integer(type_.high), number))


@intrinsic("fit")
def _fit(site: Site, number: Value) -> Value:
    site.undefined_if(_outside(number, site.data), "a signed integer overflows")
    return number


def _divide(site: Site, a: Value, b: Value, *, remainder: bool) -> Value:
    if type(a) is int and type(b) is int:
        site.undefined_if(b == 0, "an integer is divided by zero")
        quotient = _fit(site, int(Fraction(a, b)))
        return a - quotient * b if remainder else quotient
    x, y = term_of(a), term_of(b)
    site.undefined_if(t.eq(y, ZERO), "an integer is divided by zero")
    overflows = t.and_(t.eq(y, t.integer(-1)), t.eq(x, t.integer(site.data.low)))
    site.undefined_if(site.data.signed and overflows, "a signed integer overflows")
    if not remainder:
        return value_of(t.divide(x, y, Rounding.DOWN))
    size, is_negative = t.absolute(y), site.m.known(t.lt(x, ZERO))
    return value_of(t.ite(is_negative, t.negate(t.modulo(t.negate(x), size)), t.modulo(x, size)))


def _shift(site: Site, number: Value, count: Value, *, symbol: str) -> Value:
    m, bits = site.m, site.data.bits
    site.undefined_if(beyond(count, bits - 1), "a shift is negative, or as wide as its type")
    if symbol == "<<" and site.data.signed:
        site.undefined_if(t.lt(term_of(number), ZERO), "a negative number is shifted left")
    cases = choices(count, bits) or [(t.TRUE, 0)]
    return select([(guard, operators.binary(m, symbol, number, n)) for guard, n in cases])


intrinsic("/")(partial(_divide, remainder=False))
intrinsic("%")(partial(_divide, remainder=True))
intrinsic("<<")(partial(_shift, symbol="<<"))
intrinsic(">>")(partial(_shift, symbol=">>"))


@intrinsic("truncate")
def truncate(site: Site, number: Value) -> Value:
    type_, what = site.data, "a floating-point number does not fit the integer type it is given"
    if type(number) is float:
        site.undefined_if(not type_.low - 1 < number < type_.high + 1, what)
        return int(number)
    # The double below the least `long` is too far down, and `low - 1` is not a double there.
    least = math.nextafter(type_.low - 1, 0) if type_.low > -(2**53) else float(type_.low)
    fits = t.and_(t.fle(t.double(least), number), t.flt(number, t.double(float(type_.high + 1))))
    site.undefined_if(t.not_(fits), what)
    return value_of(t.round_to_int(t.to_real(number), Rounding.DOWN))


def _absolute(site: Site, number: Value, *, type_: Int) -> Value:
    site.data = type_
    return _fit(site, operators.unary(site.m, "abs", number))


intrinsic("abs")(partial(_absolute, type_=INT))
intrinsic("labs", "llabs")(partial(_absolute, type_=LONG))


def _on_terms(*names: str) -> Callable[[Callable[..., Term]], None]:
    def register(function: Callable[..., Term]) -> None:
        intrinsic(*names)(lambda site, *given: value_of(function(*map(term_of, given))))

    return register


def _is(x: Term, number: float) -> Term:
    return t.feq(x, t.double(number))


def _as_int(test: Term) -> Term:
    return t.ite(test, t.integer(1), ZERO)


def _with_sign_of(size: Term, x: Term) -> Term:
    return t.ite(t.signbit(x), t.fneg(size), size)


def _whole(mode: Rounding, x: Term) -> Term:
    number = t.round_to_int(t.to_real(x), mode)
    rounded = t.to_float(number)
    if not x.low > 0:
        rounded = t.ite(t.eq(number, ZERO), t.fmul(x, t.double(0.0)), rounded)
    return t.ite(t.isfinite(x), rounded, x)


def _transcendental(name: str, x: Term) -> Term:
    """Python's function, with C's values where that raises."""
    result = mathematics.opaque_function(name)(x)
    for pole, value in _POLES.get(name, ()):
        result = t.ite(_is(x, pole), t.double(value), result)
    is_low = t.flt(x, t.double(0.0)) if name == "sinh" else t.FALSE
    return t.ite(t.and_(is_low, t.isinf(result)), t.double(-_INF), result)


_POLES = {
    **dict.fromkeys(("log", "log2", "log10"), ((0.0, -_INF),)),
    "log1p": ((-1.0, -_INF),),
    "atanh": ((-1.0, -_INF), (1.0, _INF)),
}
_MODES = {"floor": Rounding.FLOOR, "ceil": Rounding.CEILING, "trunc": Rounding.DOWN}
_MODES |= {"round": Rounding.HALF_UP, "rint": Rounding.HALF_EVEN, "nearbyint": Rounding.HALF_EVEN}
for _name in mathematics.TRANSCENDENTAL:
    _on_terms(_name)(partial(_transcendental, _name))
for _name, _mode in _MODES.items():
    _on_terms(_name)(partial(_whole, _mode))
_on_terms("fabs")(t.fabs)
_on_terms("sqrt")(t.fsqrt)
_on_terms("__isnan")(lambda x: _as_int(t.isnan(x)))
_on_terms("__isfinite")(lambda x: _as_int(t.isfinite(x)))
_on_terms("__isinf")(lambda x: t.subtract(_as_int(_is(x, _INF)), _as_int(_is(x, -_INF))))
_on_terms("fdim")(lambda x, y: t.ite(t.fle(x, y), t.double(0.0), t.fsub(x, y)))
# Of 0.0 and -0.0, the GNU C library gives the second.
_on_terms("fmax")(lambda x, y: t.ite(t.isnan(y), x, t.ite(t.flt(y, x), x, y)))
_on_terms("fmin")(lambda x, y: t.ite(t.isnan(y), x, t.ite(t.flt(x, y), x, y)))
_on_terms("exp2")(
    Opaque("exp2", t.FLOAT, floating.totalised(math.exp2), lambda x: (0.0, _INF, x.nan))
)


def _to_long(site: Site, x: Value, *, mode: Rounding) -> Value:
    site.data = LONG
    return truncate(site, value_of(_whole(mode, term_of(x))))


intrinsic("lround", "llround")(partial(_to_long, mode=Rounding.HALF_UP))
intrinsic("lrint", "llrint")(partial(_to_long, mode=Rounding.HALF_EVEN))


@intrinsic("copysign")
def _copysign(site: Site, size: Value, sign: Value) -> Value:
    site.unmodelled_if(t.isnan(term_of(sign)), "the sign of a NaN is not defined")
    return value_of(_with_sign_of(t.fabs(term_of(size)), term_of(sign)))


@intrinsic("pow")
def _pow(site: Site, base: Value, exponent: Value) -> Value:
    x, y = term_of(base), term_of(exponent)
    result = floating.POWER(x, y)
    # Python raises at a pole and on an overflow, so both have lost their sign.
    is_pole = t.and_(_is(x, 0.0), floating.is_negative(y))
    is_huge = t.or_(is_pole, t.isinf(result))
    if x.low > 0 or is_huge is t.FALSE:
        return value_of(result)
    is_odd = _is(t.fabs(_FMOD(y, t.double(2.0))), 1.0)
    huge = t.ite(t.and_(is_odd, t.signbit(x)), t.double(-_INF), t.double(_INF))
    return value_of(t.ite(is_huge, huge, result))


def _remainder_bounds(x: Term, y: Term) -> tuple[float, float, bool]:
    size = min(max(-x.low, x.high), max(-y.low, y.high))
    may_fail = x.nan or y.nan or math.isinf(x.low) or math.isinf(x.high) or y.low <= 0 <= y.high
    return (-size if x.low < 0 else 0.0), (size if x.high > 0 else 0.0), may_fail


_FMOD = Opaque("C fmod", t.FLOAT, floating.totalised(math.fmod), _remainder_bounds)
_on_terms("fmod")(_FMOD)
_ATAN2 = Opaque(
    "C atan2",
    t.FLOAT,
    lambda y, x, *_: math.atan2(y, x),
    lambda y, x, *_: (-4.0, 4.0, y.nan or x.nan),
)
_on_terms("atan2")(lambda y, x: _ATAN2(y, x, t.signbit(y), t.signbit(x)))
