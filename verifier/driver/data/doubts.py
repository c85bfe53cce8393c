"""Warnings about guesses that were made in reading a file of cases."""

from collections.abc import Iterable, Iterator

from verifier.driver.data.columns import Columns
from verifier.harness.inputs import Input
from verifier.syntax import SourceFile


def about_text(source: SourceFile, texts: Iterable[str]) -> Iterator[str]:
    """Some code pages cannot be told from Windows-1252, except by a person."""
    if source.is_guessed and (word := next((text for text in texts if not text.isascii()), "")):
        yield f"The data is not in UTF-8, and is read as Windows-1252, as in `{word.strip()}`"


def about_table(columns: Columns, inputs: Iterable[Input]) -> Iterator[str]:
    table = columns.table
    named = (x.name for x in inputs if x.name in columns.positions)
    cells = (cell for name in named if columns.has_text(name) for cell in columns.cells(name))
    yield from about_text(table.source, cells)
    if table.lines_above > 1:
        yield (
            f"Row {table.header_line} of the data is taken as its header, and the "
            f"{table.lines_above} rows above it are not read"
        )
