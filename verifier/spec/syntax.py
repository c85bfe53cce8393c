"""Splits a spec into statements and parses each, so that one error does not hide the next."""

import keyword
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from verifier.frontends.python import expressions, literals
from verifier.frontends.python.scanner import CLOSING, OPENING, Scanner
from verifier.spec import checks, declarations, domains, numbers
from verifier.spec.mistakes import CLAUSE_WORDS, STATEMENT_WORDS, explain
from verifier.syntax import InputError, SourceFile, Span
from verifier.syntax.parsing import Grammar, Parse, Token, Unexpected, builders_in


class Parsed(NamedTuple):
    word: str
    """The statement's first word, in lower case."""
    built: object
    """What the grammar's rule built, or the InputError that says why it could not."""


@cache
def _grammar() -> Grammar:
    builders = (declarations, checks, domains, numbers, expressions, literals)
    return Grammar("spec", ("statement",), builders_in(*builders))


def parse_statements(source: SourceFile) -> Iterator[Parsed]:
    statement = None
    for line in _lines(source):
        if statement is None or not statement.continues_with(line):
            if statement:
                yield statement.finish()
            statement = _Statement()
        for token in line:
            statement.feed(token)
    if statement:
        yield statement.finish()


def _lines(source: SourceFile) -> Iterator[list[Token]]:
    whole = Span(source, 1, 1, len(source.lines), len(source.lines[-1]) + 1)
    line: list[Token] = []
    for token in Scanner(_grammar().vocabulary, whole).tokens():
        if token.type != "NEWLINE":
            line.append(token)
        elif line:
            yield line
            line = []
    if line:
        yield line


class _Statement:
    def __init__(self) -> None:
        self._parse = Parse(_grammar(), "statement")
        self._tokens: list[Token] = []
        self._brackets: list[Token] = []
        self._error: InputError | None = None

    def continues_with(self, line: list[Token]) -> bool:
        """Whether the line continues this statement, by indentation or inside brackets.

        An indented line that clearly starts a statement, such as ` low x`, does not.
        """
        first = line[0]
        indented = first.span.column > 1
        if first.text.lower() not in STATEMENT_WORDS:
            return indented or bool(self._brackets)
        if self._error or "$END" in self._parse.expected:
            return False
        name_follows = len(line) > 1 and _is_plain_name(line[1])
        return (indented or bool(self._brackets)) and not name_follows

    def feed(self, token: Token) -> None:
        if not self._error:
            _classify(token, self._parse.expected)
            self._advance(token)
        self._tokens.append(token)
        if token.type != "F_STRING_TEXT":
            if token.text in OPENING:
                self._brackets.append(token)
            elif token.text in CLOSING:
                del self._brackets[-1:]

    def finish(self) -> Parsed:
        last = self._tokens[-1].span
        after = Span(
            last.source, last.end_line, last.end_column, last.end_line, last.end_column + 1
        )
        built = None if self._error else self._advance(Token("$END", "", after))
        return Parsed(self._tokens[0].text.lower(), self._error or built)

    def _advance(self, token: Token) -> object:
        try:
            return self._parse.feed(token)
        except Unexpected as error:
            self._error = explain(error, self._tokens, self._brackets)
        except InputError as error:
            self._error = error
        return None


def _is_plain_name(token: Token) -> bool:
    word = token.text.lower()
    return (
        word.isidentifier() and not keyword.iskeyword(word) and word not in (*CLAUSE_WORDS, "step")
    )


def _classify(token: Token, expected: Collection[str]) -> None:
    """Sets a token's type. A word, in any case, is a keyword only where the grammar expects it."""
    text, terminals = token.text, _grammar().vocabulary.literals
    if token.type == "STRING" and not text[0].isascii():
        quote = "'" if text[-1] in "\u2018\u2019" else '"'
        token.text = quote + text[1:-1] + quote
    elif text == "{" and "SET_START" in expected:
        token.type = "SET_START"
    elif token.type == "NAME" and not text.isidentifier():
        token.type = "ERROR"
    elif token.type == "NAME" or (text.isidentifier() and token.type == terminals.get(text)):
        # Where an expression may start, Python's words mean just what they do in Python.

        if "NUMBER" in expected and keyword.iskeyword(text.lower()):
            return
        if terminals.get(text.lower()) in expected:
            token.type, token.text = terminals[text.lower()], text.lower()
        elif text not in ("None", "True", "False", "in"):
            token.type = "NAME"
