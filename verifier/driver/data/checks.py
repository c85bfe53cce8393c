"""Checks `over data`, and pairs that are taken from the rows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from verifier import budgets, limits
from verifier import terms as t
from verifier.counting.budget import GaveUp
from verifier.counting.rows import Group, constants, in_each_pair
from verifier.driver.context import CheckContext
from verifier.driver.data.cases import Cases, make_room_for_rows
from verifier.driver.data.inversion import every_value
from verifier.driver.data.scan import INFINITE, Inputs, Scan
from verifier.driver.two_runs import shallow_run
from verifier.harness.binding import variables_in
from verifier.kernel.obligations import Decision, Measure, Obligation, Role
from verifier.kernel.properties import obligations_of, two_groups, violation
from verifier.kernel.relations import Gap, relation_of
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import Judgement, inconclusive, judge
from verifier.results.checks import CheckResult, Counterexample, DataRows, GapBounds, Location
from verifier.results.reasons import Reason, Unknown
from verifier.spec.model import PAIR_KINDS
from verifier.symex.core.signals import Exhausted

METHOD = "rows"
_MOST_OBSERVED_GROUPS = 24


def check_over_data(ctx: CheckContext) -> CheckResult:
    make_room_for_rows(ctx)
    need_groups = ctx.check.kind == "parity" or bool(ctx.check.holding)
    scan = Scan(ctx, shallow_run(ctx).run, Cases(ctx, need_groups=need_groups))
    try:
        if ctx.check.kind == "parity":
            from verifier.driver.data.rates import observed_parity

            return observed_parity(scan)
        return _counterfactuals(scan)
    except GaveUp as obstacle:
        return result_of(scan, inconclusive(Reason(Unknown.UNDECIDED, str(obstacle))))


def result_of(scan: Scan, judgement: Judgement, **details: Any) -> CheckResult:
    result = scan.ctx.result(scan.run, judgement, assumptions=scan.assumed, **details)
    return _with_source(result, scan.cases)


def _with_source(result: CheckResult, cases: Cases) -> CheckResult:
    target = result.target
    return replace(
        result,
        target=target and target._replace(sources=(*target.sources, cases.digest)),
        warnings=(*result.warnings, *cases.warnings),
    )


def judge_rows(
    scan: Scan, measure: Measure, pairs: SelfComposition, two: Inputs | None
) -> Judgement:
    """Gives the verdict on the rows. `two` is a pair of two groups, if the rows have one.

    The scan has followed each row to its end without a fault in the spec, so neither of these
    is left to prove.
    """
    followed = SelfComposition(pairs.run._replace(stuck=t.FALSE, faults=()), pairs.primed)
    answer = Decision("unsat", METHOD, {}) if two is None else Decision("sat", METHOD, two)
    judgement = judge(obligations_of(measure, followed, scan.ctx.replayer), lambda _: answer)
    if judgement.verdict == "vacuous" and judgement.reason:
        text = "the rows hold no two admitted cases of different groups that get a result"
        return judgement._replace(reason=judgement.reason._replace(text=text))
    return judgement


def _groups(scan: Scan) -> tuple[list[Group], bool]:
    """Every group, or else some of those that occur in the rows; and whether they are all."""
    high, columns = tuple(scan.ctx.primed), scan.cases.columns
    every = every_value(high, limits.LISTED_GROUPS)
    if every is None:
        seen = (
            sorted(set(zip(*(columns[v] for v in high), strict=True)))
            if scan.cases.has_groups
            else []
        )
        stride = -(-len(seen) // _MOST_OBSERVED_GROUPS) or 1
        some = dict.fromkeys((*seen[::stride], *seen[-1:]))
        return [dict(zip(high, values, strict=True)) for values in some], False
    return [dict(zip(high, values, strict=True)) for values in every], True


def _counterfactuals(scan: Scan) -> CheckResult:
    ctx, check, (groups, complete) = scan.ctx, scan.ctx.check, _groups(scan)
    findings = list(scan.findings(groups))
    affected = [row for row, finding in enumerate(findings) if finding.affected]
    admitted = [row for row, finding in enumerate(findings) if finding.admitted]
    share = figure = Fraction(len(affected), len(admitted) or 1)
    bound = check.at_most if check.kind in ("spread", "gap") else Fraction(0)
    wanted, shown, is_finite = scan.violation, affected, True
    if check.kind == "gap":
        if endless := [row for row in affected if findings[row].gap == INFINITE]:
            wanted = violation(Gap(Fraction(10) ** 400), scan.pairs, ctx.replayer)
            bound, shown, is_finite = Fraction(0), endless, False
        else:
            figure = Fraction(max(finding.gap for finding in findings))
            wanted = violation(Gap(figure, strict=True), scan.pairs, ctx.replayer)
            shown = [row for row in affected if findings[row].gap == figure]
    pair = _pair(scan, wanted, shown[0], groups) if shown else None
    note = (
        f"there are more than {limits.LISTED_GROUPS:,} groups, so only some of those in the rows "
        "were tried; give the high inputs a narrower domain or a `step`, or use `varying`"
    )
    measure = Measure(figure, figure if complete else None, bound, METHOD, note)
    if shown and pair is None:
        raise GaveUp(f"row {scan.cases.lines[shown[0]]} did not behave as its terms say")
    has_two = two_groups(scan.pairs, ctx.replayer)
    candidates = (
        scan.witness(has_two, row, groups) for row in _likely_rows(scan, admitted, groups)
    )
    judgement = judge_rows(scan, measure, scan.pairs, next(filter(None, candidates), None))
    return result_of(
        scan,
        judgement,
        note=None if complete else note,
        counterexample=pair,
        spread=share if check.kind == "spread" and complete else None,
        gap=GapBounds(figure, measure.high) if check.kind == "gap" and is_finite else None,
        data=summary(scan, admitted, affected),
    )


def _likely_rows(scan: Scan, admitted: list[int], groups: Sequence[Group]) -> Iterator[int]:
    """Rows that may show two groups with a result: the first, and then those the terms point to."""
    yield from admitted[:1]
    goal = two_groups(scan.pairs, scan.ctx.replayer).goal
    formulas = (terms[0] for _, _, terms in in_each_pair([goal.formula], goal.primed, groups))
    lost = (t.Substitution(constants(group))(scan.needs_replay) for group in groups)
    values = scan.evaluate([t.any_of((*formulas, *lost))])
    yield from (row for row, (may,) in enumerate(values) if may)


def summary(scan: Scan, admitted: list[int], affected: list[int] | None) -> DataRows:
    cases, high, kept = scan.cases, tuple(scan.ctx.primed), set(admitted)
    by_group = []
    if affected is not None and cases.has_groups:
        own = list(zip(*(cases.columns[v] for v in high), strict=True))
        sizes, hits = (Counter(own[row] for row in rows) for rows in (admitted, affected))
        for group in sorted(sizes) if len(sizes) <= limits.LISTED_GROUPS else ():
            shown = scan.ctx.replayer.values(
                scan.ctx.harness.high, dict(zip(high, group, strict=True))
            )
            by_group.append((shown, hits[group], sizes[group]))
    return DataRows(
        cases.digest.path,
        len(admitted),
        tuple(line for row, line in enumerate(cases.lines) if row not in kept),
        None if affected is None else tuple(cases.lines[row] for row in affected),
        tuple(by_group),
    )


def _pair(scan: Scan, wanted: Obligation, row: int, groups: list[Group]) -> Counterexample | None:
    witness = scan.witness(wanted, row, groups)
    if witness is None:
        return None
    with scan.ctx.without_shrinking():
        return scan.ctx.counterexample(scan.pairs, wanted, witness, _place(scan, row))


def _place(scan: Scan, row: int) -> Location:
    return Location(scan.cases.digest.path, scan.cases.lines[row])


def with_real_pair(ctx: CheckContext, result: CheckResult) -> CheckResult:
    """Puts a real person in place of a made-up pair, or of none where the check is undecided."""
    is_undecided = result.verdict == "unknown" and ctx.check.kind in PAIR_KINDS
    if not (result.counterexample or is_undecided) or (
        ctx.check.kind == "gap" and ctx.check.only_measures
    ):
        return result
    capacities = ctx.harness.capacities
    with ctx.limited(budgets.REAL_PAIR), suppress(GaveUp, Exhausted):
        make_room_for_rows(ctx)
        run, cases = shallow_run(ctx).run, Cases(ctx, need_groups=bool(ctx.check.holding))
        ambient = variables_in(each for each in ctx.harness.inputs if each.ambient)
        cases.assume(ctx.witnesses[-1].assignment if ctx.witnesses else {}, ambient)
        scan = Scan(ctx, run, cases)
        groups, _ = _groups(scan)
        rows = (row for row, finding in enumerate(scan.findings(groups)) if finding.affected)
        for row in islice(rows, 1):
            if pair := _pair(scan, scan.violation, row, groups):
                return _with_source(_violated_by(scan, pair, result), scan.cases)
    if ctx.harness.capacities != capacities:
        ctx.resize(capacities)
    return result


def _violated_by(scan: Scan, pair: Counterexample, result: CheckResult) -> CheckResult:
    witness, gap = dict(scan.ctx.witnesses[-1].assignment), None
    if scan.ctx.check.kind == "gap" and (size := scan.gap_at(witness)) != INFINITE:
        gap = GapBounds(Fraction(size), None)
    if result.verdict == "unknown" and scan.ctx.check.kind in PAIR_KINDS:
        found = {Role.VIOLATION: Decision("sat", METHOD, witness)}
        obligations = obligations_of(relation_of(scan.ctx.replayer), scan.pairs, scan.ctx.replayer)
        judgement = judge(obligations, lambda x: found.get(x.role, Decision("unknown", None, {})))
        result = scan.ctx.result(scan.run, judgement)
    return replace(result, counterexample=pair, gap=gap)
