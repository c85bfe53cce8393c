"""Tries summaries, invariants, test runs and unrolling on a program with loops, cheapest first."""

from dataclasses import replace

from verifier import budgets, limits
from verifier.budgets import LoopStep
from verifier.driver.context import CheckContext
from verifier.driver.loops.induction import METHODS
from verifier.driver.loops.longer_lists import LongerLists
from verifier.driver.loops.summarised import Summarised, Unsummarised
from verifier.driver.loops.trials import Trials
from verifier.driver.unrolled import Judged, check_unrolled
from verifier.harness.runs import SymbolicRun
from verifier.kernel.properties import faults
from verifier.kernel.relations import Relation
from verifier.kernel.verdict import first_unrefuted, inconclusive
from verifier.results.assumptions import Assumption
from verifier.results.checks import CheckResult
from verifier.results.reasons import Reason, Unknown
from verifier.search.long_runs import BRIEF, LONG, SHORT
from verifier.symex.core.signals import Exhausted


def check_with_loops(
    ctx: CheckContext, relation: Relation, shallow: SymbolicRun, *, complete: bool
) -> CheckResult:
    """In the shallow run, some loop was cut short; or else it is `complete`, but a long one."""
    schedule = _Schedule(ctx, relation, shallow, complete)
    steps: tuple[tuple[LoopStep, float], ...] = (
        budgets.LONG_LOOPS if complete else budgets.UNBOUNDED_LOOPS
    )
    if ctx.harness.has_open_lists:
        later = () if complete else (x for x in steps if x[0] not in dict(budgets.OPEN_LISTS))
        steps = (*budgets.OPEN_LISTS, *later)
    if not complete or ctx.harness.has_open_lists:
        with ctx.limited(budgets.EARLY_FAULTS):
            first_unrefuted(faults(shallow, ctx.replayer), ctx.discharge)
    for step, share in steps:
        if result := schedule.attempt(step, share):
            return result
    return schedule.undecided()


def prove_uninterpreted(
    ctx: CheckContext, relation: Relation, shallow: SymbolicRun
) -> CheckResult | None:
    """Tries a run in which the pure operations that were given up are uninterpreted functions."""
    try:
        summarised = Summarised(ctx, relation, limits.KNOWN_ROUNDS, True, uninterpreted=True)
    except Unsummarised:
        return None
    if not summarised.proves(LoopStep.SUMMARIES, ctx.deadline):
        return None
    result = summarised.result(Trials(ctx, relation, shallow, has_loops=False))
    return result if result.verdict == "proved" else None


class _Schedule:
    def __init__(
        self, ctx: CheckContext, relation: Relation, shallow: SymbolicRun, complete: bool
    ) -> None:
        self._ctx, self._relation, self._shallow, self._complete = ctx, relation, shallow, complete
        self._trials = Trials(ctx, relation, shallow)
        self._longer = LongerLists(ctx, relation)
        self._summaries: list[Summarised] = []
        self._obstacle = ""
        """Why the loops have no summary."""
        self._unrolled: Judged | None = None
        self._maybe_vacuous: CheckResult | None = None
        """A proof by summary for which no two runs were seen to return."""

    def attempt(self, step: LoopStep, share: float) -> CheckResult | None:
        may_unroll = self._complete or self._ctx.options.unroll
        if step is LoopStep.SUMMARIES:
            self._summarise()
        if step in METHODS:
            return self._prove(step, share)
        if step is LoopStep.SHALLOW_PAIR:
            return self._trials.shallow_pair(share)
        if step is LoopStep.LONGER_LISTS:
            return self._longer.attempt(share)
        if step is LoopStep.UNROLLING:
            return self._unroll(share) if may_unroll else None
        if step is LoopStep.LONG_RUNS:
            return (self._maybe_vacuous or self._trials.search(LONG, share)) if may_unroll else None
        return self._trials.search(BRIEF if step is LoopStep.BRIEF_RUNS else SHORT, share)

    def _summarise(self) -> None:
        """A proof that does not assume Decimals to fit their digits is the better one."""
        known_rounds = limits.SHORT_LOOP if self._complete else limits.KNOWN_ROUNDS
        try:
            for assume_digits in (True, False):
                with self._ctx.limited(budgets.SUMMARISING):
                    summarised = Summarised(self._ctx, self._relation, known_rounds, assume_digits)
                self._summaries.insert(0, summarised)
                if Assumption.DECIMAL_DIGITS not in summarised.run.assumptions:
                    break
            if summarised.needs_uninterpreted:
                with self._ctx.limited(budgets.SUMMARISING):
                    further = Summarised(self._ctx, self._relation, known_rounds, True, True)
                self._summaries.append(further)
        except Unsummarised as obstacle:
            self._obstacle = str(obstacle)

    def _prove(self, step: LoopStep, share: float) -> CheckResult | None:
        for summarised in self._summaries:
            if summarised.proves(step, self._ctx.share_of_time(share / len(self._summaries))):
                result = summarised.result(self._trials)
                if result.verdict != "unknown":
                    return result
                # Whether any run returns is open. Unrolling may yet tell.
                self._maybe_vacuous, self._summaries = result, []
                return None
            self._trials.inputs.learn(summarised.run, summarised.loops)
            leads = summarised.take_leads()
            self._longer.learn(leads)
            if pair := self._trials.follow(leads):
                return pair
        return None

    def _unroll(self, share: float) -> CheckResult | None:
        ctx = self._ctx
        with ctx.limited(share):
            policy = ctx.policy()
            policy.assume_digits = True
            try:
                run = self._shallow if self._complete else ctx.run(policy)
                self._unrolled = check_unrolled(ctx, self._relation, run)
            except Exhausted:
                return None
        return None if self._unrolled.result.verdict == "unknown" else self._unrolled.result

    def undecided(self) -> CheckResult:
        if self._maybe_vacuous:
            return self._maybe_vacuous
        if listed := next((each for each in self._ctx.harness.lists if each.is_open), None):
            why = self._summaries[-1].obstacle().partition("; ")[0] if self._summaries else ""
            text = (
                f"`{listed.name}` can be longer than the {self._longer.tried} items that were "
                f"tried, and {why or self._obstacle or 'no proof covers every length'}; give it a "
                f"greatest length, as in `assume len({listed.name}) <= 6`"
            )
            return self._ctx.result(self._shallow, inconclusive(Reason(Unknown.UNROLL_BOUND, text)))
        reason = self._unrolled.judgement.reason if self._unrolled else None
        other = reason.text if reason and reason.kind is not Unknown.UNROLL_BOUND else ""
        if self._summaries:
            text = f"{other}; {self._summaries[-1].obstacle()}"
        elif other:
            text = f"{other}; {self._obstacle}"
        else:
            cut = reason.text if reason else self._shallow.first_reason
            text = f"{cut}, and {self._obstacle}; give the inputs that it depends on bounds"
        if self._unrolled:
            return replace(self._unrolled.result, reason=text.strip("; "))
        judgement = inconclusive(Reason(Unknown.UNROLL_BOUND, text.strip("; ")))
        return self._ctx.result(self._shallow, judgement)
