"""Reads a comparison as a half-plane: a linear inequality in two int inputs.

A comparison of floats is only nearly linear. It agrees with the inequality outside a strip whose
width bounds the round-off error, and the points inside the strip have to be tried one by one.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from verifier.terms import Exact, Op, Term
from verifier.terms.linear import Parts, collect
from verifier.terms.roundoff import RoundoffAnalysis, magnitude, product


class HalfPlane(NamedTuple):
    """The condition `a*x + b*y <= c`."""

    a: int
    b: int
    c: int
    uncertain: range
    """The values of `a*x + b*y` at which the comparison may disagree with the condition."""


def half_plane(comparison: Term, x: Term, y: Term, roundoff: RoundoffAnalysis) -> HalfPlane | None:
    """None unless the term is an inequality that is linear in x and y, up to round-off."""
    if comparison.op not in (Op.LE, Op.FLE, Op.FLT):
        return None
    difference = _difference(comparison.args[0], comparison.args[1], roundoff)
    if difference is None:
        return None
    parts, offset, error = difference
    a, b = parts.pop(x, 0), parts.pop(y, 0)
    if parts or not (a or b):
        return None
    unit = Fraction(math.lcm(a.denominator, b.denominator), math.gcd(a.numerator, b.numerator))
    limit, error = -offset * unit, error * unit
    c = math.ceil(limit) - 1 if comparison.op is Op.FLT else math.floor(limit)
    uncertain = range(math.ceil(limit - error), math.floor(limit + error) + 1)
    return HalfPlane(int(a * unit), int(b * unit), c, uncertain if error else range(0))


def _difference(
    left: Term, right: Term, roundoff: RoundoffAnalysis, sign: int = 1
) -> tuple[Parts, Exact, Exact] | None:
    """A sum, its constant and an error beyond which it has the sign of `sign * (left - right)`."""
    if left.op is Op.CONST and right.op is Op.FDIV:
        return _difference(right, left, roundoff, -sign)
    if left.op is Op.FDIV and left.args[1].op is not Op.CONST and right.op is Op.CONST:
        # Both sides are multiplied by the divisor.
        dividend, divisor = left.args
        a, factor, limit = map(roundoff.of, (dividend, divisor, right))
        if not (a and factor and limit) or divisor.low <= 0 <= divisor.high:
            return None
        sign *= 1 if divisor.low > 0 else -1
        b = product(divisor, right, factor, limit)
        slack = Fraction(math.ulp(right.payload)) * magnitude(divisor)
        return *collect([(a.exact, sign), (b.exact, -sign)]), a.error + b.error + slack
    if (first := roundoff.of(left)) and (second := roundoff.of(right)):
        return *collect([(first.exact, sign), (second.exact, -sign)]), first.error + second.error
    return None
