"""Link functions, which turn scores into probabilities, values and labels."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from verifier.ir.native import Native, Range
from verifier.models.columns import last_where

Rounder = Callable[[float], float]
Library = Literal["xgboost", "lightgbm", "onnx"]

LINK_ERROR = 2e-6
"""A bound on the rounding error of a probability, and on the relative one of an exponential."""


def single(x: float) -> float:
    """The nearest float32."""
    return float(np.float32(x)) if not abs(x) > 3.4028235677973362e38 else x * math.inf


def _exp(x: float) -> float:
    return math.inf if x > 709.78 else math.exp(x)


class Link(Native):
    """A function of scores, rounded step by step as its library does."""

    cost = 20

    def __init__(self, name: str, library: Library) -> None:
        self.name, self.library = name, library
        self.rounded: Rounder = float if library == "lightgbm" else single


class Rising(Link):
    """A link of one score that never falls, rounding included."""

    def bounds(self, arguments: Sequence[Range | None]) -> Range:
        assert arguments[0] is not None
        low, high, nan = arguments[0]
        return self(low), self(high), nan

    def last_at_most(self, limit: float) -> float:
        """The largest score at which the link is at most the limit, or NaN if there is none."""
        return float(last_where(lambda x: np.array([self(float(x[0])) <= limit]), 1)[0])


class Sigmoid(Rising):
    def __init__(self, name: str, library: Library, slope: float = 1.0) -> None:
        super().__init__(name, library)
        self.slope = slope

    def __call__(self, *values: float) -> float:
        r, x = self.rounded, self.rounded(values[0]) * self.slope
        # With another slope it stands for a softmax of two scores, which keeps small digits.
        if self.library == "onnx" and self.slope == 1:
            upper = r(1 / r(1 + r(_exp(-abs(x)))))
            return r(1 - upper) if x < 0 else upper
        return r(1 / r(1 + r(_exp(min(-x, r(88.7)) if self.library == "xgboost" else -x))))


class Exponential(Rising):
    def __call__(self, *values: float) -> float:
        return self.rounded(_exp(self.rounded(values[0])))


class Rounding(Rising):
    def __call__(self, *values: float) -> float:
        return self.rounded(values[0])


class Softmax(Link):
    """The probability of the class at position `own`."""

    def __init__(self, name: str, library: Library, own: int) -> None:
        super().__init__(name, library)
        self.own = own

    def __call__(self, *values: float) -> float:
        r, top, total = self.rounded, max(values), 0.0
        powers = [r(_exp(r(value - top))) for value in values]
        for power in powers:
            total = r(total + power) if self.library == "onnx" else total + power
        return r(powers[self.own] / r(total))

    def bounds(self, arguments: Sequence[Range | None]) -> Range:
        return 0.0, 1.0, not all(x and not x[2] and x[1] - x[0] < math.inf for x in arguments)


class Share(Link):
    """The share that the argument at position `own` has of their sum. They are probabilities."""

    def __init__(self, name: str, library: Library, own: int) -> None:
        super().__init__(name, library)
        self.own = own

    def __call__(self, *values: float) -> float:
        total = 0.0
        for value in values:
            total = self.rounded(total + value)
        return self.rounded(values[self.own] / total) if total else values[self.own]

    def bounds(self, arguments: Sequence[Range | None]) -> Range:
        return 0.0, 1.0, not all(x and not x[2] for x in arguments)


class Argmax(Native):
    """The position of the first of the largest arguments."""

    name, result = "the model's label", "int"

    def __call__(self, *values: Any) -> int:
        return max(range(len(values)), key=values.__getitem__)

    def bounds(self, arguments: Sequence[Range | None]) -> Range:
        return 0, len(arguments) - 1, False
