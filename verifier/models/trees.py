"""Ensembles of decision trees, summed in the order and the precision of their library."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from verifier.ir.native import Native, Range
from verifier.models.columns import Array, Column, Columns, around

_LARGEST_CODE = 2**31
_COST_OF_A_CALL = 600


class Split(NamedTuple):
    """A test that sends a row left if its column is at most `limit`, or is among the `codes`."""

    column: Column
    limit: float
    missing_left: bool
    codes: frozenset[int] | None = None


class Tree(NamedTuple):
    """Arrays with an item for each node. The root comes first, and a leaf's split is -1."""

    number: int
    """Its place in the file."""
    split: Array
    left: Array
    right: Array
    value: Array


class Summation(NamedTuple):
    """The score is `(first + the leaves in order) / divisor + last`, rounded at each step."""

    precision: type[np.floating[Any]]
    first: float = 0.0
    divisor: int = 1
    last: float = 0.0


class Ensemble(Native):
    """One score of a tree model, as a function of the inputs that its splits read.

    Raises ValueError unless the nodes form trees with finite leaves.
    """

    def __init__(
        self, name: str, splits: Sequence[Split], trees: Sequence[Tree], summation: Summation
    ) -> None:
        self.name, self.summation = name, summation
        self.numbers = [tree.number for tree in trees]
        sizes = [len(tree.split) for tree in trees]
        self.roots = np.cumsum([0, *sizes[:-1]])
        self.tree_of = np.repeat(np.arange(len(trees)), sizes)
        split, left, right, value = (np.concatenate([t[n] for t in trees]) for n in range(1, 5))
        if len({len(split), len(left), len(right), len(value)}) > 1 or not all(sizes):
            raise ValueError("a tree's lists differ in length")
        inner, own = split >= 0, np.arange(len(split))
        if any(((c < 0) | (c >= np.repeat(sizes, sizes)))[inner].any() for c in (left, right)):
            raise ValueError("a node's child is not in its tree")
        self.left, self.right = (
            np.where(inner, child + self.roots[self.tree_of], own) for child in (left, right)
        )
        self._children = np.stack([self.right, self.left], axis=1).ravel()
        self.levels = self._levels(inner)
        """The nodes at each depth. Nodes that no root leads to are left out."""
        reached = np.zeros(len(split), bool)
        reached[np.concatenate(self.levels)] = True
        used = np.unique(split[inner & reached])
        self.splits = [splits[number] for number in used]
        self.split = np.where(inner & reached, np.searchsorted(used, split), -1)
        self.value = np.where(reached & ~inner, value, 0).astype(summation.precision)
        self._index_splits()
        self.cost = _COST_OF_A_CALL + len(self.splits) // 10 + len(trees) * len(self.levels) // 8
        self.strings = [*map(self.columns.strings, self.columns.inputs)]
        if not self._magnitudes[-1] + abs(summation.last) < 1e30:
            raise ValueError("its leaves are not finite, or are too large")

    def _levels(self, inner: Array) -> list[Array]:
        levels, seen = [self.roots], np.zeros(len(inner), bool)
        while len(parents := levels[-1][inner[levels[-1]]]):
            seen[levels[-1]] = True
            levels.append(np.append(self.left[parents], self.right[parents]))
            if seen[levels[-1]].any() or len(np.unique(levels[-1])) < len(levels[-1]):
                raise ValueError("a node has two parents")
        return levels

    def _index_splits(self) -> None:
        numbers: dict[Column, int] = {}
        found = [numbers.setdefault(split.column, len(numbers)) for split in self.splits]
        self.columns = Columns(list(numbers))
        self.column = np.array(found, int)
        self._limit = np.array([split.limit for split in self.splits], float)
        self._missing_left = np.array([split.missing_left for split in self.splits], bool)
        self._has_codes = np.array([split.codes is not None for split in self.splits], bool)
        keys = (n * 2 * _LARGEST_CODE + c for n, s in enumerate(self.splits) for c in s.codes or ())
        self._codes = np.array([*sorted(keys), 2**62])

    def goes_left(self, splits: Array, x: Array) -> Array:
        """The outcome of each of these splits, given the value of its column in the last axis."""
        left: Array = x <= self._limit[splits]
        if len(self._codes) > 1 and (listed := self._has_codes[splits]).any():
            codes = x[..., listed]
            codes = np.where((codes >= 0) & (codes < _LARGEST_CODE), codes, _LARGEST_CODE)
            keys = splits[listed] * 2 * _LARGEST_CODE + codes.astype(np.int64)
            left[..., listed] = self._codes[np.searchsorted(self._codes, keys)] == keys
        return np.where(np.isnan(x), self._missing_left[splits], left)

    def paths(self, values: Sequence[Any]) -> list[Array]:
        """The node that each tree has reached at each depth. A leaf is repeated."""
        nodes = [self.roots]
        if self.splits:
            left = self.goes_left(
                np.arange(len(self.splits)), self.columns.row(values)[self.column]
            )
            for _ in self.levels[1:]:
                nodes.append(self._children[2 * nodes[-1] + left[self.split[nodes[-1]]]])
        return nodes

    def __call__(self, *values: Any) -> float:
        return self.total(self.value[self.paths(values)[-1]])

    def total(self, leaves: Array) -> float:
        """The score, given one leaf of each tree."""
        precision, first, divisor, last = self.summation
        total = np.add.accumulate(np.concatenate(([first], leaves), dtype=precision))[-1]
        return float(total / precision(divisor) + precision(last))

    def bounds(self, arguments: Sequence[Range | None]) -> Range:
        """Rounding is monotone, so the sums of the extreme leaves bound every other sum."""
        low, high = (
            self.total(f.reduceat(self.value, self.roots)) for f in (np.minimum, np.maximum)
        )
        return low, high, False

    @cached_property
    def _magnitudes(self) -> Array:
        """A bound on the size of each partial sum, were it exact."""
        largest = np.maximum.reduceat(np.abs(self.value), self.roots).astype(float)
        found: Array = np.cumsum(largest) + abs(self.summation.first)
        return found

    @cached_property
    def roundoff(self) -> float:
        """How far the score can be from what exact arithmetic would give."""
        precision, _, divisor, last = self.summation
        unit, sums = float(np.finfo(precision).eps) / 2, self._magnitudes
        size = (sums.sum() + 2 * sums[-1]) / divisor + abs(last)
        growth = math.exp((len(sums) + 3) * unit)
        return float(1.001 * unit * size * growth + np.finfo(precision).tiny)

    @cached_property
    def splits_of(self) -> dict[int, Array]:
        """The splits that read each input."""
        inputs = np.array([split.column.input for split in self.splits])
        return {input: np.flatnonzero(inputs == input) for input in self.columns.inputs}

    def outcomes(self, input: int, values: Sequence[Any]) -> Array:
        """A row for each value of an input, which says whether each of its splits goes left."""
        splits = self.splits_of[input]
        places = np.searchsorted(self.columns.of_input[input], self.column[splits])
        return self.goes_left(splits, self.columns.table(input, values)[:, places])

    @cached_property
    def cuts(self) -> dict[int, list[float]]:
        """For each input, numbers between which no split can tell two of its values apart."""
        found: dict[int, set[float]] = {input: set() for input in self.columns.inputs}
        for number, column in enumerate(self.columns.each):
            splits = [self.splits[n] for n in np.flatnonzero(self.column == number)]
            codes = np.array(list({code for split in splits for code in split.codes or ()}), float)
            limits = np.append([s.limit for s in splits if s.codes is None], around(codes))
            found[column.input].update(column.input_cuts(limits).tolist())
        return {input: sorted(cuts) for input, cuts in found.items()}
