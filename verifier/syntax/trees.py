"""Parses a short text into a tree of grammar rules."""

from functools import cache, partial
from typing import Any, cast

from verifier.syntax.parsing import Grammar, Parse


class Leaf(str):
    """A token's text, with its place."""

    start_pos: int
    end_pos: int


class Unparsable(Exception):
    """The grammar does not allow `text[start:end]`. Without arguments, the text ends too early."""


class Syntax:
    """A rule of the grammar with its children: tokens, and other rules."""

    __slots__ = ("children", "end_pos", "rule", "start_pos")

    def __init__(self, rule: str, *children: Any) -> None:
        self.rule = rule
        self.children = list(children)
        self.start_pos: int = children[0].start_pos
        self.end_pos: int = children[-1].end_pos

    @property
    def rules(self) -> list["Syntax"]:
        return [child for child in self.children if isinstance(child, Syntax)]


@cache
def tree_parser(grammar: str, starts: tuple[str, ...]) -> Grammar:
    return Grammar(grammar, starts, lambda rule: partial(Syntax, rule))


def parse_tree(grammar: str, starts: tuple[str, ...], start: str, text: str) -> Syntax:
    """Parses the text from one of the grammar's start rules."""
    parser = tree_parser(grammar, starts)
    parse, vocabulary, position = Parse(parser, start), parser.vocabulary, 0
    while match := vocabulary.match(text, position):
        kind = str(match.lastgroup)
        leaf = Leaf(match[kind])
        leaf.start_pos, leaf.end_pos = _, position = match.span(kind)
        if not parse.accepts(vocabulary.literals.get(leaf, kind), leaf):
            raise Unparsable(leaf.start_pos, leaf.end_pos)
    if not parse.accepts("$END", None):
        raise Unparsable
    return cast(Syntax, parse.result)
