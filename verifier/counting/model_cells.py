"""Counts the people in the cells of a tree model, a whole grid of cells at a time.

A box of cells is divided until bounds settle what its scores lead to, or its grid is small. On a
grid the trees are added up in their library's order and precision, so the count is exact.
"""

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from verifier import terms as t
from verifier.counting.budget import CountingBudget, GaveUp
from verifier.counting.enumeration import check_outcomes
from verifier.counting.merging import maximal_subterms
from verifier.counting.model_classes import ScoredRoots, trees_of
from verifier.counting.space import ONE, Mass, Range, Space, Tally, add_to, canonical, size
from verifier.models.columns import Array
from verifier.terms import Term

_LARGEST_GRID = 150_000
_MOST_CELLS_OF_AN_INPUT = 50_000
_SECONDS_BEFORE_FORECAST = 1.0
_FORECAST_ERROR = 30

Box = list[Array]
"""For each input, the numbers of its cells."""


class _Axis(NamedTuple):
    values: list[int]
    """One value from each cell."""
    masses: Array
    """The people and the weight of each cell, as Python's integers."""
    seen: Array
    """A number for each cell, which stands for what the roots read of it besides the scores."""


class _Score:
    def __init__(self, score: Term, scored: ScoredRoots, axes: dict[Term, _Axis]) -> None:
        self.trees, self.thresholds = trees_of(score), scored.thresholds(score)
        self.reads: list[tuple[int, Array, Array]] = []
        """For each argument, its axis or -1, its splits, and where each of them goes left."""
        for input, argument in zip(self.trees.columns.inputs, score.args, strict=True):
            axis, values = -1, [argument.payload]
            for variable in scored.variables[argument]:
                axis, run = list(axes).index(variable), t.compile_terms([variable], [argument])
                values = [run(value)[0] for value in axes[variable].values]
            left = self.trees.outcomes(input, values)
            self.reads.append((axis, self.trees.splits_of[input], left))


class _Pruned:
    """What is left of a score's trees in one box."""

    def __init__(self, score: _Score, box: Box) -> None:
        self.score, trees = score, score.trees
        ways = np.zeros((2, len(trees.splits) + 1), bool)
        for axis, splits, left in score.reads:
            inside = left if axis < 0 else left[box[axis]]
            ways[:, splits] = inside.any(axis=0), ~inside.all(axis=0)
        self._left = np.where(ways[0, trees.split], trees.left, trees.right)
        self._right = np.where(ways[1, trees.split], trees.right, trees.left)
        levels = [trees.roots]
        while len(inner := levels[-1][trees.split[levels[-1]] >= 0]):
            forks = inner[self._left[inner] != self._right[inner]]
            levels.append(np.append(self._left[inner], self._right[forks]))
        low, high = trees.value.copy(), trees.value.copy()
        for level in reversed(levels):
            low[level] = np.minimum(low[self._left[level]], low[self._right[level]])
            high[level] = np.maximum(high[self._left[level]], high[self._right[level]])
        self.least, most = trees.total(low[trees.roots]), trees.total(high[trees.roots])
        nodes = np.concatenate(levels)
        forks = nodes[self._left[nodes] != self._right[nodes]]
        cuts = score.thresholds
        self.is_settled = cuts is not None and not ((self.least <= cuts) & (cuts < most)).any()
        self.stakes = np.zeros(len(trees.splits))
        """For each split that matters in the box, how far apart the leaves under it are."""
        if not self.is_settled:
            np.add.at(self.stakes, trees.split[forks], high[forks] - low[forks] + 1e-30)

    def on_grid(self, cells: Sequence[Array]) -> Array:
        """The score at each point. Each axis's cells lie along a dimension of their own."""
        if self.is_settled:
            return np.array(self.least)
        trees, tests = self.score.trees, {}
        for axis, splits, left in self.score.reads:
            for place in np.flatnonzero(self.stakes[splits]):
                tests[int(splits[place])] = left[cells[axis], place]

        def leaves(node: int) -> Any:
            while (split := trees.split[node]) >= 0 and self._left[node] == self._right[node]:
                node = self._left[node]
            if split < 0:
                return trees.value[node]
            return np.where(tests[split], leaves(self._left[node]), leaves(self._right[node]))

        precision, first, divisor, last = trees.summation
        shape = np.broadcast_shapes(*{test.shape for test in tests.values()})
        total = np.full(shape, first, precision)
        for root in trees.roots:
            total += leaves(root)
        return np.asarray(total / precision(divisor) + precision(last), float)


def count_cells(
    space: Space, roots: Sequence[Term], used: Sequence[Term], budget: CountingBudget
) -> Tally | None:
    """Tallies the other roots where the first holds. None if the inputs have no such cells."""
    scored = ScoredRoots(roots)
    if not scored.scores or any(len(each) > 1 for each in scored.variables.values()):
        return None
    axes = {}
    for variable in used:
        classes = scored.classes(variable, budget)
        if classes is None and size(variable) > _MOST_CELLS_OF_AN_INPUT:
            return None
        singly = ([(x, x)] for x in range(variable.low, variable.high + 1))
        axes[variable] = _axis(space, scored, variable, classes or list(singly))
    return _Cells(scored, axes, budget).count()


def _axis(space: Space, scored: ScoredRoots, variable: Term, classes: list[list[Range]]) -> _Axis:
    values = [ranges[0][0] for ranges in classes]
    masses = [np.array([space.mass(variable, *x) for x in each], object).sum(0) for each in classes]
    look = t.compile_terms([variable], maximal_subterms(variable, scored.roots))
    numbers: dict[str, int] = {}
    seen = [numbers.setdefault(repr(look(value)), len(numbers)) for value in values]
    return _Axis(values, np.array(masses, object), np.array(seen))


