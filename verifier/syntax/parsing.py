"""Runs a Lark grammar over tokens, and builds nodes as its rules complete."""

import re
from collections.abc import Callable, Collection, Iterable
from types import ModuleType
from typing import Any, Protocol

from lark.grammar import Rule
from lark.lexer import TerminalDef
from lark.parsers.lalr_analysis import Shift

from verifier.syntax.grammars import load_parser
from verifier.syntax.text import Span


class Token:
    """A token. `type` is the grammar's terminal, or ERROR for a character that starts no token."""

    __slots__ = ("span", "text", "type")

    def __init__(self, type: str, text: str, span: Span) -> None:
        self.type = type
        self.text = text
        self.span = span


class Vocabulary:
    """A grammar's terminals as one regular expression, and the types of its literals."""

    def __init__(self, terminals: Iterable[TerminalDef]) -> None:
        ordered = sorted(terminals, key=lambda terminal: (-terminal.priority, terminal.name))
        self.literals = {t.pattern.value: t.name for t in ordered if t.pattern.type == "str"}
        patterns = {t.name: t.pattern.to_regexp() for t in ordered if t.pattern.type == "re"}
        space = patterns.pop("SPACE")
        operators = [text for text in self.literals if not text.isidentifier()]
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
        parser = load_parser(
            name, start=start, lexer="basic", keep_all_tokens=True, transformer=_Builders(builders)
        )
        self.vocabulary = Vocabulary(parser.terminals)
        self.tables = parser.parse_interactive().parser_state.parse_conf
        self.shortcuts: dict[tuple[int, int, str], int] = {}

    def find_shortcut(self, below: int, top: int, terminal: str) -> int:
        """Finds and caches the state after a chain of unit reductions, such as `sum: term`."""
        rows, state = self.tables.states, top
        while terminal in rows[state]:
            action, rule = rows[state][terminal]
            if action is Shift or not _is_unit_rule(rule):
                break
            state = rows[below][rule.origin.name][1]
        self.shortcuts[below, top, terminal] = state
        return state


def _is_unit_rule(rule: Rule) -> bool:
    """Whether this is a `?rule` with one child, such as `sum: term`."""
    if not rule.options.expand1 or rule.alias or any(rule.options.empty_indices):
        return False
    return len(rule.expansion) == 1 and not rule.expansion[0].name.startswith("_")


class Parse:
    """The state of one LALR parse.

    Lark's own loop takes each operand through fifteen levels of precedence, one at a time, which
    is most of its work on a large file. This one runs the same tables and skips those steps.
    """

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._states: list[int] = [grammar.tables.start_state]
        self._values: list[Any] = []

    @property
    def expected(self) -> Collection[str]:
        """The terminals that may come next. LALR tables can list some that fail a step later."""
        return self._grammar.tables.states[self._states[-1]].keys()

    def feed(self, token: Token) -> Any:
        """Consumes a token. If it is `$END`, returns what the parse has built."""
        grammar, states, values, terminal = self._grammar, self._states, self._values, token.type
        tables = grammar.tables
        rows: dict[int, dict[str, Any]] = tables.states
        while terminal != "$END" or states[-1] != tables.end_state:
            if terminal not in rows[states[-1]]:
                raise Unexpected(token, self.expected)
            action, target = rows[states[-1]][terminal]
            if action is Shift:
                states.append(target)
                values.append(token)
                return None
            kept = len(values) - len(target.expansion)
            values[kept:] = (tables.callbacks[target](values[kept:]),)
            step = (states[kept], rows[states[kept]][target.origin.name][1], terminal)
            states[kept + 1 :] = (grammar.shortcuts.get(step) or grammar.find_shortcut(*step),)
        return values[-1]
