"""True statements about operators that an encoding leaves uninterpreted.

Each is a term that holds under every assignment, so asserting it can never lose a model.
"""

import math
import sys
from fractions import Fraction
from functools import reduce
from typing import Any

from verifier import terms as t
from verifier.terms import BOOL, FLOAT, REAL, TRUE, Op, Term
from verifier.terms.core import make

MONOTONE = (Op.TO_FLOAT, Op.SIGNIFICANT, Op.SHORTEST, Op.FSQRT, Op.FLOAT32)
_UNIT_ROUNDOFF = Fraction(1, 2**53)
_LIBRARY_ERROR = Fraction(1, 2**37)
# Above the error of a subnormal result, and short enough not to slow the solver down.
_UNDERFLOW = Fraction(1, 2**128)


def implies(premise: Term, conclusion: Term) -> Term:
    return t.or_(t.not_(premise), conclusion)


def at_most(a: Term, b: Term) -> Term:
    """`a <= b`, without the rewrite by which `fle` drops the rounding that a lemma is about."""
    return make(Op.FLE, BOOL, (a, b)) if a.sort is FLOAT else t.le(a, b)


def _real(number: int | float | Fraction) -> Term:
    return t.constant(REAL, Fraction(number))


def _between(low: Term, term: Term, high: Term) -> Term:
    return t.and_(at_most(low, term), at_most(term, high))


def _close(result: Term, exact: Term, relative: Fraction, absolute: Fraction) -> Term:
    """States that the result has the exact number's sign or is zero, and is within the errors."""
    smaller, larger, zero = t.scale(exact, 1 - relative), t.scale(exact, 1 + relative), _real(0)
    below, above = _real(-absolute), _real(absolute)
    up = t.and_(t.le(zero, result), _between(t.add(smaller, below), result, t.add(larger, above)))
    down = t.and_(t.le(result, zero), _between(t.add(larger, below), result, t.add(smaller, above)))
    return t.and_(implies(t.le(zero, exact), up), implies(t.le(exact, zero), down))


def _exact_up_to(result: Term, exact: Term, limit: Fraction) -> Term:
    return implies(_between(_real(-limit), exact, _real(limit)), t.eq(result, exact))


def _about_to_float(term: Term) -> list[Term]:
    exact, largest = t.as_real(term.args[0]), sys.float_info.max
    result = make(Op.TO_REAL, REAL, (term,))
    finite = _between(t.double(-largest), term, t.double(largest))
    lemmas = [
        implies(finite, _close(result, exact, _UNIT_ROUNDOFF, _UNDERFLOW)),
        *(_rounds_below(term, limit) for limit in (-math.inf, largest)),
    ]
    scaled = t.as_scaled(exact)
    if scaled and scaled[1].bit_count() == 1 and scaled[1] <= 2**1000:
        lemmas.append(_exact_up_to(result, exact, Fraction(2**53, scaled[1])))
    return lemmas


def _rounds_below(term: Term, limit: float) -> Term:
    return t.eq(at_most(term, t.double(limit)), t.fle(term, t.double(limit)))


def _about_float32(term: Term) -> list[Term]:
    (number,), largest = term.args, t.double(2.0**128 - 2.0**104)
    finite = _between(t.fneg(largest), term, largest)
    return [
        t.eq(t.isnan(term), t.isnan(number)),
        implies(finite, _close(t.to_real(term), t.to_real(number), Fraction(1, 2**24), _UNDERFLOW)),
        implies(_between(t.fneg(largest), number, largest), finite),
    ]


def _about_significant(term: Term) -> list[Term]:
    (exact,), digits = term.args, term.digits
    lemmas = [_close(term, exact, Fraction(5, 10**digits), Fraction(0))]
    places = t.places_of(exact)
    if places is not None:
        lemmas.append(_exact_up_to(term, exact, Fraction(10) ** (digits - places)))
    return lemmas


def _about_square_root(term: Term) -> list[Term]:
    (number,), zero, one = term.args, t.double(0.0), t.double(1.0)
    return [
        t.eq(t.isnan(term), t.not_(t.fle(zero, number))),
        implies(t.fle(one, number), _between(one, term, number)),
        implies(_between(zero, number, one), _between(number, term, one)),
        implies(t.isfinite(number), t.or_(t.isnan(term), t.isfinite(term))),
    ]


