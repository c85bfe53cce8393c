"""Preprocessing. Each column that a model reads is a chain of steps on one of its inputs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.ir.native import Range

Array = NDArray[Any]

_REMEMBERED_VALUES = 4096
_SIGN = np.int64(-(2**63))


@dataclass(frozen=True)
class Monotone:
    """A step that keeps or reverses the order of numbers. `single` rounds its result to float32."""

    operation: Literal["keep", "floor", "trunc", "above", "add", "multiply", "divide"]
    operand: float = 0.0
    single: bool = False

    def __call__(self, x: Array) -> Array:
        match self.operation:
            case "floor":
                x = np.floor(x)
            case "trunc":
                x = np.trunc(x)
            case "above":
                x = np.where(np.isnan(x), x, x > self.operand)
            case "add":
                x = x + self.operand
            case "multiply":
                x = x * self.operand
            case "divide":
                x = x / self.operand
        # A double has enough digits that rounding twice gives what float32 arithmetic does.
        return x.astype(np.float32).astype(float) if self.single else x

    def cuts_before(self, cuts: Array) -> Array:
        falls = self.operand < 0 and self.operation in ("multiply", "divide")
        return last_where(lambda x: (self(x) <= cuts) != falls, len(cuts))


@dataclass(frozen=True)
class Replace:
    """Replaces the numbers from `low` to `high`, or else NaN if those are NaN."""

    low: float
    high: float
    value: float

    def __call__(self, x: Array) -> Array:
        found = np.isnan(x) if math.isnan(self.low) else (self.low <= x) & (x <= self.high)
        return np.where(found, self.value, x)

    def cuts_before(self, cuts: Array) -> Array:
        return np.append(cuts, [math.nextafter(self.low, -math.inf), self.high])


@dataclass(frozen=True)
class Lookup:
    """Gives each key its value, and all else the default. A default of None changes nothing."""

    keys: tuple[Any, ...]
    values: tuple[Any, ...]
    default: float | str | None

    def __call__(self, x: Array) -> Array:
        table = dict(zip(self.keys, self.values, strict=True))
        found = [table.get(v, v if self.default is None else self.default) for v in x.tolist()]
        return np.array(found, object if isinstance(self.values[0], str) else float)

    def cuts_before(self, cuts: Array) -> Array:
        keys = np.array([key for key in self.keys if not isinstance(key, str)], float)
        return np.append(around(keys), cuts if self.default is None else [])


Step = Monotone | Replace | Lookup
SINGLE = Monotone("keep", single=True)


class Column(NamedTuple):
    input: int
    steps: tuple[Step, ...] = ()

    def then(self, *steps: Step) -> "Column":
        return Column(self.input, (*self.steps, *steps))

    def of(self, values: Array) -> Array:
        """The column's value for each of these values of its input."""
        with np.errstate(all="ignore"):
            for step in self.steps:
                values = step(values)
        return values

    def input_cuts(self, cuts: Array) -> Array:
        """Cuts of the input such that inputs between the same two give a column that does too.

        A cut `c` separates the numbers up to and including `c` from those above.
        """
        with np.errstate(all="ignore"):
            for step in reversed(self.steps):
                cuts = step.cuts_before(cuts)
        return cuts[~np.isnan(cuts)]


class Columns:
    """All the columns of a model. They are numbered as in `each`."""

    def __init__(self, each: Sequence[Column]) -> None:
        self.each = tuple(each)
        self.of_input: dict[int, list[int]] = {}
        for number, column in enumerate(each):
            self.of_input.setdefault(column.input, []).append(number)
        self.inputs = tuple(sorted(self.of_input))
        """The inputs that are read. A function of these columns takes them in this order."""
        self._order = np.argsort([n for input in self.inputs for n in self.of_input[input]])
        self._known: list[dict[Any, list[float]]] = [{} for _ in self.inputs]

    def table(self, input: int, values: Sequence[Any]) -> Array:
        """A row for each value of one input, with the columns that it gives."""
        given = np.array(values, object if isinstance(values[0], str) else float)
        return np.stack([self.each[n].of(given) for n in self.of_input[input]], axis=1)

    def row(self, values: Sequence[Any]) -> Array:
        found: list[float] = []
        for input, value, known in zip(self.inputs, values, self._known, strict=True):
            if value not in known:
                if len(known) > _REMEMBERED_VALUES:
                    known.clear()
                known[value] = self.table(input, [value])[0].tolist()
            found += known[value]
        return np.array(found, float)[self._order]

    def strings(self, input: int) -> tuple[str, ...]:
        """The strings that the columns of an input look for."""
        steps = (step for n in self.of_input[input] for step in self.each[n].steps)
        keys = (key for step in steps if isinstance(step, Lookup) for key in step.keys)
        return tuple(dict.fromkeys(key for key in keys if isinstance(key, str)))

    def extremes(self, input: int, range_: Range | None) -> list[Any]:
        """Values of an input among which each of its columns has its least and greatest value."""
        if range_ is None:
            known = self.strings(input)
            return [*known, "?" * (1 + max(map(len, known), default=0))]
        low, high, nan = range_
        cuts = np.concatenate([self.each[n].input_cuts(np.empty(0)) for n in self.of_input[input]])
        sides = np.append(cuts, np.nextafter(cuts, math.inf)).tolist()
        return [low, high, *(x for x in sides if low < x < high), *[math.nan] * nan]


def around(points: Array) -> Array:
    """The cuts that set each of these numbers apart."""
    return np.append(np.nextafter(points, -math.inf), points)


def last_where(holds: Callable[[Array], Array], count: int) -> Array:
    """The last double at which each of `count` conditions holds. Each must hold up to some point.

    It is found by bisection on the doubles' bits, and is NaN if the condition never holds.
    """
    top = np.array(math.inf).view(np.int64)
    low, high = np.full(count, -top - 1), np.full(count, top + 1)
    for _ in range(64):
        middle = (low >> 1) + (high >> 1) + (low & high & 1)
        found = holds(_double_at(middle)) | (middle == low)
        low, high = np.where(found, middle, low), np.where(found, high, middle)
    return _double_at(low)


def _double_at(rank: Array) -> Array:
    """The doubles at these places among all doubles. That of zero is 0."""
    return np.where(rank < 0, -rank | _SIGN, rank).view(float)
