"""The audit report of a run of checks."""

from collections.abc import Iterator
from fractions import Fraction

from verifier.reports import quantities, wording
from verifier.reports.breakdowns import tables_of_parts
from verifier.reports.comparison import RateTable, rate_tables
from verifier.reports.html.document import assumption_list, document, error_section, record_section
from verifier.reports.html.markup import Content, Markup, prose, row, table, tag
from verifier.reports.html.pairs import explanation_part, pair_table
from verifier.results.checks import CheckResult, GapBounds, Report

_MOST_GROUPS = 500
_MOST_CHARTS = 20
_MOST_PARTS = 25
_MOST_CLASSES = 50
# Some converters to PDF apply no style sheet inside an SVG, and would paint every part black.
_FILLS = {"track": "#e3e8ee", "open": "#9db3d4", "bar": "#33507a", "limit": "#e8730c"}


def render(report: Report) -> str:
    numbered = [(f"check-{number}", check) for number, check in enumerate(report.checks, 1)]
    overview = [
        row([tag("a", check.name, href=f"#{anchor}"), tag("small", check.spec)], _badge(check))
        for anchor, check in numbered
    ]
    return document(
        "Fairness verification report",
        wording.summary(report),
        tag("p", wording.SCOPE),
        error_section(report.errors),
        table(["Check", "Verdict"], overview, "overview") if overview else None,
        (
            tag("article", _check(check), id=anchor, class_=f"card {wording.standing(check)}")
            for anchor, check in numbered
        ),
        record_section(check.target for check in report.checks),
    )


def _badge(check: CheckResult) -> Markup:
    # An expected violation passes, but green would tell an auditor that the program is fair.
    look: str = wording.standing(check)
    if check.passed and check.verdict != "proved":
        look = "noted"
    return tag("span", wording.verdict_words(check), class_=f"badge {look}")


def _check(check: CheckResult) -> Iterator[Content]:
    yield tag("h2", check.name, " ", _badge(check))
    yield tag("p", prose(wording.meaning(check)), class_="lead")
    yield tag("dl", ([tag("dt", name), tag("dd", value)] for name, value in _facts(check)))
    if check.gap:
        yield tag("h3", "The gap"), _gap_chart(check.gap, check.at_most)
    if tables := rate_tables(check):
        yield tag("h3", "Rates by group")
    for title, rates in tables[:_MOST_CLASSES]:
        yield tag("h4", prose(title)) if title else None, _rate_charts(rates)
    if more := tables[_MOST_CLASSES:]:
        yield tag("p", quantities.classes_left_out(len(more)), class_="quiet")
    if pair := check.counterexample:
        yield (
            tag("h3", f"Two cases that were run, and {wording.pair_title(check)}"),
            pair_table(pair),
        )
        yield pair.row and tag("p", wording.real_person(pair.row))
        for lead, (header, *parts) in tables_of_parts(pair.breakdowns, _MOST_PARTS):
            yield tag("p", prose(lead)), table(header, [row(*cells) for cells in parts])
        yield pair.explanation and explanation_part(pair.explanation, check.target)
    if check.invariants:
        loops = [row(wording.place(loop), tag("code", text)) for loop, text in check.invariants]
        yield tag("h3", "Loop invariants"), table(["Loop", "Holds in every round"], loops)
    if claim := wording.implies(check):
        yield tag("h3", "What it implies"), tag("p", prose(claim))
    if caveat := wording.does_not_imply(check):
        yield tag("h3", "What it does not imply"), tag("p", prose(caveat))
    if check.verdict != "unknown":
        yield tag("h3", "What it assumes"), assumption_list(check.assumptions)


def _facts(check: CheckResult) -> Iterator[tuple[str, Content]]:
    yield from ((name.capitalize(), value) for name, value in quantities.figures(check))
    as_written = {
        "Check": check.statement,
        "Spec": f"{check.spec}:{check.line}",
        "Program": check.target and check.target.program,
        "Function": check.target and check.target.function,
        "Protected inputs": ", ".join(check.high),
        "Exempt: cases where": check.unless,
        "Shared by both cases": ", ".join(check.shared_high),
        "Compared: pairs where": check.when,
        "Classes" if check.kind == "parity" else "Exempt: cases that differ in": check.within,
        "Exempt: influence through": ", ".join(check.holding),
    }
    yield from ((name, tag("code", text)) for name, text in as_written.items() if text)
    if check.stage:
        yield "Method", wording.method(check.stage)
    yield from (("Warning", f"{warning}.") for warning in check.warnings)
    yield "Real runs", wording.execution(check.executed)


def _gap_chart(gap: GapBounds, allowed: Fraction | None) -> Content:
    """One scale from zero: what a pair reaches, what is still open, and what the check allows."""
    end = max(gap.low, gap.high or 0, allowed or 0) * Fraction(11, 10) or Fraction(1)

    def at(value: Fraction) -> str:
        return f"{float(value / end) * 100:.2f}%"

    marks = [
        _rect("track", "100%"),
        _rect("open", at(end if gap.high is None else gap.high)),
        _rect("bar", at(gap.low)),
    ]
    legend = (
        [f"Dark: up to {quantities.amount(gap.low)}, which two cases reach."] if gap.low else []
    )
    if gap.high is None:
        legend.append("Light: not ruled out, as no bound was proved.")
    elif gap.high > gap.low:
        legend.append(f"Light: not ruled out, up to {quantities.amount(gap.high, up=True)}.")
    if gap.high is not None:
        legend.append("Grey: proved impossible.")
    if allowed is not None:
        marks.append(_rect("limit", "4", at(allowed)))
        legend.append(f"The orange line is the check's bound, {quantities.amount(allowed)}.")
    chart = tag("svg", marks, role="img", aria_label=quantities.gap_range(gap), class_="gap")
    return chart, tag("p", " ".join(legend), class_="quiet")


def _rate_charts(rates: RateTable) -> Content:
    """One chart for each outcome, on one scale, so that unequal groups show as unequal bars."""
    groups, outcomes = rates.groups[:_MOST_GROUPS], rates.outcomes[:_MOST_CHARTS]
    charts = (
        table(
            ["Group", ["Outcome ", tag("code", outcome)], "Rate"],
            (_rate_row(group, rates.rate(group, outcome)) for group in groups),
            "rates",
        )
        for outcome in outcomes
    )
    note = quantities.left_out(len(rates.groups) - len(groups), len(rates.outcomes) - len(outcomes))
    return tag("div", charts, class_="charts"), tag("p", note, class_="quiet") if note else None


def _rate_row(group: str, share: Fraction) -> Markup:
    return row(tag("code", group), _bar(share), quantities.probability(share))


def _bar(share: Fraction) -> Markup:
    track, bar = _rect("track", "100%"), _rect("bar", f"{float(share) * 100:.2f}%")
    return tag("svg", track, bar, role="img", aria_label=quantities.percent(share))


def _rect(kind: str, width: str, x: str = "0") -> Markup:
    return tag("rect", x=x, width=width, height="100%", fill=_FILLS[kind], class_=kind)
