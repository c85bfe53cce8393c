"""Rounding of concrete exact numbers."""

from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context
from enum import StrEnum
from fractions import Fraction

from verifier.terms.core import Exact


class Rounding(StrEnum):
    """Named as in Python's `decimal` and Java's `RoundingMode`: DOWN is towards zero."""

    FLOOR = "floor"
    CEILING = "ceiling"
    DOWN = "down"
    UP = "up"
    HALF_UP = "half_up"
    HALF_DOWN = "half_down"
    HALF_EVEN = "half_even"


def rounded_quotient(a: int, b: int, mode: str) -> int:
    if b == 0:
        return 0
    floor, rest = divmod(a, b)
    if not rest or mode == "floor":
        return floor
    if mode == "ceiling":
        return floor + 1
    if mode == "down" or mode == "up":
        return floor + ((floor < 0) == (mode == "down"))
    excess = 2 * abs(rest) - abs(b)
    if excess:
        return floor + (excess > 0)
    if mode == "half_even":
        return floor + floor % 2
    return floor + ((floor < 0) == (mode == "half_down"))


def rounded(number: Exact, mode: str) -> int:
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
