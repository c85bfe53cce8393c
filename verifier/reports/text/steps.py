"""Renders the steps of an explanation, with each run's value at each step."""

import os
import re

from rich.text import Text

from verifier.reports import quantities, wording
from verifier.reports.safety import shortened
from verifier.reports.text.page import DIFFERS, Page, styled
from verifier.results.checks import Step

_MOST_STEPS = 18
_MOST_STEPS_IN_FULL = 8
_WIDEST_VALUE = 16
_SPACING = 2
_SIDES = ("first", "second")


def write_steps(page: Page, steps: tuple[Step, ...], indent: int) -> None:
    """Writes the steps as a table. A long chain gets one line for each step, to fit a screen."""
    columns = zip(_SIDES, *filter(None, map(_short_values, steps)), strict=True)
    numbers = max(len("line"), *(len(str(step.location.line)) for step in steps))
    taken = indent + numbers + sum(max(map(len, column)) for column in columns) + 3 * _SPACING
    lines_each = 3 if len(steps) <= _MOST_STEPS_IN_FULL else 1
    room = max(page.width - taken, _WIDEST_VALUE) * lines_each
    table = [[styled(title, "underline") for title in ("line", "code", *_SIDES)]]
    left_out = range(_MOST_STEPS // 2, len(steps) - _MOST_STEPS // 2)
    file = None if len({step.location.file for step in steps}) > 1 else steps[0].location.file
    for number, step in enumerate(steps):
        if len(left_out) > 1 and number in left_out:
            if number == left_out.start:
                table.append(_note(f"... {len(left_out)} more steps (see --format html)"))
            continue
        if step.location.file != file:
            file = step.location.file
            table.append(_note(f"in {os.path.basename(file)}"))
        table += _rows(step, room)
    page.table(table, indent, spacing=_SPACING)
    if folded := sum(step.folded_before for step in steps):
        page.line(
            styled(f"({quantities.plural(folded, 'other step')} folded)", "dim"), indent=indent
        )


def _short_values(step: Step) -> tuple[str, str] | None:
    values = wording.seen(step.first), wording.seen(step.second)
    return values if max(map(len, values)) <= _WIDEST_VALUE else None


def _rows(step: Step, room: int) -> list[list[Text]]:
    """The table rows of the steps. A value too wide for its column goes under the code."""
    start = [styled(str(step.location.line), "cyan"), _code(step, room)]
    if values := _short_values(step):
        return [[*start, *map(_value, values)]]
    under = (
        _note(f"  {side + ':':8}", _value(shortened(wording.seen(value), room - 10)))
        for side, value in zip(_SIDES, (step.first, step.second), strict=True)
    )
    return [[*start, Text(), Text()], *under]


def _code(step: Step, room: int) -> Text:
    code = step.code or step.location.text.strip()
    notes = [] if _names_its_subject(step, code) else [step.subject]
    notes += [f"last of {step.times}"] if step.times > 1 else []
    note = shortened(f"  [{', '.join(notes)}]", room // 2) if notes else ""
    if len(code) > room - len(note):
        code = f"{code[: room - len(note) - 3]}..."
    return Text.assemble(styled(code), styled(note, "dim"))


def _names_its_subject(step: Step, code: str) -> bool:
    if step.kind == "assignment":
        return bool(re.match(rf"(let |for |del )?{re.escape(step.subject)} ?[^ ,]", code))
    return step.kind != "return" or step.subject == "result" or step.subject.endswith("()")


def _value(text: str) -> Text:
    return styled(text, "dim" if text == wording.seen(None) else DIFFERS)


def _note(text: str, *more: Text) -> list[Text]:
    return [Text(), Text.assemble(styled(text, "dim"), *more), Text(), Text()]
