"""Feeds tokens to a Lark parser that builds nodes as it goes."""

from collections.abc import Callable, Collection
from types import ModuleType
from typing import Any, Protocol

from lark import UnexpectedToken

from verifier.frontends.python.scanner import Scanner, Token, Vocabulary
from verifier.source import Span
from verifier.source.grammars import load_parser


class Located(Protocol):
    @property
    def span(self) -> Span: ...


def spanning(first: Located, last: Located) -> Span:
    start, end = first.span, last.span
    return Span(start.source, start.line, start.column, end.end_line, end.end_column)


class Unexpected(Exception):
    """The grammar has no place for a token."""

    def __init__(self, token: Token, expected: Collection[str]) -> None:
        super().__init__(token.text)
        self.token = token
        self.expected = expected


class _Builders:
    """Gives Lark, for each rule, the function of that name in the first module that has one."""

    def __init__(self, modules: tuple[ModuleType, ...]) -> None:
        self._modules = modules

    def __getattr__(self, rule: str) -> Callable[[list[Any]], Any]:
        # Lark puts the name of their grammar before imported rules.
        name = rule.rpartition("__")[2]
        if name.islower():
            for module in self._modules:
                if build := vars(module).get(name):
                    return lambda children: build(*children)
        raise AttributeError(rule)


class Grammar:
    def __init__(self, name: str, start: str, *builders: ModuleType) -> None:
        self._lark = load_parser(
            name, start=start, lexer="basic", keep_all_tokens=True, transformer=_Builders(builders)
        )
        self.vocabulary = Vocabulary(self._lark.terminals)

    def scanner(self, within: Span) -> Scanner:
        return Scanner(self.vocabulary, within)

    def start(self) -> "Parse":
        return Parse(self._lark.parse_interactive().parser_state)


class Parse:
    """One parse under way."""

    def __init__(self, state: Any) -> None:
        self._state = state

    @property
    def expected(self) -> Collection[str]:
        """The terminals that may come next. LALR tables can list some that fail a step later."""
        row: dict[str, object] = self._state.parse_conf.states[self._state.position]
        return row

    def feed(self, token: Token) -> Any:
        """After the token `$END`, returns what was built."""
        try:
            return self._state.feed_token(token, token.type == "$END")
        except UnexpectedToken as error:
            raise Unexpected(token, error.expected) from None
