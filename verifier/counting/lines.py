"""Reads a comparison as a line in the plane of two inputs.

A comparison of floats is only near a line. It follows the line outside a strip whose width
bounds the rounding error, and the points inside the strip have to be tried one by one.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from verifier.counting.monotony import is_finite
from verifier.terms import FLOAT, Exact, Op, Term

_RELATIVE_ERROR = Fraction(1, 2**51)
_UNDERFLOW = Fraction(1, 2**200)


class Line(NamedTuple):
    """The condition `a*x + b*y <= c`."""

    a: int
    b: int
    c: int
    doubtful: range
    """The values of `a*x + b*y` at which the comparison may disagree."""


class _Form(NamedTuple):
    """A value that is within `error` of `a*x + b*y + offset`."""

    a: Exact = 0
    b: Exact = 0
    offset: Exact = 0
    error: Exact = 0


class _NotLinear(Exception):
    pass


def _combine(weighted: Iterable[tuple[_Form, Exact]], offset: Exact = 0) -> _Form:
    a: Exact = 0
    b: Exact = 0
    error: Exact = 0
    for form, weight in weighted:
        a, b, offset = a + weight * form.a, b + weight * form.b, offset + weight * form.offset
        error += max(weight, -weight) * form.error
    return _Form(a, b, offset, error)


def _largest(term: Term) -> Fraction:
    return Fraction(max(-term.low, term.high))


def _widened(form: _Form, error: Exact) -> _Form:
    return form._replace(error=form.error + error)


class LineReader:
    def __init__(self, x: Term, y: Term) -> None:
        self._forms: dict[Term, _Form] = {x: _Form(a=1), y: _Form(b=1)}

    def line(self, comparison: Term) -> Line | None:
        if comparison.op not in (Op.LE, Op.FLE, Op.FLT):
            return None
        try:
            gap = self._gap(*comparison.args)
        except _NotLinear:
            return None
        if not gap.a and not gap.b:
            return None
        unit = Fraction(
            math.lcm(gap.a.denominator, gap.b.denominator),
            math.gcd(gap.a.numerator, gap.b.numerator),
        )
        limit, error = -gap.offset * unit, gap.error * unit
        c = math.ceil(limit) - 1 if comparison.op is Op.FLT else math.floor(limit)
        doubtful = range(math.ceil(limit - error), math.floor(limit + error) + 1)
        return Line(int(gap.a * unit), int(gap.b * unit), c, doubtful if error else range(0))

    def _gap(self, left: Term, right: Term) -> _Form:
        """Something with the sign of `left - right`."""
        for quotient, limit, sign in ((left, right, 1), (right, left, -1)):
            if (
                quotient.op is Op.FDIV
                and quotient.args[1].op is not Op.CONST
                and limit.op is Op.CONST
            ):
                dividend, divisor = quotient.args
                if divisor.low <= 0 <= divisor.high:
                    raise _NotLinear
                sign *= 1 if divisor.low > 0 else -1
                scaled = self._times(divisor, limit)
                slack = (_largest(limit) * _RELATIVE_ERROR + _UNDERFLOW) * _largest(divisor)
                return _widened(_combine([(self._form(dividend), sign), (scaled, -sign)]), slack)
        return _combine([(self._form(left), 1), (self._form(right), -1)])

    def _form(self, term: Term) -> _Form:
        if term not in self._forms:
            if not is_finite(term):
                raise _NotLinear
            form = self._before_rounding(term)
            if term.op is Op.SIGNIFICANT:
                form = _widened(form, _largest(term) / 10 ** (term.payload - 1))
            elif (term.sort is FLOAT and term.op is not Op.CONST) or term.op is Op.SHORTEST:
                form = _widened(form, _largest(term) * _RELATIVE_ERROR + _UNDERFLOW)
            self._forms[term] = form
        return self._forms[term]

    def _before_rounding(self, term: Term) -> _Form:
        op, args = term.op, term.args
        if op is Op.CONST:
            # The decimal that was written keeps the line's coefficients small.
            written = Fraction(repr(term.payload)) if term.sort is FLOAT else term.payload
            return _Form(offset=written, error=abs(written - Fraction(term.payload)))
        if op is Op.SUM:
            coefficients, offset = term.payload
            return _combine(zip(map(self._form, args), coefficients, strict=True), offset)
        if op in (Op.TO_FLOAT, Op.TO_REAL, Op.SHORTEST, Op.SIGNIFICANT):
            return self._form(args[0])
        if op in (Op.FADD, Op.FSUB, Op.FNEG):
            signs = {Op.FADD: (1, 1), Op.FSUB: (1, -1), Op.FNEG: (-1,)}[op]
            return _combine(zip(map(self._form, args), signs, strict=True))
        if op is Op.FMUL and Op.CONST in (args[0].op, args[1].op):
            return self._times(*(args if args[1].op is Op.CONST else args[::-1]))
        if op is Op.FDIV and args[1].op is Op.CONST and is_finite(args[1]):
            return _combine([(self._form(args[0]), 1 / Fraction(args[1].payload))])
        raise _NotLinear

    def _times(self, term: Term, constant: Term) -> _Form:
        factor = self._form(constant)
        product = _combine([(self._form(term), factor.offset)])
        return _widened(product, factor.error * _largest(term))
