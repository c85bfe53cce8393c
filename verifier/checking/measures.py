"""Spread and parity."""

from collections.abc import Callable
from functools import partial

from verifier import terms as t
from verifier.checking.case import NO_TWO_GROUPS, Case
from verifier.checking.parity import judge_parity
from verifier.checking.population import (
    SHARE_FOR_COUNTING,
    TRY_INSTEAD,
    Census,
    interference,
    outcome_of,
    quick_deadline,
    seconds_for,
    without_the_weightless,
)
from verifier.counting.budget import GaveUp
from verifier.counting.measures import measure_spread
from verifier.decision import Decision
from verifier.query.goal import Population
from verifier.query.properties import SelfComposition, single_run
from verifier.query.runs import SymbolicRun
from verifier.results.checks import CheckResult, Counterexample, Verdict
from verifier.terms import Assignment


def check_spread(case: Case) -> CheckResult:
    return _measure(case, _spread)


def check_parity(case: Case) -> CheckResult:
    return _measure(case, judge_parity)


def _measure(
    case: Case, measure: Callable[[Case, SymbolicRun, Assignment], CheckResult]
) -> CheckResult:
    """A figure is exact only if the run covers everybody, so that is settled first."""
    run = case.run()
    if reason := case.doubt_about_spec(run) or case.dead_end(run):
        return case.result(run, "unknown", reason=reason)
    somebody = case.decide(single_run(run, t.TRUE), lambda _: True, 0.3)
    if somebody.status == "impossible":
        return case.result(run, "vacuous", reason=NO_TWO_GROUPS)
    if somebody.status == "open":
        reason = f"it is not known whether the spec admits anybody: {somebody.reason}"
        return case.result(run, "unknown", reason=reason)
    return measure(case, run, somebody.witness)


def _spread(case: Case, run: SymbolicRun, somebody: Assignment) -> CheckResult:
    pairs = SelfComposition(run, case.twins)
    leak = interference(case, pairs, quick_deadline(case))
    # Where all groups get the same outcome, it does not matter which one that is.
    census = Census(case, run, () if leak.status == "impossible" else outcome_of(run), somebody)
    example = partial(_example, case, pairs, leak)
    try:
        found = measure_spread(census.population, seconds_for(case, SHARE_FOR_COUNTING))
    except GaveUp as obstacle:
        return _estimated_spread(case, run, census.population, obstacle, example)
    if found is None:
        return case.result(run, "vacuous", reason=NO_TWO_GROUPS)
    bound = case.check.at_most
    verdict: Verdict = "measured" if bound is None else "proved"
    reason = None
    if bound is not None and found.spread > bound:
        verdict = "violated"
    elif emptiness := case.vacuity(pairs):
        verdict, reason = emptiness
    return case.result(
        run,
        verdict,
        reason=reason,
        stage=leak.stage if leak.status == "impossible" else found.method,
        spread=found.spread,
        vulnerability=None if census.uncounted(high=True) else found.vulnerability,
        count=None if census.uncounted(high=False) else found.pairs,
        counterexample=example() if found.spread else None,
    )


def _example(case: Case, pairs: SelfComposition, leak: Decision) -> Counterexample | None:
    likely = without_the_weightless(case, pairs.run)
    if leak.status == "open" or likely.admitted is not pairs.run.admitted:
        pairs = SelfComposition(likely, case.twins)
        leak = interference(case, pairs, case.share_of_time(0.7))
    if leak.status != "found":
        return None
    return case.counterexample(pairs.run, pairs.interference(), leak.witness)


def _estimated_spread(
    case: Case,
    run: SymbolicRun,
    population: Population,
    obstacle: GaveUp,
    example: Callable[[], Counterexample | None],
) -> CheckResult:
    from verifier.counting.sampling import estimate_spread

    estimate = estimate_spread(population, seconds_for(case, 0.5))
    pair = example()
    only = "the spread is only estimated" if estimate else "the spread is not known"
    # Without a pair, nothing shows that the spec admits two groups at all.
    usable = estimate is not None and case.check.at_most is None
    usable = usable and (pair is not None or not case.vacuity(SelfComposition(run, case.twins)))
    return case.result(
        run,
        "measured" if usable else "unknown",
        reason=f"{only}, because {obstacle}; {TRY_INSTEAD}",
        stage=estimate and "sampling",
        estimate=estimate,
        counterexample=pair,
    )
