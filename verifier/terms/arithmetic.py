"""Products, quotients and rounding of exact numbers."""

import math
from collections.abc import Callable
from fractions import Fraction

from verifier.terms.choice import ite, lift
from verifier.terms.comparison import eq, le
from verifier.terms.core import BOOL, INT, REAL, TRUE, Exact, Term, boolean, constant, integer, make
from verifier.terms.linear import (
    as_real,
    as_scaled,
    assemble,
    collect,
    negate,
    scale,
    times,
    unscaled,
    weighted_sum,
)
from verifier.terms.operators import Op, Rounding
from verifier.terms.rounding import decimal_places, rounded, rounded_quotient, to_digits

Bounds = tuple[Exact | None, Exact | None]


def _never_negative(a: Term) -> bool:
    return a.low is not None and a.low >= 0


def _never_positive(a: Term) -> bool:
    return a.high is not None and a.high <= 0


def _monotone(bounds: Bounds, function: Callable[[Exact], Exact]) -> Bounds:
    low, high = bounds
    return None if low is None else function(low), None if high is None else function(high)


def _product_bounds(a: Bounds, b: Bounds) -> Bounds:
    corners: list[Exact] = []
    open_ends: set[int] = set()
    for x, x_side in zip(a, (-1, 1), strict=True):
        for y, y_side in zip(b, (-1, 1), strict=True):
            if x == 0 or y == 0:
                corners.append(0)
            elif x is not None and y is not None:
                corners.append(x * y)
            else:
                same_sign = ((x or x_side) > 0) == ((y or y_side) > 0)
                open_ends.add(1 if same_sign else -1)
    low = None if -1 in open_ends or not corners else min(corners)
    return low, None if 1 in open_ends or not corners else max(corners)


def _quotient_bounds(a: Term, b: Term) -> Bounds:
    low, high = b.low, b.high
    if (low is not None and low > 0) or (high is not None and high < 0):
        reciprocal = (
            0 if high is None else Fraction(1, high),
            0 if low is None else Fraction(1, low),
        )
    elif b.sort is INT:
        reciprocal = (0 if _never_negative(b) else -1, 0 if _never_positive(b) else 1)
    else:
        return (0 if _never_negative(a) and _never_negative(b) else None), None
    return _product_bounds((a.low, a.high), reciprocal)


def _common_factor(a: Term) -> tuple[Term, Exact]:
    """Splits `3 * x` into `x` and 3, so that `(3 * x) * y` and `x * (3 * y)` are one term."""
    if a.op is Op.SUM and len(a.args) == 1 and not a.linear.offset and a.args[0].sort is a.sort:
        return a.args[0], a.linear.coefficients[0]
    return a, 1


def multiply(a: Term, b: Term) -> Term:
    sort = INT if a.sort is INT and b.sort is INT else REAL
    if a.op is Op.CONST or b.op is Op.CONST:
        return weighted_sum(sort, ((b, a.payload) if a.op is Op.CONST else (a, b.payload),))
    if sort is REAL:
        if (first := as_scaled(a)) and (second := as_scaled(b)):
            return unscaled(multiply(first[0], second[0]), first[1] * second[1])
        a, b = as_real(a), as_real(b)
    (a, a_factor), (b, b_factor) = _common_factor(a), _common_factor(b)
    low, high = _product_bounds((a.low, a.high), (b.low, b.high))
    if a is b and (low is None or low < 0):
        low = 0
    product = make(Op.MUL, sort, (a, b) if a.id < b.id else (b, a), None, low, high)
    return weighted_sum(sort, ((product, a_factor * b_factor),))


def _simplest_mode(mode: Rounding, a: Term) -> Rounding:
    """Replaces DOWN or UP by FLOOR or CEILING if `a`, whose sign the quotient has, has one sign."""
    if mode is Rounding.DOWN or mode is Rounding.UP:
        if _never_negative(a):
            return Rounding.FLOOR if mode is Rounding.DOWN else Rounding.CEILING
        if _never_positive(a):
            return Rounding.CEILING if mode is Rounding.DOWN else Rounding.FLOOR
    return mode


def divide(a: Term, b: Term, mode: Rounding = Rounding.FLOOR) -> Term:
    if b.op is Op.CONST:
        return _divide_by_constant(a, b.payload, mode)
    if _never_negative(b):
        mode = _simplest_mode(mode, a)
    bounds = _monotone(_quotient_bounds(a, b), lambda bound: rounded(bound, mode))
    return make(Op.DIV, INT, (a, b), mode, *bounds)


