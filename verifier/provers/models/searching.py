"""What the searches of trees and of networks share, and the hill climbing that finds witnesses."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from math import ceil, inf
from random import Random
from typing import Any, NamedTuple

from verifier.models.columns import Array
from verifier.provers.models.axes import Axes
from verifier.provers.models.constraints import Conjunction
from verifier.terms import Term

Cells = list[int]
"""One cell of each axis."""

_CLIMBING_WORK = 2_500_000
_WORK_PER_MOVE = 1_000
_FEWEST_CLIMBS, _MOST_CLIMBS = 2, 24
_MOST_SWEEPS = 5
_CELLS_PER_MOVE = 128


class Outcome(NamedTuple):
    """A point that may be a witness."""

    point: Cells
    is_last_word: bool = False
    """Whether the search drops the point's region, in which the scores are as at the point."""


class CaseSearch(ABC):
    """A search of one case. It keeps its progress for goals that only ask for more."""

    work: int
    """About how many operations one move of the hill climbing takes."""
    memory = 0
    """About how many bytes it holds."""
    has_gaps = False
    """Whether a region was dropped that had not been ruled out."""

    def __init__(self, axes: Axes, wanted: Conjunction) -> None:
        self.axes, self.wanted = axes, wanted
        self.sizes = [len(axis.points) for axis in axes.each]
        self._random = Random(0)
        self._peak: Cells | None = None

    @property
    @abstractmethod
    def is_ruled_out(self) -> bool:
        """Whether bounds alone have ruled out every region, for these constraints and stronger."""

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

    def is_out_of_reach(self) -> bool:
        """Whether a quick look shows that there is no witness to climb to."""
        return self.is_ruled_out

    def aim_at(self, wanted: Conjunction) -> None:
        """Turns to other constraints on the same forms. What weaker ones ruled out stays out."""
        is_stronger, self.wanted = wanted.implies(self.wanted), wanted
        self.resume() if is_stronger else self.restart()

    def arguments(self, point: Cells) -> dict[Term, Any]:
        pairs = zip(self.axes.each, point, strict=True)
        return {x: values[cell] for axis, cell in pairs for x, values in axis.values.items()}

    def height(self, point: Cells) -> float:
        return float(self.heights(point, 0, point[:1])[0]) if point else 0.0

    def peak(self, expired: Callable[[], bool], share: float = 1, enough: float = inf) -> Cells:
        """The best point known. The first call looks for one by iterated local search.

        That does a share of the usual work, and ends at a point that is high enough.
        """
        if self._peak is None:
            sweep = len(self.sizes) * (self.work + _WORK_PER_MOVE)
            climbs = min(max(_CLIMBING_WORK // (sweep + 1), _FEWEST_CLIMBS), _MOST_CLIMBS)
            for turn in range(ceil(climbs * share)):
                start = [self._random.randrange(size) for size in self.sizes]
                if self._peak is not None and turn % 3:
                    start = [*map(self._random.choice, zip(start, self._peak, strict=True))]
                if self.height(self.climb(start, expired, enough)) > enough:
                    break
        assert self._peak is not None
        return self._peak

    def climb(self, start: Cells, expired: Callable[[], bool], enough: float = inf) -> Cells:
        """Coordinate ascent: moves to the best cell of one axis after another."""
        point, height = list(start), self.height(start)
        for _ in range(_MOST_SWEEPS):
            before = height
            for axis in self._random.sample(range(len(point)), len(point)):
                size = self.sizes[axis]
                if size > 1 and height <= enough and not expired():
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