class _Cells:
    def __init__(self, scored: ScoredRoots, axes: dict[Term, _Axis], budget: CountingBudget):
        self._axes, self._budget = list(axes.values()), budget
        self._scores = [_Score(score, scored, axes) for score in scored.scores]
        self._roots = t.compile_terms([*axes, *scored.scores.values()], scored.roots)
        self._tally: Tally = {}

    def count(self) -> Tally:
        pending = [([np.arange(len(axis.values)) for axis in self._axes], 1.0)]
        start, done = time.monotonic(), 0.0
        while pending:
            self._budget.check()
            spent = time.monotonic() - start
            is_hopeless = spent > done * _FORECAST_ERROR * (spent + self._budget.left())
            if is_hopeless and spent > _SECONDS_BEFORE_FORECAST:
                raise GaveUp("the model has too many cells to count in the time allowed")
            box, share = pending.pop()
            scores = [_Pruned(score, box) for score in self._scores]
            merged = [self._merged(box, axis, scores) for axis in range(len(box))]
            if math.prod(len(cells) for cells, _ in merged) <= _LARGEST_GRID:
                self._add_grid(merged, scores)
                done += share
            else:
                axis, side = _division(box, scores)
                for part in (side, ~side):
                    pending.append(([*box[:axis], box[axis][part], *box[axis + 1 :]], share / 2))
        return self._tally

    def _merged(self, box: Box, axis: int, scores: list[_Pruned]) -> tuple[Array, Array]:
        """One of each kind of cell that an axis has in the box, with the mass of all like it."""
        cells, own = box[axis], self._axes[axis]
        seen = [own.seen[cells, None].view(np.uint8)]
        for each in scores:
            reads = (read for read in each.score.reads if read[0] == axis)
            seen += (left[cells][:, each.stakes[splits] > 0] for _, splits, left in reads)
        rows = np.ascontiguousarray(np.hstack(seen))
        _, first, kind = np.unique(rows.view(f"V{rows.shape[1]}").ravel(), True, True)
        masses = np.zeros((len(first), 2), object)
        np.add.at(masses, kind, own.masses[cells])
        return cells[first], masses

    def _add_grid(self, merged: list[tuple[Array, Array]], scores: list[_Pruned]) -> None:
        sizes = [len(cells) for cells, _ in merged]
        wide = sorted((n for n, size in enumerate(sizes) if size > 1), key=sizes.__getitem__)
        shape = [sizes[n] for n in wide]
        along = [[size if m == n else 1 for m, size in zip(wide, shape, strict=True)] for n in wide]
        shapes = dict(zip(wide, along, strict=True))
        cells = [each.reshape(shapes.get(n, ())) for n, (each, _) in enumerate(merged)]
        values = [each.on_grid(cells) for each in scores]
        keys = [axis.seen[own] for axis, own in zip(self._axes, cells, strict=True)]
        for each, found in zip(self._scores, values, strict=True):
            keys.append(found if each.thresholds is None else each.thresholds.searchsorted(found))
        first, kind = _kinds(keys, shape)

        factor, totals = ONE, np.zeros((2, len(first)), object)
        for _, masses in (each for each in merged if len(each[0]) == 1):
            factor = factor.times(Mass(*masses[0]))
        for column, total in enumerate(totals):
            total[:] = _summed([merged[n][1][:, column] for n in wide], kind, len(first))
        columns = [np.broadcast_to(x, shape).flat[first].tolist() for x in (*cells, *values)]
        for n, axis in enumerate(self._axes):
            columns[n] = [axis.values[cell] for cell in columns[n]]
        for point, mass in zip(zip(*columns, strict=True), totals.T.tolist(), strict=True):
            admitted, *outcome = self._roots(*point)
            if admitted:
                add_to(self._tally, canonical(outcome), factor.times(Mass(*mass)))
        check_outcomes(len(self._tally))


def _division(box: Box, scores: list[_Pruned]) -> tuple[int, Array]:
    """An axis and some of its cells: by the split with most at stake, or else by halves."""
    best = max(scores, key=lambda each: each.stakes.max(initial=0))
    for axis, splits, left in best.score.reads:
        if best.stakes[splits].max() == best.stakes.max() > 0:
            return axis, left[box[axis], best.stakes[splits].argmax()]
    axis = max(range(len(box)), key=lambda n: len(box[n]))
    return axis, np.arange(len(box[axis])) < len(box[axis]) // 2


def _kinds(keys: list[Array], shape: list[int]) -> tuple[Array, Array]:
    """The first point of each combination of keys on a grid, and each point's combination."""
    kind, count = np.zeros((), np.int64), 1
    for key in keys:
        different, number = np.unique(key, return_inverse=True)
        kind, count = kind * len(different) + number.reshape(key.shape), count * len(different)
        if count > _LARGEST_GRID:
            kind, count = np.unique(kind, return_inverse=True)[1].reshape(kind.shape), kind.size
    _, first, number = np.unique(np.broadcast_to(kind, shape).ravel(), True, True)
    return first, number


def _summed(masses: list[Array], kind: Array, count: int) -> list[int]:
    """For each kind of point of a grid, the sum of the products of its cells' masses."""
    type_ = np.int64 if math.prod(max(each.sum(), 1) for each in masses) < 2**63 else object
    products, totals = np.ones((), type_), np.zeros(count, type_)
    for each in masses:
        products = np.multiply.outer(products, each.astype(type_))
    np.add.at(totals, kind, products.ravel())
    return list(map(int, totals))
