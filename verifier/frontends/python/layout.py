"""Turns line ends into statements and blocks, and finds the soft keywords.

CPython has accepted the file, so its indentation is consistent.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from verifier.frontends.python.scanner import CLOSING, OPENING
from verifier.syntax.parsing import Token

_TAB_WIDTH = 8


def lay_out(tokens: Iterable[Token]) -> Iterator[Token]:
    widths = [0]
    holds_cases = [False]
    after_match = False
    for width, line in _logical_lines(tokens):
        first, last = line[0], line[-1]
        if width > widths[-1]:
            widths.append(width)
            holds_cases.append(after_match)
            yield Token("INDENT", "", first.span)
        while width < widths[-1]:
            del widths[-1], holds_cases[-1]
            yield Token("DEDENT", "", first.span)
        # No other statement starts with a name and ends in a colon.
        after_match = first.text == "match" and last.text == ":"
        if after_match or holds_cases[-1]:
            first.type = "MATCH" if after_match else "CASE"
        for token, following in pairwise(line):
            if token.text == "type" and token.type == following.type == "NAME":
                token.type = "TYPE"
        yield from line
        yield Token("NEWLINE", "", last.span)
    for _ in widths[1:]:
        yield Token("DEDENT", "", last.span)


def _logical_lines(tokens: Iterable[Token]) -> Iterator[tuple[int, list[Token]]]:
    """Each line's indentation and tokens, without a semicolon left by the statement before."""
    line: list[Token] = []
    width = depth = 0
    for token in tokens:
        if token.type == "NEWLINE":
            if depth == 0:
                if line:
                    yield width, line
                line, width = [], _indentation(token.text)
        elif line or token.text != ";":
            line.append(token)
            if token.type != "F_STRING_TEXT":
                depth += (token.text in OPENING) - (token.text in CLOSING)
    if line:
        yield width, line


def _indentation(line_end: str) -> int:
    """The width of a line's indentation, with form feeds and backslashes read as by CPython."""
    *earlier, last = line_end.split("\n")
    pieces = [last]
    while earlier and earlier[-1].endswith("\\") and "#" not in earlier[-1]:
        pieces.append(earlier.pop().removesuffix("\\"))
    for piece in reversed(pieces):
        if width := len(piece.rpartition("\f")[2].expandtabs(_TAB_WIDTH)):
            return width
    return 0
