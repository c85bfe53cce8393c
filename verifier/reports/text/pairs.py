"""Renders the two runs of a counterexample side by side, with their explanation."""

from rich.text import Text

from verifier.reports import quantities, wording
from verifier.reports.breakdowns import tables_of_parts
from verifier.reports.comparison import Row, rows
from verifier.reports.safety import shortened
from verifier.reports.text.page import DIFFERS, Page, cell, prose, styled
from verifier.reports.text.steps import write_steps
from verifier.results.checks import Counterexample, Explanation
from verifier.results.display import assignments

_ROWS_BEFORE_FOLDING = 8
_MOST_LISTED = 60
_MOST_PARTS = 6


def write_pair(page: Page, pair: Counterexample, indent: int, *, explained: bool) -> None:
    explanation = pair.explanation
    relevant = explanation.relevant_inputs if explanation and explained else None
    shown, folded = _fold(rows(pair))
    page.gap()
    _write_rows(page, shown, indent)
    page.gap()
    _write_folded(page, folded, indent, relevant)
    if pair.row:
        page.paragraph(wording.real_person(pair.row), indent=indent)
    if pair.factual is not None:
        page.labelled("Factual group:", assignments(pair.factual), indent=indent)
    for lead, table in tables_of_parts(pair.breakdowns, _MOST_PARTS) if explained else ():
        page.gap()
        page.paragraph(prose(lead), indent=indent)
        page.gap()
        header = [styled(title, "underline") for title in table[0]]
        page.table([header, *table[1:]], indent + 2, spacing=2)
        page.gap()
    if explanation and explained:
        _write_explanation(page, explanation, indent)
    elif explanation and explanation.steps:
        location = explanation.steps[0].location
        page.line("The runs part at ", styled(wording.place(location), "cyan"), indent=indent)
        page.line(shortened(location.text.strip(), page.width - indent - 2), indent=indent + 2)
    elif explained:
        page.paragraph("No trace of these runs could be made.", indent=indent)


def _fold(every: list[Row]) -> tuple[list[Row], list[Row]]:
    """Splits rows into shown and folded ones. A long group shows only the rows that differ."""
    shown: list[Row] = []
    folded: list[Row] = []
    for role in dict.fromkeys(row.role for row in every):
        group = [row for row in every if row.role == role]
        for row in group:
            (shown if row.differs or len(group) <= _ROWS_BEFORE_FOLDING else folded).append(row)
    return shown, folded


def _write_rows(page: Page, shown: list[Row], indent: int) -> None:
    header = [styled(title, "underline") for title in ("", "first", "second")]
    marks = [styled("<- differs" if row.differs else "", DIFFERS) for row in shown]
    table = [[*header, Text()], *([*_cells(r), m] for r, m in zip(shown, marks, strict=True))]
    if page.fits(table, indent + 2):
        page.table(table, indent + 2)
        return
    # Long names and values need the room that the marks and the repeated values take.
    compact = [
        [styled("*" if row.differs else "", DIFFERS), *_cells(row, abbreviated=True)]
        for row in shown
    ]
    page.table([[Text(), *header], *compact], indent, spacing=2)
    page.line(styled("*  differs", DIFFERS), indent=indent)


def _cells(row: Row, *, abbreviated: bool = False) -> list[Text]:
    style = DIFFERS if row.differs else ""
    note = f" ({row.role})" if row.role in ("protected", "derived") else ""
    name = Text.assemble(cell(row.name, "bold" if row.role == "outcome" else ""), (note, "dim"))
    same = abbreviated and row.first == row.second
    return [
        name,
        cell(row.first, style),
        cell("(same)", "dim") if same else cell(row.second, style),
    ]


def _write_folded(
    page: Page, folded: list[Row], indent: int, relevant: tuple[str, ...] | None
) -> None:
    inputs = [row for row in folded if row.role != "outcome"]
    if inputs:
        # Shrinking leaves most inputs at zero, so the others are the news.
        inputs.sort(key=lambda row: not row.first.strip("0."))
        named = [row for row in inputs if relevant is None or row.name in relevant][:_MOST_LISTED]
        listed = [f"{row.name}={row.first}" for row in named]
        if more := len(inputs) - len(named):
            listed.append(f"and {more} more" if named else quantities.plural(more, "input"))
        rest = " (see --format json)" if more else ""
        page.labelled("Both have:", ", ".join(listed), rest, indent=indent)
    if outputs := len(folded) - len(inputs):
        page.paragraph(f"Unchanged: {quantities.plural(outputs, 'other output')}.", indent=indent)


def _write_explanation(page: Page, explanation: Explanation, indent: int) -> None:
    if explanation.steps:
        start = wording.place(explanation.steps[0].location)
        page.line("The runs part at ", styled(start, "cyan"), indent=indent)
        page.gap()
        write_steps(page, explanation.steps, indent + 2)
        page.gap()
    if explanation.relevant_inputs is not None:
        names = ", ".join(explanation.relevant_inputs) or "none"
        page.labelled("Other inputs that matter:", names, indent=indent)
    if explanation.condition:
        page.paragraph(prose(wording.leak_condition(explanation.condition)), indent=indent)
