"""Rewrites comparisons, exactly, into ones without quotients, rounding or floats.

`debt / income > 0.4` becomes a linear condition on the two ints, whichever type it divides in.
"""

import math
from collections.abc import Callable, Sequence
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from verifier import terms as t
from verifier.terms import BOOL, FLOAT, INT, REAL, Exact, Op, Rounding, Term
from verifier.terms.core import ZERO
from verifier.terms.floats import always_finite, at_rank, is_exact_int, rank_of
from verifier.terms.linear import collect
from verifier.terms.rounding import rounded, to_digits

_MOST_LIFTED_TESTS = 6
_POWERS_OF_TEN = {10**places for places in range(13)}


def _real(number: Exact) -> Term:
    return t.constant(REAL, number)


class Linearizer:
    """Rewrites comparisons into equivalent linear ones, where it can.

    With `lift`, an if-then-else moves out of the comparison that holds it. With `floors`, an int
    quotient in a sum is removed too, after which no case split can use it.
    """

    def __init__(self, *, lift: bool, floors: bool = True) -> None:
        self._lift, self._floors = lift, floors
        self._images: dict[Term, Term] = {}

    def each(self, roots: Sequence[Term]) -> tuple[Term, ...]:
        images = self._images
        for term in t.walk(roots, stop=images):
            if term not in images:
                rebuilt = t.rebuild(term, [images[argument] for argument in term.args])
                simpler = rebuilt if rebuilt is not term else self._step(term)
                images[term] = term  # Also ends a rewrite that leads back here.
                if simpler is not None:
                    images[term] = self.each([simpler])[0]
        return tuple(images[root] for root in roots)

    def _step(self, term: Term) -> Term | None:
        if term.op is Op.DIV and term.args[1].op is Op.CONST:
            return _without_multiples(term)
        if term.op is Op.ROUND:
            return _rounded_once(term)
        if term.op is Op.SUM and term.sort is INT and any(part.op is Op.SUM for part in term.args):
            return _flattened(term)
        if term.op not in t.COMPARISONS or term.args[0].sort is BOOL:
            return None
        if self._lift and (lifted := _lift_choice(term)) is not None:
            return lifted
        a, b = term.args
        if term.op is Op.LE:
            return _exact_comparison(a, b.payload, floors=self._floors)
        if term.op is Op.FEQ:
            return t.and_(t.fle(a, b), t.fle(b, a))
        if term.op is not Op.EQ:
            return _float_comparison(term)
        if a.op is Op.VAR or a.sort not in (INT, REAL):
            return None
        return t.and_(t.le(a, b), t.le(b, a))


def _flattened(total: Term) -> Term:
    """Flattens the nesting of a wide sum, which hides that its inputs appear in one sum only."""
    weighted: list[tuple[Term, Exact]] = []
    offset = total.linear.offset
    for part, weight in total.summands():
        if part.op is Op.SUM:
            weighted += ((inner, weight * factor) for inner, factor in part.summands())
            offset += weight * part.linear.offset
        else:
            weighted.append((part, weight))
    return t.weighted_sum(total.sort, weighted, offset)


