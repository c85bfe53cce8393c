"""Rounding of concrete exact numbers."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context
from fractions import Fraction

from verifier.terms.core import Exact
from verifier.terms.operators import Rounding


def rounded_quotient(a: int, b: int, mode: Rounding) -> int:
    if b == 0:
        return 0
    floor, rest = divmod(a, b)
    if not rest or mode is Rounding.FLOOR:
        return floor
    if mode is Rounding.CEILING:
        return floor + 1
    if mode is Rounding.DOWN or mode is Rounding.UP:
        return floor + ((floor < 0) == (mode is Rounding.DOWN))
    excess = 2 * abs(rest) - abs(b)
    if excess:
        return floor + (excess > 0)
    if mode is Rounding.HALF_EVEN:
        return floor + floor % 2
    return floor + ((floor < 0) == (mode is Rounding.HALF_DOWN))


def rounded(number: Exact, mode: Rounding) -> int:
    return rounded_quotient(number.numerator, number.denominator, mode)


def to_digits(number: Exact, digits: int) -> Fraction:
    context = Context(digits, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX)
    return Fraction(context.divide(number.numerator, number.denominator))


def decimal_places(denominator: int) -> int | None:
    """How many places a fraction with this denominator needs; None if it never ends."""
    twos = (denominator & -denominator).bit_length() - 1
    denominator >>= twos
    fives = 0
    while denominator % 5 == 0:
        denominator //= 5
        fives += 1
    return max(twos, fives) if denominator == 1 else None
