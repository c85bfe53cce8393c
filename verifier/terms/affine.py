"""Affine arithmetic: encloses a real number as a linear function of unknowns between -1 and 1.

Two enclosures that share an unknown move together, so their difference can be far narrower than
either. The arithmetic is done in floats, and every result is widened by more than its round-off.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable

Noise = tuple[int, Hashable]
"""An unknown: the input dimension that mostly causes it, and what identifies it."""

# Far above the round-off of one operation, in the program's floats and in these.
_RELATIVE = 2.0**-44
_ABSOLUTE = 1e-290
# Keeps every product finite, so that an enclosed float is never an infinity or NaN.
_LARGEST = 1e140
# The C library's functions are taken to be accurate to twelve digits.
_LIBRARY_ERROR = 4e-12


class Unbounded(ArithmeticError):
    """The number has no finite enclosure, or may not be defined."""


class Affine:
    """`centre + sum(weight * unknown)`, give or take `error`, and also within `low` and `high`."""

    __slots__ = ("centre", "error", "high", "low", "radius", "weights")

    def __init__(
        self,
        centre: float,
        weights: dict[Noise, float],
        error: float,
        low: float = -math.inf,
        high: float = math.inf,
    ) -> None:
        self.centre, self.weights, self.error = centre, weights, error
        self.radius = (sum(map(abs, weights.values())) + error) * (1 + 1e-9)
        if not self.size < _LARGEST:
            raise Unbounded
        reach = self.radius and self.radius + self.size * _RELATIVE
        self.low, self.high = max(low, centre - reach), min(high, centre + reach)

    @property
    def size(self) -> float:
        return abs(self.centre) + self.radius

    @property
    def cause(self) -> int:
        """The input dimension whose width accounts for most of the enclosure's, or -1."""
        shares: dict[int, float] = {}
        for (dimension, _), weight in self.weights.items():
            if dimension >= 0:
                shares[dimension] = shares.get(dimension, 0.0) + abs(weight)
        return max(shares, key=shares.__getitem__, default=-1)


def below(number: float) -> float:
    return number - abs(number) * _RELATIVE - _ABSOLUTE


def above(number: float) -> float:
    return number + abs(number) * _RELATIVE + _ABSOLUTE


def between(low: float, high: float, noise: Noise) -> Affine:
    if low == high:
        return Affine(low, {}, 0.0)
    slack = max(-low, high) * _RELATIVE + _ABSOLUTE
    return Affine((low + high) / 2, {noise: (high - low) / 2}, slack, low, high)


def combination(
    parts: Iterable[tuple[Affine, float]],
    offset: float = 0.0,
    extra: tuple[Noise, float] | None = None,
    bounds: tuple[float, float] | None = None,
) -> Affine:
    """A weighted sum, plus an `extra` unknown with its weight. `bounds` are known to hold of it."""
    weights: dict[Noise, float] = {}
    centre, error, size = offset, 0.0, abs(offset)
    low = high = offset
    count = 1
    for part, factor in parts:
        count += 1
        centre += factor * part.centre
        error += abs(factor) * part.error
        size += abs(factor) * part.size
        low += factor * (part.low if factor > 0 else part.high)
        high += factor * (part.high if factor > 0 else part.low)
        for noise, weight in part.weights.items():
            weights[noise] = weights.get(noise, 0.0) + factor * weight
    if extra and extra[1]:
        noise, weight = extra
        weights[noise] = weights.get(noise, 0.0) + weight
        size, low, high = size + abs(weight), low - abs(weight), high + abs(weight)
    slack = size * count * _RELATIVE + _ABSOLUTE
    low, high = low - slack, high + slack
    if bounds:
        low, high = max(low, bounds[0]), min(high, bounds[1])
    return Affine(centre, weights, error + slack, low, high)


def product(a: Affine, b: Affine, name: Hashable) -> Affine:
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    low, high, rest = below(min(corners)), above(max(corners)), a.radius * b.radius
    if a is b:
        square = ((a.cause, name), rest / 2)
        return combination([(a, 2 * a.centre)], rest / 2 - a.centre**2, square, (max(low, 0), high))
    wider = a if a.radius * b.size > b.radius * a.size else b
    extra = ((wider.cause, name), rest) if rest else None
    return combination([(a, b.centre), (b, a.centre)], -a.centre * b.centre, extra, (low, high))


def either(a: Affine, b: Affine, choice: Noise, name: Hashable) -> Affine:
    """`a` where the unknown `choice` is 1, and `b` where it is -1."""
    gap = combination([(a, 0.5), (b, -0.5)])
    middle = combination([(a, 0.5), (b, 0.5)], extra=(choice, gap.centre))
    cause = choice[0] if choice[0] >= 0 else gap.cause
    hull = min(a.low, b.low), max(a.high, b.high)
    return combination([(middle, 1.0)], extra=((cause, name), gap.radius), bounds=hull)


def monotone(
    x: Affine, f: Callable[[float], float], curvature: Callable[[float], float], name: Hashable
) -> Affine:
    """Encloses a monotone function by its chord.

    The function's second derivative must lie between 0 and `curvature` at the interval's ends.
    """
    ends, noise = (f(x.low), f(x.high)), (x.cause, name)
    slack = max(map(abs, ends)) * _LIBRARY_ERROR + _ABSOLUTE
    low, high, width = min(ends) - slack, max(ends) + slack, x.high - x.low
    try:
        sags = [0.0, *(-curvature(end) * width * width / 8 for end in (x.low, x.high))]
    except ArithmeticError:
        return between(low, high, noise)
    # Over a wide interval, a slope or a curvature can matter and still underflow.
    lost = _ABSOLUTE * width * width
    sags = [min(sags) - lost, max(sags) + lost]
    if not width or not max(sags) - min(sags) < high - low:
        return between(low, high, noise)
    slope, spread = (ends[1] - ends[0]) / width, (max(sags) - min(sags)) / 2
    offset = ends[0] - slope * x.low + (max(sags) + min(sags)) / 2
    extra = noise, spread * (1 + 1e-9) + 2 * slack
    return combination([(x, slope)], offset, extra, (low, high))


def power(x: Affine, exponent: float, name: Hashable) -> Affine:
    if x.low > 0 or (x.low == 0 and exponent > 0):
        factor = exponent * (exponent - 1)
        return monotone(x, lambda v: v**exponent, lambda v: factor * v ** (exponent - 2), name)
    if x.high < 0 and exponent.is_integer():
        mirrored = power(combination([(x, -1.0)], bounds=(-x.high, -x.low)), exponent, name)
        return combination([(mirrored, -1.0 if exponent % 2 else 1.0)])
    if exponent not in (2, 3, 4):
        raise Unbounded
    result = x
    for step in range(1, int(exponent)):
        result = product(result, x, (name, step))
    return combination([(result, 1.0)], extra=((-1, name), result.size * _LIBRARY_ERROR))


def exp(x: Affine, name: Hashable) -> Affine:
    return monotone(x, math.exp, math.exp, name)


def log(x: Affine, name: Hashable, base: float = math.e) -> Affine:
    if x.low <= 0:
        raise Unbounded
    unit = math.log(base)
    return monotone(x, lambda v: math.log(v) / unit, lambda v: -1 / (v * v * unit), name)


def sigmoid(x: Affine, f: Callable[[float], float], name: Hashable) -> Affine:
    """Encloses a rising function whose second derivative lies between -1 and 1."""
    return monotone(x, f, lambda end: 1.0 if end == x.low else -1.0, name)
