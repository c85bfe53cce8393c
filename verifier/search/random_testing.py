"""Random and directed testing, and the portfolio of provers with these as its search."""

from collections.abc import Iterator
from functools import cached_property, partial

from verifier.provers.portfolio import run_portfolio
from verifier.provers.problem import Point
from verifier.search.branch_distance import BranchDistance
from verifier.search.input_generator import InputGenerator
from verifier.terms import Assignment

_POINTS_PER_GUESS = 8


class RandomTesting(InputGenerator):
    def near(self, guess: Assignment) -> Iterator[Point]:
        for _ in range(_POINTS_PER_GUESS):
            point = self.point(guess)
            yield point
            yield self.varied(point)

    def directed(self) -> Iterator[Point | None]:
        return self._branch_distance.points()

    @cached_property
    def _branch_distance(self) -> BranchDistance:
        return BranchDistance(self)


decide = partial(run_portfolio, RandomTesting)
