"""Depth-first branch and bound over boxes of cells, for one case about a tree ensemble.

A box is ruled out when the sum of each tree's best reachable leaf falls short of a constraint.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from verifier.models.columns import Array
from verifier.provers.models.axes import Axes
from verifier.provers.models.constraints import Conjunction
from verifier.provers.models.leaf_sets import LeafSets
from verifier.provers.models.leaves import Tests
from verifier.provers.models.relaxation import function_of
from verifier.provers.models.searching import CaseSearch, Cells, Outcome
from verifier.terms import Term

_CANDIDATES = 4
_UNORDERED_AXES = 4
_UNORDERED_TESTS = 24
_OTHER_CONSTRAINTS = 0.05


class _Box(NamedTuple):
    cells: tuple[Array, ...]
    """For each axis, which of its cells are in the box."""
    open: Array
    """The tests that divide the box."""
    leaves: Array


class TreeSearch(CaseSearch):
    def __init__(self, scores: Sequence[Term], axes: Axes, wanted: Conjunction) -> None:
        super().__init__(axes, wanted)
        self._scores, self._tests = scores, Tests(scores, axes.each)
        self._sets = LeafSets(wanted.forms, self._tests)
        self.work = self._sets.size
        starts = np.array(self._tests.starts)
        self._first, self._end = starts[:-1][self._tests.axis], starts[1:][self._tests.axis]
        self._is_ordered = np.array(self._tests.ordered, bool)
        self._point = [-1] * len(self.sizes)
        self._at_point = np.empty((len(self.sizes), self.work), self._sets.everything.dtype)
        """For each axis, the leaves that its cell of the last point evaluated allows."""
        self.memory = self._sets.memory + sum(each.nbytes for each in self._tests.cells)
        self.restart()

    @property
    def is_ruled_out(self) -> bool:
        return not (self._stack or self._borderline or self._tried)

    def restart(self) -> None:
        cells = tuple(np.ones(len(axis.points), bool) for axis in self.axes.each)
        self._stack = [_Box(cells, np.ones(self._tests.count, bool), self._sets.everything)]
        self._borderline: list[_Box] = []
        """Boxes that bounds cannot rule out, as their best leaves are too near to the limit."""
        self._tried: list[_Box] = []
        """Boxes in which the scores are constant. Another goal must try them again."""

    def is_out_of_reach(self) -> bool:
        most = self._sets.upper_bounds(self._sets.best(self._sets.everything[None]))
        return self.is_ruled_out or bool(self.wanted.slack(most)[0] < 0)

    def resume(self) -> None:
        self._borderline += self._tried
        self._tried = []

    def _only(self, axis: int, cell: int) -> Array:
        cells = np.zeros(self.sizes[axis], bool)
        cells[cell] = True
        return self._sets.within(axis, cells)

    def heights(self, point: Cells, axis: int, cells: Sequence[int]) -> Array:
        for other, (cell, before) in enumerate(zip(point, self._point, strict=True)):
            if cell != before:
                self._at_point[other] = self._only(other, cell)
        self._at_point[axis] = self._sets.everything
        self._point = [*point[:axis], -1, *point[axis + 1 :]]
        leaves = np.bitwise_and.reduce(self._at_point)
        return self.wanted.slack(self._sets.along(axis, cells, leaves))

    def steps(self) -> Iterator[Outcome | None]:
        while self._stack or self._borderline:
            is_borderline = not self._stack
            box = (self._stack or self._borderline).pop()
            best = self._sets.best(box.leaves[None])
            slacks = self.wanted.slacks(self._sets.upper_bounds(best))[:, 0]
            if slacks.min() < 0:
                continue
            point = None
            if candidates := self._candidates(box, best[0], int(slacks.argmin())):
                self._stack += self._divided(box, candidates)
            else:
                point = [int(cells.argmax()) for cells in box.cells]
                if not is_borderline:
                    self._borderline.append(box)
                elif (test := self._open_test_on_path(box, point)) is not None:
                    self._borderline += self._divided(box, [test])
                else:
                    self._tried.append(box)
            is_constant = bool(self._tried) and self._tried[-1] is box
            yield None if point is None else Outcome(point, is_last_word=is_constant)

    def _candidates(self, box: _Box, best: Array, tightest: int) -> list[int]:
        """The tests on which the best leaves disagree most, each on another axis."""
        sets, count = self._sets, self._tests.count
        counts: Array = sets.weights[:, self.wanted.places[tightest]].any(axis=1) * np.ones(1)
        counts += _OTHER_CONSTRAINTS
        stake = (sets.stake[best] + 1e-9) * counts[sets.summand]
        literals = sets.literals[best]
        demand = np.bincount(literals.ravel(), np.repeat(stake, literals.shape[1]), 2 * count + 1)
        demand = demand[:-1].reshape(-1, 2) * box.open[:, None]
        total = demand.sum(axis=1)
        sums = np.zeros((count + 1, 2))
        np.cumsum(demand, axis=0, out=sums[1:])
        # On an ordered axis, going up loses all who want to stay below this or an earlier point.
        lost = (sums[1:, 0] - sums[self._first, 0]) * (sums[self._end, 1] - sums[:-1, 1])
        merit = (lost * self._is_ordered[self._tests.axis] + 1e-6 * total) * (total > 0)
        if not self._is_ordered.all():
            weight = np.bincount(self._tests.axis, total, len(box.cells)) * ~self._is_ordered
            for axis in np.argsort(-weight)[: min(_UNORDERED_AXES, np.count_nonzero(weight))]:
                self._add_conflicts(merit, int(axis), box.cells[axis], demand)
        found: list[int] = []
        while len(found) < _CANDIDATES and count and merit[test := int(merit.argmax())] > 0:
            found.append(test)
            merit[self._first[test] : self._end[test]] = 0
        return found

    def _add_conflicts(self, merit: Array, axis: int, cells: Array, demand: Array) -> None:
        start, end = self._tests.starts[axis : axis + 2]
        own = demand[start:end]
        wanted = np.flatnonzero(own)
        tests = np.unique(wanted[np.argsort(-own.ravel()[wanted])[:_UNORDERED_TESTS]] >> 1)
        rows = self._tests.cells[axis]
        sides = rows.reshape(-1, 2, len(cells))[tests][..., cells].astype(np.float32)
        lost = (sides @ rows[wanted][:, cells].T.astype(np.float32) == 0) @ own.ravel()[wanted]
        merit[start + tests] += lost.prod(axis=1)

    def _divided(self, box: _Box, candidates: list[int]) -> list[_Box]:
        """The halves, the more promising last, under the test that lowers the bounds most."""
        tests, sets = self._tests, self._sets
        masks = []
        for test in candidates:
            axis = int(tests.axis[test])
            for side in self._sides(test):
                cells = box.cells[axis]
                is_ordered = tests.ordered[axis]
                masks.append(
                    sets.within(axis, side)
                    if is_ordered
                    else sets.within(axis, side & cells, cells)
                )
        leaves = box.leaves & np.array(masks)
        slack = self.wanted.slack(sets.upper_bounds(sets.best(leaves)))
        effort = ((slack >= 0) * (np.clip(slack, 0, 1e6) + 0.05) ** 2).reshape(-1, 2).sum(axis=1)
        chosen = int(effort.argmin())
        test, axis = candidates[chosen], int(tests.axis[candidates[chosen]])
        halves = []
        for row in sorted((2 * chosen, 2 * chosen + 1), key=slack.__getitem__):
            if slack[row] >= 0:
                cells, open_ = box.cells[axis] & self._sides(test)[row & 1], box.open.copy()
                reached = tests.cells[axis] @ cells
                open_[self._first[test] : self._end[test]] = reached[::2] & reached[1::2]
                each = (*box.cells[:axis], cells, *box.cells[axis + 1 :])
                halves.append(_Box(each, open_, leaves[row].copy()))
        return halves

    def _sides(self, test: int) -> Array:
        row = 2 * (test - self._first[test])
        found: Array = self._tests.cells[self._tests.axis[test]][row : row + 2]
        return found

    def _open_test_on_path(self, box: _Box, point: Cells) -> int | None:
        """A test on the point's paths that divides the box. Without one, scores are constant."""
        values = self.arguments(point)
        for score in self._scores:
            trees = function_of(score)
            splits = trees.split[
                np.concatenate(trees.paths([values.get(x, x.payload) for x in score.args]))
            ]
            literals = self._tests.left_if[score][splits[splits >= 0]]
            met = literals[literals >= 0] >> 1
            if len(met := met[box.open[met]]):
                return int(np.bincount(met).argmax())
        return None
