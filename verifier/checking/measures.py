"""Spread and parity."""

import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from verifier import limits
from verifier import terms as t
from verifier.checking.case import NO_TWO_GROUPS, Case
from verifier.checking.population import Census, outcome_of, quick_deadline, without_the_weightless
from verifier.counting.budget import GaveUp
from verifier.counting.measures import GroupRates, Rates, measure_rates, measure_spread
from verifier.counting.outcomes import equals
from verifier.counting.space import Values
from verifier.decision import Decision, decide
from verifier.query.goal import Goal, Population
from verifier.query.properties import SelfComposition, single_run
from verifier.query.runs import SymbolicRun
from verifier.query.subject import copies_of, variables_in
from verifier.results.checks import CheckResult, Counterexample, Rate, Verdict
from verifier.results.values import Outcome
from verifier.terms import Assignment, Term

_SHARE_FOR_COUNTING = 0.8
_TRY_INSTEAD = "try a longer --timeout, narrower domains or a larger `step`"


def check_spread(case: Case) -> CheckResult:
    return _measure(case, _spread)


def check_parity(case: Case) -> CheckResult:
    return _measure(case, _parity)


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


def _seconds(case: Case, share: float) -> float:
    return case.share_of_time(share) - time.monotonic()


def _interference(case: Case, pairs: SelfComposition, deadline: float) -> Decision:
    return decide(pairs.interference(), partial(case.differs, pairs.run), deadline)


def _spread(case: Case, run: SymbolicRun, somebody: Assignment) -> CheckResult:
    pairs = SelfComposition(run, case.twins)
    leak = _interference(case, pairs, quick_deadline(case))
    # Where all groups get the same outcome, it does not matter which one that is.
    census = Census(case, run, () if leak.status == "impossible" else outcome_of(run), somebody)
    example = partial(_example, case, pairs, leak)
    try:
        found = measure_spread(census.population, _seconds(case, _SHARE_FOR_COUNTING))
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
        leak = _interference(case, pairs, case.share_of_time(0.7))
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

    estimate = estimate_spread(population, _seconds(case, 0.5))
    pair = example()
    only = "the spread is only estimated" if estimate else "the spread is not known"
    # Without a pair, nothing shows that the spec admits two groups at all.
    usable = estimate and case.check.at_most is None
    usable = usable and (pair or not case.vacuity(SelfComposition(run, case.twins)))
    return case.result(
        run,
        "measured" if usable else "unknown",
        reason=f"{only}, because {obstacle}; {_TRY_INSTEAD}",
        stage=estimate and "sampling",
        estimate=estimate,
        counterexample=pair,
    )


def _parity(case: Case, run: SymbolicRun, somebody: Assignment) -> CheckResult:
    census = Census(case, run, outcome_of(run), somebody)
    try:
        found = measure_rates(census.population, _seconds(case, _SHARE_FOR_COUNTING))
    except GaveUp as obstacle:
        return _parity_without_rates(case, run, census.population, obstacle)
    rates, notes = _listed_rates(case, run, census, found)
    verdict: Verdict = "violated"
    reason = "; ".join(notes) or None
    if all(each.rates == found.groups[0].rates for each in found.groups):
        verdict, reason = _emptiness(case, run, found.groups) or ("proved", reason)
    return case.result(run, verdict, reason=reason, stage=found.method, rates=rates)


def _emptiness(
    case: Case, run: SymbolicRun, groups: Sequence[GroupRates]
) -> tuple[Verdict, str] | None:
    """Why equal rates show nothing. Unlike a pair, two groups need not share their low inputs."""
    status = "found" if groups else "impossible"
    if len(groups) == 1:
        likely = without_the_weightless(case, run)
        pairs = SelfComposition(likely, copies_of(case.subject.inputs, "'"))
        goal = pairs.two_groups(variables_in(case.subject.high), returning=False)
        status = case.decide(goal, lambda _: True).status
    if status == "impossible":
        return "vacuous", (
            "the spec admits fewer than two groups, so there are no rates to compare; "
            "loosen its domains, `assume` or `unless`"
        )
    if status == "open":
        return "unknown", "it is not known whether the spec admits two groups"
    if all(exception for exception, *_ in groups[0].rates):
        return "vacuous", (
            "every admitted run raises an exception, so no decision is ever made; "
            "check the types and domains of the inputs"
        )
    return None


def _parity_without_rates(
    case: Case, run: SymbolicRun, population: Population, obstacle: GaveUp
) -> CheckResult:
    from verifier.counting.sampling import estimate_gap

    pairs = SelfComposition(run, case.twins)
    # Noninterference implies parity only if the exception is the same for every group.
    if pairs.second(run.exempt) is run.exempt:
        leak = _interference(case, pairs, case.share_of_time(0.4))
        if leak.status == "impossible":
            note = f"this follows from noninterference; no rates are listed, because {obstacle}"
            likely = SelfComposition(without_the_weightless(case, run), case.twins)
            verdict, reason = case.vacuity(likely) or ("proved", note)
            return case.result(run, verdict, reason=reason, stage=leak.stage)
    estimate = estimate_gap(population, _seconds(case, 0.7))
    about = " (the estimate is of the widest gap between two groups' rates)" if estimate else ""
    reason = f"the rates are not known exactly{about}, because {obstacle}; {_TRY_INSTEAD}"
    return case.result(
        run, "unknown", reason=reason, stage=estimate and "sampling", estimate=estimate
    )


def _listed_rates(
    case: Case, run: SymbolicRun, census: Census, found: Rates
) -> tuple[tuple[Rate, ...], list[str]]:
    """The rates in the program's own values, and notes on what is left out."""
    havers = {values: each for each in reversed(found.groups) for values in each.rates}
    unequal_first = sorted(havers, key=lambda v: len({g.rates.get(v) for g in found.groups}) == 1)
    most = max(2, limits.LISTED_RATES // max(1, len(found.groups)))
    deadline = case.share_of_time(0.7)
    outcomes = {
        values: outcome
        for values in unequal_first[:most]
        if time.monotonic() < deadline
        and (outcome := _replayed(case, run, census, havers[values].group, values, deadline))
    }
    rates = []
    for each in found.groups:
        group = case.shown(case.subject.high, census.restored(each.group))
        for values in sorted(outcomes, key=_in_order):
            rates.append(Rate(group, outcomes[values], each.rates.get(values, Fraction(0))))
    notes = [f"the rates are the same for every {name}" for name in census.uncounted(high=True)]
    if not found.complete:
        notes.append("every group listed stands for all those that the program treats like it")
    if len(outcomes) < len(havers):
        notes.append(f"the list has {len(outcomes)} of the {len(havers)} outcomes compared")
    return tuple(rates), notes


def _in_order(values: Values) -> list[tuple[bool, Any]]:
    return [(value != value, value) for value in values]


def _replayed(
    case: Case,
    run: SymbolicRun,
    census: Census,
    group: dict[Term, Any],
    values: Values,
    deadline: float,
) -> Outcome | None:
    """Runs somebody of the group whose outcome has these values."""
    population = census.population
    in_group = t.Substitution({v: t.constant(v.sort, value) for v, value in group.items()})
    wanted = in_group(t.and_(t.not_(population.exempt), equals(population.outcome, values)))
    found = decide(Goal(population.low, population.admitted_low, wanted), lambda _: True, deadline)
    if found.status != "found":
        return None
    one = case.replay(run, census.restored(found.witness | group))
    return one and one.outcome
