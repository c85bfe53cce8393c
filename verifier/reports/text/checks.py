"""The verdicts of checks."""

from collections.abc import Sequence
from itertools import groupby

from rich.text import Text

from verifier.reports import wording
from verifier.reports.comparison import rates_by_group
from verifier.reports.look import Look
from verifier.reports.text.page import Page, cell, styled
from verifier.reports.text.pairs import write_pair
from verifier.results.checks import CheckResult, Report

_INDENT = 4
_MOST_RATES = 60
_MOST_OUTCOME_COLUMNS = 3
_COLOURS = {"passed": "bold green", "failed": "bold red", "undecided": "bold yellow"}


def render(report: Report, look: Look, *, explained: bool = False) -> str:
    """Everything but the errors, which a terminal shows on a stream of their own."""
    page = Page(look)
    for spec, checks in groupby(report.checks, lambda check: check.spec):
        page.gap()
        page.line(styled(spec, "bold"))
        assumed: tuple[str, ...] = ()
        for check in checks:
            page.gap()
            _write_check(page, check, assumed, explained)
            assumed = assumed if check.verdict == "unknown" else check.assumptions
    page.gap()
    page.paragraph(_summary(report))
    return page.text()


def render_check(check: CheckResult) -> str:
    page = Page(Look())
    _write_check(page, check, (), explained=False)
    return page.text()


def render_digest(report: Report, look: Look) -> str:
    """For the log of a run whose report went to a file."""
    page = Page(look)
    for check in report.checks:
        if not check.passed:
            page.line(f"{check.spec}:{check.line}: {check.name}: ", _verdict(check))
    page.paragraph(_summary(report))
    return page.text()


def write_assumptions(page: Page, assumptions: Sequence[str], indent: int) -> None:
    text = "; ".join(assumption.removesuffix(".") for assumption in assumptions)
    page.labelled("Assumes:", text or "nothing beyond the inputs' types", indent=indent)


def _summary(report: Report) -> Text:
    standing = {0: "passed", 3: "undecided"}.get(report.exit_code, "failed")
    return styled(wording.summary(report), _COLOURS[standing])


def _verdict(check: CheckResult) -> Text:
    return styled(wording.verdict_words(check), _COLOURS[wording.standing(check)])


def _write_check(page: Page, check: CheckResult, assumed: tuple[str, ...], explained: bool) -> None:
    page.paragraph(_verdict(check), "  ", styled(check.name, "bold"), indent=2)
    page.paragraph(wording.meaning(check), indent=_INDENT)
    if figures := wording.figures(check):
        page.gap()
        page.table(figures, _INDENT + 2)
        page.gap()
    if check.rates:
        _write_rates(page, check)
    if check.counterexample:
        page.paragraph("These two cases were run, and end differently:", indent=_INDENT)
        write_pair(page, check.counterexample, _INDENT, explained=explained)
    for loop, invariant in check.invariants:
        page.line(f"Invariant of the loop at {wording.place(loop)}:", indent=_INDENT)
        page.paragraph(invariant, indent=_INDENT + 2)
    if check.verdict == "proved" or check.kind != "noninterference":
        claims = " ".join(filter(None, [wording.implies(check), wording.does_not_imply(check)]))
        if claims:
            page.paragraph(claims, indent=_INDENT)
    if check.verdict != "unknown":
        repeated = check.assumptions == assumed and len("; ".join(assumed)) > page.width
        write_assumptions(page, ["the same as above"] if repeated else check.assumptions, _INDENT)
    if check.stage:
        page.paragraph(styled(f"Method: {check.stage}", "dim"), indent=_INDENT)


def _write_rates(page: Page, check: CheckResult) -> None:
    by_group = rates_by_group(check.rates)
    outcomes = list(next(iter(by_group.values())))
    if len(outcomes) <= _MOST_OUTCOME_COLUMNS:
        header = ["group", *outcomes]
        body = [[group, *map(wording.probability, row.values())] for group, row in by_group.items()]
    else:
        header = ["group", "outcome", "rate"]
        body = [
            [group, outcome, wording.probability(rate)]
            for group, row in by_group.items()
            for outcome, rate in row.items()
            if rate
        ]
    shown = [list(map(cell, row)) for row in body[:_MOST_RATES]]
    page.gap()
    page.table([[cell(title, "underline") for title in header], *shown], _INDENT + 2)
    if len(body) > _MOST_RATES:
        page.line(f"... and {len(body) - _MOST_RATES} more (see --format json)", indent=_INDENT + 2)
    page.gap()
