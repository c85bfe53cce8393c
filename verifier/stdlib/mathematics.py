"""The `math` module. Transcendental functions are opaque in proofs, and real in concrete runs."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from verifier import terms as t
from verifier.stdlib.conversions import to_float, to_integer
from verifier.stdlib.pure import Pure, count_of_cases, unfollowed
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import NUMBERS, Cell, Value, term_of, type_of, unwrap, value_of
from verifier.symex.data import floating, iteration, operators
from verifier.symex.data.numbers import compare, is_nan
from verifier.symex.data.scalars import as_number, by_cases, exact, reject
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import Op, Opaque, Rounding, Term

MATH = Library({name: getattr(math, name) for name in ("e", "inf", "nan", "pi", "tau")})

_INFINITY = math.inf
_TINY = math.nextafter(0.0, 1.0)
_ABOVE_MINUS_ONE = math.nextafter(-1.0, 0.0)
_FINITE = math.nextafter(_INFINITY, 0.0)

_RISING = {
    "exp": (-_INFINITY, _INFINITY),
    "expm1": (-_INFINITY, _INFINITY),
    "log": (_TINY, _INFINITY),
    "log2": (_TINY, _INFINITY),
    "log10": (_TINY, _INFINITY),
    "log1p": (_ABOVE_MINUS_ONE, _INFINITY),
    "tanh": (-_INFINITY, _INFINITY),
    "atan": (-_INFINITY, _INFINITY),
    "erf": (-_INFINITY, _INFINITY),
    "asinh": (-_INFINITY, _INFINITY),
    "cbrt": (-_INFINITY, _INFINITY),
    "asin": (-1.0, 1.0),
    "acosh": (1.0, _INFINITY),
    "atanh": (_ABOVE_MINUS_ONE, -_ABOVE_MINUS_ONE),
}
"""The non-decreasing functions, with the ends of their domains."""
_OTHERS = {
    "sin": ((-_FINITE, _FINITE), (-1.0, 1.0)),
    "cos": ((-_FINITE, _FINITE), (-1.0, 1.0)),
    "tan": ((-_FINITE, _FINITE), (-_FINITE, _FINITE)),
    "acos": ((-1.0, 1.0), (0.0, 4.0)),
    "erfc": ((-_INFINITY, _INFINITY), (0.0, 2.0)),
    "cosh": ((-_INFINITY, _INFINITY), (0.0, _INFINITY)),
    "sinh": ((-_INFINITY, _INFINITY), (-_INFINITY, _INFINITY)),
}
"""Other functions, with their domains and ranges."""
TRANSCENDENTAL = (*_RISING, *_OTHERS)


def _argument(m: Machine, value: Value) -> Term:
    if type(value) in NUMBERS:
        return t.double(m.natively(float, value))
    return term_of(to_float(m, as_number(m, value)))


def _rounded_as(m: Machine, value: Value) -> Value:
    """`floor` and `ceil` take what is no number of Python's own as a float."""
    return value if type_of(value) in NUMBERS else value_of(_argument(m, value))


def _transcendental(m: Machine, name: str, value: Value) -> Value:
    function = getattr(math, name)
    if type(value) in NUMBERS:
        return m.natively(function, value)
    if name.startswith("log") and type_of(value) is int:
        huge = t.isinf(t.to_float(exact(value)))
        m.give_up_if(huge, "an int beyond 1e308 may get here; give the inputs both bounds")
    x = _argument(m, value)
    least, most = _OTHERS[name][0] if name in _OTHERS else _RISING[name]
    m.fail_if(t.or_(t.flt(x, t.double(least)), t.flt(t.double(most), x)), ValueError)
    result = opaque_function(name)(x)
    m.fail_if(t.and_(t.isfinite(x), t.isinf(result)), OverflowError)
    return value_of(result)


def opaque_function(name: str) -> Opaque:
    """A transcendental function that is infinite where it overflows, and NaN outside its domain."""
    (least, most), span = _OTHERS.get(name) or (_RISING[name], None)
    total = floating.totalised(getattr(math, name))

    def bounds(x: Term) -> tuple[float, float, bool]:
        ends = (total(min(max(end, least), most)) for end in (x.low, x.high))
        return *(span or floating.widened(*ends)), x.nan or x.low < least or x.high > most

    return Opaque(name, t.FLOAT, total, bounds)


def _declare(name: str, model: Callable[[Machine, Value], Value]) -> None:
    MATH.function(name, scalar=True)(lambda m, value, /: model(m, value))


def _declare_transcendental(name: str) -> None:
    _declare(name, lambda m, value: _transcendental(m, name, value))


def _declare_on_floats(name: str, operation: Callable[[Term], Term]) -> None:
    def model(m: Machine, value: Value) -> Value:
        x = _argument(m, value)
        return getattr(math, name)(x.payload) if x.op is Op.CONST else value_of(operation(x))

    _declare(name, model)


for _name in TRANSCENDENTAL:
    _declare_transcendental(_name)
