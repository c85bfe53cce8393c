"""Noninterference of a run whose loops are unrolled."""

from functools import partial

from verifier import smt
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.portfolio import decide
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.self_composition import SelfComposition
from verifier.provers.state import Decision
from verifier.results.assumptions import Assumption
from verifier.results.checks import CheckResult
from verifier.terms import Term

DIFFERENCE = "are there two admitted runs whose outcomes differ"
COVERAGE = "is there an admitted run that the query does not cover"


def check_unrolled(ctx: CheckContext, run: SymbolicRun) -> CheckResult:
    """The run may assume that Decimals fit their digits."""
    result = judge(ctx, run, 0.7 if Assumption.DECIMAL_DIGITS in run.assumptions else 1.0)
    if Assumption.DECIMAL_DIGITS not in run.assumptions or result.verdict == "violated":
        return result
    # Decimal's limit on digits was set aside. See whether the answer can do without that.
    if result.verdict == "proved":
        exact = ctx.run()
        goal = SelfComposition(exact, ctx.primed).interference()
        if (
            exact.stuck is t.FALSE
            and decide(goal, lambda _: False, ctx.deadline, ("simplification",)).status == "unsat"
        ):
            return judge(ctx, exact)
        return result
    return judge(ctx, ctx.run())


def judge(ctx: CheckContext, run: SymbolicRun, share: float = 1.0) -> CheckResult:
    doubt = ctx.doubt_about_spec(run)
    pairs = SelfComposition(run, ctx.primed)
    goal = pairs.interference()
    found = decide(
        goal, partial(ctx.differs, run), ctx.share_of_time(0.9 * share), ctx.options.stages
    )
    if found.status == "sat":
        return violated(ctx, pairs, goal, found)
    result = partial(ctx.result, run, smt=_scripts(ctx, pairs))
    reason = ctx.dead_end(run) or doubt or (found.reason if found.status == "unknown" else None)
    if reason or found.status == "unknown":
        return result("unknown", reason=reason)
    if obstacle := ctx.vacuity(pairs):
        return result(obstacle[0], reason=obstacle[1])
    return result("proved", stage=found.stage)


def violated(ctx: CheckContext, pairs: SelfComposition, goal: Goal, found: Decision) -> CheckResult:
    pair = ctx.counterexample(pairs.run, goal, found.witness)
    scripts = _scripts(ctx, pairs)
    return ctx.result(pairs.run, "violated", stage=found.stage, counterexample=pair, smt=scripts)


def script(ctx: CheckContext, formula: Term, question: str) -> str:
    about = f"{ctx.spec.source.path}, check {ctx.check.name}"
    return smt.script(formula, f"{about}: {question}? unsat means no.")


def _scripts(ctx: CheckContext, pairs: SelfComposition) -> tuple[tuple[str, str], ...]:
    if not ctx.options.emit_smt:
        return ()
    goal, run = pairs.interference(), pairs.run
    scripts = [("", script(ctx, t.and_(goal.assumptions, goal.violation), DIFFERENCE))]
    if run.stuck is not t.FALSE:
        uncovered = t.all_of((run.admitted, t.not_(run.exempt), run.stuck))
        scripts.append(("coverage", script(ctx, uncovered, COVERAGE)))
    return tuple(scripts)
