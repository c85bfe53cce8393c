"""The order in which proofs and pairs are looked for, cheapest first."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from verifier import limits
from verifier.driver.context import CheckContext
from verifier.driver.loops.induction import BY_CASES, HORN_CLAUSES, INVARIANTS, SUMMARIES
from verifier.driver.loops.summarised import Summarised, Unsummarised
from verifier.driver.loops.trials import BRIEF, LONG, SHORT, Trials
from verifier.driver.portfolio import decide
from verifier.driver.unrolled import check_unrolled, violated
from verifier.harness.runs import SymbolicRun
from verifier.kernel.self_composition import SelfComposition
from verifier.results.assumptions import Assumption
from verifier.results.checks import CheckResult
from verifier.symex.core.signals import Exhausted
from verifier.terms import leaves_of


def check_with_loops(ctx: CheckContext, shallow: SymbolicRun, *, complete: bool) -> CheckResult:
    """In the shallow run, some loop was cut short; or else it is `complete`, but a long one."""
    schedule = _Schedule(ctx, shallow, complete)
    attempts = schedule.for_known_lengths() if complete else schedule.for_unknown_lengths()
    return next(filter(None, attempts), None) or schedule.undecided()


class _Schedule:
    def __init__(self, ctx: CheckContext, shallow: SymbolicRun, complete: bool) -> None:
        self._ctx, self._pairs = ctx, SelfComposition(shallow, ctx.primed)
        self._trials = Trials(ctx, self._pairs)
        self._known_rounds = limits.SHORT_LOOP if complete else limits.KNOWN_ROUNDS
        self._summaries: list[Summarised] = []
        self._obstacle = ""
        self._unrolled: CheckResult | None = None
        self._idle: CheckResult | None = None

    def for_known_lengths(self) -> Iterator[CheckResult | None]:
        yield self._unroll(0.05, self._pairs.run)
        self._summarise()
        yield self._prove(SUMMARIES, 0.05)
        yield self._prove(INVARIANTS, 0.15)
        yield self._trials.search(SHORT, 0.1)
        yield self._unroll(1.0, self._pairs.run)

    def for_unknown_lengths(self) -> Iterator[CheckResult | None]:
        with self._ctx.limited(0.2):
            self._ctx.doubt_about_spec(self._pairs.run)
        self._summarise()
        yield self._prove(SUMMARIES, 0.1)
        yield self._shallow_pair(0.04)
        yield self._prove(INVARIANTS, 0.3)
        yield self._trials.search(BRIEF, 0.1)
        yield self._trials.search(SHORT, 0.15)
        yield self._prove(BY_CASES, 0.15)
        yield self._prove(HORN_CLAUSES, 0.05)
        if self._ctx.options.unroll:
            yield self._unroll(0.75)
            yield self._idle or self._trials.search(LONG, 0.6)
        yield self._prove(HORN_CLAUSES, 0.25)

    def _summarise(self) -> None:
        """A proof that does not assume Decimals to fit their digits is the better one."""
        try:
            for assume_digits in (True, False):
                with self._ctx.limited(0.3):
                    summarised = Summarised(self._ctx, self._known_rounds, assume_digits)
                self._summaries.insert(0, summarised)
                if Assumption.DECIMAL_DIGITS not in summarised.run.assumptions:
                    break
        except Unsummarised as obstacle:
            self._obstacle = str(obstacle)

    def _prove(self, method: str, share: float) -> CheckResult | None:
        for summarised in self._summaries:
            if summarised.proves(method, self._ctx.share_of_time(share / len(self._summaries))):
                result = summarised.result(self._trials.has_two_groups)
                if result.verdict != "unknown":
                    return result
                # Whether any run returns is open. Unrolling may yet tell.
                self._idle, self._summaries = result, []
                return None
            self._trials.learn(summarised.run, summarised.loops)
            if pair := self._trials.follow(summarised.take_leads()):
                return pair
        return None

    def _shallow_pair(self, share: float) -> CheckResult | None:
        ctx, goal = self._ctx, self._pairs.interference()
        differs = partial(ctx.differs, self._pairs.run)
        found = decide(goal, differs, ctx.share_of_time(share), ctx.options.stages)
        return violated(ctx, self._pairs, goal, found) if found.status == "sat" else None

    def _unroll(self, share: float, run: SymbolicRun | None = None) -> CheckResult | None:
        ctx = self._ctx
        with ctx.limited(share):
            policy = ctx.policy()
            policy.assume_digits = True
            try:
                self._unrolled = check_unrolled(ctx, run or ctx.run(policy))
            except Exhausted:
                return None
        return None if self._unrolled.verdict == "unknown" else self._unrolled

    def undecided(self) -> CheckResult:
        if self._idle:
            return self._idle
        shallow, unrolled = self._pairs.run, self._unrolled
        result = unrolled or self._ctx.result(shallow, "unknown")
        reason = result.reason or ""
        if unrolled and "than it was unrolled" not in reason and not self._summaries:
            reason = f"{reason}; {self._obstacle}"
        elif self._summaries:
            own = self._summaries[-1].obstacle()
            reason = own if "than it was unrolled" in reason or not reason else f"{reason}; {own}"
        else:
            cut = reason or leaves_of(shallow.reason)[0].payload
            reason = f"{cut}, and {self._obstacle}; give the inputs that it depends on bounds"
        return replace(result, reason=reason.strip("; "))
