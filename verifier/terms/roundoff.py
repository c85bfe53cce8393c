"""Forward round-off analysis: an exact term for a rounded computation, and a bound on the error."""

import math
from fractions import Fraction
from typing import NamedTuple

from verifier import terms as t
from verifier.terms import FLOAT, REAL, Exact, Op, Rounding, Term
from verifier.terms.floats import always_finite

_LARGEST_DENOMINATOR = 10**12
_HALVES = (Rounding.HALF_UP, Rounding.HALF_DOWN, Rounding.HALF_EVEN)
_CARRY_ERRORS = (Op.SUM, Op.TO_REAL, Op.SHORTEST, Op.SIGNIFICANT)


class Approximation(NamedTuple):
    exact: Term
    error: Exact = 0
    """A bound on the distance between `exact` and the term that it approximates."""
    nearest: bool = False
    """Whether that term is known to be the float nearest to `exact`."""


def magnitude(term: Term) -> Fraction:
    """The largest absolute value of a bounded term."""
    return Fraction(max(-term.low, term.high))


def product(x: Term, y: Term, a: Approximation, b: Approximation) -> Approximation:
    """Approximates the unrounded product of two floats, given an approximation of each."""
    error = magnitude(x) * b.error + magnitude(y) * a.error + a.error * b.error
    return Approximation(t.multiply(a.exact, b.exact), error)


class RoundoffAnalysis:
    """Approximates terms, and remembers the results.

    With `fixed_point`, only floats are approximated, and only by an int over a small denominator,
    as cents are. Without it, rounded reals are too, and a constant is the decimal that was written.
    """

    def __init__(self, *, fixed_point: bool = True) -> None:
        self._fixed_point = fixed_point
        self._known: dict[Term, Approximation | None] = {}

    def of(self, root: Term) -> Approximation | None:
        """None if a float may not be finite, or comes from an operator that is not analysed."""
        known, pending = self._known, [root]
        while pending:
            term = pending.pop()
            if term in known:
                continue
            inexact = not self._fixed_point and term.sort is REAL and term.op in _CARRY_ERRORS
            if term.sort is not FLOAT and not inexact:
                known[term] = Approximation(term)
            elif not always_finite(term):
                known[term] = None
            elif missing := [part for part in term.args if part not in known]:
                pending += (term, *missing)
            else:
                parts = [found for part in term.args if (found := known[part])]
                known[term] = self._step(term, parts) if len(parts) == len(term.args) else None
        return known[root]

    def _step(self, term: Term, parts: list[Approximation]) -> Approximation | None:
        match term.op, parts:
            case Op.CONST, _:
                written = Fraction(repr(term.payload))
                if self._fixed_point and written.denominator > _LARGEST_DENOMINATOR:
                    written = written.limit_denominator(10_000)
                error = abs(written - Fraction(term.payload))
                return Approximation(t.constant(REAL, written), error)
            case Op.TO_FLOAT, [a]:
                return self._rounded(term, t.as_real(a.exact), a.error)
            case Op.FADD | Op.FSUB, [a, b]:
                exact = (t.add if term.op is Op.FADD else t.subtract)(a.exact, b.exact)
                return self._rounded(term, exact, a.error + b.error)
            case Op.FMUL, [a, b]:
                return self._rounded(term, *product(term.args[0], term.args[1], a, b)[:2])
            case Op.FDIV, [a, b] if term.args[1].op is Op.CONST and b.exact.payload:
                (x, y), inverse = term.args, 1 / b.exact.payload
                drift = magnitude(x) * abs(inverse - 1 / Fraction(y.payload))
                exact = t.scale(a.exact, inverse)
                return self._rounded(term, exact, a.error * abs(inverse) + drift)
            case Op.FNEG | Op.FABS, [a]:
                return a._replace(exact=(t.negate if term.op is Op.FNEG else t.absolute)(a.exact))
            case Op.ITE, [test, a, b]:
                return Approximation(t.ite(test.exact, a.exact, b.exact), max(a.error, b.error))
            case Op.TO_REAL, [a]:
                return Approximation(a.exact, a.error)
            case Op.SHORTEST, [a]:
                return Approximation(a.exact, a.error + _half_ulp(term.args[0]))
            case Op.SIGNIFICANT, [a] if None not in (term.low, term.high):
                return Approximation(a.exact, a.error + magnitude(term) / 10 ** (term.digits - 1))
            case Op.SUM, _:
                pairs = list(zip(parts, term.linear.coefficients, strict=True))
                exact = t.weighted_sum(REAL, ((a.exact, w) for a, w in pairs), term.linear.offset)
                return Approximation(exact, sum(max(w, -w) * a.error for a, w in pairs))
        return None

    def _rounded(self, term: Term, exact: Term, error: Exact) -> Approximation | None:
        """Adds the error of rounding to the float `term`, unless every result is representable."""
        scaled = t.as_scaled(exact)
        unit = scaled[1] if scaled and scaled[1] <= _LARGEST_DENOMINATOR else 0
        if self._fixed_point and not unit:
            return None
        if not error and unit.bit_count() == 1 and magnitude(term) * unit < 2**53:
            return Approximation(exact, nearest=True)
        return Approximation(exact, error + _half_ulp(term), nearest=not error)

    def without_floats(self, rounding: Term) -> tuple[Term, Term] | None:
        """For a ROUND of a float: a condition, and an int term that equals it where that holds.

        If the error is less than the step between the exact values, it can change the result only
        where the exact value lies on a rounding boundary. The condition excludes those places.
        """
        number = rounding.args[0]
        factor: Exact = 1
        offset: Exact = 0
        if number.op is Op.SUM and len(number.args) == 1:
            ((factor,), offset), number = number.linear, number.args[0]
        near = self.of(number.args[0]) if number.op is Op.TO_REAL else None
        if near is None:
            return None
        exact = t.add(t.scale(near.exact, factor), t.constant(REAL, offset))
        # Boundaries lie at whole numbers or at halves; shifted by that half, they are whole.
        half = Fraction(rounding.rounding in _HALVES, 2)
        scaled = t.as_scaled(t.add(exact, t.constant(REAL, half)))
        if scaled is None or near.error * max(factor, -factor) * scaled[1] >= 1:
            return None
        value = t.round_to_int(exact, rounding.rounding)
        boundaries_are_floats = factor == 1 and not offset and magnitude(number) < 2**51
        if not near.error or (near.nearest and boundaries_are_floats):
            return t.TRUE, value
        return t.not_(t.eq(t.modulo(scaled[0], t.integer(scaled[1])), t.integer(0))), value


def _half_ulp(term: Term) -> Fraction:
    return Fraction(math.ulp(max(-term.low, term.high))) / 2
