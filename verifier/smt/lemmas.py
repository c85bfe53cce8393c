"""True statements about operators that an encoding leaves uninterpreted.

Each is a term that holds under every assignment, so asserting it can never lose a model.
"""

import math
import sys
from fractions import Fraction
from typing import Any

from verifier.terms import (
    BOOL,
    FLOAT,
    REAL,
    TRUE,
    Op,
    Term,
    add,
    all_of,
    and_,
    as_real,
    as_scaled,
    constant,
    double,
    eq,
    fle,
    isfinite,
    isnan,
    ite,
    le,
    multiply,
    not_,
    or_,
    places_of,
    rebuild,
    scale,
    to_real,
)
from verifier.terms.core import make

MONOTONE = (Op.TO_FLOAT, Op.SIGNIFICANT, Op.SHORTEST, Op.FSQRT)
_UNIT_ROUNDOFF = Fraction(1, 2**53)
# Above the error of a subnormal result, and short enough not to slow the solver down.
_UNDERFLOW = Fraction(1, 2**128)


def implies(premise: Term, conclusion: Term) -> Term:
    return or_(not_(premise), conclusion)


def at_most(a: Term, b: Term) -> Term:
    """`a <= b`, about these very terms: `fle` would restate a rounded number by its argument."""
    return make(Op.FLE, BOOL, (a, b)) if a.sort is FLOAT else le(a, b)


def _real(number: int | float | Fraction) -> Term:
    return constant(REAL, Fraction(number))


def _between(low: Term, term: Term, high: Term) -> Term:
    return and_(at_most(low, term), at_most(term, high))


def _close(result: Term, exact: Term, relative: Fraction, absolute: Fraction) -> Term:
    """The result has the exact number's sign, or is zero, and is near it."""
    smaller, larger, zero = scale(exact, 1 - relative), scale(exact, 1 + relative), _real(0)
    below, above = _real(-absolute), _real(absolute)
    positive = and_(le(zero, result), _between(add(smaller, below), result, add(larger, above)))
    negative = and_(le(result, zero), _between(add(larger, below), result, add(smaller, above)))
    return and_(implies(le(zero, exact), positive), implies(le(exact, zero), negative))


def _exact_up_to(result: Term, exact: Term, limit: Fraction) -> Term:
    return implies(_between(_real(-limit), exact, _real(limit)), eq(result, exact))


def _about_to_float(term: Term) -> list[Term]:
    exact, largest = as_real(term.args[0]), sys.float_info.max
    result, finite = (
        make(Op.TO_REAL, REAL, (term,)),
        _between(double(-largest), term, double(largest)),
    )
    lemmas = [
        implies(finite, _close(result, exact, _UNIT_ROUNDOFF, _UNDERFLOW)),
        *(_rounds_below(term, limit) for limit in (-math.inf, largest)),
    ]
    scaled = as_scaled(exact)
    if scaled and scaled[1].bit_count() == 1 and scaled[1] <= 2**1000:
        lemmas.append(_exact_up_to(result, exact, Fraction(2**53, scaled[1])))
    return lemmas


def _rounds_below(term: Term, limit: float) -> Term:
    return eq(at_most(term, double(limit)), fle(term, double(limit)))


def _about_significant(term: Term) -> list[Term]:
    (exact,), digits = term.args, term.payload
    lemmas = [_close(term, exact, Fraction(5, 10**digits), Fraction(0))]
    places = places_of(exact)
    if places is not None:
        lemmas.append(_exact_up_to(term, exact, Fraction(10) ** (digits - places)))
    return lemmas


def _about_square_root(term: Term) -> list[Term]:
    (number,), zero, one = term.args, double(0.0), double(1.0)
    return [
        eq(isnan(term), not_(fle(zero, number))),
        implies(fle(one, number), _between(one, term, number)),
        implies(_between(zero, number, one), _between(number, term, one)),
        implies(isfinite(number), or_(isnan(term), isfinite(term))),
    ]


def _about_product(term: Term) -> list[Term]:
    (a, b), zero = term.args, _real(0)
    has_zero = or_(eq(a, zero), eq(b, zero))
    same_sign = eq(le(a, zero), le(b, zero))
    return [
        ite(has_zero, eq(term, zero), ite(same_sign, not_(le(term, zero)), not_(le(zero, term))))
    ]


def in_general(term: Term) -> list[Term]:
    """Signs and error bounds."""
    match term.op:
        case Op.TO_FLOAT:
            return _about_to_float(term)
        case Op.SIGNIFICANT:
            return _about_significant(term)
        case Op.SHORTEST:
            return [_close(term, to_real(term.args[0]), _UNIT_ROUNDOFF, _UNDERFLOW)]
        case Op.FSQRT:
            return _about_square_root(term)
        case Op.MUL | Op.RATIO:
            return _about_product(term)
    return []


def _equal(a: Term, b: Term) -> Term:
    if a.sort is not FLOAT:
        return eq(a, b)
    return isnan(a) if b.op is Op.CONST and b.nan else _between(b, a, b)


def at_point(term: Term, values: list[Any]) -> list[Term]:
    """What the term is where its arguments have these values, and around there."""
    point = [constant(arg.sort, value) for arg, value in zip(term.args, values, strict=True)]
    result = rebuild(term, point)
    if term.op is Op.TO_FLOAT:
        limits = (result.payload, math.nextafter(result.payload, -math.inf))
        return [_rounds_below(term, limit) for limit in limits]
    if term.op is Op.MUL:
        (a, b), (x, y) = term.args, point
        return [
            implies(eq(a, x), eq(term, multiply(x, b))),
            implies(eq(b, y), eq(term, multiply(a, y))),
        ]
    lemmas = [implies(all_of(map(_equal, term.args, point)), _equal(term, result))]
    if term.op in MONOTONE:
        here, there = (term.args[0], term), (point[0], result)
        lemmas += (in_order(term.op, here, there), in_order(term.op, there, here))
    return lemmas


def in_order(op: Op, lesser: tuple[Term, Term], greater: tuple[Term, Term]) -> Term:
    """A monotone operator keeps the order of two (argument, result) pairs."""
    defined = TRUE
    if op is Op.SHORTEST:
        defined = and_(isfinite(lesser[0]), isfinite(greater[0]))
    elif op is Op.FSQRT:
        defined = fle(double(0.0), lesser[0])
    return implies(and_(defined, at_most(lesser[0], greater[0])), at_most(lesser[1], greater[1]))


def keeps_order_of_float(rounded: Term, other: Term) -> list[Term]:
    """A float is its own rounding, so rounding does not carry a number across it."""
    here, there = (rounded.args[0], rounded), (to_real(other), other)
    both = (in_order(Op.TO_FLOAT, here, there), in_order(Op.TO_FLOAT, there, here))
    return [implies(isfinite(other), lemma) for lemma in both]


def no_float_after(term: Term, below: float) -> Term:
    """Nothing lies between a float and the next."""
    above = math.nextafter(below, math.inf)
    return or_(isnan(term), or_(at_most(term, double(below)), at_most(double(above), term)))
