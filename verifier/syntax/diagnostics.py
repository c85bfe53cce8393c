"""What is wrong with the user's input, and where."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from verifier.syntax.text import Span


class Diagnostic(NamedTuple):
    """One error, as plain data. Line and column are 0 when it concerns the whole file."""

    file: str
    line: int
    column: int
    message: str
    hint: str = ""
    source_line: str = ""
    end_column: int = 0
    internal: bool = False
    """Whether the cause is a bug in the verifier, and not the input."""

    @classmethod
    def at(cls, span: Span, message: str, hint: str = "") -> Self:
        text = span.source.line(span.line)
        end = span.end_column if span.end_line == span.line else len(text) + 1
        return cls(span.source.path, span.line, span.column, message, hint, text, end)


class InputError(Exception):
    """The input is malformed or outside what the verifier understands."""

    unread: frozenset[str] = frozenset()
    """Installed packages and fields of inputs that were left unread, and that might help."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    @classmethod
    def at(cls, span: Span, message: str, hint: str = "") -> Self:
        return cls(Diagnostic.at(span, message, hint))

    @classmethod
    def about(cls, file: str, message: str, hint: str = "") -> Self:
        """An error that concerns a whole file."""
        return cls(Diagnostic(file, 0, 0, message, hint))

    def __str__(self) -> str:
        return "\n".join(f"{d.file}:{d.line}:{d.column}: {d.message}" for d in self.diagnostics)


class Refused(InputError):
    """The program is valid, but does something that the verifier does not follow."""


def did_you_mean(name: str, candidates: Iterable[str], otherwise: str = "") -> str:
    import difflib  # Only errors need it, and start-up time counts.

    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    return f"Did you mean `{by_folded[close[0]]}`?" if close else otherwise
