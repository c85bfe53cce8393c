"""Puts the figures of a check into words: gaps, shares and counts. All formats use these."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from verifier.results.checks import (
    CheckResult,
    DataRows,
    GapBounds,
)
from verifier.results.display import decimal_text, fraction_text, show

MOST_LISTED = 8
"""How many names, rows or groups a report lists before it only counts the rest."""


def figures(check: CheckResult) -> list[tuple[str, str]]:
    """Returns a label and a text for each figure that the check has."""
    rows = []
    if check.gap and check.at_most is None:
        rows.append(("largest gap", gap_range(check.gap)))
    elif check.gap and check.counterexample:
        rows.append(("gap", f"{_cut_short(check.gap.low)} between the two cases"))
    if (
        check.difference is not None
        and check.verdict != "vacuous"
        and (check.at_most, check.at_least, check.within, check.data) != (None,) * 4
    ):
        rows.append(("difference", f"{probability(check.difference)} at most between two groups"))
        if check.ratio is not None:
            rows.append(("ratio", f"{probability(check.ratio)}, the lowest rate over the highest"))
    if check.spread is not None:
        rows.append(("spread", probability(check.spread)))
    if check.vulnerability is not None:
        gloss = "the chance of guessing the group from the outcome and the other inputs"
        rows.append(("vulnerability", f"{probability(check.vulnerability)}, {gloss}"))
    if check.count is not None:
        rows.append(("count", f"{show(check.count)} combinations of other inputs and an outcome"))
    if check.data:
        rows += _data_figures(check.data)
    if estimate := check.estimate:
        text = (
            f"about {estimate.value:.4g}, between {estimate.low:.4g} and {estimate.high:.4g} with "
            f"{estimate.confidence * 100:g}% confidence; from {estimate.samples} samples, not exact"
        )
        rows.append(("estimate", text))
    return rows


def _data_figures(data: DataRows) -> Iterator[tuple[str, str]]:
    if data.affected is not None:
        yield "affected", f"{len(data.affected)} of {data.counted}{_some_rows(data.affected)}"
    for group, affected, size in data.by_group[:MOST_LISTED] if data.affected else ():
        yield (
            f"  {', '.join(f'{k} = {show(v)}' for k, v in group.items())}",
            f"{affected} of {size}",
        )
    if data.excluded:
        rows = plural(len(data.excluded), "row")
        yield "left out", f"{rows} that the spec's assumptions exclude{_some_rows(data.excluded)}"


def _some_rows(lines: Sequence[int]) -> str:
    more = len(lines) - MOST_LISTED
    listed = ", ".join(map(str, lines[:MOST_LISTED])) + (f" and {more} more" if more > 0 else "")
    return f" (row{'s' * (len(lines) > 1)} {listed})" if lines else ""


def gap_range(gap: GapBounds) -> str:
    if gap.high is None:
        return f"at least {amount(gap.low)}, with no proved bound"
    if gap.low == gap.high:
        return _cut_short(gap.low)
    return f"between {amount(gap.low)} and {amount(gap.high, up=True)}"


def _cut_short(value: Fraction) -> str:
    return f"{amount(value)}{'' if amount(value) == amount(value, up=True) else '...'}"


def amount(value: Fraction, *, up: bool = False) -> str:
    """A whole number in full, and any other to ten digits, rounded down unless asked."""
    if value.denominator == 1:
        return show(value)
    context = Context(prec=10, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    rounded = context.divide(Decimal(value.numerator), Decimal(value.denominator))
    return decimal_text(context.normalize(rounded))


def probability(value: Fraction) -> str:
    return f"{fraction_text(value)} ({percent(value)})"


def percent(value: Fraction) -> str:
    rounded = Context(prec=4).divide(Decimal(value.numerator * 100), Decimal(value.denominator))
    text = decimal_text(rounded) if rounded.adjusted() > -7 else f"{rounded:e}"
    return f"{'' if Fraction(rounded) == value * 100 else 'about '}{text}%"


def left_out(groups: int, outcomes: int) -> str:
    counts = [
        plural(n, f"more {noun}") for n, noun in ((groups, "group"), (outcomes, "outcome")) if n
    ]
    return f"The JSON report has {' and '.join(counts)}." if counts else ""


def classes_left_out(classes: int) -> str:
    return f"The JSON report has {classes} more class{'' if classes == 1 else 'es'}."


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
