"""Running the program on pairs of inputs, for leaks that lie deeper than loops were unrolled."""

import time
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.unrolled import violated
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.self_composition import SelfComposition
from verifier.provers.problem import Problem
from verifier.provers.state import Decision
from verifier.provers.values import fit
from verifier.results.checks import CheckResult
from verifier.search.input_generator import Sampler
from verifier.symex.core.loops import Loop
from verifier.terms import Op, Term

Point = dict[Term, Any]


class Budget(NamedTuple):
    """In statements run."""

    each: int
    total: int
    sizes: tuple[int, ...]
    """Sizes for ints, which often are numbers of rounds."""


BRIEF = Budget(1_200, 300_000, (4, 12, 40, 130))
SHORT = Budget(8_000, 100_000, (130, 400, 1_000))
LONG = Budget(250_000, 1_500_000, (2_500, 12_000, 30_000))
_FOR_ANY_PAIR = Budget(8_000, 40_000, (4, 12, 40))
_SMALL_SIZES = (3, 10)
_STEPS_PER_REPLAY = 100


class _Terrain(Problem):
    """Shows the sampler the constants and comparisons of some terms, and every input."""

    def __init__(self, goal: Goal, features: Iterable[Term]) -> None:
        super().__init__(goal)
        self.nodes = t.walk((goal.assumptions, *goal.variables, *features))


class Trials:
    def __init__(self, ctx: CheckContext, shallow: SelfComposition) -> None:
        self._ctx, self._shallow = ctx, shallow
        variables = (*shallow.run.variables, *ctx.primed.values())
        self._anything = Goal(variables, t.TRUE, t.TRUE, ctx.primed)
        self._admitted = shallow.both(shallow.run.admitted)
        self._features = [shallow.interference().violation, shallow.comparable]

    def learn(self, run: SymbolicRun, loops: Sequence[Loop]) -> None:
        """Takes note of the constants in summarised loops, and after them."""
        for loop in loops:
            found = (run.exception, *run.observed, loop.stops, *(x.following for x in loop.slots))
            self._features += (*found, *self._shallow.second.each(found))
            self.learn(run, loop.inner)

    def _points(self, budget: Budget) -> Iterator[Point]:
        """Until the budget is spent on their replays."""
        goal, machine = self._anything, self._ctx.harness.machine
        terrain = _Terrain(goal._replace(assumptions=self._admitted), self._features)
        sampler = Sampler(terrain)
        limits = (abs(x.payload) for x in terrain.nodes if x.op is Op.CONST and x.sort is t.INT)
        reachable = {2 * n + 2 for n in limits if budget.sizes[0] < 2 * n < budget.each // 4}
        rng, spent, sizes = sampler.random, 0, sorted(reachable)
        while spent < budget.total and time.monotonic() < self._ctx.deadline:
            point = sampler.assignment(sampler.point())
            longest = rng.choice(sizes if sizes and rng.random() < 0.4 else budget.sizes)
            for variable in (v for v in goal.variables if v.sort is t.INT):
                # One long loop is affordable, but not one inside another.
                size = longest if rng.random() < 0.6 else rng.choice(_SMALL_SIZES)
                chance = 0.85 if abs(point[variable]) > size else 0.5
                if rng.random() < (chance - 0.3 if variable in self._highs else chance):
                    point[variable] = fit(variable, rng.randint(size // 2, size))
            yield {variable: point[variable] for variable in goal.variables}
            spent += 2 * (machine.steps + _STEPS_PER_REPLAY)

    @cached_property
    def _highs(self) -> set[Term]:
        return {*self._ctx.primed, *self._ctx.primed.values()}

    def search(self, budget: Budget, share: float) -> CheckResult | None:
        with self._ctx.limited(share, budget.each):
            witness = self._first_that_differs(self._points(budget))
        return self._violation(witness, budget)

    def follow(self, leads: Iterable[Point]) -> CheckResult | None:
        points = ({v: lead[v] for v in self._anything.variables} for lead in leads)
        with self._ctx.limited(0.1, SHORT.each):
            witness = self._first_that_differs(points)
        return self._violation(witness, SHORT)

    def _first_that_differs(self, points: Iterable[Point]) -> Point | None:
        return next((x for x in points if self._ctx.differs(self._shallow.run, x)), None)

    def _violation(self, witness: Point | None, budget: Budget) -> CheckResult | None:
        if witness is None:
            return None
        with self._ctx.limited(0.3, budget.each):
            found = Decision("sat", "search", witness)
            return violated(self._ctx, self._shallow, self._anything, found)

    def has_two_groups(self) -> bool:
        """Whether two comparable runs with different high inputs are found, one returning."""
        ctx, high = self._ctx, self._ctx.harness.high
        with ctx.limited(0.2, SHORT.each):
            for point in self._points(_FOR_ANY_PAIR):
                runs = ctx.comparable_runs(self._shallow.run, point)
                returns = runs is not None and not runs[0].outcome.raises
                if returns and ctx.shown(high, point) != ctx.shown(high, point, ctx.primed):
                    return True
        with ctx.limited(0.1):
            return ctx.vacuity(self._shallow) is None
