"""Decoded files and positions in them."""

from functools import cached_property
from typing import NamedTuple


class SourceFile:
    """A decoded file whose lines all end in a line feed. `sha256` is that of its bytes."""

    def __init__(self, path: str, text: str, sha256: str = "", is_guessed: bool = False) -> None:
        self.path = path
        self.text = text
        self.sha256 = sha256
        self.is_guessed = is_guessed
        """Whether the bytes are no Unicode, and were taken for Windows-1252."""

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def line(self, number: int) -> str:
        return self.lines[number - 1] if 0 < number <= len(self.lines) else ""


class Span(NamedTuple):
    """A stretch of a file. Lines and columns count from 1, and the end column is exclusive."""

    source: SourceFile
    line: int
    column: int
    end_line: int
    end_column: int

    @property
    def text(self) -> str:
        lines = self.source.lines[self.line - 1 : self.end_line] or [""]
        lines[-1] = lines[-1][: self.end_column - 1]
        lines[0] = lines[0][self.column - 1 :]
        return "\n".join(lines)
