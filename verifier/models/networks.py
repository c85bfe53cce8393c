"""Dense neural networks. A linear model is a network of one layer."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from verifier.ir.native import Native, Range
from verifier.models.columns import Array, Columns

Activation = Literal["identity", "relu", "sigmoid", "tanh"]

ACTIVATION_ERROR = 2e-6
"""How far a runtime's approximation of a sigmoid or tanh may be from the true function."""
_UNIT = 2.0**-24
_LARGEST = 1e37


class Layer(NamedTuple):
    weights: Array
    """A row for each input of the layer, and a column for each neuron."""
    bias: Array
    activation: Activation = "identity"

    def roundoff(self, magnitude: Array) -> Array:
        """The most that each neuron's float32 sum can err, in any order, on inputs this large."""
        steps = np.count_nonzero(self.weights, axis=0) + 2
        size = magnitude @ np.abs(self.weights) + np.abs(self.bias)
        error: Array = 1.001 * steps * (_UNIT * np.exp(steps * _UNIT) * size + 1e-37)
        return error

    def sums_between(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Bounds on each neuron's sum, by interval arithmetic."""
        up, down = np.maximum(self.weights, 0), np.minimum(self.weights, 0)
        error = self.roundoff(np.maximum(-low, high))
        return (
            low @ up + high @ down + self.bias - error,
            high @ up + low @ down + self.bias + error,
        )


def activate(activation: Activation, x: Array) -> Array:
    match activation:
        case "relu":
            x = np.maximum(x, 0)
        case "tanh":
            x = np.tanh(x)
        case "sigmoid":
            x = 0.5 + 0.5 * np.tanh(x / 2)
    return x


def activation_error(activation: Activation) -> float:
    return ACTIVATION_ERROR if activation in ("sigmoid", "tanh") else 0.0


class Network:
    """Layers on columns. The last layer's neurons are the scores, and have no activation."""

    def __init__(
        self, columns: Columns, layers: Sequence[Layer], precision: type = np.float32
    ) -> None:
        self.columns, self.layers, self._precision = columns, tuple(layers), precision
        if not all(np.isfinite(part).all() for layer in layers for part in layer[:2]):
            raise ValueError("its weights are not finite")

    def scores(self, rows: Array) -> Array:
        """The scores of one row of columns, or of many. Each neuron is rounded once."""
        with np.errstate(all="ignore"):
            for weights, bias, activation in self.layers:
                sums = self._rounded(self._rounded(rows @ weights) + bias)
                rows = self._rounded(activate(activation, sums))
        return rows

    def _rounded(self, x: Array) -> Array:
        return x.astype(self._precision).astype(float)

    def column_bounds(self, arguments: Sequence[Range | None]) -> tuple[Array, Array]:
        """The least and greatest value of each column. Both are NaN if it can be NaN."""
        low, high = np.empty((2, len(self.columns.each)))
        for input, range_ in zip(self.columns.inputs, arguments, strict=True):
            table = self.columns.table(input, self.columns.extremes(input, range_))
            own = self.columns.of_input[input]
            low[own], high[own] = table.min(axis=0), table.max(axis=0)
        return low, high

    def score_bounds(self, low: Array, high: Array) -> tuple[Array, Array] | None:
        """Bounds on the scores, or None if some sum may overflow or be NaN."""
        for layer in self.layers:
            with np.errstate(all="ignore"):
                size = np.maximum(-low, high) @ np.abs(layer.weights) + np.abs(layer.bias)
            if not (size < _LARGEST).all():
                return None
            low, high = (activate(layer.activation, end) for end in layer.sums_between(low, high))
            error = activation_error(layer.activation)
            low, high = low - error, high + error
        return low, high


class NetworkScore(Native):
    """One score of a network, as a function of the inputs that it reads."""

    cost = 400

    def __init__(self, name: str, network: Network, neuron: int) -> None:
        self.name, self.network, self.neuron = name, network, neuron
        self.columns = network.columns
        self.strings = [*map(self.columns.strings, self.columns.inputs)]

    def __call__(self, *values: Any) -> float:
        return float(self.network.scores(self.columns.row(values))[self.neuron])

    def bounds(self, arguments: Sequence[Range | None]) -> Range:
        key = tuple(arguments)
        if key not in self._bounds:
            self._bounds[key] = self.network.score_bounds(*self.network.column_bounds(arguments))
        if (found := self._bounds[key]) is None:
            return -math.inf, math.inf, True
        return float(found[0][self.neuron]), float(found[1][self.neuron]), False

    @cached_property
    def _bounds(self) -> dict[tuple[Range | None, ...], tuple[Array, Array] | None]:
        return {}
