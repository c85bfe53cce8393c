"""Reads CSV as spreadsheets save it, and finds the header and the columns that are asked for."""

import csv
import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from verifier import limits
from verifier.syntax.diagnostics import Diagnostic, InputError
from verifier.syntax.reading import NOT_WESTERN_IN_CELLS, decode_text, read_bytes
from verifier.syntax.text import SourceFile, Span

_DELIMITERS = ",;\t|"
_ROWS_ABOVE_HEADER = 25
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Table(NamedTuple):
    source: SourceFile
    delimiter: str
    header_line: int
    header: list[str]
    lines: list[int]
    """The line on which each row starts. Rows whose cells are all empty are not kept."""
    rows: list[list[str]]
    """The cells, at least as many in each row as in the header."""
    lines_above: int = 0
    """How many rows that are not empty stand above the header."""

    def has_column(self, name: str, *, parts: bool = False) -> bool:
        """Whether a column has this title or, with `parts`, a title that starts with it."""
        key = _key(name)
        return any(x.startswith(key) if parts else x == key for x in map(_key, self.header))

    def position(self, name: str, others: Sequence[str] = ()) -> int | None:
        """The column of that name, in any case or spacing unless one of `others` is spelt so."""
        found = [at for at, title in enumerate(self.header) if title == name]
        if not found:
            loose = (at for at, title in enumerate(self.header) if _key(title) == _key(name))
            found = [at for at in loose if self.header[at] not in others]
            if found and any(
                _key(x) == _key(name) and x != name and x not in self.header for x in others
            ):
                message = f"The column `{self.header[found[0]]}` could be more than one input."
                raise InputError(self.error(self.header_line, message, "Spell it as in the spec."))
        if len(found) > 1:
            message = f"Columns {found[0] + 1} and {found[1] + 1} are both named `{name}`."
            raise InputError(self.error(self.header_line, message, "Rename or remove one."))
        if not found and own_title(name) != name:
            return self.position(own_title(name), [*map(own_title, others)])
        return found[0] if found else None

    def require_rows(self) -> None:
        if not self.rows:
            raise InputError(self.error(self.header_line, "The table has a header and no rows."))

    def column(self, position: int) -> list[str]:
        return [row[position] for row in self.rows]

    def error(self, line: int, message: str, hint: str = "") -> Diagnostic:
        return _at_line(self.source, line, message, hint)

    def cell_error(self, row: int, position: int, problem: str, hint: str = "") -> Diagnostic:
        where = f"Row {self.lines[row]}, column `{self.header[position]}`"
        return self.error(self.lines[row], f"{where}: {problem}", hint)


def own_title(name: str) -> str:
    """What people call an input. A spec writes a model's feature `a-b` as `input["a-b"]`."""
    quoted = re.fullmatch(r'input\[("(?:\\.|[^"\\])*")\]', name)
    return str(json.loads(quoted[1])) if quoted else name


def read_table_text(path: str) -> SourceFile:
    return decode_table_text(path, read_bytes(path, limits.TABLE_BYTES))


def decode_table_text(path: str, data: bytes) -> SourceFile:
    if data.startswith(_WORKBOOK_MARKS):
        hint = "In the spreadsheet program, save the sheet as `CSV UTF-8`."
        raise InputError(Diagnostic(path, 0, 0, "This is a workbook, not a CSV file.", hint))
    return decode_text(path, data, NOT_WESTERN_IN_CELLS)


def parse_table(source: SourceFile, names: Sequence[str]) -> Table:
    """The header is the first of the top rows that holds the most of the names."""
    lines, skipped, delimiters = source.text.split("\n"), 0, _DELIMITERS
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE):
        skipped, delimiters = 1, declared[1]
    wanted = set(map(_key, (*names, *map(own_title, names))))
    candidates = [
        (len(wanted.intersection(map(_key, cells))), len(cells) > 1, -line, len(cells), delimiter)
        for delimiter in delimiters
        for line, cells in islice(_records(source, lines, skipped, delimiter), _ROWS_ABOVE_HEADER)
    ]
    if not candidates:
        hint = "It needs a header with the names of the inputs, and a row for each case."
        raise InputError(Diagnostic(source.path, 0, 0, "The file is empty.", hint))
    _, _, line, _, delimiter = max(candidates, key=lambda candidate: candidate[:4])
    records = _records(source, lines, -line - 1, delimiter, strict=True)
    header = [title.strip() for title in next(records)[1]]
    above = _records(source, lines[: -line - 1], skipped, delimiter)
    table = Table(source, delimiter, -line, header, [], [], len(list(above)))
    for number, cells in records:
        if len(header) > 1 and cells == [""]:
            continue
        if any(cell.strip() for cell in cells[len(header) :]):
            message = f"Row {number} has {len(cells)} cells, and the header has {len(header)}."
            hint = f"A value that holds `{delimiter}` must be in double quotes."
            raise InputError(table.error(number, message, hint))
        table.lines.append(number)
        table.rows.append(cells + [""] * (len(header) - len(cells)))
    return table


def _records(
    source: SourceFile, lines: list[str], start: int, delimiter: str, *, strict: bool = False
) -> Iterator[tuple[int, list[str]]]:
    ended = (f"{line}\n" for line in islice(lines, start, None))
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = start + 1
    try:
        for cells in reader:
            # In a table of one column, `""` tells a missing value from an empty row.
            if any(map(str.strip, cells)) or (strict and lines[line - 1] == '""'):
                yield line, cells
            line = start + reader.line_num + 1
    except csv.Error as error:
        if strict:
            hint = 'A quoted cell ends at the next lone `"`, and a quote inside it is doubled.'
            raise InputError(
                _at_line(source, line, f"Row {line} is not CSV: {error}.", hint)
            ) from None


def _at_line(source: SourceFile, line: int, message: str, hint: str) -> Diagnostic:
    return Diagnostic.at(Span(source, line, 1, line, len(source.line(line)) + 1), message, hint)


def _key(name: str) -> str:
    return "".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold()))
