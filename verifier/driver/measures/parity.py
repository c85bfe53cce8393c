"""Demographic parity: each group's rates of the outcomes, and whether they agree."""

import time
from fractions import Fraction
from typing import Any

from verifier import budgets, limits
from verifier import terms as t
from verifier.counting.budget import GaveUp
from verifier.counting.census import Census
from verifier.counting.measures import GroupRates, Rates, assumptions_behind, measure_rates
from verifier.counting.outcomes import equals
from verifier.counting.rates import RateColumns
from verifier.counting.space import Values, canonical
from verifier.driver.context import CheckContext
from verifier.driver.measures.counted import TRY_INSTEAD, CountedRun
from verifier.harness.runs import ConcreteRun, SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Measure
from verifier.kernel.properties import independent_runs, rates_agree, violation
from verifier.kernel.relations import Equality
from verifier.kernel.self_composition import SelfComposition
from verifier.results.checks import CheckResult, Rate
from verifier.results.reasons import Reason, Vacuous
from verifier.search.random_testing import decide
from verifier.terms import Assignment, Term

_ONE_GROUP = Reason(
    Vacuous.NOTHING_TO_COMPARE,
    "the spec admits fewer than two groups, so there are no rates to compare; "
    "loosen its domains, `assume` or `unless`",
)
_ONE_GROUP_IN_EACH_CLASS = Reason(
    Vacuous.NOTHING_TO_COMPARE,
    "no class of `within` has people of two groups, so there are no rates to compare; "
    "use wider classes",
)


def check_parity(counted: CountedRun) -> CheckResult:
    columns = RateColumns(counted.run, counted.ctx.check)
    census = counted.census(columns.terms)
    try:
        found = measure_rates(census.population, counted.seconds(budgets.COUNTING))
    except GaveUp as obstacle:
        return _without_all_rates(counted, census, columns, obstacle)
    found = found._replace(groups=columns.by_class(found.groups))
    listed, notes = _listed_rates(counted, census, columns, found)
    difference, ratio = columns.difference(found.groups), columns.ratio(found.groups)
    measure = columns.measure(difference, ratio, found.method, "; ".join(notes) or None)
    return _result(counted, measure, difference=difference, ratio=ratio, **listed)


def _result(counted: CountedRun, measure: Measure, **details: Any) -> CheckResult:
    judgement = counted.judge(measure, independent_runs(counted.likely))
    if judgement.reason and judgement.reason.kind is Vacuous.NOTHING_TO_COMPARE:
        reason = _ONE_GROUP_IN_EACH_CLASS if counted.ctx.check.within else _ONE_GROUP
        judgement = judgement._replace(reason=reason)
    details["assumptions"] = assumptions_behind(measure.method)
    return counted.ctx.result(counted.run, judgement, measure.note, **details)


def _without_all_rates(
    counted: CountedRun, census: Census, columns: RateColumns, obstacle: GaveUp
) -> CheckResult:
    from verifier.counting.monte_carlo import estimate_gap

    ctx, pairs = counted.ctx, SelfComposition(counted.run, counted.ctx.primed)
    differ, bound = violation(Equality(), pairs, ctx.replayer), ctx.check.at_most or Fraction(0)
    leak = decide(differ.goal, differ.confirm, ctx.share_of_time(budgets.PARITY_BY_NONINTERFERENCE))
    if rates_agree(pairs, leak):
        note = f"this follows from noninterference; no rates are listed, because {obstacle}"
        difference, ratio = columns.difference([]), columns.ratio([])
        measure = columns.measure(difference, ratio, leak.stage, note)
        return _result(counted, measure, difference=difference, ratio=ratio)
    is_plain = not ctx.check.within and ctx.check.at_least is None
    if is_plain and leak.status == "sat":
        found = _one_unequal_rate(counted, census, columns, pairs, leak.witness)
        if found and (least := columns.difference(found.groups)) > bound:
            listed, notes = _listed_rates(counted, census, columns, found)
            note = "; ".join(["the list has one outcome, as there are too many to count", *notes])
            return _result(counted, Measure(least, None, bound, found.method, note), **listed)
    seconds = counted.seconds(budgets.ESTIMATED_RATES)
    estimate = None if ctx.check.within else estimate_gap(census.population, seconds)
    about = " (the estimate is of the widest gap between two groups' rates)" if estimate else ""
    note = f"the rates are not known exactly{about}, because {obstacle}; {TRY_INSTEAD}"
    measure = Measure(Fraction(0), None, bound, estimate and "sampling", note)
    return _result(counted, measure, estimate=estimate)


def _one_unequal_rate(
    counted: CountedRun,
    census: Census,
    columns: RateColumns,
    pairs: SelfComposition,
    witness: Assignment,
) -> Rates | None:
    """Counts just the outcomes of a violating pair. One unequal rate refutes parity."""
    population, first = census.population, columns.terms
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
    counted: CountedRun, census: Census, columns: RateColumns, found: Rates
) -> tuple[dict[str, Any], list[str]]:
    """The result's rates and classes in the program's own values, and notes on what is left out."""
    ctx, run = counted.ctx, counted.run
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
    rates, shown_classes = [], []
    for each in found.groups:
        group = ctx.replayer.values(ctx.harness.high, census.restored(each.group))
        classes = set(map(columns.class_of, each.rates))
        for values in sorted(outcomes, key=_in_order):
            if not ctx.check.within or columns.class_of(values) in classes:
                one, rate = outcomes[values], each.rates.get(values, Fraction(0))
                rates.append(Rate(group, one.outcome, rate))
                shown_classes += [one.within_shown] if ctx.check.within else []
    notes = [f"the rates are the same for every {name}" for name in census.uncounted(high=True)]
    if not found.complete:
        notes.append("every group listed stands for all those that the program treats like it")
    if len(outcomes) < len(group_with):
        notes.append(f"the list has {len(outcomes)} of the {len(group_with)} outcomes compared")
    return {"rates": tuple(rates), "rate_classes": tuple(shown_classes)}, notes


def _in_order(values: Values) -> list[tuple[bool, Any]]:
    return [(value != value, value) for value in values]


def _replayed(
    ctx: CheckContext,
    run: SymbolicRun,
    census: Census,
    group: dict[Term, Any],
    values: Values,
    deadline: float,
) -> ConcreteRun | None:
    """Runs somebody of the group whose outcome has these values."""
    population = census.population
    in_group = t.Substitution({v: t.constant(v.sort, value) for v, value in group.items()})
    wanted = in_group(t.and_(t.not_(population.exempt), equals(population.outcome, values)))
    found = decide(Goal(population.low, population.admitted_low, wanted), lambda _: True, deadline)
    if found.status != "sat":
        return None
    return ctx.replayer.one(run, census.restored(found.witness | group))
