"""Runs pcpp over a file. Includes, conditions and positions are handled here."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import cache
from types import SimpleNamespace
from typing import Any, NoReturn

import pcpp

from verifier.frontends.c.lexing import PLACEMARKER, Lexer, Origin, Token, lines_of, read_code
from verifier.syntax import InputError, SourceFile, Span

HEADERS = os.path.join(os.path.dirname(__file__), "include")
Word = tuple[str, Span]

_PREDEFINED = os.path.join(HEADERS, "sys", "__predefined.h")
_MEANINGFUL_PRAGMAS = re.compile(
    r"(push_macro|pop_macro|weak|redefine_extname|scalar_storage_order|omp|STDC"
    r"|GCC optimize|GCC target)\b"
)
_NEED_AN_OPERAND = ("define", "undef", "include", "if", "ifdef", "ifndef")
_BUILT_IN = ("__LINE__", "__FILE__", "__COUNTER__", "__DATE__", "__TIME__")
_DEEPEST = 200


@cache
def _predefined() -> list[str]:
    return re.findall(r"(?m)^#define (.*)", read_code(_PREDEFINED).text)


class Preprocessor(pcpp.Preprocessor):  # type: ignore[misc]
    def __init__(self, folders: Sequence[str], holds: Callable[[list[Word]], bool]) -> None:
        """`holds` evaluates the condition of an `#if`."""
        super().__init__(_Probed())
        self.lexer, self.auto_pragma_once_enabled = Lexer(), False
        self.evaluator = lambda tokens, **_: SimpleNamespace(value=lambda: self._holds(tokens))
        self._folders, self._condition = folders, holds
        self._open: list[SourceFile] = []
        self.sources: dict[str, SourceFile] = {}
        self.tested: dict[str, None] = {}
        """The macros that a condition of the program found undefined."""
        self.packs = False
        self.macros.clear()
        for definition in _predefined():
            self.define(definition)

    def words(self, path: str) -> list[Word]:
        try:
            return self._words(self._read(path))
        except (AssertionError, AttributeError, IndexError, RecursionError):
            self._refuse("this directive, or a macro after it, is not valid C")

    def expansion(self, name: str, span: Span) -> list[Word]:
        token = Token("CPP_ID", name)
        token.source = Origin(span, name)
        return self._words(self.expand_macros([token]))

    def _words(self, tokens: Iterable[Token]) -> list[Word]:
        found = []
        for token in tokens:
            if token.type != "CPP_WS":
                origin = token.source
                macro = getattr(token, "expanded_from", None) and self.macros.get(origin.name)
                is_call = macro and macro.arglist is not None
                found.append((token.value, origin.call if is_call else origin.span))
        for (word, span), _, (text, _) in zip(found, found[1:], found[2:], strict=False):
            if word == "_Pragma" and not self._accepts(" ".join(text[1:].split())):
                raise InputError.at(span, f"the pragma {text} is not supported")
        return found

    def _accepts(self, pragma: str) -> bool:
        self.packs |= pragma.startswith("pack")
        return not _MEANINGFUL_PRAGMAS.match(pragma)

    def macro_expand_args(self, macro: Any, arguments: list[list[Token]]) -> list[Token]:
        """pcpp shares tokens between the uses of an argument, and pastes across an empty one."""
        given = [self.tokenstrip(list(map(copy, each))) for each in arguments]
        for each in given[: len(given) - bool(macro.var_comma_patch)]:
            each += [] if each else [Token("CPP_OTHER", PLACEMARKER)]
        made = list(map(copy, super().macro_expand_args(macro, given)))
        for token in made:
            token.value = token.value.replace(PLACEMARKER, "")
        return [token for token in made if token.value]

    def _read(self, path: str) -> Iterator[Token]:
        key = os.path.realpath(path)
        if key in self.include_once:
            return
        if len(self._open) > _DEEPEST:
            self._refuse("this header includes itself without end")
        if key not in self.sources:
            self.sources[key] = read_code(path)
        self._open.append(self.sources[key])
        yield from self.parsegen("", os.path.basename(path), key)
        self._open.pop()

    def group_lines(self, text: str, name: str) -> Iterator[list[Token]]:
        self.define(f'__FILE__ "{os.path.basename(self._open[-1].path)}"')
        return lines_of(self._open[-1])

    def include(self, tokens: list[Token], line: list[Token]) -> Iterator[Token]:
        written = "".join(token.value for token in tokens)
        if not re.fullmatch(r'<[^>]+>|"[^"]+"', written):
            self._refuse("this `#include` names no file")
        beside = [os.path.dirname(self._open[-1].path)] if written[0] == '"' else []
        for folder in (*beside, *self._folders, HEADERS):
            path = os.path.normpath(os.path.join(folder, written[1:-1]))
            if os.path.isfile(path):
                return self._read(path)
        self._refuse(
            f"the header {written} is not found, and it could redefine anything",
            'Add `path "FOLDER"` to the spec, with the folder that holds it.',
        )

    def _holds(self, tokens: list[Token]) -> bool:
        for token in tokens:
            if token.type == "CPP_ID":
                self.on_unknown_macro_in_defined_expr(token)
        span = self.lastdirective.source.span
        words = [("0" if x.type == "CPP_ID" else x.value, span) for x in tokens if x.value.strip()]
        return self._condition(words)

    def _refuse(self, message: str, hint: str = "") -> NoReturn:
        start = Span(self._open[-1], 1, 1, 1, 1)
        span = self.lastdirective.source.span if self.lastdirective else start
        raise InputError.at(span, message, hint)

    def on_error(self, origin: Any, line: int, message: str) -> NoReturn:
        if message.startswith("Could not evaluate") or not isinstance(origin, Origin):
            self._refuse("this condition is not a constant that the verifier can compute")
        raise InputError.at(origin.span, message.strip())

    def on_unknown_macro_in_defined_expr(self, token: Token) -> bool:
        if token.value in _BUILT_IN:
            return True
        if not self._open[-1].path.startswith(HEADERS):
            self.tested[token.value] = None
        return False

    def on_directive_handle(self, directive: Token, operands: list[Token], *_: object) -> bool:
        self.lastdirective = directive
        if directive.value in _NEED_AN_OPERAND and not operands:
            self._refuse(f"this `#{directive.value}` is empty")
        if directive.value in ("elifdef", "elifndef"):  # pcpp would skip it with its group.
            self._refuse(f"`#{directive.value}` is not C17")
        if directive.value == "pragma" and not operands:
            raise pcpp.OutputDirective(pcpp.Action.IgnoreAndRemove)
        return True

    def on_directive_unknown(self, directive: Token, operands: list[Token], *_: object) -> bool:
        name, text = directive.value, " ".join("".join(x.value for x in operands).split())
        if name == "error":
            self._refuse(f"the program stops its own compilation: {text}")
        if name == "line":  # Positions stay those of this file, so the program cannot ask for them.
            self.expand_linemacro = self.expand_filemacro = False
            self.macros.pop("__FILE__", None)
        if not (self._accepts(text) if name == "pragma" else name in ("warning", "ident", "line")):
            self._refuse(f"`#{name} {text}` is not supported")
        return True


class _Probed(Lexer):
    """pcpp learns the types of tokens from samples, and expects one for a line splice."""

    def input(self, text: str) -> None:
        super().input(text[1:] if text.startswith("\\ ") else text)
