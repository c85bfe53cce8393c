"""Spread and parity."""

from collections.abc import Callable
from functools import partial

from verifier import terms as t
from verifier.counting.budget import GaveUp
from verifier.counting.measures import measure_spread
from verifier.counting.population import Population
from verifier.driver.context import NO_TWO_GROUPS, CheckContext
from verifier.driver.parity import judge_parity
from verifier.driver.population import (
    SHARE_FOR_COUNTING,
    TRY_INSTEAD,
    Census,
    interference,
    outcome_of,
    quick_deadline,
    seconds_for,
    without_the_weightless,
)
from verifier.harness.runs import SymbolicRun
from verifier.kernel.self_composition import SelfComposition, single_run
from verifier.provers.state import Decision
from verifier.results.checks import CheckResult, Counterexample, Verdict
from verifier.terms import Assignment


def check_spread(ctx: CheckContext) -> CheckResult:
    return _measure(ctx, _spread)


def check_parity(ctx: CheckContext) -> CheckResult:
    return _measure(ctx, judge_parity)


def _measure(
    ctx: CheckContext, measure: Callable[[CheckContext, SymbolicRun, Assignment], CheckResult]
) -> CheckResult:
    """A figure is exact only if the run covers everybody, so that is settled first."""
    run = ctx.run()
    if reason := ctx.doubt_about_spec(run) or ctx.dead_end(run):
        return ctx.result(run, "unknown", reason=reason)
    somebody = ctx.decide(single_run(run, t.TRUE), lambda _: True, 0.3)
    if somebody.status == "unsat":
        return ctx.result(run, "vacuous", reason=NO_TWO_GROUPS)
    if somebody.status == "unknown":
        reason = f"it is not known whether the spec admits anybody: {somebody.reason}"
        return ctx.result(run, "unknown", reason=reason)
    return measure(ctx, run, somebody.witness)


def _spread(ctx: CheckContext, run: SymbolicRun, somebody: Assignment) -> CheckResult:
    pairs = SelfComposition(run, ctx.primed)
    leak = interference(ctx, pairs, quick_deadline(ctx))
    # Where all groups get the same outcome, it does not matter which one that is.
    census = Census(ctx, run, () if leak.status == "unsat" else outcome_of(run), somebody)
    example = partial(_example, ctx, pairs, leak)
    try:
        found = measure_spread(census.population, seconds_for(ctx, SHARE_FOR_COUNTING))
    except GaveUp as obstacle:
        return _estimated_spread(ctx, run, census.population, obstacle, example)
    if found is None:
        return ctx.result(run, "vacuous", reason=NO_TWO_GROUPS)
    bound = ctx.check.at_most
    verdict: Verdict = "measured" if bound is None else "proved"
    reason = None
    if bound is not None and found.spread > bound:
        verdict = "violated"
    elif emptiness := ctx.vacuity(pairs):
        verdict, reason = emptiness
    return ctx.result(
        run,
        verdict,
        reason=reason,
        stage=leak.stage if leak.status == "unsat" else found.method,
        spread=found.spread,
        vulnerability=None if census.uncounted(high=True) else found.vulnerability,
        count=None if census.uncounted(high=False) else found.pairs,
        counterexample=example() if found.spread else None,
    )


def _example(ctx: CheckContext, pairs: SelfComposition, leak: Decision) -> Counterexample | None:
    likely = without_the_weightless(ctx, pairs.run)
    if leak.status == "unknown" or likely.admitted is not pairs.run.admitted:
        pairs = SelfComposition(likely, ctx.primed)
        leak = interference(ctx, pairs, ctx.share_of_time(0.7))
    if leak.status != "sat":
        return None
    return ctx.counterexample(pairs.run, pairs.interference(), leak.witness)


def _estimated_spread(
    ctx: CheckContext,
    run: SymbolicRun,
    population: Population,
    obstacle: GaveUp,
    example: Callable[[], Counterexample | None],
) -> CheckResult:
    from verifier.counting.monte_carlo import estimate_spread

    estimate = estimate_spread(population, seconds_for(ctx, 0.5))
    pair = example()
    only = "the spread is only estimated" if estimate else "the spread is not known"
    # Without a pair, nothing shows that the spec admits two groups at all.
    usable = estimate is not None and ctx.check.at_most is None
    usable = usable and (pair is not None or not ctx.vacuity(SelfComposition(run, ctx.primed)))
    return ctx.result(
        run,
        "measured" if usable else "unknown",
        reason=f"{only}, because {obstacle}; {TRY_INSTEAD}",
        stage=estimate and "sampling",
        estimate=estimate,
        counterexample=pair,
    )
