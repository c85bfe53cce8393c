"""The meaning of each `Primitive` on known values.

Replays use these definitions and proofs use the terms in `symex.language.primitives`. The two
share no code, so that a mistake in the terms cannot confirm itself.
"""

import math
from fractions import Fraction
from typing import Any, Literal, assert_never

PrimitiveName = Literal[
    "exact", "shortest", "nearest", "float32", "finite", "round", "terminates", "wrap", "unsigned",
    "and", "or", "xor", "divide", "require",
]  # fmt: skip
RoundingMode = Literal["floor", "ceiling", "down", "up", "half_up", "half_down", "half_even"]


class Thrown(Exception):
    """A `require` failed. The argument is the name of the exception that the program raises."""


def compute(name: PrimitiveName, x: Any, *rest: Any) -> Any:
    match name:
        case "exact":
            if type(x) is Fraction:
                return x
            return Fraction(0 if type(x) is float and not math.isfinite(x) else x)
        case "round":
            return _round(x, *rest)
        case "shortest":
            return Fraction(repr(x) if math.isfinite(x) else 0)
        case "nearest":
            return x if type(x) is float else _nearest(x)
        case "float32":
            return _float32(x)
        case "finite":
            return math.isfinite(x)
        case "terminates":
            return pow(10, x.denominator.bit_length(), x.denominator) == 0
        case "wrap":
            size = 1 << rest[0]
            return x - (2 * x + size) // (2 * size) * size
        case "unsigned":
            return x & ((1 << rest[0]) - 1)
        case "and":
            return int(x & rest[0])
        case "or":
            return int(x | rest[0])
        case "xor":
            return int(x ^ rest[0])
        case "divide":
            return _divide(x, *rest)
        case "require":
            if not x:
                raise Thrown(rest[0])
            return rest[1]
    assert_never(name)


def _round(x: Fraction, mode: RoundingMode) -> int:
    """Rounds the magnitude and then restores the sign, as Java describes its modes."""
    negative = x.numerator < 0
    whole, rest = divmod(abs(x.numerator), x.denominator)
    match mode:
        case "down" | "up":
            away = mode == "up"
        case "floor" | "ceiling":
            away = negative == (mode == "floor")
        case "half_up" | "half_down" | "half_even":
            away_at_tie = whole % 2 == 1 if mode == "half_even" else mode == "half_up"
            away = away_at_tie if 2 * rest == x.denominator else 2 * rest > x.denominator
        case _:
            assert_never(mode)
    whole += away and rest > 0
    return -whole if negative else whole


def _nearest(x: Fraction) -> float:
    try:
        return float(x)
    except OverflowError:
        return -math.inf if x < 0 else math.inf


def _float32(x: float | int) -> float:
    """Rounds to 24 bits, or to the subnormal grid, half to even."""
    if x == 0 or (type(x) is float and not math.isfinite(x)):
        return float(x)
    exponent = math.frexp(x)[1] if type(x) is float else int(x).bit_length()
    unit = Fraction(2) ** max(exponent - 24, -149)
    size = round(abs(Fraction(x)) / unit) * unit
    return (math.inf if size >= 2**128 else float(size)) * (1 if x > 0 else -1)


def _divide(x: float, y: float) -> float:
    if y != 0:
        return x / y
    if x == 0 or math.isnan(x):
        return math.nan
    return math.copysign(math.inf, x) * math.copysign(1.0, y)