def _about_power(term: Term) -> list[Term]:
    """C does not promise that `pow` is rounded correctly, so `x ** 2` need not be `x * x`."""
    base, exponent = term.args
    if exponent.op is not Op.CONST or exponent.payload not in (0.5, 2, 3, 4):
        return []
    x, result, zero = t.to_real(base), t.to_real(term), t.double(0.0)
    if exponent.payload == 0.5:
        near = _close(t.multiply(result, result), x, 3 * _LIBRARY_ERROR, _UNDERFLOW)
        is_root = t.all_of((t.isfinite(term), t.fle(zero, term), near))
        return [implies(t.and_(t.isfinite(base), t.fle(zero, base)), is_root)]
    exact = reduce(t.multiply, [x] * int(exponent.payload))
    overflows = t.not_(_between(_real(-1e308), exact, _real(1e308)))
    near = _close(result, exact, _LIBRARY_ERROR, _UNDERFLOW)
    is_power = t.and_(t.not_(t.isnan(term)), t.ite(t.isinf(term), overflows, near))
    return [implies(t.isfinite(base), is_power)]


def _about_product(term: Term) -> list[Term]:
    (a, b), zero = term.args, _real(0)
    has_zero = t.or_(t.eq(a, zero), t.eq(b, zero))
    same_sign = t.eq(t.le(a, zero), t.le(b, zero))
    is_zero = t.eq(term, zero)
    has_sign = t.ite(same_sign, t.not_(t.le(term, zero)), t.not_(t.le(zero, term)))
    return [t.ite(has_zero, is_zero, has_sign)]


def in_general(term: Term) -> list[Term]:
    """Lemmas about the sign and the round-off error of an operator's result."""
    match term.op:
        case Op.TO_FLOAT:
            return _about_to_float(term)
        case Op.SIGNIFICANT:
            return _about_significant(term)
        case Op.SHORTEST:
            return [_close(term, t.to_real(term.args[0]), _UNIT_ROUNDOFF, _UNDERFLOW)]
        case Op.FLOAT32:
            return _about_float32(term)
        case Op.FSQRT:
            return _about_square_root(term)
        case Op.CALL if term.function.name == "pow":
            return _about_power(term)
        case Op.MUL | Op.RATIO:
            return _about_product(term)
    return []


def _equal(a: Term, b: Term) -> Term:
    if a.sort is not FLOAT:
        return t.eq(a, b)
    return t.isnan(a) if b.op is Op.CONST and b.nan else _between(b, a, b)


def at_point(term: Term, values: list[Any]) -> list[Term]:
    """Lemmas that give the term's value at these arguments, and bound it around them."""
    point = [t.constant(arg.sort, value) for arg, value in zip(term.args, values, strict=True)]
    result = t.rebuild(term, point)
    if term.op is Op.TO_FLOAT or (term.op is Op.FLOAT32 and not term.nan):
        limits = (result.payload, math.nextafter(result.payload, -math.inf))
        return [_rounds_below(term, limit) for limit in limits]
    if term.op is Op.MUL:
        (a, b), (x, y) = term.args, point
        return [
            implies(t.eq(a, x), t.eq(term, t.multiply(x, b))),
            implies(t.eq(b, y), t.eq(term, t.multiply(a, y))),
        ]
    lemmas = [implies(t.all_of(map(_equal, term.args, point)), _equal(term, result))]
    if term.op in MONOTONE:
        here, there = (term.args[0], term), (point[0], result)
        lemmas += (in_order(term.op, here, there), in_order(term.op, there, here))
    return lemmas


def in_order(op: Op, lesser: tuple[Term, Term], greater: tuple[Term, Term]) -> Term:
    """States that a monotone operator keeps the order of two (argument, result) pairs."""
    defined = TRUE
    if op is Op.SHORTEST:
        defined = t.and_(t.isfinite(lesser[0]), t.isfinite(greater[0]))
    elif op is Op.FSQRT:
        defined = t.fle(t.double(0.0), lesser[0])
    return implies(t.and_(defined, at_most(lesser[0], greater[0])), at_most(lesser[1], greater[1]))


def keeps_order_of_float(rounded: Term, other: Term) -> list[Term]:
    """States that rounding a number to a float does not carry it past another float."""
    here, there = (rounded.args[0], rounded), (t.to_real(other), other)
    both = (in_order(Op.TO_FLOAT, here, there), in_order(Op.TO_FLOAT, there, here))
    return [implies(t.isfinite(other), lemma) for lemma in both]


def no_float_after(term: Term, below: float) -> Term:
    """States that the term does not lie strictly between `below` and the next float."""
    above = math.nextafter(below, math.inf)
    is_nan = t.isnan(term)
    return t.or_(is_nan, t.or_(at_most(term, t.double(below)), at_most(t.double(above), term)))
