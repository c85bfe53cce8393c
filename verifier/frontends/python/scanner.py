"""Splits Python text, f-strings included, into the tokens that a grammar defines."""

import re
import unicodedata
from collections.abc import Iterator

from verifier.syntax import SourceFile, Span
from verifier.syntax.parsing import Token, Vocabulary

OPENING = frozenset("([{")
CLOSING = frozenset(")]}")

# CPython's own limit.
_F_STRING_NESTING = 150
_MAY_SPAN_LINES = frozenset({"NEWLINE", "STRING", "F_STRING_TEXT"})


def identifier(token: Token) -> str:
    return token.text if token.text.isascii() else unicodedata.normalize("NFKC", token.text)


class Scanner:
    """Scans a stretch of one file. Every line end outside a string is a token."""

    def __init__(self, vocabulary: Vocabulary, within: Span) -> None:
        self._vocabulary = vocabulary
        self._source: SourceFile = within.source
        self._text = within.text
        self._position = 0
        self._line = within.line
        self._before_line = -within.column
        self._f_strings = 0

    def tokens(self) -> Iterator[Token]:
        while token := self._next():
            yield token
            if token.type == "F_STRING_START":
                yield from self._f_string(token)

    def _next(self) -> Token | None:
        match = self._vocabulary.match(self._text, self._position)
        if not match:
            return None
        kind = str(match.lastgroup)
        start, end = match.span(kind)
        if start > self._position + 1:
            self._count_lines(start)
        token = self._take(kind, start, end)
        if kind == "LITERAL" or kind == "NAME":
            token.type = self._vocabulary.literals.get(token.text, kind)
        return token

    def _take(self, kind: str, start: int, end: int) -> Token:
        line, column = self._line, start - self._before_line
        if kind in _MAY_SPAN_LINES:
            self._position = start
            self._count_lines(end)
        self._position = end
        span = Span(self._source, line, column, self._line, end - self._before_line)
        return Token(kind, self._text[start:end], span)

    def _count_lines(self, end: int) -> None:
        if count := self._text.count("\n", self._position, end):
            self._line += count
            self._before_line = self._text.rindex("\n", self._position, end)

    def _take_next(self, kind: str, length: int) -> Token:
        return self._take(kind, self._position, self._position + length)

    def _at(self, text: str) -> bool:
        return self._text.startswith(text, self._position)

    def _f_string(self, start: Token) -> Iterator[Token]:
        """The rest of an f-string, by the rules of Python 3.12, which include the older ones."""
        prefix = start.text.rstrip("\"'")
        quote = start.text[len(prefix) :]
        self._f_strings += 1
        yield from self._template(quote, raw="r" in prefix.lower(), in_format=False)
        self._f_strings -= 1
        if self._at(quote):
            yield self._take_next("F_STRING_END", len(quote))
        else:
            yield Token("ERROR", start.text, start.span)

    def _template(self, quote: str, raw: bool, in_format: bool) -> Iterator[Token]:
        text = re.compile(_template_text(quote, raw, in_format))
        while self._f_strings < _F_STRING_NESTING:
            if match := text.match(self._text, self._position):
                yield self._take("F_STRING_TEXT", *match.span())
            if not self._at("{"):
                return
            yield self._take_next(self._vocabulary.literals["{"], 1)
            yield from self._field(quote, raw)

    def _field(self, quote: str, raw: bool) -> Iterator[Token]:
        depth = 0
        while token := self._next():
            if depth == 0 and token.text in (":", ":="):
                self._position -= len(token.text)
                yield self._take_next("FORMAT_COLON", 1)
                self._f_strings += 1
                yield from self._template(quote, raw, in_format=True)
                self._f_strings -= 1
            elif depth == 0 and token.text == "!" and any(map(self._at, "rsa")):
                yield self._take("CONVERSION", self._position - 1, self._position + 1)
            elif token.type != "NEWLINE":
                yield token
            if token.type == "F_STRING_START":
                yield from self._f_string(token)
            depth += (token.text in OPENING) - (token.text in CLOSING)
            if depth < 0:
                return


def _template_text(quote: str, raw: bool, in_format: bool) -> str:
    """The pattern of an f-string's text, up to a field or to its end."""
    choices = [] if raw else [r"\\N\{[^{}\n]*\}"]
    choices += [r"\\[^{}]", r"\\"]
    if not in_format:
        choices += [r"\{\{", r"\}\}"]
    choices.append(f"(?!{quote})" + ("[^{}]" if len(quote) == 3 else r"[^{}\n]"))
    return f"(?:{'|'.join(choices)})+"
