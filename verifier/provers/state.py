"""What the stages of the portfolio share while they work on one goal."""

import time
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from random import Random
from typing import Protocol

from verifier.kernel.goal import Confirm, Goal
from verifier.kernel.obligations import Decision
from verifier.kernel.refutation import Refutation
from verifier.provers.problem import Point, Problem
from verifier.provers.values import allows
from verifier.smt import Engine
from verifier.terms import REAL, Assignment

_STEPS_PER_EFFORT = 1_000_000
_STEPS_PER_VARIABLE = 150
_MOST_POINTS_PER_EFFORT = 300
_FEWEST_POINTS_PER_EFFORT = 16
_MOST_REJECTIONS = 4


class Search(Protocol):
    """A source of inputs to try on one problem. It is not trusted: it can only suggest points."""

    problem: Problem
    random: Random

    def point(self, given: Assignment | None = None) -> Point:
        """A random point that starts from the given values."""

    def near(self, guess: Assignment) -> Iterator[Point]:
        """A few points that complete or vary a solver's guess."""

    def directed(self) -> Iterator[Point | None]:
        """Points aimed at the edges of conditions. None stands for one known to be no witness."""


class PortfolioState:
    """A stage is a function of this state and an effort. It returns a decision, or None."""

    def __init__(
        self, goal: Goal, confirm: Confirm, deadline: float, search: Callable[[Problem], Search]
    ) -> None:
        self.problem = Problem(goal)
        self.deadline = deadline
        self.stage = ""
        """The name of the stage at work."""
        self.retired: set[str] = set()
        """The stages that more effort would not help."""
        self.rejected = 0
        """How many assignments satisfied the terms but failed their replay."""
        self.engine: Engine | None = None
        """A solver for small queries that outlives this goal. Starting one takes 10 ms."""
        self._confirm, self._new_search = confirm, search
        self._tried: set[tuple[object, ...]] = set()
        self._search: Search | None = None

    @property
    def search(self) -> Search:
        if self._search is None or self._search.problem is not self.problem:
            self._search = self._new_search(self.problem)
        return self._search

    def expired(self) -> bool:
        return time.monotonic() >= self.deadline

    def retire(self) -> None:
        self.retired.add(self.stage)

    def proved(self) -> Decision:
        return Decision("unsat", self.stage, {}, refutation=Refutation(self.problem.goal))

    def offer(self, assignment: Assignment) -> Decision | None:
        """Replays an assignment that satisfies the problem, and returns it if it is confirmed."""
        witness = {
            variable: Fraction(value) if variable.sort is REAL else value
            for variable, value in self.problem.restore(assignment).items()
        }
        key = tuple(witness.values())
        if key in self._tried:
            return None
        self._tried.add(key)
        if all(map(allows, witness, key)) and self._confirm(witness):
            return Decision("sat", self.stage, witness)
        self.rejected += 1
        return None

    def affordable_points(self, effort: int) -> int:
        problem = self.problem
        steps = 1 + len(problem.nodes) + _STEPS_PER_VARIABLE * len(problem.variables)
        affordable = min(_STEPS_PER_EFFORT // steps, _MOST_POINTS_PER_EFFORT)
        return effort * max(affordable, _FEWEST_POINTS_PER_EFFORT)

    def try_points(self, points: Iterable[Point | None], effort: int) -> Decision | None:
        """Replays the points that satisfy the problem, until one is confirmed."""
        problem, patience = self.problem, _MOST_REJECTIONS * effort
        for point in points:
            if point is not None and problem.simulate(*point)[-1]:
                if decision := self.offer(problem.assignment(point)):
                    return decision
                patience -= 1
            if not patience or self.expired():
                break
        return None
