"""Rounding to an int, for floats that are computed from ints and short constants.

Such a float stays within a known error of an exact number that moves in steps, as cents do. If the
error is less than a step, it can change the rounded result only where the exact number lies on a
boundary. Everywhere else the result is plain integer arithmetic, which solvers are good at.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from verifier.terms import (
    FLOAT,
    REAL,
    TRUE,
    Op,
    Rounding,
    Term,
    absolute,
    add,
    as_real,
    as_scaled,
    constant,
    eq,
    integer,
    ite,
    modulo,
    multiply,
    negate,
    not_,
    round_to_int,
    scale,
    subtract,
)

_FINEST_STEP = 10**12
_HALVES = (Rounding.HALF_UP, Rounding.HALF_DOWN, Rounding.HALF_EVEN)


class Estimate(NamedTuple):
    exact: Term
    error: Fraction
    """A bound on the float's distance from `exact`."""
    nearest: bool = False
    """Whether the float is known to be the one nearest to `exact`."""


def _size(term: Term) -> Fraction:
    return Fraction(max(-term.low, term.high))


def _of_constant(number: float) -> Estimate:
    written = Fraction(repr(number))
    if written.denominator > _FINEST_STEP:
        written = written.limit_denominator(10_000)
    return Estimate(constant(REAL, written), abs(written - Fraction(number)))


def _before_rounding(term: Term, a: Estimate, b: Estimate) -> tuple[Term, Fraction] | None:
    x, y = term.args
    if term.op is Op.FADD or term.op is Op.FSUB:
        return (add if term.op is Op.FADD else subtract)(a.exact, b.exact), a.error + b.error
    if term.op is Op.FMUL:
        error = _size(x) * b.error + _size(y) * a.error + a.error * b.error
        return multiply(a.exact, b.exact), error
    if y.op is not Op.CONST or not b.exact.payload:
        return None
    inverse = 1 / b.exact.payload
    error = a.error * abs(inverse) + _size(x) * abs(inverse - 1 / Fraction(y.payload))
    return scale(a.exact, inverse), error


def _rounded(term: Term, exact: Term, error: Fraction) -> Estimate | None:
    scaled = as_scaled(exact)
    if scaled is None or scaled[1] > _FINEST_STEP:
        return None
    if not error and scaled[1].bit_count() == 1 and _size(term) * scaled[1] < 2**53:
        return Estimate(exact, error, nearest=True)
    return Estimate(exact, error + Fraction(math.ulp(_size(term))) / 2, nearest=not error)


def _estimate(term: Term, parts: list[Estimate]) -> Estimate | None:
    match term.op:
        case Op.CONST:
            return _of_constant(term.payload)
        case Op.TO_FLOAT:
            return _rounded(term, as_real(term.args[0]), Fraction(0))
        case Op.FNEG | Op.FABS:
            sign = negate if term.op is Op.FNEG else absolute
            return parts[0]._replace(exact=sign(parts[0].exact))
        case Op.ITE:
            a, b = parts
            return Estimate(ite(term.args[0], a.exact, b.exact), max(a.error, b.error))
        case Op.FADD | Op.FSUB | Op.FMUL | Op.FDIV if unrounded := _before_rounding(term, *parts):
            return _rounded(term, *unrounded)
    return None


class Estimates:
    def __init__(self) -> None:
        self._known: dict[Term, Estimate | None] = {}

    def of(self, root: Term) -> Estimate | None:
        known, pending = self._known, [root]
        while pending:
            term = pending.pop()
            if term in known:
                continue
            floats = [part for part in term.args if part.sort is FLOAT]
            if term.nan or math.isinf(term.low) or math.isinf(term.high):
                known[term] = None
            elif missing := [part for part in floats if part not in known]:
                pending += (term, *missing)
            else:
                parts = [estimate for part in floats if (estimate := known[part])]
                known[term] = _estimate(term, parts) if len(parts) == len(floats) else None
        return known[root]

    def settle(self, rounding: Term) -> tuple[Term, Term] | None:
        """A condition, and an int term that a `round` of a float equals wherever it holds."""
        number, factor, offset = rounding.args[0], Fraction(1), Fraction(0)
        if number.op is Op.SUM and len(number.args) == 1:
            ((factor,), offset), number = number.payload, number.args[0]
        estimate = self.of(number.args[0]) if number.op is Op.TO_REAL else None
        if estimate is None:
            return None
        exact = add(scale(estimate.exact, factor), constant(REAL, offset))
        # Boundaries lie at whole numbers or at halves; shifted by that half, they are whole.
        half = Fraction(rounding.payload in _HALVES, 2)
        scaled = as_scaled(add(exact, constant(REAL, half)))
        if scaled is None or estimate.error * abs(factor) * scaled[1] >= 1:
            return None
        value = round_to_int(exact, rounding.payload)
        boundaries_are_floats = factor == 1 and not offset and _size(number) < 2**51
        if not estimate.error or (estimate.nearest and boundaries_are_floats):
            return TRUE, value
        return not_(eq(modulo(scaled[0], integer(scaled[1])), integer(0))), value
