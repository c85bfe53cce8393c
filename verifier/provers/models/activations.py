"""Linear bounds on activation functions, and on the difference of two of their values."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verifier.models.columns import Array
from verifier.models.networks import Activation, activate, activation_error

_DOUBLE_ROUNDING = 1e-12


class Band(NamedTuple):
    """For each neuron, `output - slope * input` lies between `low` and `high`."""

    slope: Array
    low: Array
    high: Array


def _derivative(activation: Activation, x: Array) -> Array:
    y = activate(activation, x)
    found: Array = 1 - y * y if activation == "tanh" else y * (1 - y)
    return found


def _chord(low: Array, high: Array, at_low: Array, at_high: Array) -> Array:
    found: Array = (at_high - at_low) / np.maximum(high - low, 1e-9)
    return found


def _band(slope: Array, inputs: Array, outputs: Array, error: float) -> Band:
    """The narrowest band of this slope that holds the given points."""
    offsets = outputs - slope * inputs
    margin = error + _DOUBLE_ROUNDING * (np.abs(inputs).max(axis=0) + 1)
    return Band(slope, offsets.min(axis=0) - margin, offsets.max(axis=0) + margin)


def value_bands(activation: Activation, low: Array, high: Array) -> Iterator[Band]:
    """A band's edges touch the function at an end, at a kink, or where it has the same slope."""
    slopes = [_chord(low, high, activate(activation, low), activate(activation, high))]
    is_smooth = activation in ("sigmoid", "tanh")
    if is_smooth:
        slopes += (_derivative(activation, x) for x in (low, (low + high) / 2, high))
    for slope in slopes if is_smooth else (*slopes, np.ones(len(low))):
        turn = np.zeros(len(low))
        if is_smooth:
            scale = 2 if activation == "sigmoid" else 1
            turn = scale * np.arccosh(np.clip(slope * scale**2, 1e-30, 1) ** -0.5)
        inputs = np.clip([low, high, turn, -turn], low, high)
        yield _band(slope, inputs, activate(activation, inputs), activation_error(activation))


def difference_bands(
    activation: Activation, low: Array, high: Array, least: Array, most: Array
) -> Iterator[Band]:
    """Bands for two inputs between `low` and `high` that differ by `least` to `most`.

    By the mean value theorem, the outputs differ by that much times some slope in between.
    The first band has the slope zero.
    """
    if activation in ("sigmoid", "tanh"):
        flat = np.minimum(_derivative(activation, low), _derivative(activation, high))
        steep = _derivative(activation, np.clip(0, low, high))
    else:
        is_linear = activation == "identity"
        flat, steep = 1.0 * ((low >= 0) | is_linear), 1.0 * ((high > 0) | (low >= 0) | is_linear)
    inputs = np.array([least, most, np.clip(0, least, most)] * 2)
    outputs = inputs * np.repeat([flat, steep], 3, axis=0)
    chords = (
        _chord(least, most, *pick(outputs[:2], outputs[3:5])) for pick in (np.maximum, np.minimum)
    )
    for slope in (0 * flat, *chords, steep):
        yield _band(slope, inputs, outputs, 2 * activation_error(activation))
