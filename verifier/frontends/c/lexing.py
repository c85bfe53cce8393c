"""Preprocessing tokens with their positions. pcpp's own lexer splits numbers such as `1.e5`."""

import codecs
import hashlib
import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from verifier.syntax import InputError, SourceFile, Span
from verifier.syntax.reading import decode_text, read_bytes

_TOKEN = re.compile(
    r"""(?P<CPP_COMMENT1>/\*.*?(?:\*/|\Z))
    |(?P<CPP_COMMENT2>//[^\n]*)
    |(?P<CPP_WS>[ \t\f\v]+|\n)
    |(?P<CPP_STRING>(?:u8|[uUL])?"(?:[^\\"\n]|\\.)*")
    |(?P<CPP_CHAR>[uUL]?'(?:[^\\'\n]|\\.)+')
    |(?P<CPP_INTEGER>\.?[0-9](?:[eEpP][-+]|[\w.])*)
    |(?P<CPP_ID>[\w$]+)
    |(?P<CPP_DPOUND>\#\#)
    |(?P<CPP_OTHER>['"][^\n]*|\.\.\.|->|\+\+|--|&&|\|\||<<=?|>>=?|[-+*/%&|^<>=!]=|.)""",
    re.VERBOSE | re.DOTALL,
)
_SPLICE = re.compile(r"\\[ \t]*\n")
PLACEMARKER = "\0"
"""Stands for the empty argument of a macro while tokens are pasted."""


class _Bytes(SourceFile):
    """A file in some code page. A compiler takes the bytes of its literals as they are."""

    encoding = "latin-1"


def read_code(path: str) -> SourceFile:
    data = read_bytes(path)
    if b"\0" in data or data.decode(errors="ignore").encode() == data:
        return decode_text(path, data)
    text = re.sub("\r\n?", "\n", data.removeprefix(codecs.BOM_UTF8).decode(_Bytes.encoding))
    return _Bytes(path, text, hashlib.sha256(data).hexdigest())


class Token:
    """pcpp gives the tokens of a macro the `source` of its use, so that holds the position."""

    source: Any = None

    def __init__(self, type_: str | None, value: str, lineno: int = 0) -> None:
        self.type, self.value, self.lineno = type_, value, lineno

    def __copy__(self) -> "Token":
        made = Token.__new__(Token)
        vars(made).update(vars(self))
        if hasattr(self, "expanded_from"):
            vars(made)["expanded_from"] = self.expanded_from.copy()
        return made


class Lexer:
    """The interface through which pcpp reads the text that it makes itself."""

    def input(self, text: str) -> None:
        self._matches = _TOKEN.finditer(text.replace(PLACEMARKER, "") or text)

    def token(self) -> Token | None:
        found = next(self._matches, None)
        return Token(found.lastgroup, found[0]) if found else None

    def clone(self) -> "Lexer":
        return Lexer()


class Origin:
    """Where a token is. `call` also covers the arguments, if it names a macro that takes some."""

    __slots__ = ("call", "name", "span")

    def __init__(self, span: Span, name: str) -> None:
        self.span = self.call = span
        self.name = name


def joined(first: Span, last: Span) -> Span:
    if first.source is not last.source or last[3:] < first[3:]:
        return first
    return Span(first.source, first.line, first.column, last.end_line, last.end_column)


def lines_of(source: SourceFile) -> Iterator[list[Token]]:
    """The logical lines. Each ends in a line feed, and its comments have become spaces."""
    pieces = _SPLICE.split(source.text.rstrip("\x1a\n") + "\n")  # DOS ends a file in Ctrl-Z.
    starts, at = list[int](), 0
    for piece in pieces:
        starts += [at, *(at + found.end() for found in re.finditer("\n", piece))]
        at += len(piece)
    line: list[Token] = []
    callers: list[Origin | None] = []
    previous: Origin | None = None
    for found in _TOKEN.finditer("".join(pieces) + "\n"):
        kind, text, start = found.lastgroup or "", found[0], found.start()
        number = bisect_right(starts, start)
        column = start - starts[number - 1] + 1
        origin = Origin(Span(source, number, column, number, column + len(text)), text)
        if kind.startswith("CPP_COMMENT"):
            if kind == "CPP_COMMENT1" and not text[2:].endswith("*/"):
                raise InputError.at(origin.span, "this comment has no end")
            if text.rstrip().endswith("??/"):
                message = "the trigraph `??/` continues this comment for some compilers only"
                raise InputError.at(origin.span, message)
            kind, text = "CPP_WS", " "
        elif kind == "CPP_WS" and text != "\n":
            text = " "
        elif text == "(":
            callers.append(previous)
        elif text == ")" and callers and (caller := callers.pop()):
            caller.call = joined(caller.span, origin.span)
        previous = previous if kind == "CPP_WS" else origin
        line.append(Token(kind, text, number))
        line[-1].source = origin
        if text == "\n":
            yield line
            line = []
