"""Each group's rates, and whether they agree."""

import time
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from verifier import limits
from verifier import terms as t
from verifier.counting.budget import GaveUp
from verifier.counting.measures import GroupRates, Rates, measure_rates
from verifier.counting.outcomes import equals
from verifier.counting.space import Values, canonical
from verifier.driver.context import CheckContext
from verifier.driver.population import (
    SHARE_FOR_COUNTING,
    TRY_INSTEAD,
    Census,
    interference,
    outcome_of,
    seconds_for,
    without_the_weightless,
)
from verifier.driver.portfolio import decide
from verifier.harness.binding import copies_of, variables_in
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.self_composition import SelfComposition
from verifier.results.checks import CheckResult, Rate, Verdict
from verifier.results.values import Outcome
from verifier.terms import Assignment, Term


def judge_parity(ctx: CheckContext, run: SymbolicRun, somebody: Assignment) -> CheckResult:
    census = Census(ctx, run, outcome_of(run), somebody)
    try:
        found = measure_rates(census.population, seconds_for(ctx, SHARE_FOR_COUNTING))
    except GaveUp as obstacle:
        return _parity_without_rates(ctx, run, census, obstacle)
    rates, notes = _listed_rates(ctx, run, census, found)
    verdict: Verdict = "violated"
    reason = "; ".join(notes) or None
    if all(each.rates == found.groups[0].rates for each in found.groups):
        verdict, reason = _emptiness(ctx, run, found.groups) or ("proved", reason)
    return ctx.result(run, verdict, reason=reason, stage=found.method, rates=rates)


def _emptiness(
    ctx: CheckContext, run: SymbolicRun, groups: Sequence[GroupRates]
) -> tuple[Verdict, str] | None:
    """Why equal rates show nothing. Unlike a pair, two groups need not share their low inputs."""
    status = "sat" if groups else "unsat"
    if len(groups) == 1:
        likely = without_the_weightless(ctx, run)
        pairs = SelfComposition(likely, copies_of(ctx.harness.inputs, "'"))
        goal = pairs.two_groups(variables_in(ctx.harness.high), returning=False)
        status = ctx.decide(goal, lambda _: True).status
    if status == "unsat":
        return "vacuous", (
            "the spec admits fewer than two groups, so there are no rates to compare; "
            "loosen its domains, `assume` or `unless`"
        )
    if status == "unknown":
        return "unknown", "it is not known whether the spec admits two groups"
    if all(exception for exception, *_ in groups[0].rates):
        return "vacuous", (
            "every admitted run raises an exception, so no decision is ever made; "
            "check the types and domains of the inputs"
        )
    return None


def _parity_without_rates(
    ctx: CheckContext, run: SymbolicRun, census: Census, obstacle: GaveUp
) -> CheckResult:
    from verifier.counting.monte_carlo import estimate_gap

    pairs = SelfComposition(run, ctx.primed)
    leak = interference(ctx, pairs, ctx.share_of_time(0.3))
    # Noninterference implies parity only if the exception is the same for every group.
    if leak.status == "unsat" and pairs.second(run.exempt) is run.exempt:
        note = f"this follows from noninterference; no rates are listed, because {obstacle}"
        likely = SelfComposition(without_the_weightless(ctx, run), ctx.primed)
        verdict, reason = ctx.vacuity(likely) or ("proved", note)
        return ctx.result(run, verdict, reason=reason, stage=leak.stage)
    if leak.status == "sat" and (found := _one_unequal_rate(ctx, census, pairs, leak.witness)):
        rates, notes = _listed_rates(ctx, run, census, found)
        reason = "; ".join(["the list has one outcome, as there are too many to count", *notes])
        return ctx.result(run, "violated", reason=reason, stage=found.method, rates=rates)
    estimate = estimate_gap(census.population, seconds_for(ctx, 0.7))
    about = " (the estimate is of the widest gap between two groups' rates)" if estimate else ""
    reason = f"the rates are not known exactly{about}, because {obstacle}; {TRY_INSTEAD}"
    return ctx.result(
        run, "unknown", reason=reason, stage=estimate and "sampling", estimate=estimate
    )


def _one_unequal_rate(
    ctx: CheckContext, census: Census, pairs: SelfComposition, witness: Assignment
) -> Rates | None:
    """One outcome is enough to refute parity, and those of a pair that differs are likely ones."""
    population, first = census.population, outcome_of(pairs.run)
    for outcome in (first, pairs.second.each(first)):
        values = canonical(t.evaluate(outcome, witness))
        only = population._replace(outcome=(equals(population.outcome, values),))
        try:
            found = measure_rates(only, seconds_for(ctx, 0.4))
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
    havers = {values: each for each in reversed(found.groups) for values in each.rates}
    unequal_first = sorted(havers, key=lambda v: len({g.rates.get(v) for g in found.groups}) == 1)
    most = max(2, limits.LISTED_RATES // max(1, len(found.groups)))
    deadline = ctx.share_of_time(0.7)
    outcomes = {
        values: outcome
        for values in unequal_first[:most]
        if time.monotonic() < deadline
        and (outcome := _replayed(ctx, run, census, havers[values].group, values, deadline))
    }
    rates = []
    for each in found.groups:
        group = ctx.shown(ctx.harness.high, census.restored(each.group))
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
    one = ctx.replay(run, census.restored(found.witness | group))
    return one and one.outcome