def _divide_by_constant(a: Term, divisor: int, mode: Rounding) -> Term:
    if divisor == 0:
        return integer(0)
    if divisor < 0:
        a, divisor = negate(a), -divisor
    lifted = lift(a, lambda value: integer(rounded_quotient(value, divisor, mode)))
    if lifted is not None:
        return lifted
    mode = _simplest_mode(mode, a)
    parts, offset = collect(((a, 1),))
    common = math.gcd(divisor, int(offset), *map(int, parts.values()))
    if common > 1:
        a = assemble(INT, {part: w // common for part, w in parts.items()}, offset // common)
        divisor //= common
    if divisor == 1:
        return a
    bounds = _monotone((a.low, a.high), lambda bound: rounded_quotient(int(bound), divisor, mode))
    return make(Op.DIV, INT, (a, integer(divisor)), mode, *bounds)


def modulo(a: Term, b: Term) -> Term:
    if b.op is Op.CONST:
        divisor = b.payload
        if divisor == 0:
            return b
        lifted = lift(a, lambda value: integer(value % divisor))
        if lifted is not None:
            return lifted
        parts, offset = collect(((a, 1),))
        a = assemble(INT, {part: w for part, w in parts.items() if w % divisor}, offset)
        if a.low is not None and a.high is not None and a.low // divisor == a.high // divisor:
            return weighted_sum(INT, ((a, 1),), -(a.low // divisor) * divisor)
    else:
        parts, offset = collect(((a, 1),))
        multiples = [part for part in parts if part is b or (part.op is Op.MUL and b in part.args)]
        if multiples:
            a = assemble(INT, {x: w for x, w in parts.items() if x not in multiples}, offset)
    low = None if b.low is None else min(0, b.low + 1)
    high = None if b.high is None else max(0, b.high - 1)
    return make(Op.MOD, INT, (a, b), None, low, high)


def ratio(a: Term, b: Term) -> Term:
    if b.op is Op.CONST:
        return scale(a, Fraction(1, b.payload) if b.payload else 0)
    if a.op is Op.CONST and not a.payload:
        return constant(REAL, 0)
    lifted = lift(b, lambda value: ratio(a, constant(REAL, value)), 16)
    if lifted is not None:
        return lifted
    if (first := as_scaled(a)) and (second := as_scaled(b)):
        common = math.gcd(first[1], second[1])
        a, b = times(first[0], second[1] // common), times(second[0], first[1] // common)
    return make(Op.RATIO, REAL, (a, b), None, *_quotient_bounds(a, b))


def round_to_int(a: Term, mode: Rounding) -> Term:
    if scaled := as_scaled(a):
        return _divide_by_constant(*scaled, mode)
    core, factor = _common_factor(a)
    if core.op is Op.RATIO and all(part.sort is INT for part in core.args):
        dividend, divisor = core.args
        return divide(times(dividend, factor.numerator), times(divisor, factor.denominator), mode)
    mode = _simplest_mode(mode, a)
    bounds = _monotone((a.low, a.high), lambda bound: rounded(bound, mode))
    return make(Op.ROUND, INT, (a,), mode, *bounds)


def round_to_places(a: Term, places: int, mode: Rounding) -> Term:
    unit = Fraction(10) ** -places
    return scale(round_to_int(scale(a, 1 / unit), mode), unit)


def places_of(a: Term) -> int | None:
    """A number of decimal places that is enough for every value of `a`, if `a` shows one."""
    scaled = as_scaled(a)
    return decimal_places(scaled[1]) if scaled else None


def significant(a: Term, digits: int) -> Term:
    lifted = lift(a, lambda value: constant(REAL, to_digits(value, digits)))
    if lifted is not None:
        return lifted
    places = places_of(a)
    bounded = a.low is not None and a.high is not None
    if places is not None and bounded and max(-a.low, a.high) * 10**places <= 10**digits:
        return a
    bounds = _monotone((a.low, a.high), lambda bound: to_digits(bound, digits))
    return make(Op.SIGNIFICANT, REAL, (a,), digits, *bounds)


def _evidently_decimal(a: Term) -> bool:
    seen = {a}
    pending = [a]
    while pending:
        term = pending.pop()
        if term.sort is not REAL or term.op in (Op.SIGNIFICANT, Op.TO_REAL, Op.SHORTEST):
            continue
        if term.op is Op.SUM or term.op is Op.CONST:
            weights, offset = term.linear if term.args else ((), term.payload)
            if any(decimal_places(number.denominator) is None for number in (*weights, offset)):
                return False
        elif not (term.variable.decimal if term.op is Op.VAR else term.op in (Op.ITE, Op.MUL)):
            return False
        pending += (part for part in term.args if part not in seen)
        seen.update(term.args)
    return True


def terminates(a: Term) -> Term:
    lifted = lift(a, lambda value: boolean(decimal_places(value.denominator) is not None))
    if lifted is not None:
        return lifted
    if scaled := as_scaled(a):
        numerator, denominator = scaled
        awkward = denominator // math.gcd(denominator, 10 ** denominator.bit_length())
        return eq(modulo(numerator, integer(awkward)), integer(0))
    return TRUE if _evidently_decimal(a) else make(Op.TERMINATES, BOOL, (a,))


def absolute(a: Term) -> Term:
    return ite(le(integer(0), a), a, negate(a))
