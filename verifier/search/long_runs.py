"""Random pairs of inputs that make loops run for a chosen number of rounds."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.self_composition import SelfComposition
from verifier.provers.problem import Problem
from verifier.provers.values import fit
from verifier.search.input_generator import InputGenerator
from verifier.symex.core.loops import Loop
from verifier.terms import Op, Term


class RunLengths(NamedTuple):
    each: int
    """How many statements one run may execute."""
    total: int
    sizes: tuple[int, ...]
    """Sizes for ints, which often are numbers of rounds."""


BRIEF = RunLengths(1_200, 300_000, (4, 12, 40, 130))
SHORT = RunLengths(8_000, 100_000, (130, 400, 1_000))
LONG = RunLengths(250_000, 1_500_000, (2_500, 12_000, 30_000))
FOR_ANY_PAIR = RunLengths(8_000, 40_000, (4, 12, 40))
_SMALL_SIZES = (3, 10)
_STEPS_PER_REPLAY = 100


class LongRuns:
    def __init__(self, shallow: SelfComposition, goal: Goal) -> None:
        self._second = shallow.second
        self._goal = goal._replace(assumptions=shallow.both(shallow.run.admitted), violation=t.TRUE)
        self._features = [goal.violation, shallow.comparable]
        """The terms whose constants and comparisons guide the choice of values."""

    def learn(self, run: SymbolicRun, loops: Sequence[Loop]) -> None:
        """Takes note of the constants in summarised loops, and after them."""
        for loop in loops:
            found = (run.exception, *run.observed, loop.stops, *(x.following for x in loop.slots))
            self._features += (*found, *self._second.each(found))
            self.learn(run, loop.inner)

    def points(
        self, lengths: RunLengths, last_steps: Callable[[], int], deadline: float
    ) -> Iterator[dict[Term, Any]]:
        """Yields pairs until their replays, each of `last_steps()`, have used up the total."""
        goal, highs = self._goal, {*self._goal.primed, *self._goal.primed.values()}
        problem = Problem(goal)
        problem.nodes = t.walk((goal.assumptions, *goal.variables, *self._features))
        generator = InputGenerator(problem)
        limits = (abs(x.payload) for x in problem.nodes if x.op is Op.CONST and x.sort is t.INT)
        reachable = {2 * n + 2 for n in limits if lengths.sizes[0] < 2 * n < lengths.each // 4}
        rng, spent, sizes = generator.random, 0, sorted(reachable)
        while spent < lengths.total and time.monotonic() < deadline:
            point = problem.assignment(generator.point())
            longest = rng.choice(sizes if sizes and rng.random() < 0.4 else lengths.sizes)
            for variable in (v for v in goal.variables if v.sort is t.INT):
                # One long loop is affordable, but not one inside another.
                size = longest if rng.random() < 0.6 else rng.choice(_SMALL_SIZES)
                chance = 0.85 if abs(point[variable]) > size else 0.5
                if rng.random() < (chance - 0.3 if variable in highs else chance):
                    point[variable] = fit(variable, rng.randint(size // 2, size))
            yield {variable: point[variable] for variable in goal.variables}
            spent += 2 * (last_steps() + _STEPS_PER_REPLAY)
