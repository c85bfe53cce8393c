"""Two cases side by side, and the lines that carry their difference."""

from rich.text import Text

from verifier.reports import wording
from verifier.reports.comparison import Row, assignments, rows
from verifier.reports.safety import shortened
from verifier.reports.text.page import DIFFERS, Page, cell, prose, styled
from verifier.reports.text.steps import write_steps
from verifier.results.checks import Counterexample, Explanation

_ROWS_BEFORE_FOLDING = 8
_MOST_LISTED = 60


def write_pair(page: Page, pair: Counterexample, indent: int, *, explained: bool) -> None:
    explanation = pair.explanation
    relevant = explanation.relevant_inputs if explanation and explained else None
    shown, folded = _fold(rows(pair), relevant)
    page.gap()
    _write_rows(page, shown, indent)
    page.gap()
    _write_folded(page, folded, indent, briefly=relevant is not None)
    if pair.factual is not None:
        page.labelled("Factual group:", assignments(pair.factual), indent=indent)
    if explanation and explained:
        _write_explanation(page, explanation, indent)
    elif explanation and explanation.steps:
        location = explanation.steps[0].location
        page.line("The runs part at ", styled(wording.place(location), "cyan"), indent=indent)
        page.line(shortened(location.text.strip(), page.width - indent - 2), indent=indent + 2)
    elif explained:
        page.paragraph("No trace of these runs could be made.", indent=indent)


def _fold(every: list[Row], relevant: tuple[str, ...] | None) -> tuple[list[Row], list[Row]]:
    """Of a long run of rows, the table keeps those that differ or are known to matter."""
    shown: list[Row] = []
    folded: list[Row] = []
    for role in dict.fromkeys(row.role for row in every):
        group = [row for row in every if row.role == role]
        for row in group:
            matters = row.differs or (role == "other" and row.name in (relevant or ()))
            (shown if matters or len(group) <= _ROWS_BEFORE_FOLDING else folded).append(row)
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


def _write_folded(page: Page, folded: list[Row], indent: int, *, briefly: bool) -> None:
    inputs = [row for row in folded if row.role != "outcome"]
    if inputs and briefly:
        page.paragraph(
            f"The same in both: {wording.plural(len(inputs), 'more input')}.", indent=indent
        )
    elif inputs:
        # Shrinking leaves most inputs at zero, so the others are the news.
        inputs.sort(key=lambda row: not row.first.strip("0."))
        listed = ", ".join(f"{row.name}={row.first}" for row in inputs[:_MOST_LISTED])
        more = len(inputs) - _MOST_LISTED
        rest = f", and {more} more (see --format json)" if more > 0 else ""
        page.labelled("Both have:", listed, rest, indent=indent)
    if outputs := len(folded) - len(inputs):
        page.paragraph(f"Unchanged: {wording.plural(outputs, 'other output')}.", indent=indent)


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
