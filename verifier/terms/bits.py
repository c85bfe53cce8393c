"""Bit operations on ints, in two's complement of any width, and fixed-width wrap-around."""

import operator
import re
from collections.abc import Iterator
from functools import partial, reduce

from verifier.terms.arithmetic import divide, modulo
from verifier.terms.choice import lift
from verifier.terms.core import INT, Term, integer, make
from verifier.terms.linear import collect, subtract, weighted_sum
from verifier.terms.operators import Op


def width_of(*terms: Term) -> int | None:
    """How many bits hold each of the ints, beside a sign bit; None if one has no bounds."""
    ends = [end for term in terms for end in (term.low, term.high)]
    return None if None in ends else max(int(max(end, ~end)).bit_length() for end in ends)


def _range_of(a: Term, b: Term) -> tuple[int | None, int | None]:
    width = width_of(a, b)
    natural = all(x.low is not None and x.low >= 0 for x in (a, b))
    if width is None:
        return 0 if natural else None, None
    return 0 if natural else -(1 << width), (1 << width) - 1


def _masked(a: Term, mask: int) -> Term:
    """`a & mask` as a sum of quotients and remainders, one for each run of ones in the mask."""
    if mask < 0:
        return subtract(a, _masked(a, ~mask))
    runs = (run.span() for run in re.finditer("1+", f"{mask:b}"[::-1]))
    fields = (
        (modulo(divide(without_wraps(a, j), integer(1 << i)), integer(1 << j - i)), 1 << i)
        for i, j in runs
    )
    return weighted_sum(INT, fields)


def bit_and(a: Term, b: Term) -> Term:
    if a is b:
        return a
    for mask, other in ((a, b), (b, a)):
        if (lifted := lift(mask, partial(_masked, other), 4)) is not None:
            return lifted
    low, high = _range_of(a, b)
    if naturals := [x for x in (a, b) if x.low is not None and x.low >= 0]:
        low, high = 0, min((x.high for x in naturals if x.high is not None), default=None)
    return make(Op.BIT_AND, INT, (a, b) if a.id < b.id else (b, a), None, low, high)


def bit_or(a: Term, b: Term) -> Term:
    both = bit_and(a, b)
    if both.op is Op.BIT_AND:
        return bit_xor(bit_xor(a, b), both)
    return weighted_sum(INT, ((a, 1), (b, 1), (both, -1)))


def _operands(term: Term) -> Iterator[Term]:
    """The terms of a chain of XORs."""
    while term.op is Op.BIT_XOR:
        term, last = term.args
        yield last
    yield term


def bit_xor(a: Term, b: Term) -> Term:
    """Keeps the operands of a chain in order, so that one which comes twice cancels."""
    operands = set(_operands(a)) ^ set(_operands(b))
    mask = reduce(operator.xor, (x.payload for x in operands if x.op is Op.CONST), 0)
    unknown = sorted((x for x in operands if x.op is not Op.CONST), key=lambda x: x.id)
    result, *rest = [*unknown, integer(mask)] if mask or not unknown else unknown
    for operand in rest:
        result = make(Op.BIT_XOR, INT, (result, operand), None, *_range_of(result, operand))
    return result


def wrap(a: Term, bits: int, *, signed: bool) -> Term:
    """The int of this width that is congruent to `a`."""
    half = (1 << bits - 1) * signed
    shifted = weighted_sum(INT, ((a, 1),), half)
    return weighted_sum(INT, ((modulo(shifted, integer(1 << bits)), 1),), -half)


def without_wraps(a: Term, bits: int) -> Term:
    """A sum that is congruent to `a` at this width, without the wrap-arounds of its summands."""
    parts, offset = collect(((a, 1),))
    return weighted_sum(INT, ((_congruent(part, bits), w) for part, w in parts.items()), offset)


def _congruent(part: Term, bits: int) -> Term:
    divisor = part.args[-1] if part.op is Op.MOD else None
    if divisor is not None and divisor.op is Op.CONST and divisor.payload % (1 << bits) == 0:
        return part.args[0]
    if part.op is Op.ITE:
        for plain, other in (part.args[1:], part.args[:0:-1]):
            if any(x.op is Op.MOD for x in (other, *other.args)):
                difference = weighted_sum(INT, ((other, 1), (plain, -1)))
                rest = modulo(_without_remainders(difference, bits), integer(1 << bits))
                if rest is integer(0):
                    return plain
    return part


def _without_remainders(a: Term, bits: int) -> Term:
    parts, offset = collect(((a, 1),))
    inner = ((_congruent(x, bits) if x.op is Op.MOD else x, w) for x, w in parts.items())
    return weighted_sum(INT, inner, offset)
