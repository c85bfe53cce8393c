"""The lines that carry a pair's difference, with what each run saw there."""

import os

from rich.text import Text

from verifier.reports import wording
from verifier.reports.safety import shortened
from verifier.reports.text.page import DIFFERS, Page, cell, styled
from verifier.results.checks import Step

_MOST_STEPS = 24
_SPACING = 2


def write_steps(page: Page, steps: tuple[Step, ...], indent: int) -> None:
    """Where the source does not fit beside the values, it stands above them."""
    several_files = len({step.location.file for step in steps}) > 1
    rows = [[styled(title, "underline") for title in ("line", "source", "value of")]]
    rows[0] += [styled(title, "underline") for title in ("first", "second")]
    left_out = range(_MOST_STEPS // 2, len(steps) - _MOST_STEPS // 2)
    for number, step in enumerate(steps):
        if len(left_out) > 1 and number in left_out:
            if number == left_out.start:
                rows.append(_note(f"... {len(left_out)} more steps (see --format html)"))
            continue
        if step.folded_before:
            rows.append(_note(f"... {wording.plural(step.folded_before, 'step')} folded"))
        file, line, source = step.location
        where = f"{os.path.basename(file)}:{line}" if several_files else str(line)
        values = [cell(wording.seen(value), DIFFERS) for value in (step.first, step.second)]
        subject = cell(wording.step_subject(step))
        rows.append([styled(where, "cyan"), styled(source.strip()), subject, *values])
    widths = [max(entry.cell_len for entry in column) for column in zip(*rows, strict=True)]
    if indent + sum(widths) + _SPACING * len(widths[1:]) <= page.width:
        page.table(rows, indent, spacing=_SPACING)
    else:
        _write_stacked(page, rows[1:], indent, widths[0] + _SPACING)


def _write_stacked(page: Page, rows: list[list[Text]], indent: int, gutter: int) -> None:
    for where, source, *values in rows:
        text = shortened(source.plain, max(page.width - indent - gutter, 20))
        page.line(where, " " * (gutter - where.cell_len), Text(text, source.style), indent=indent)
        if where:
            page.table([values], indent + gutter + _SPACING, spacing=_SPACING)


def _note(text: str) -> list[Text]:
    return [Text(), styled(text, "dim"), Text(), Text(), Text()]
