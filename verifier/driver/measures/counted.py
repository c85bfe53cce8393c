"""What spread and parity share: a run that covers everybody, and its population."""

import time
from collections.abc import Callable, Sequence
from functools import cached_property

from verifier import budgets
from verifier import terms as t
from verifier.counting.census import Census, without_duplicates, without_the_weightless
from verifier.driver.context import CheckContext
from verifier.harness.runs import SymbolicRun
from verifier.kernel.messages import NO_TWO_GROUPS
from verifier.kernel.obligations import Measure
from verifier.kernel.properties import coverage, faults, obligations_of
from verifier.kernel.self_composition import SelfComposition, single_run
from verifier.kernel.verdict import Judgement, first_unrefuted, inconclusive, judge
from verifier.results.checks import CheckResult
from verifier.results.reasons import Reason, Unknown
from verifier.search.random_testing import decide
from verifier.terms import Assignment, Term

TRY_INSTEAD = "try a longer --timeout, narrower domains or a larger `step`"


class CountedRun:
    """A run that covers every admitted input, of which `somebody` is one."""

    def __init__(self, ctx: CheckContext, run: SymbolicRun, somebody: Assignment) -> None:
        self.ctx, self.run, self._somebody = ctx, run, somebody

    @cached_property
    def likely(self) -> SymbolicRun:
        """The run without the people whose weight is zero."""
        return without_the_weightless(self.ctx.harness, self.run)

    def seconds(self, share: float) -> float:
        return self.ctx.share_of_time(share) - time.monotonic()

    def quick_deadline(self) -> float:
        latest = time.monotonic() + budgets.QUICK_QUESTION_SECONDS
        return min(latest, self.ctx.share_of_time(budgets.QUICK_QUESTION))

    def census(self, outcome: Sequence[Term]) -> Census:
        return Census(
            self.ctx.harness,
            self.ctx.check,
            self.run,
            outcome,
            self._somebody,
            lambda goal: decide(goal, lambda _: True, self.quick_deadline()),
        )

    def judge(self, measure: Measure, groups: SelfComposition) -> Judgement:
        """`groups` are the pairs that show the measure not to be vacuous."""
        obligations = obligations_of(measure, groups, self.ctx.replayer)._replace(
            faults=faults(self.run, self.ctx.replayer),
            coverage=coverage(self.run, self.ctx.replayer),
        )
        return judge(obligations, self.ctx.discharge)


def check_measure(ctx: CheckContext, measure: Callable[[CountedRun], CheckResult]) -> CheckResult:
    """Counting is dear, so it starts only once the kernel's side conditions are known to hold."""
    run = ctx.run()
    for obligations in (faults(run, ctx.replayer), (coverage(run, ctx.replayer),)):
        if reason := first_unrefuted(obligations, ctx.discharge):
            return ctx.result(run, inconclusive(reason))
    run = without_duplicates(ctx.harness, run)
    somebody = ctx.decide(single_run(run, t.TRUE))
    if somebody.status == "sat":
        return measure(CountedRun(ctx, run, somebody.witness))
    text = f"it is not known whether the spec admits anybody: {somebody.reason}"
    reason = NO_TWO_GROUPS if somebody.status == "unsat" else Reason(Unknown.MAY_BE_VACUOUS, text)
    return ctx.result(run, inconclusive(reason))
