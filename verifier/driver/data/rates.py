"""Parity over data: each row counts in its own group, which gives the observed rates."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from fractions import Fraction

from verifier import limits
from verifier.counting.measures import GroupRates
from verifier.counting.rates import RateColumns
from verifier.counting.space import Values, canonical
from verifier.driver.data.checks import METHOD, judge_rows, result_of, summary
from verifier.driver.data.scan import Inputs, Scan
from verifier.harness.runs import ConcreteRun
from verifier.kernel.properties import independent_runs
from verifier.kernel.self_composition import SelfComposition
from verifier.results.checks import CheckResult, Rate


def observed_parity(scan: Scan) -> CheckResult:
    ctx, high = scan.ctx, tuple(scan.ctx.primed)
    columns = RateColumns(scan.run, ctx.check)
    admitted, keys = _outcomes(scan, columns)
    columns = columns.for_rows()
    own = list(zip(*(scan.cases.columns[v] for v in high), strict=True))
    tallies: dict[Values, Counter[Values]] = defaultdict(Counter)
    for row, key in keys.items():
        tallies[own[row]][key] += 1
    groups = columns.by_class(
        [
            GroupRates(
                dict(zip(high, group, strict=True)), {k: Fraction(n) for k, n in tally.items()}
            )
            for group, tally in sorted(tallies.items(), key=lambda item: item[0])
        ]
    )
    difference, ratio = columns.difference(groups), columns.ratio(groups)
    pairs = independent_runs(scan.run)
    measure = columns.measure(difference, ratio, METHOD, None)
    judgement = judge_rows(scan, measure, pairs, _two_groups(scan, pairs, keys, own))
    examples = {key: row for row, key in reversed(keys.items())}
    most = max(2, min(limits.LISTED_ROW_OUTCOMES, limits.LISTED_RATES // max(1, len(groups))))
    shown = {key: scan.replay(examples[key]) for key, _ in Counter(keys.values()).most_common(most)}
    rates, classes = [], []
    for group, shares in groups[: limits.LISTED_RATES]:
        named, present = ctx.replayer.values(ctx.harness.high, group), {key[2] for key in shares}
        for key, one in shown.items():
            if key[2] in present:
                rates.append(Rate(named, one.outcome, shares.get(key, Fraction(0))))
                classes += [one.within_shown] if ctx.check.within else []
    note = f"the list has {len(shown)} of the {len(examples)} outcomes compared"
    return result_of(
        scan,
        judgement,
        note=note if len(shown) < len(examples) else None,
        rates=tuple(rates),
        rate_classes=tuple(classes),
        difference=difference,
        ratio=ratio,
        data=summary(scan, admitted, None),
    )


def _outcomes(scan: Scan, columns: RateColumns) -> tuple[list[int], dict[int, Values]]:
    """The admitted rows, and for those not exempt: the outcome, whether it is True, the class."""
    run, admitted, keys = scan.run, [], dict[int, Values]()
    rows = list(scan.evaluate([scan.needs_replay, run.admitted, run.exempt, *columns.terms]))
    # Outcomes from terms and from replays cannot be compared, so one replay calls for all.
    replays: dict[Hashable, ConcreteRun] | None = {} if any(row[0] for row in rows) else None
    for row, (replayed, counts, exempt, *found) in enumerate(rows):
        values = canonical(found)
        key = columns.split(values)
        if replays is not None and counts:
            if (like := row if replayed else (exempt, values)) not in replays:
                replays[like] = scan.deciding_replay(row) if replayed else scan.replay(row)
            one = replays[like]
            counts, exempt = one.admitted, one.exempt
            key = (one.exception, one.observed), one.observed == (True,), one.within
        if counts:
            admitted.append(row)
            if not exempt:
                keys[row] = key
    return admitted, keys


def _two_groups(
    scan: Scan, pairs: SelfComposition, keys: dict[int, Values], own: list[Values]
) -> Inputs | None:
    """Two rows of one class and different groups, of which the first has a result."""
    members: dict[Hashable, dict[Values, int]] = defaultdict(dict)
    for row, key in keys.items():
        members[key[2]].setdefault(own[row], row)
    for row, ((exception, *_), _, within) in keys.items():
        for other in (x for group, x in members[within].items() if group != own[row]):
            if not exception:
                first, second = scan.inputs(row), scan.inputs(other)
                return first | {copy: second[v] for v, copy in pairs.primed.items()}
            break
    return None
