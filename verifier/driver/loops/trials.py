"""Replays pairs of inputs, to find violations that lie deeper than loops were unrolled."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from verifier import budgets
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.unrolled import judge_run
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Decision, Obligation, Role
from verifier.kernel.properties import two_groups, violation
from verifier.kernel.relations import Relation
from verifier.kernel.self_composition import SelfComposition
from verifier.results.checks import CheckResult
from verifier.search.long_runs import FOR_ANY_PAIR, SHORT, LongRuns, RunLengths
from verifier.terms import Term

Inputs = dict[Term, Any]


class Trials:
    def __init__(
        self, ctx: CheckContext, relation: Relation, shallow: SymbolicRun, has_loops: bool = True
    ) -> None:
        self._ctx, self._relation, self._has_loops = ctx, relation, has_loops
        self._pairs = SelfComposition(shallow, ctx.primed)
        self._violation = violation(relation, self._pairs, ctx.replayer)
        self.inputs = LongRuns(self._pairs, self._violation.goal)

    def shallow_pair(self, share: float, *, may_shorten: bool = False) -> CheckResult | None:
        """With `may_shorten`, the pair's lists may shrink to lengths that the run left out."""
        found = self._ctx.discharge(self._violation, share)
        goal = self._violation.goal._replace(assumptions=t.TRUE, violation=t.TRUE)
        return (
            self._violated(found, goal if may_shorten else None) if found.status == "sat" else None
        )

    def search(self, lengths: RunLengths, share: float) -> CheckResult | None:
        return self._replay(self._points(lengths), lengths, share)

    def follow(self, leads: Iterable[Inputs]) -> CheckResult | None:
        """Tries the assignments that stood in the way of a proof."""
        points = ({v: lead[v] for v in self._violation.goal.variables} for lead in leads)
        return self._replay(points, SHORT, budgets.FOLLOWING_LEADS)

    def _points(self, lengths: RunLengths) -> Iterator[Inputs]:
        ctx = self._ctx
        yield from self.inputs.points(lengths, lambda: ctx.harness.machine.steps, ctx.deadline)

    def _replay(
        self, points: Iterable[Inputs], lengths: RunLengths, share: float
    ) -> CheckResult | None:
        with self._ctx.limited(share, lengths.each):
            witness = next(filter(self._violation.confirm, points), None)
        if witness is None:
            return None
        anything = self._violation.goal._replace(assumptions=t.TRUE, violation=t.TRUE)
        with self._ctx.limited(budgets.SHRINKING_LONG_RUNS, lengths.each):
            return self._violated(Decision("sat", "search", witness), anything)

    def _violated(self, found: Decision, shrinking_goal: Goal | None) -> CheckResult:
        def discharge(obligation: Obligation) -> Decision:
            return found if obligation.role is Role.VIOLATION else Decision("unknown", None, {})

        return judge_run(
            self._ctx, self._relation, self._pairs.run, discharge, shrinking_goal
        ).result

    @cached_property
    def two_groups(self) -> Obligation:
        return two_groups(self._pairs, self._ctx.replayer)

    def find_two_groups(self) -> Decision:
        """Discharges `two_groups`, by trying inputs and then from the shallow run."""
        if not self._has_loops:
            return self._ctx.discharge(self.two_groups)
        with self._ctx.limited(budgets.TWO_GROUPS, SHORT.each):
            for point in filter(self.two_groups.confirm, self._points(FOR_ANY_PAIR)):
                return Decision("sat", "search", point)
        with self._ctx.limited(budgets.TWO_GROUPS_UNROLLED):
            return self._ctx.discharge(self.two_groups)
