"""Runs a grammar's tables over tokens, and builds nodes as its rules complete."""

import re
from collections.abc import Callable, Collection
from functools import cache
from types import ModuleType
from typing import Any, Protocol

from verifier.syntax.grammars import ABSENT, KEPT, SPLICED, Tables, load_tables
from verifier.syntax.text import Span

Builder = Callable[..., Any]
"""Makes a rule's node from its children."""


class Token:
    """A token. `type` is the grammar's terminal, or ERROR for a character that starts no token."""

    __slots__ = ("span", "text", "type")

    def __init__(self, type: str, text: str, span: Span) -> None:
        self.type = type
        self.text = text
        self.span = span


class Vocabulary:
    """A grammar's terminals as one regular expression, and the types of its literals."""

    def __init__(self, tables: Tables) -> None:
        self.literals, patterns = tables.literals, dict(tables.patterns)
        space = patterns.pop("SPACE")
        operators = [text for text in self.literals if not text.isidentifier()]
        if operators:
            patterns["LITERAL"] = "|".join(map(re.escape, sorted(operators, key=len, reverse=True)))
        patterns["ERROR"] = r"[\s\S]"
        choices = "|".join(f"(?P<{name}>{pattern})" for name, pattern in patterns.items())
        self.match = re.compile(f"(?>(?:{space})*)(?:{choices})").match


class Located(Protocol):
    @property
    def span(self) -> Span: ...


def spanning(first: Located, last: Located) -> Span:
    start, end = first.span, last.span
    return Span(start.source, start.line, start.column, end.end_line, end.end_column)


class Unexpected(Exception):
    """Raised when the grammar does not allow a token at its position."""

    def __init__(self, token: Token, expected: Collection[str]) -> None:
        super().__init__(token.text)
        self.token = token
        self.expected = expected


def builders_in(*modules: ModuleType) -> Callable[[str], Builder]:
    """Gives, for each rule, the function of that name in the first module that has one."""

    def builder(rule: str) -> Builder:
        # Lark puts the name of their grammar before imported rules.
        name = rule.rpartition("__")[2]
        found: Builder = next(vars(module)[name] for module in modules if name in vars(module))
        return found

    return builder


class Grammar:
    def __init__(
        self, name: str, starts: tuple[str, ...], builder: Callable[[str], Builder]
    ) -> None:
        self.tables = load_tables(name, starts)
        self.vocabulary = Vocabulary(self.tables)
        self.builder = cache(builder)
        self.shortcuts: dict[tuple[int, int, str], int] = {}

    def find_shortcut(self, below: int, top: int, terminal: str) -> int:
        """Finds and caches the state after a chain of unit reductions, such as `sum: term`."""
        rows, state = self.tables.states, top
        while (action := rows[state].get(terminal, 0)) < 0:
            symbol, _, plan, gives_way = self.tables.rules[~action]
            if not gives_way or plan != KEPT:
                break
            state = rows[below][symbol]
        self.shortcuts[below, top, terminal] = state
        return state


def _children(plan: str, values: list[Any]) -> list[Any]:
    children: list[Any] = []
    rest = iter(values)
    for step in plan:
        if step != SPLICED:
            children.append(next(rest) if step == KEPT else None)
        elif children:
            children += next(rest)
        else:
            # A repetition grows on its left, and copying it each time would be quadratic.
            children = next(rest)
    return children


class Parse:
    """The state of one LALR parse.

    Lark's own loop takes each operand through fifteen levels of precedence, one at a time, which
    is most of its work on a large file. This one runs the same tables and skips those steps.
    """

    def __init__(self, grammar: Grammar, start: str) -> None:
        self._grammar = grammar
        first, self._last = grammar.tables.ends[start]
        self._states = [first]
        self._values: list[Any] = []

    @property
    def expected(self) -> Collection[str]:
        """The terminals that may come next. LALR tables can list some that fail a step later."""
        return self._grammar.tables.states[self._states[-1]].keys()

    def feed(self, token: Token) -> Any:
        """Consumes a token. If it is `$END`, returns what the parse has built."""
        if not self.accepts(token.type, token):
            raise Unexpected(token, self.expected)
        return self.result if token.type == "$END" else None

    def accepts(self, terminal: str, value: object) -> bool:
        """Consumes a value that stands for a terminal, unless the grammar does not allow it."""
        grammar, states, values = self._grammar, self._states, self._values
        rows, rules = grammar.tables.states, grammar.tables.rules
        while terminal != "$END" or states[-1] != self._last:
            action = rows[states[-1]].get(terminal)
            if action is None:
                return False
            if action >= 0:
                states.append(action)
                values.append(value)
                break
            symbol, name, plan, gives_way = rules[~action]
            kept = len(values) - len(plan) + plan.count(ABSENT)
            children = _children(plan, values[kept:])
            if gives_way and len(children) == 1:
                values[kept:] = children
            else:
                values[kept:] = (
                    children if symbol[0] == "_" else grammar.builder(name)(*children),
                )
            step = (states[kept], rows[states[kept]][symbol], terminal)
            states[kept + 1 :] = (grammar.shortcuts.get(step) or grammar.find_shortcut(*step),)
        return True

    @property
    def result(self) -> Any:
        return self._values[-1]
