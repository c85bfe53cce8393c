"""What the stages share while they work on one goal."""

import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from verifier.kernel.goal import Goal
from verifier.provers.problem import Problem
from verifier.provers.values import allows
from verifier.search.branch_distance import Steering
from verifier.search.input_generator import Sampler
from verifier.terms import REAL, Assignment, Term

Confirm = Callable[[dict[Term, Any]], bool]
"""Replays an assignment of all the goal's variables, and says whether it does what is violation."""


class Decision(NamedTuple):
    status: Literal["unsat", "sat", "unknown"]
    stage: str | None
    witness: dict[Term, Any]
    reason: str | None = None


class PortfolioState:
    """A stage is a function of an state and an effort. It returns a decision, or None."""

    def __init__(self, goal: Goal, confirm: Confirm, deadline: float) -> None:
        self.problem = Problem(goal)
        self.deadline = deadline
        self.stage = ""
        """The name of the stage at work."""
        self.retired: set[str] = set()
        """The stages that more effort would not help."""
        self.rejected = 0
        """How many assignments satisfied the terms but failed their replay."""
        self._confirm = confirm
        self._tried: set[tuple[object, ...]] = set()
        self._sampler: Sampler | None = None
        self._steering: Steering | None = None

    @property
    def sampler(self) -> Sampler:
        if self._sampler is None or self._sampler.problem is not self.problem:
            self._sampler = Sampler(self.problem)
        return self._sampler

    @property
    def steering(self) -> Steering:
        if self._steering is None or self._steering.sampler is not self.sampler:
            self._steering = Steering(self.sampler)
        return self._steering

    def expired(self) -> bool:
        return time.monotonic() >= self.deadline

    def retire(self) -> None:
        self.retired.add(self.stage)

    def proved(self) -> Decision:
        return Decision("unsat", self.stage, {})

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
