"""The leaves of each tree's difference between two runs, with the tests on the way to each.

A test divides the cells of one axis in two. Test `n` has the literals `2n` and `2n + 1`.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.models.columns import Array
from verifier.models.trees import Ensemble
from verifier.provers.models.axes import Axis
from verifier.provers.models.cases import TooLarge
from verifier.provers.models.relaxation import function_of
from verifier.terms import Op, Term

LEFT, RIGHT = -1, -2
"""In place of a literal, for a split that always goes one way."""
_MOST_LITERALS = 40_000_000


class Tests:
    """The different tests that some scores make on these axes. Each axis has a run of them."""

    def __init__(self, scores: Sequence[Term], axes: Sequence[Axis]) -> None:
        self.left_if = {score: np.zeros(len(function_of(score).splits), int) for score in scores}
        """For each split of each score, the literal under which it goes left."""
        self.cells: list[Array] = []
        """For each axis, a row for each literal, which says in which cells it holds."""
        self.starts = [0]
        constants = {x: [x.payload] for score in scores for x in score.args if x.op is Op.CONST}
        self._number(constants, 1)
        for axis in axes:
            self.cells.append(self._number(axis.values, len(axis.points)))
            self.starts.append(self.starts[-1] + len(self.cells[-1]) // 2)
        self.count = self.starts[-1]
        self.axis = np.repeat(np.arange(len(axes)), np.diff(self.starts))
        self.ordered = [
            not np.diff(rows[::2].astype(np.int8)).max(initial=0) for rows in self.cells
        ]
        """For each axis, whether each of its tests asks if the cell is before some point."""

    def _number(self, values: dict[Term, list[object]], size: int) -> Array:
        reads, blocks = [], [np.ones((1, size), bool)]
        for score in self.left_if:
            function = function_of(score)
            for input, argument in zip(function.columns.inputs, score.args, strict=True):
                if argument in values:
                    reads.append((score, function.splits_of[input]))
                    blocks.append(function.outcomes(input, values[argument]).T)
        left = np.concatenate(blocks)
        flipped = ~left[:, 0]
        rows = np.ascontiguousarray(left ^ flipped[:, None])
        # Sorted as bytes, the prefixes come in order of length, and the row that is all true last.
        _, first, number = np.unique(rows.view(f"V{size}").ravel(), True, True)
        literals = 2 * (self.starts[-1] + number) + flipped
        literals = np.where(number == len(first) - 1, np.where(flipped, RIGHT, LEFT), literals)
        ends = np.cumsum([len(block) for block in blocks])
        for (score, splits), start, end in zip(reads, ends, ends[1:], strict=False):
            self.left_if[score][splits] = literals[start:end]
        tests = rows[first[:-1]]
        return np.stack([tests, ~tests], axis=1).reshape(-1, size)

    def summaries(self) -> tuple[Array, Array, Array, Array]:
        """Each literal's axis, first and last cell, and cells modulo 64 as bits.

        One more item stands for no literal. Literals whose summaries do not meet are disjoint.
        """
        first, last, bits = [], [], []
        for rows in self.cells:
            size = rows.shape[1]
            first.append(rows.argmax(axis=1))
            last.append(size - 1 - rows[:, ::-1].argmax(axis=1))
            each = np.uint64(1) << (np.arange(size, dtype=np.uint64) & np.uint64(63))
            bits.append(np.bitwise_or.reduce(rows * each, axis=1))
        return (
            np.append(np.repeat(self.axis, 2), -1).astype(np.int32),
            np.concatenate([*first, [0]]).astype(np.int32),
            np.concatenate([*last, [0]]).astype(np.int32),
            np.concatenate([*bits, np.zeros(1, np.uint64)]),
        )


class Summand(NamedTuple):
    """One score with a sign, or the difference of two scores of the same ensemble."""

    first: Term
    second: Term | None
    sign: int = 1


def summands_of(form: Sequence[tuple[Term, Fraction]]) -> list[tuple[Summand, Fraction]]:
    """The form as a combination of summands with positive weights, and few single scores."""
    weights, found = dict(form), []
    for a in weights:
        for b in weights:
            if weights[a] > 0 > weights[b] and function_of(a) is function_of(b):
                shared = min(weights[a], -weights[b])
                found.append((Summand(a, b), shared))
                weights[a], weights[b] = weights[a] - shared, weights[b] + shared
    return found + [(Summand(x, None, 1 if w > 0 else -1), abs(w)) for x, w in weights.items() if w]


class Leaves(NamedTuple):
    tree: Array
    value: Array
    literals: Array
    """A row for each leaf, filled up with the number after the last literal."""


class _Run(NamedTuple):
    """An ensemble as one run sees it, without the splits that always go one way."""

    left_if: Array
    """The literal of each node, which is negative at a leaf."""
    roots: Array
    children: Array


def _run_of(trees: Ensemble, left_if: Array) -> _Run:
    whole = np.append(left_if, LEFT)[trees.split]
    ahead = np.where(whole == LEFT, trees.left, trees.right)
    ahead = np.where(whole >= 0, np.arange(len(whole)), ahead)
    for level in reversed(trees.levels):
        ahead[level] = ahead[ahead[level]]
    return _Run(whole, ahead[trees.roots], ahead[np.stack([trees.left, trees.right])])


def leaves_of(summand: Summand, tests: Tests) -> Leaves:
    """Walks both runs' trees together. Where they share a subtree, it cancels to one leaf."""
    trees: Ensemble = function_of(summand.first)
    scores = summand.first, summand.first if summand.second is None else summand.second
    one, other = (_run_of(trees, tests.left_if[x]) for x in scores)
    differs = (one.left_if != other.left_if) | (summand.second is None)
    depth = np.zeros(len(differs), int)
    for number, level in reversed(list(enumerate(trees.levels))):
        differs[level] |= differs[trees.left[level]] | differs[trees.right[level]]
        depth[level] = number
    values = trees.value.astype(float)
    a, b = one.roots, other.roots
    paths = _Paths(tests, len(a))
    found: list[Leaves] = []
    while len(a):
        x, y = one.left_if[a], other.left_if[b]
        ends = ((x < 0) & (y < 0)) | ((a == b) & ~differs[a])
        value = values[a] * summand.sign if summand.second is None else values[a] - values[b]
        found.append(Leaves(trees.tree_of[a[ends]], value[ends], paths.literals[ends]))
        literal = np.where((x >= 0) & ((y < 0) | (depth[a] <= depth[b])), x, y)
        rows, literal = paths.branch(np.flatnonzero(~ends), literal[~ends])
        a, b = (_advanced(run, nodes[rows], literal) for run, nodes in ((one, a), (other, b)))
        if paths.literals.size + sum(each.literals.size for each in found) > _MOST_LITERALS:
            raise TooLarge
    return joined(found, paths.none)


