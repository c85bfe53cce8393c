"""Sums in a normal form, so that `(l + h) - h` is `l`.

A real that is a sum of ints, as every decimal with fixed places is, is called scaled. Operators
keep reals scaled where they can, which leaves the solver and the counter with ints alone.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

from verifier.terms.core import INT, REAL, Exact, Linear, Term, constant, existing, make
from verifier.terms.operators import Op, Sort

# A wider sum is not flattened into its users, so that a long chain of additions costs linear time.
_WIDEST_FLATTENED = 16

Parts = dict[Term, Exact]


def collect(weighted: Iterable[tuple[Term, Exact]]) -> tuple[Parts, Exact]:
    """The coefficient of each non-sum, and the constant, of a weighted sum of terms."""
    parts: Parts = {}
    offset: Exact = 0
    for term, weight in weighted:
        if term.op is Op.CONST:
            offset += weight * term.payload
        elif term.op is Op.SUM and len(term.args) <= _WIDEST_FLATTENED:
            if term.linear.offset:
                offset += weight * term.linear.offset
            for part, coefficient in zip(term.args, term.linear.coefficients, strict=True):
                scaled = coefficient if weight == 1 else weight * coefficient
                parts[part] = parts[part] + scaled if part in parts else scaled
        else:
            parts[term] = parts.get(term, 0) + weight
    return {part: weight for part, weight in parts.items() if weight}, offset


def _plain(number: Exact) -> Exact:
    return number.numerator if number.denominator == 1 else number


def assemble(sort: Sort, parts: Parts, offset: Exact) -> Term:
    """Builds the normal form of a sum from what `collect` returns, with its bounds."""
    if not parts:
        return constant(sort, offset)
    if sort is REAL and len(parts) > _WIDEST_FLATTENED and all(p.sort is INT for p in parts):
        # As one wide int sum under a factor, it stays scaled in its users.
        denominator = math.lcm(*(weight.denominator for weight in parts.values()))
        whole = assemble(INT, {part: weight * denominator for part, weight in parts.items()}, 0)
        parts = {whole: Fraction(1, denominator)}
    args = tuple(sorted(parts, key=lambda part: part.id))
    coefficients = tuple(_plain(parts[part]) for part in args)
    if coefficients == (1,) and not offset and args[0].sort is sort:
        return args[0]
    offset = _plain(offset)
    known = existing(Op.SUM, sort, args, (coefficients, offset))
    if known is not None:
        return known
    low: Exact | None = offset
    high = low
    for part, weight in zip(args, coefficients, strict=True):
        least, most = (part.low, part.high) if weight > 0 else (part.high, part.low)
        low = None if low is None or least is None else low + weight * least
        high = None if high is None or most is None else high + weight * most
    return make(Op.SUM, sort, args, Linear(coefficients, offset), low, high)


def weighted_sum(sort: Sort, weighted: Iterable[tuple[Term, Exact]], offset: Exact = 0) -> Term:
    parts, collected = collect(weighted)
    return assemble(sort, parts, offset + collected)


def _joint_sort(a: Term, b: Term) -> Sort:
    return INT if a.sort is INT and b.sort is INT else REAL


def add(a: Term, b: Term) -> Term:
    return weighted_sum(_joint_sort(a, b), ((a, 1), (b, 1)))


def subtract(a: Term, b: Term) -> Term:
    return weighted_sum(_joint_sort(a, b), ((a, 1), (b, -1)))


def negate(a: Term) -> Term:
    return weighted_sum(a.sort, ((a, -1),))


def scale(a: Term, factor: Exact) -> Term:
    """The product of `a` and a constant. It is a real even if `a` is an int."""
    return weighted_sum(REAL, ((a, factor),))


def as_real(a: Term) -> Term:
    return a if a.sort is REAL else scale(a, 1)


def as_scaled(a: Term) -> tuple[Term, int] | None:
    """An int term and a positive denominator whose quotient is `a`, if `a` is scaled."""
    if a.sort is INT:
        return a, 1
    if a.op is Op.CONST:
        return constant(INT, a.payload.numerator), a.payload.denominator
    if a.op is not Op.SUM or any(part.sort is not INT for part in a.args):
        return None
    coefficients, offset = a.linear
    denominator = math.lcm(offset.denominator, *(c.denominator for c in coefficients))
    parts = {part: c * denominator for part, c in a.summands()}
    return assemble(INT, parts, offset * denominator), denominator


def unscaled(numerator: Term, denominator: int) -> Term:
    """The inverse of `as_scaled`: the real quotient of an int term and a constant."""
    return scale(numerator, Fraction(1, denominator))


def times(a: Term, factor: int) -> Term:
    return a if factor == 1 else weighted_sum(a.sort, ((a, factor),))
