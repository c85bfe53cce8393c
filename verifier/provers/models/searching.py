"""What the searches of trees and of networks share, and the hill climbing that finds witnesses."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import Any, NamedTuple

from verifier.models.columns import Array
from verifier.provers.models.axes import Axes
from verifier.provers.models.constraints import Conjunction
from verifier.terms import Term

Cells = list[int]
"""One cell of each axis."""

_CLIMBING_WORK = 12_000_000
_WORK_PER_MOVE = 6_000
_FEWEST_CLIMBS, _MOST_CLIMBS = 2, 24
_MOST_SWEEPS = 5
_CELLS_PER_MOVE = 48


class Outcome(NamedTuple):
    """A point that may be a witness."""

    point: Cells
    is_last_word: bool = False
    """Whether the search drops the point's region, in which the scores are as at the point."""


class CaseSearch(ABC):
    """A search of one case. It keeps its progress for goals that only ask for more."""

    work: int
    """About how many operations it takes to evaluate a point."""
    has_gaps = False
    """Whether a region was dropped that had not been ruled out."""

    def __init__(self, axes: Axes, wanted: Conjunction) -> None:
        self.axes, self.wanted = axes, wanted
        self.sizes = [len(axis.points) for axis in axes.each]
        self._random = Random(0)
        self._peak: Cells | None = None

    @abstractmethod
    def restart(self) -> None:
        """Makes every region undecided again."""

    @abstractmethod
    def resume(self) -> None:
        """Takes up again the regions that were dropped for other reasons than their bounds."""

    @abstractmethod
    def steps(self) -> Iterator[Outcome | None]:
        """Works on one region for each item, and ends when none is left."""

    @abstractmethod
    def heights(self, point: Cells, axis: int, cells: Sequence[int]) -> Array:
        """The constraints' least slack at the point, with each of these cells on one axis."""

    def aim_at(self, wanted: Conjunction) -> None:
        """Turns to other constraints on the same forms. What weaker ones ruled out stays out."""
        is_stronger, self.wanted = wanted.implies(self.wanted), wanted
        self.resume() if is_stronger else self.restart()

    def arguments(self, point: Cells) -> dict[Term, Any]:
        pairs = zip(self.axes.each, point, strict=True)
        return {x: values[cell] for axis, cell in pairs for x, values in axis.values.items()}

    def height(self, point: Cells) -> float:
        return float(self.heights(point, 0, point[:1])[0]) if point else 0.0

    def peak(self, expired: Callable[[], bool]) -> Cells:
        """The best point known. The first call looks for one by iterated local search."""
        if self._peak is None:
            sweep = sum(min(n, _CELLS_PER_MOVE) * self.work + _WORK_PER_MOVE for n in self.sizes)
            climbs = min(max(_CLIMBING_WORK // (sweep + 1), _FEWEST_CLIMBS), _MOST_CLIMBS)
            for turn in range(climbs):
                start = [self._random.randrange(size) for size in self.sizes]
                if self._peak is not None and turn % 3:
                    start = [
                        self._random.choice(pair) for pair in zip(start, self._peak, strict=True)
                    ]
                self.climb(start, expired)
        assert self._peak is not None
        return self._peak

    def climb(self, start: Cells, expired: Callable[[], bool]) -> Cells:
        """Coordinate ascent: moves to the best cell of one axis after another."""
        point, height = list(start), self.height(start)
        for _ in range(_MOST_SWEEPS):
            before = height
            for axis in self._random.sample(range(len(point)), len(point)):
                size = self.sizes[axis]
                if size > 1 and not expired():
                    cells = self._random.sample(range(size), min(size, _CELLS_PER_MOVE))
                    cells += (0, size - 1) * (size > _CELLS_PER_MOVE)
                    heights = self.heights(point, axis, cells)
                    if heights.max() >= height:
                        point[axis], height = cells[int(heights.argmax())], float(heights.max())
            if height <= before:
                break
        if self._peak is None or height > self.height(self._peak):
            self._peak = point
        return point