def _advanced(run: _Run, nodes: Array, literal: Array) -> Array:
    """Moves down from each node whose test the literal decides."""
    own = run.left_if[nodes]
    return np.where(own >> 1 == literal >> 1, run.children[(own ^ literal) & 1, nodes], nodes)


def joined(parts: Sequence[Leaves], none: int) -> Leaves:
    width = max(part.literals.shape[1] for part in parts)
    padded = [
        np.pad(x.literals, ((0, 0), (0, width - x.literals.shape[1])), constant_values=none)
        for x in parts
    ]
    return Leaves(*map(np.concatenate, ([x.tree for x in parts], [x.value for x in parts], padded)))


class _Paths:
    """The literals on each path that is being followed."""

    def __init__(self, tests: Tests, count: int) -> None:
        self.none = 2 * tests.count
        self.literals = np.full((count, 1), self.none, np.int16 if self.none < 2**15 else np.int32)
        self._lengths = np.zeros(count, int)
        self._axis, self._first, self._last, self._bits = tests.summaries()

    def branch(self, rows: Array, literal: Array) -> tuple[Array, Array]:
        """Continues these paths both ways, where possible. Returns each new path's row and way."""
        old = self.literals[rows]
        row, place = np.nonzero(self._axis[old] == self._axis[literal][:, None])
        earlier = old[row, place]
        possible = [self._possible(way, row, earlier) for way in (literal, literal ^ 1)]
        kept = np.concatenate(possible)
        rows, literal = np.tile(rows, 2)[kept], np.append(literal, literal ^ 1)[kept]
        # A test with only one possible outcome says nothing new.
        is_new = np.flatnonzero(np.tile(possible[0] & possible[1], 2)[kept])
        self.literals, self._lengths = self.literals[rows], self._lengths[rows]
        if self._lengths.max(initial=0) == self.literals.shape[1]:
            self.literals = np.pad(self.literals, ((0, 0), (0, 1)), constant_values=self.none)
        self.literals[is_new, self._lengths[is_new]] = literal[is_new]
        self._lengths[is_new] += 1
        return rows, literal

    def _possible(self, literal: Array, row: Array, earlier: Array) -> Array:
        new, bits = literal[row], self._bits[literal]
        np.bitwise_and.at(bits, row, self._bits[earlier])
        apart = (self._first[new] > self._last[earlier]) | (self._last[new] < self._first[earlier])
        bits[row[apart | (new ^ 1 == earlier)]] = 0
        found: Array = bits != 0
        return found
