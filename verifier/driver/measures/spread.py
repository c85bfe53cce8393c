"""Fairness spread: the share of people whose outcome depends on their group."""

from fractions import Fraction

from verifier import budgets
from verifier.counting.budget import GaveUp
from verifier.counting.census import outcome_of
from verifier.counting.measures import assumptions_behind, measure_spread
from verifier.driver.measures.counted import TRY_INSTEAD, CountedRun
from verifier.kernel.messages import NO_TWO_GROUPS
from verifier.kernel.obligations import Decision, Measure
from verifier.kernel.properties import violation
from verifier.kernel.relations import Equality
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import inconclusive
from verifier.results.checks import CheckResult, Counterexample
from verifier.search.random_testing import decide


def check_spread(counted: CountedRun) -> CheckResult:
    ctx, run, bound = counted.ctx, counted.run, counted.ctx.check.at_most
    pairs = SelfComposition(run, ctx.primed)
    differ = violation(Equality(), pairs, ctx.replayer)
    leak = decide(differ.goal, differ.confirm, counted.quick_deadline())
    # Where all groups get the same outcome, it does not matter which one that is.
    is_fair = leak.refutes(differ.goal)
    census = counted.census(() if is_fair else outcome_of(run))
    try:
        found = measure_spread(census.population, counted.seconds(budgets.COUNTING))
    except GaveUp as obstacle:
        from verifier.counting.monte_carlo import estimate_spread

        estimate = estimate_spread(census.population, counted.seconds(budgets.ESTIMATED_SPREAD))
        only = "the spread is only estimated" if estimate else "the spread is not known"
        note = f"{only}, because {obstacle}; {TRY_INSTEAD}"
        measure = Measure(Fraction(0), None, bound, estimate and "sampling", note, bool(estimate))
        pair = _example(counted, leak)
        judgement = counted.judge(measure, pairs)
        return ctx.result(run, judgement, note, estimate=estimate, counterexample=pair)
    if found is None:
        return ctx.result(run, inconclusive(NO_TWO_GROUPS))
    method = leak.stage if is_fair else found.method
    return ctx.result(
        run,
        counted.judge(Measure(found.spread, found.spread, bound, method), pairs),
        assumptions=assumptions_behind(found.method),
        spread=found.spread,
        vulnerability=None if census.uncounted(high=True) else found.vulnerability,
        count=None if census.uncounted(high=False) else found.pairs,
        counterexample=_example(counted, leak) if found.spread else None,
    )


def _example(counted: CountedRun, leak: Decision) -> Counterexample | None:
    """A pair of people with some weight whose outcomes differ."""
    ctx, pairs = counted.ctx, SelfComposition(counted.likely, counted.ctx.primed)
    differ = violation(Equality(), pairs, ctx.replayer)
    if leak.status == "unknown" or counted.likely.admitted is not counted.run.admitted:
        leak = decide(differ.goal, differ.confirm, ctx.share_of_time(budgets.EXAMPLES))
    return ctx.counterexample(pairs, differ, leak.witness) if leak.status == "sat" else None
