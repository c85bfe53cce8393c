"""Demographic parity: each group's rates of the outcomes, and whether they agree."""

import time
from fractions import Fraction
from typing import Any

from verifier import budgets, limits
from verifier import terms as t
from verifier.counting.budget import GaveUp
from verifier.counting.census import Census, outcome_of
from verifier.counting.measures import GroupRates, Rates, measure_rates
from verifier.counting.outcomes import equals
from verifier.counting.space import Values, canonical
from verifier.driver.context import CheckContext
from verifier.driver.measures.counted import TRY_INSTEAD, CountedRun
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Measure
from verifier.kernel.properties import Equality, independent_runs, rates_agree, violation
from verifier.kernel.self_composition import SelfComposition
from verifier.results.checks import CheckResult, Rate
from verifier.results.reasons import Reason, Vacuous
from verifier.results.values import Outcome
from verifier.search.random_testing import decide
from verifier.terms import Assignment, Term

_ONE_GROUP = Reason(
    Vacuous.NOTHING_TO_COMPARE,
    "the spec admits fewer than two groups, so there are no rates to compare; "
    "loosen its domains, `assume` or `unless`",
)
_NO_DIFFERENCE = Fraction(0)


def check_parity(counted: CountedRun) -> CheckResult:
    census = counted.census(outcome_of(counted.run))
    try:
        found = measure_rates(census.population, counted.seconds(budgets.COUNTING))
    except GaveUp as obstacle:
        return _without_all_rates(counted, census, obstacle)
    rates, notes = _listed_rates(counted.ctx, counted.run, census, found)
    gap = _largest_difference(found)
    measure = Measure(gap, gap, _NO_DIFFERENCE, found.method, "; ".join(notes) or None)
    return _result(counted, measure, rates=rates)


def _largest_difference(found: Rates) -> Fraction:
    outcomes = {values for each in found.groups for values in each.rates}
    columns = ([each.rates.get(values, 0) for each in found.groups] for values in outcomes)
    return Fraction(max((max(column) - min(column) for column in columns), default=0))


def _result(counted: CountedRun, measure: Measure, **details: Any) -> CheckResult:
    judgement = counted.judge(measure, independent_runs(counted.likely))
    if judgement.reason and judgement.reason.kind is Vacuous.NOTHING_TO_COMPARE:
        judgement = judgement._replace(reason=_ONE_GROUP)
    return counted.ctx.result(counted.run, judgement, measure.note, **details)


def _without_all_rates(counted: CountedRun, census: Census, obstacle: GaveUp) -> CheckResult:
    from verifier.counting.monte_carlo import estimate_gap

    ctx, pairs = counted.ctx, SelfComposition(counted.run, counted.ctx.primed)
    differ = violation(Equality(), pairs, ctx.replayer)
    leak = decide(differ.goal, differ.confirm, ctx.share_of_time(budgets.PARITY_BY_NONINTERFERENCE))
    if rates_agree(pairs, leak):
        note = f"this follows from noninterference; no rates are listed, because {obstacle}"
        return _result(counted, Measure(Fraction(0), Fraction(0), _NO_DIFFERENCE, leak.stage, note))
    if leak.status == "sat" and (found := _one_unequal_rate(counted, census, pairs, leak.witness)):
        rates, notes = _listed_rates(ctx, counted.run, census, found)
        note = "; ".join(["the list has one outcome, as there are too many to count", *notes])
        measure = Measure(_largest_difference(found), None, _NO_DIFFERENCE, found.method, note)
        return _result(counted, measure, rates=rates)
    estimate = estimate_gap(census.population, counted.seconds(budgets.ESTIMATED_RATES))
    about = " (the estimate is of the widest gap between two groups' rates)" if estimate else ""
    note = f"the rates are not known exactly{about}, because {obstacle}; {TRY_INSTEAD}"
    measure = Measure(Fraction(0), None, _NO_DIFFERENCE, estimate and "sampling", note)
    return _result(counted, measure, estimate=estimate)


def _one_unequal_rate(
    counted: CountedRun, census: Census, pairs: SelfComposition, witness: Assignment
) -> Rates | None:
    """Counts just the outcomes of a violating pair. One unequal rate refutes parity."""
    population, first = census.population, outcome_of(pairs.run)
    for outcome in (first, pairs.second.each(first)):
        values = canonical(t.evaluate(outcome, witness))
        only = population._replace(outcome=(equals(population.outcome, values),))
        try:
            found = measure_rates(only, counted.seconds(budgets.COUNTING_ONE_OUTCOME))
        except GaveUp:
            return None
        shares = [(group, rates.get((True,))) for group, rates in found.groups]
        if len({share for _, share in shares}) > 1:
            groups = [GroupRates(group, {values: s} if s else {}) for group, s in shares]
            return found._replace(groups=groups)
    return None


def _listed_rates(
    ctx: CheckContext, run: SymbolicRun, census: Census, found: Rates
) -> tuple[tuple[Rate, ...], list[str]]:
    """The rates in the program's own values, and notes on what is left out."""
    group_with = {values: each for each in reversed(found.groups) for values in each.rates}
    unequal_first = sorted(
        group_with, key=lambda v: len({g.rates.get(v) for g in found.groups}) == 1
    )
    most = max(2, limits.LISTED_RATES // max(1, len(found.groups)))
    deadline = ctx.share_of_time(budgets.EXAMPLES)
    outcomes = {
        values: outcome
        for values in unequal_first[:most]
        if time.monotonic() < deadline
        and (outcome := _replayed(ctx, run, census, group_with[values].group, values, deadline))
    }
    rates = []
    for each in found.groups:
        group = ctx.replayer.values(ctx.harness.high, census.restored(each.group))
        for values in sorted(outcomes, key=_in_order):
            rates.append(Rate(group, outcomes[values], each.rates.get(values, Fraction(0))))
    notes = [f"the rates are the same for every {name}" for name in census.uncounted(high=True)]
    if not found.complete:
        notes.append("every group listed stands for all those that the program treats like it")
    if len(outcomes) < len(group_with):
        notes.append(f"the list has {len(outcomes)} of the {len(group_with)} outcomes compared")
    return tuple(rates), notes


def _in_order(values: Values) -> list[tuple[bool, Any]]:
    return [(value != value, value) for value in values]


def _replayed(
    ctx: CheckContext,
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
    if found.status != "sat":
        return None
    one = ctx.replayer.one(run, census.restored(found.witness | group))
    return one and one.outcome
