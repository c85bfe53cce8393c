"""Sets of leaves as rows of bits, and the upper bounds on linear forms that a set gives.

Each tree has whole words of its own, with its leaves in falling order of value. So the first bit
that is set in a tree's words is the best leaf that it can still reach.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from verifier.models.columns import Array
from verifier.models.trees import Ensemble
from verifier.provers.models.constraints import Form
from verifier.provers.models.leaves import Leaves, Summand, Tests, joined, leaves_of, summands_of
from verifier.provers.models.relaxation import function_of

_ONE = np.uint64(1)
_MOST_MASKS, _MASK_BYTES = 2_500, 40_000_000
_DOUBLE_ROUNDING = 1e-10
"""More than the relative error of the sums and products in this file."""


class LeafSets:
    def __init__(self, forms: Sequence[Form], tests: Tests) -> None:
        self.tests = tests
        combinations = [summands_of(form) for form in forms]
        summands = list(dict.fromkeys(each for parts in combinations for each, _ in parts))
        self.weights = np.zeros((len(summands), len(forms)))
        """How much of each summand is in each form."""
        for column, parts in enumerate(combinations):
            for summand, weight in parts:
                self.weights[summands.index(summand), column] = weight
        parts_ = [_without_zeros(leaves_of(summand, tests)) for summand in summands]
        span = 1 + max(int(part.tree.max()) for part in parts_)
        parts_ = [part._replace(tree=part.tree + n * span) for n, part in enumerate(parts_)]
        leaves = joined(parts_, 2 * tests.count)
        parts_.clear()
        self.summand = self._pack(leaves) // span
        """The summand that each tree belongs to."""
        self._firsts = np.searchsorted(self.summand, np.arange(len(summands)))
        self._is_difference = np.array([each.second is not None for each in summands])
        self._divisor, self._base, self._error = np.array(list(map(_scaling, summands))).T
        self._summand_of_word = np.repeat(self.summand, np.diff(self._starts, append=self.size))
        self._masks: dict[Hashable, Array] = {}
        self._most_masks = min(_MOST_MASKS, _MASK_BYTES // (8 * self.size))
        tables = self.value, self.stake, self.literals, self._users
        self.memory = sum(x.nbytes for x in tables) + (8 * self.size + 400) * self._most_masks

    def _pack(self, leaves: Leaves) -> Array:
        order = np.lexsort((-leaves.value, leaves.tree))
        trees, firsts, sizes = np.unique(leaves.tree[order], return_index=True, return_counts=True)
        words = -(-sizes // 64)
        self._starts = np.cumsum(words) - words
        self.size = int(words.sum())
        places = np.arange(len(order)) + np.repeat(64 * self._starts - firsts, sizes)
        self._words = np.arange(self.size, dtype=np.int32)
        self.value = np.zeros(64 * self.size)
        self.value[places] = leaves.value[order]
        self.stake = np.zeros(64 * self.size, np.float32)
        """How far each leaf is from its tree's mean, as a guide to what losing it would cost."""
        ranked = self.value[places]
        means = np.add.reduceat(ranked, firsts) / sizes
        self.stake[places] = np.abs(ranked - np.repeat(means, sizes))
        none, paths = 2 * self.tests.count, leaves.literals[order]
        self.literals = np.full((64 * self.size, paths.shape[1]), none, paths.dtype)
        self.literals[places] = paths
        self.everything = self._row(places)
        used = paths < none
        keys, users = paths[used], np.repeat(places.astype(np.int32), used.sum(axis=1))
        self._users = users[np.argsort(keys, kind="stable")]
        self._user_starts = np.cumsum([0, *np.bincount(keys, minlength=none)])
        found: Array = trees
        return found

    def _row(self, places: Array) -> Array:
        bits = np.zeros(64 * self.size, bool)
        bits[places] = True
        return np.packbits(bits, bitorder="little").view("<u8")

    def within(self, axis: int, cells: Array, before: Array | None = None) -> Array:
        """Leaves out the leaves that need a literal which fails on all these cells of the axis.

        Those whose literal failed on the cells `before` already may stay in.
        """
        rows = self.tests.cells[axis]
        key = axis, cells.tobytes(), None if before is None else before.tobytes()
        if key not in self._masks:
            if len(self._masks) > self._most_masks:
                self._masks.clear()
            fails = ~(rows @ cells) if before is None else ~(rows @ cells) & (rows @ before)
            failed = 2 * self.tests.starts[axis] + np.flatnonzero(fails)
            starts, ends = (
                self._user_starts[failed].tolist(),
                self._user_starts[failed + 1].tolist(),
            )
            users = [self._users[start:end] for start, end in zip(starts, ends, strict=True)]
            self._masks[key] = ~self._row(np.concatenate([self._users[:0], *users]))
        return self._masks[key]

    def along(self, axis: int, cells: Sequence[int], leaves: Array) -> Array:
        """About each form's value in these cells, given the leaves at one cell of the others."""
        live = np.flatnonzero(np.unpackbits(leaves.view(np.uint8), bitorder="little").view(bool))
        summand = self._summand_of_word[live >> 6]
        worth = self.weights[summand] * (self.value[live] / self._divisor[summand])[:, None]
        rows, own = self.tests.cells[axis], self.literals[live] - 2 * self.tests.starts[axis]
        leaf, place = np.nonzero((own >= 0) & (own < len(rows)))
        firsts = np.flatnonzero(np.diff(leaf, prepend=-1))
        fails = ~np.logical_and.reduceat(rows[:, cells][own[leaf, place]], firsts)
        found: Array = worth.sum(axis=0) + self._base @ self.weights - fails.T @ worth[leaf[firsts]]
        return found

    def best(self, sets: Array) -> Array:
        """The place of each tree's best leaf in each set. A set must have a leaf of every tree."""
        word = np.where(sets, self._words, np.int32(self.size - 1))
        if self.size > len(self._starts):
            word = np.minimum.reduceat(word, self._starts, axis=1)
        bits = sets.ravel().take(word + self.size * np.arange(len(sets))[:, None])
        found: Array = 64 * word + np.bitwise_count((bits - _ONE) & ~bits)
        return found

    def upper_bounds(self, best: Array) -> Array:
        """For each row of best leaves, an upper bound on each form, rounding included."""
        values = self.value.take(best)
        sums = np.add.reduceat(values, self._firsts, axis=1) / self._divisor + self._base
        sums += self._error
        # Rounded addition is monotone, so a run in which no leaf is higher cannot end higher.
        never_up = self._is_difference & (np.maximum.reduceat(values, self._firsts, axis=1) <= 0)
        found: Array = np.where(never_up, np.minimum(sums, 0), sums) @ self.weights
        return found


def _without_zeros(leaves: Leaves) -> Leaves:
    """Drops the trees that are zero everywhere, but for one, so that no summand is empty."""
    matters = np.bincount(leaves.tree, leaves.value != 0) > 0
    matters[0] |= not matters.any()
    return Leaves(*(part[matters[leaves.tree]] for part in leaves))


def _scaling(summand: Summand) -> tuple[float, float, float]:
    """The divisor and the constant that make a sum of leaves the summand, and the error of that."""
    trees: Ensemble = function_of(summand.first)
    _, first, divisor, last = trees.summation
    size = (
        float(np.maximum.reduceat(np.abs(trees.value), trees.roots).sum()) + abs(first) + abs(last)
    )
    error = trees.roundoff + _DOUBLE_ROUNDING * size
    if summand.second is None:
        return divisor, summand.sign * (first / divisor + last), error
    return divisor, 0, 2 * error