def _without_multiples(quotient: Term) -> Term | None:
    """Rewrites `(12 * q + r) // 12` as `q + r // 12`."""
    dividend, divisor, mode = quotient.args[0], quotient.args[1].payload, quotient.rounding
    if mode is Rounding.HALF_UP and dividend.low is not None and dividend.low >= 0:
        return t.divide(t.weighted_sum(INT, [(dividend, 2)], divisor), t.integer(2 * divisor))
    if mode not in (Rounding.FLOOR, Rounding.CEILING, Rounding.HALF_EVEN):
        return None
    period = 2 * divisor if mode is Rounding.HALF_EVEN else divisor
    parts, _ = collect([(dividend, 1)])
    whole = t.weighted_sum(INT, [(p, w // divisor) for p, w in parts.items() if not w % period])
    if whole.op is Op.CONST:
        return None
    rest = t.weighted_sum(INT, [(dividend, 1), (whole, -divisor)])
    return t.add(whole, t.divide(rest, quotient.args[1], mode))


def _rounded_once(rounding: Term) -> Term | None:
    """Drops the first rounding in `(a / b).quantize(...)`, where it is too fine to matter.

    A quotient is on a multiple of half a unit, which the first rounding keeps, or at least
    `1 / (2 * b)` units away from one.
    """
    parts, offset = collect([(rounding.args[0], 1)])
    (inner, factor), *others = parts.items()
    if others or offset or inner.op is not Op.SIGNIFICANT or factor not in _POWERS_OF_TEN:
        return None
    exact = inner.args[0]
    if scaled := t.as_scaled(exact):
        divisor = scaled[1]
    elif exact.op is Op.RATIO and all(part.sort is INT for part in exact.args):
        divisor = _largest(exact.args[1])
    else:
        return None
    if math.inf in (divisor, most := _largest(exact)):
        return None
    if (most * factor + 1) * divisor * 100 >= 10**inner.digits:
        return None
    return t.round_to_int(t.scale(exact, factor), rounding.rounding)


def _largest(term: Term) -> Any:
    return math.inf if None in (term.low, term.high) else max(-term.low, term.high)


def _lift_choice(comparison: Term) -> Term | None:
    numbers, pending = dict.fromkeys(comparison.args), list(comparison.args)
    while pending:
        for part in pending.pop().args:
            if part.sort is not BOOL and part not in numbers:
                numbers[part] = None
                pending.append(part)
    choices = [term for term in numbers if term.op is Op.ITE]
    tests = {choice.args[0] for choice in choices}
    if not 0 < len(tests) <= _MOST_LIFTED_TESTS or all(term.op is not Op.VAR for term in numbers):
        return None
    test = choices[0].args[0]
    arms = (t.Substitution({test: truth})(comparison) for truth in (t.TRUE, t.FALSE))
    return t.ite(test, *arms)


def _exact_comparison(term: Term, limit: Exact, *, floors: bool) -> Term | None:
    """Rewrites `term <= limit` with one operator fewer, if it can."""
    if term.op is Op.SUM and term.linear.offset:
        bare = t.weighted_sum(term.sort, term.summands())
        return t.le(bare, _real(limit - term.linear.offset))
    parts, offset = collect([(term, 1)])
    lone = floors and len(parts) > 1 and sum(part.op is Op.DIV for part in parts) == 1
    for part, weight in parts.items():
        rest = t.weighted_sum(term.sort, [(term, 1), (part, -weight)], -limit)
        if part.op is Op.RATIO:
            return _without_ratio(t.scale(part.args[0], weight), part.args[1], rest)
        if part.op is Op.DIV and lone and abs(weight) == 1 and term.sort is INT:
            simpler = _without_floor(part, int(weight), rest)
            if simpler is not None:
                return simpler
    if len(parts) > 1:
        return None
    ((part, weight),) = parts.items()
    return _unrounded(part, Fraction(limit - offset) / weight, at_most=weight > 0)


def _without_ratio(dividend: Term, divisor: Term, rest: Term) -> Term:
    """Rewrites `dividend / divisor + rest <= 0` without the division."""
    cleared = t.add(dividend, t.multiply(rest, divisor))
    below_zero = t.ite(t.lt(divisor, ZERO), t.le(ZERO, cleared), t.le(rest, ZERO))
    return t.ite(t.lt(ZERO, divisor), t.le(cleared, ZERO), below_zero)


def _without_floor(quotient: Term, sign: int, rest: Term) -> Term | None:
    """Rewrites `sign * quotient + rest <= 0`, all in ints, without the division."""
    dividend, divisor = quotient.args
    if divisor.low is None or divisor.low <= 0:
        return None
    if quotient.rounding is Rounding.CEILING:
        dividend, sign = t.negate(dividend), -sign
    elif quotient.rounding is not Rounding.FLOOR:
        return None
    if sign > 0:
        return t.lt(dividend, t.multiply(t.subtract(t.integer(1), rest), divisor))
    return t.le(t.multiply(rest, divisor), dividend)


def _unrounded(term: Term, limit: Fraction, *, at_most: bool) -> Term | None:
    """`term <= limit`, or `term >= limit`, as a comparison of what the term rounds."""
    if term.op is Op.TO_REAL and always_finite(term.args[0]):
        return _float_threshold(term.args[0], lambda x: x <= limit if at_most else x >= limit)
    if term.op is Op.SIGNIFICANT:
        return _before_digits(term, limit, at_most=at_most)
    if term.op not in (Op.DIV, Op.ROUND):
        return None
    exact = term.args[0] if term.op is Op.ROUND else t.ratio(*term.args)
    for edge in (limit, limit + Fraction(1, 2), limit + 1):
        if rounded(edge + Fraction(1, 4), term.rounding) > limit:
            break
    return (t.le if rounded(edge, term.rounding) <= limit else t.lt)(exact, _real(edge))


def _before_digits(term: Term, limit: Fraction, *, at_most: bool) -> Term:
    exact, digits = term.args[0], term.digits
    if not at_most:
        exact, limit = t.negate(exact), -limit
    if not limit:
        return t.le(exact, ZERO)
    context = Context(digits, ROUND_FLOOR)
    below = context.divide(limit.numerator, limit.denominator)
    edge = (Fraction(below) + Fraction(context.next_plus(below))) / 2
    return (t.le if to_digits(edge, digits) <= limit else t.lt)(exact, _real(edge))


def _float_comparison(comparison: Term) -> Term | None:
    """Moves a constant factor or summand to the other side, where a constant stands."""
    varying = [side for side in comparison.args if side.op is not Op.CONST]
    if len(varying) != 1 or not always_finite(side := varying[0]):
        return None
    operands = [part for part in side.args if part.op is not Op.CONST]
    if side.op is Op.FDIV and all(map(is_exact_int, side.args)) and len(operands) == 2:
        quotient = t.to_float(t.ratio(*(part.args[0] for part in side.args)))
        return t.Substitution({side: quotient})(comparison)
    monotone = side.op in (Op.FADD, Op.FSUB, Op.FMUL, Op.FNEG) or (
        side.op is Op.FDIV and side.args[1].op is Op.CONST
    )
    if not monotone or len(operands) != 1 or not always_finite(operands[0]):
        return None
    holds = t.compile_terms(operands, [comparison])
    return _float_threshold(operands[0], lambda x: bool(holds(x)[0]))


def _float_threshold(term: Term, holds: Callable[[float], bool]) -> Term:
    """A condition on a finite float that flips at most once, found by bisecting the doubles."""
    assert term.sort is FLOAT
    first = holds(term.low)
    if first == holds(term.high):
        return t.boolean(first)
    low, high = rank_of(term.low), rank_of(term.high)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(at_rank(middle)) == first else (low, middle)
    below = t.fle(term, t.double(at_rank(low)))
    return below if first else t.not_(below)
