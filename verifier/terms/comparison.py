"""Equality and order of bools, strings and exact numbers."""

import math
from fractions import Fraction

from verifier.terms.choice import lift
from verifier.terms.core import (
    BOOL,
    FALSE,
    FLOAT,
    INT,
    REAL,
    STR,
    TRUE,
    Exact,
    Term,
    boolean,
    constant,
    existing,
    make,
)
from verifier.terms.linear import Parts, assemble, collect
from verifier.terms.logic import iff, not_
from verifier.terms.operators import Op

_MOST_LEAVES = 4096


def _gap(a: Term, b: Term) -> tuple[Term | None, Exact, bool]:
    """Normalizes `a - b` to a positive multiple of `term - limit`, or of `limit - term`.

    Returns the term, the limit, and whether it is the second form. The term has no constant and a
    positive first coefficient, and is an int where it can be.
    """
    parts, offset = collect(((a, 1), (b, -1)))
    if not parts:
        return None, -offset, False
    leading = parts[min(parts, key=lambda part: part.id)]
    if len(parts) == 1:
        limit = -offset * leading if abs(leading) == 1 else Fraction(-offset, leading)
        return next(iter(parts)), limit, leading < 0
    whole = all(part.sort is INT for part in parts)
    unit = leading
    if whole:
        numerator = math.gcd(*(weight.numerator for weight in parts.values()))
        denominator = math.lcm(*(weight.denominator for weight in parts.values()))
        unit = Fraction(numerator if leading > 0 else -numerator, denominator)
    reduced: Parts = {part: Fraction(weight, unit) for part, weight in parts.items()}
    return assemble(INT if whole else REAL, reduced, 0), Fraction(-offset, unit), leading < 0


def _at_most(term: Term, limit: Exact) -> Term:
    if term.high is not None and term.high <= limit:
        return TRUE
    if term.low is not None and term.low > limit:
        return FALSE
    lifted = lift(term, lambda value: boolean(value <= limit))
    return make(Op.LE, BOOL, (term, constant(term.sort, limit))) if lifted is None else lifted


def le(a: Term, b: Term) -> Term:
    if a.high is not None and b.low is not None and a.high <= b.low:
        return TRUE
    if a.low is not None and b.high is not None and a.low > b.high:
        return FALSE
    term, limit, flipped = _gap(a, b)
    if term is None:
        return boolean(limit >= 0)
    if term.sort is not INT:
        if flipped:
            return _at_most(assemble(REAL, *collect(((term, -1),))), -limit)
        return _at_most(term, limit)
    if flipped:
        return not_(_at_most(term, math.ceil(limit) - 1))
    return _at_most(term, math.floor(limit))


def lt(a: Term, b: Term) -> Term:
    return not_(le(b, a))


def _equals_constant(term: Term, value: Term) -> Term:
    known = existing(Op.EQ, BOOL, (term, value))
    if known is not None:
        return known
    lifted = lift(term, lambda leaf: boolean(leaf == value.payload), _MOST_LEAVES)
    return make(Op.EQ, BOOL, (term, value)) if lifted is None else lifted


def eq(a: Term, b: Term) -> Term:
    if a.sort is FLOAT or b.sort is FLOAT:
        raise TypeError("floats are compared with feq")
    if a is b:
        return TRUE
    if a.sort is BOOL:
        return iff(a, b)
    if a.sort is STR:
        for side in (a, b):
            if side.op is Op.CALL and (simpler := side.function.equality(a, b)) is not None:
                return simpler
        if a.op is Op.CONST or b.op is Op.CONST:
            return _equals_constant(b, a) if a.op is Op.CONST else _equals_constant(a, b)
        return make(Op.EQ, BOOL, (a, b) if a.id < b.id else (b, a))
    term, value, _ = _gap(a, b)
    if term is None:
        return boolean(value == 0)
    if (
        (term.sort is INT and value.denominator != 1)
        or (term.low is not None and value < term.low)
        or (term.high is not None and value > term.high)
    ):
        return FALSE
    # At the end of a range, `x == 0` and `x <= 0` should be one term.
    if term.sort is INT and not term.leaves and value in (term.low, term.high):
        return _at_most(term, value) if value == term.low else not_(_at_most(term, value - 1))
    return _equals_constant(term, constant(term.sort, value))
