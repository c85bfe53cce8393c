"""Renders the results of checks as text."""

import re
from collections.abc import Sequence
from itertools import groupby

from rich.text import Text

from verifier.reports import quantities, wording
from verifier.reports.comparison import RateTable, rate_tables
from verifier.reports.look import Look
from verifier.reports.text.page import Page, cell, prose, styled, unbroken
from verifier.reports.text.pairs import write_pair
from verifier.results.checks import CheckResult, Report

_INDENT = 4
_FEW = 8
_MOST_GROUPS = 60
_MOST_OUTCOMES = 4
_MOST_CLASSES = 6
_COLOURS = {"passed": "bold green", "failed": "bold red", "undecided": "bold yellow"}


def render(report: Report, look: Look, *, explained: bool = False) -> str:
    """Renders a report without its errors, which go to standard error."""
    page = Page(look)
    for spec, checks in groupby(report.checks, lambda check: check.spec):
        page.gap()
        page.line(styled(spec, "bold"))
        assumed: tuple[str, ...] = ()
        for check in checks:
            page.gap()
            _write_check(page, check, assumed, explained)
            assumed = check.assumptions if _lists_assumptions(check, explained) else assumed
    page.gap()
    page.paragraph(_summary(report))
    return page.text()


def render_check(check: CheckResult) -> str:
    page = Page(Look())
    _write_check(page, check, (), explained=False)
    return page.text()


def render_digest(report: Report, look: Look) -> str:
    """Renders the failed checks and the summary, for the log when the report goes to a file."""
    page = Page(look)
    for check in report.checks:
        if not check.passed:
            page.line(f"{check.spec}:{check.line}: {check.name}: ", _verdict(check))
    page.paragraph(_summary(report))
    return page.text()


def write_assumptions(page: Page, assumptions: Sequence[str], indent: int) -> None:
    # A sentence loses its full stop, but `age in 0..` keeps its points.
    phrases = [re.sub(r"(?<=[^.\d])\.$", "", assumption) for assumption in assumptions]
    text = Text("; ").join(map(unbroken, _merged(phrases) if len(phrases) > _FEW else phrases))
    page.labelled("Assumes:", text or "nothing beyond the inputs' types", indent=indent)


def _merged(phrases: list[str]) -> list[str]:
    """Merges equal assumptions about several inputs into one, as in `a, b in 0..1`."""
    names_by_claim: dict[str, list[str]] = {}
    for phrase in phrases:
        match = re.fullmatch(r"([\w.\[\]]+) (in [-\d{.].*|has at most .*)", phrase)
        names_by_claim.setdefault(match[2] if match else phrase, []).extend(
            [match[1]] if match else []
        )
    return [
        f"{', '.join(names)} {re.sub('^has', 'have', claim) if names[1:] else claim}".lstrip()
        for claim, names in names_by_claim.items()
    ]


def _summary(report: Report) -> Text:
    standing = {0: "passed", 3: "undecided"}.get(report.exit_code, "failed")
    return styled(wording.summary(report), _COLOURS[standing])


def _verdict(check: CheckResult) -> Text:
    return styled(wording.verdict_words(check), _COLOURS[wording.standing(check)])


def _lists_assumptions(check: CheckResult, explained: bool) -> bool:
    """Whether to list the assumptions. An explained pair omits them, to fit one screen."""
    refuted = check.kind not in ("spread", "parity") and check.verdict == "violated"
    return check.verdict != "unknown" and not (explained and refuted)


def _write_check(page: Page, check: CheckResult, assumed: tuple[str, ...], explained: bool) -> None:
    page.paragraph(_verdict(check), "  ", styled(check.name, "bold"), indent=2)
    page.paragraph(prose(wording.meaning(check)), indent=_INDENT)
    for warning in check.warnings:
        page.paragraph(styled(f"Warning: {warning}.", "yellow"), indent=_INDENT)
    if figures := quantities.figures(check):
        page.gap()
        page.table(figures, _INDENT + 2)
        page.gap()
    tables = rate_tables(check)
    for title, rates in tables[:_MOST_CLASSES]:
        if title:
            page.paragraph(prose(f"{title}:"), indent=_INDENT)
        _write_rates(page, rates)
    if more := tables[_MOST_CLASSES:]:
        page.paragraph(quantities.classes_left_out(len(more)), indent=_INDENT)
    if check.counterexample:
        page.paragraph(
            f"These two cases were run, and {wording.pair_title(check)}:", indent=_INDENT
        )
        write_pair(page, check.counterexample, _INDENT, explained=explained)
    for loop, invariants in groupby(check.invariants, key=lambda invariant: invariant.loop):
        page.line(f"Invariant of the loop at {wording.place(loop)}:", indent=_INDENT)
        for invariant in invariants:
            page.paragraph(invariant.text, indent=_INDENT + 2)
    if any("'" in invariant.text for invariant in check.invariants):
        page.paragraph(styled("A name with ' is that of the second run.", "dim"), indent=_INDENT)
    if check.verdict == "proved" or check.kind != "noninterference":
        claims = " ".join(filter(None, [wording.implies(check), wording.does_not_imply(check)]))
        if claims:
            page.paragraph(prose(claims), indent=_INDENT)
    if _lists_assumptions(check, explained):
        repeated = check.assumptions == assumed and len("; ".join(assumed)) > page.width
        write_assumptions(page, ["the same as above"] if repeated else check.assumptions, _INDENT)
    if check.stage:
        page.paragraph(styled(f"Method: {wording.method(check.stage)}", "dim"), indent=_INDENT)
    if check.executed is not None:
        page.paragraph(styled(wording.execution(check.executed), "dim"), indent=_INDENT)


def _write_rates(page: Page, rates: RateTable) -> None:
    groups, outcomes = rates.groups[:_MOST_GROUPS], rates.outcomes[:_MOST_OUTCOMES]
    header = [cell(title, "underline") for title in ("rate of", *outcomes)]
    body = [
        [cell(group), *(cell(quantities.probability(rates.rate(group, each))) for each in outcomes)]
        for group in groups
    ]
    page.gap()
    page.table([header, *body], _INDENT + 2)
    if note := quantities.left_out(
        len(rates.groups) - len(groups), len(rates.outcomes) - len(outcomes)
    ):
        page.paragraph(note, indent=_INDENT + 2)
    page.gap()
