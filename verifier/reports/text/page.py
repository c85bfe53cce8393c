"""Lays out text with rich. It is given only `Text` objects, so nothing is read as markup."""

import io
import re
from collections.abc import Iterable, Sequence

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from verifier.reports.look import Look
from verifier.reports.safety import printable, shortened

DIFFERS = "bold yellow"
_LONGEST_CELL = 300
_LONGEST_UNBROKEN = 56
# Stands for a space at which no line may break. `printable` lets no user's text hold it.
_GLUE = "\ue000"


Rows = Sequence[Sequence[Text | str]]


def column_widths(rows: Rows) -> list[int]:
    return [max(_joined([each]).cell_len for each in column) for column in zip(*rows, strict=True)]


def styled(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


class Page:
    def __init__(self, look: Look) -> None:
        self.width = look.width
        self._buffer = io.StringIO()
        self._console = Console(
            file=self._buffer,
            width=look.width,
            height=25,
            color_system="standard" if look.colour else None,
            force_terminal=look.colour,
            force_jupyter=False,
            legacy_windows=False,
        )

    def text(self) -> str:
        lines = self._buffer.getvalue().replace(_GLUE, " ").splitlines()
        return "".join(f"{line.rstrip()}\n" for line in lines)

    def gap(self) -> None:
        """Writes a blank line, unless the last line is blank."""
        written = self._buffer.getvalue()
        if written and not written.endswith("\n\n"):
            self._buffer.write("\n")

    def line(self, *parts: Text | str, indent: int = 0) -> None:
        """Writes a line without wrapping it, so that paths and underlines stay intact."""
        self._console.print(_joined([" " * indent, *parts]), soft_wrap=True)

    def paragraph(self, *parts: Text | str, indent: int = 0) -> None:
        self._indented(_joined(parts), indent)

    def labelled(self, label: Text | str, *parts: Text | str, indent: int = 0) -> None:
        """Writes a label and a paragraph with a hanging indent."""
        self.table([[label, _joined(parts)]], indent=indent, spacing=1)

    def table(
        self, rows: Rows, indent: int = 0, spacing: int = 3, widths: Sequence[int] = ()
    ) -> None:
        grid = Table.grid(padding=(0, spacing, 0, 0))
        for number in range(len(rows[0])):
            grid.add_column(overflow="fold", width=widths[number] if widths else None)
        for row in rows:
            grid.add_row(*(_joined([entry]) for entry in row))
        self._indented(grid, indent)

    def fits(self, rows: Rows, indent: int = 0, spacing: int = 3) -> bool:
        """Whether the table needs no wrapping."""
        widths = column_widths(rows)
        return indent + sum(widths) + spacing * (len(widths) - 1) <= self.width

    def _indented(self, content: RenderableType, indent: int) -> None:
        self._console.print(Padding(content, (0, 0, 0, indent), expand=False))


def unbroken(text: str) -> Text:
    """Makes the spaces of a short phrase non-breaking."""
    shown = printable(text)
    return Text(shown.replace(" ", _GLUE) if len(shown) <= _LONGEST_UNBROKEN else shown)


def prose(text: str) -> Text:
    """Prepares text for wrapping, so that a part in backquotes stays on one line."""
    parts = re.split(r"(`[^`]*`)", text)
    return _joined(unbroken(part) if number % 2 else part for number, part in enumerate(parts))


def cell(text: str, style: str = "") -> Text:
    return styled(shortened(text, _LONGEST_CELL), style)


def _joined(parts: Iterable[Text | str]) -> Text:
    return Text.assemble(*(styled(part) if isinstance(part, str) else part for part in parts))
