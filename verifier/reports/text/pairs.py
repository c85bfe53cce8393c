"""Two cases side by side, and the lines that carry their difference."""

import os

from rich.text import Text

from verifier.reports import wording
from verifier.reports.comparison import Row, assignments, rows
from verifier.reports.safety import shortened
from verifier.reports.text.page import Page, cell, styled
from verifier.results.checks import Counterexample, Explanation, Step

_ROWS_BEFORE_FOLDING = 8
_MOST_LISTED = 60
_MOST_STEPS = 24
_DIFFERS = "bold yellow"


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
        page.paragraph("No trace of these runs could be made in time.", indent=indent)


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
    marks = [styled("<- differs" if row.differs else "", _DIFFERS) for row in shown]
    table = [[*header, Text()], *([*_cells(r), m] for r, m in zip(shown, marks, strict=True))]
    widths = [max(entry.cell_len for entry in column) for column in zip(*table, strict=True)]
    if indent + 2 + sum(widths) + 3 * len(widths[1:]) <= page.width:
        page.table(table, indent + 2)
        return
    # Long names and values need the room that the marks and the repeated values take.
    compact = [
        [styled("*" if row.differs else "", _DIFFERS), *_cells(row, abbreviated=True)]
        for row in shown
    ]
    page.table([[Text(), *header], *compact], indent, spacing=2)
    page.line(styled("*  differs", _DIFFERS), indent=indent)


def _cells(row: Row, *, abbreviated: bool = False) -> list[Text]:
    style = _DIFFERS if row.differs else ""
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
        page.table(_step_rows(explanation.steps), indent + 2, spacing=2)
        page.gap()
    if explanation.relevant_inputs is not None:
        names = ", ".join(explanation.relevant_inputs) or "none"
        page.labelled("Other inputs that matter:", names, indent=indent)
    if explanation.condition:
        condition = styled(explanation.condition, "bold")
        page.labelled("These two groups differ whenever:", condition, indent=indent)


def _step_rows(steps: tuple[Step, ...]) -> list[list[Text | str]]:
    header = ("line", "source", "value of", "first", "second")
    table: list[list[Text | str]] = [[styled(title, "underline") for title in header]]
    several_files = len({step.location.file for step in steps}) > 1
    left_out = range(_MOST_STEPS // 2, len(steps) - _MOST_STEPS // 2)
    for number, step in enumerate(steps):
        if len(left_out) > 1 and number in left_out:
            if number == left_out.start:
                table.append(_note(f"... {len(left_out)} more (see --format html)"))
            continue
        if step.folded_before:
            table.append(_note(f"... {wording.plural(step.folded_before, 'step')} folded"))
        file, line, source = step.location
        where = f"{os.path.basename(file)}:{line}" if several_files else str(line)
        values = [cell(wording.seen(value), _DIFFERS) for value in (step.first, step.second)]
        source = shortened(source.strip(), 100)
        table.append([styled(where, "cyan"), source, wording.step_subject(step), *values])
    return table


def _note(text: str) -> list[Text | str]:
    return ["", styled(text, "dim"), "", "", ""]