_declare("floor", lambda m, value: to_integer(m, _rounded_as(m, value), Rounding.FLOOR))
_declare("ceil", lambda m, value: to_integer(m, _rounded_as(m, value), Rounding.CEILING))
_declare("trunc", lambda m, value: to_integer(m, value, Rounding.DOWN))
_declare_on_floats("fabs", t.fabs)
_declare_on_floats("isnan", t.isnan)
_declare_on_floats("isinf", t.isinf)
_declare_on_floats("isfinite", t.isfinite)


@MATH.function("log", scalar=True)
def _log(m: Machine, value: Value, /, *base: Value) -> Value:
    result = _transcendental(m, "log", value)
    if len(base) > 1:
        m.fail(TypeError)
    return operators.binary(m, "/", result, _transcendental(m, "log", *base)) if base else result


@MATH.function("sqrt", scalar=True)
def _sqrt(m: Machine, value: Value, /) -> Value:
    if type(value) in NUMBERS:
        return m.natively(math.sqrt, value)
    x = _argument(m, value)
    m.fail_if(floating.is_negative(x), ValueError)
    return value_of(t.fsqrt(x))


@MATH.function("pow", scalar=True)
def _pow(m: Machine, base: Value, exponent: Value, /) -> Value:
    if NUMBERS.issuperset(map(type, (base, exponent))):
        return m.natively(math.pow, base, exponent)
    return floating.power(m, _argument(m, base), _argument(m, exponent), from_math=True)


@MATH.function("copysign", scalar=True)
def _copysign(m: Machine, size: Value, sign: Value, /) -> Value:
    if NUMBERS.issuperset(map(type, (size, sign))) and is_nan(sign) is t.FALSE:
        return m.natively(math.copysign, size, sign)
    x, y = t.fabs(_argument(m, size)), _argument(m, sign)
    m.give_up_if(t.isnan(y), "the sign of a NaN is not defined")
    return value_of(t.ite(t.signbit(y), t.fneg(x), x))


@MATH.function("isclose", scalar=True)
def _isclose(
    m: Machine, a: Value, b: Value, *, rel_tol: Value = 1e-9, abs_tol: Value = 0.0
) -> Value:
    if NUMBERS.issuperset(map(type, (a, b, rel_tol, abs_tol))):
        return m.natively(partial(math.isclose, rel_tol=rel_tol, abs_tol=abs_tol), a, b)
    x, y, relative, absolute = (_argument(m, value) for value in (a, b, rel_tol, abs_tol))
    m.fail_if(t.or_(floating.is_negative(relative), floating.is_negative(absolute)), ValueError)
    gap = t.fabs(t.fsub(y, x))
    tolerances = (t.fabs(t.fmul(relative, y)), t.fabs(t.fmul(relative, x)), absolute)
    near = t.any_of(t.fle(gap, tolerance) for tolerance in tolerances)
    return value_of(t.or_(t.feq(x, y), t.and_(t.not_(t.or_(t.isinf(x), t.isinf(y))), near)))


@MATH.function("fsum")
def _fsum(m: Machine, summands: Value, /) -> Value:
    return apply_primitive(m, "nearest", [exact_sum(m, summands)])


def exact_sum(m: Machine, summands: Value) -> Value:
    """The exact sum of the floats nearest to the summands."""
    total = Cell(Fraction(), m.now)

    def add(summand: Value) -> None:
        x = value_of(term_of(m.split(summand, lambda option: _argument(m, unwrap(option)))))
        small = compare("<=", operators.unary(m, "abs", x), 1e300)
        m.give_up_if(t.not_(small), "this exact sum of floats may overflow")
        m.write(total, operators.binary(m, "+", total.value, apply_primitive(m, "exact", [x])))

    iteration.iterate(m, summands, add)
    return total.value


_MOST_CASES = 2_048
_COUNTS, _LARGEST_COUNT = ("comb", "factorial", "perm"), 5_000


def _on_any_ints(m: Machine, name: str, given: tuple[Value, ...]) -> Value:
    def real(first: int, *rest: int) -> Value:
        return getattr(math, name)(min(first, _LARGEST_COUNT) if name in _COUNTS else first, *rest)

    is_large = compare("<", _LARGEST_COUNT, given[0]) if name in _COUNTS else t.FALSE
    return unfollowed(m, name, is_large, given, lambda: Pure(name, real, int).call(m, *given))


def _declare_on_small_ints(name: str) -> None:
    def compute(m: Machine, *known: Value) -> Value:
        if not all(type(value) in NUMBERS for value in known):
            reject(m, *known)
        if name in _COUNTS and type(known[0]) is int and known[0] > _LARGEST_COUNT:
            raise Refusal(f"the argument of `{name}` is too large")
        return m.natively(getattr(math, name), *known)

    def model(m: Machine, first: Value, /, *rest: Value) -> Value:
        given = (first, *rest)
        many = all(type_of(n) is int for n in given) and count_of_cases(given) > _MOST_CASES
        if many and name in ("gcd", "lcm"):
            function = Opaque(name, t.INT, getattr(math, name), lambda *_: (0, None, False))
            return value_of(function(*map(exact, given)))
        if many:
            return _on_any_ints(m, name, given)
        return by_cases(m, given, partial(compute, m), f"an argument of `{name}`")

    MATH.function(name, scalar=True)(model)


for _name in ("comb", "factorial", "gcd", "isqrt", "lcm", "perm"):
    _declare_on_small_ints(_name)
