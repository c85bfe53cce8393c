"""Parses a short text into a tree of grammar rules, with Lark's own lexer."""

from functools import cache
from typing import Any, cast

import lark

from verifier.syntax.grammars import load_parser

Leaf = lark.Token


class Unparsable(Exception):
    """The grammar does not allow `text[start:end]`. Without arguments, the text ends too early."""


class Syntax:
    """A rule of the grammar with its children: tokens, and other rules."""

    __slots__ = ("children", "end_pos", "rule", "start_pos")

    def __init__(self, rule: str, children: list[Any]) -> None:
        self.rule = str(rule)
        self.children = children
        self.start_pos: int = children[0].start_pos
        self.end_pos: int = children[-1].end_pos

    @property
    def rules(self) -> list["Syntax"]:
        return [child for child in self.children if isinstance(child, Syntax)]


@cache
def tree_parser(grammar: str, starts: tuple[str, ...]) -> lark.Lark:
    # The basic lexer takes the longest token wherever it stands, so that `--` is one token.
    options = {"lexer": "basic", "keep_all_tokens": True, "tree_class": Syntax}
    return load_parser(grammar, start=list(starts), **options)


def parse_tree(grammar: str, starts: tuple[str, ...], start: str, text: str) -> Syntax:
    """Parses the text from one of the grammar's start rules."""
    try:
        return cast(Syntax, tree_parser(grammar, starts).parse(text, start))
    except lark.UnexpectedCharacters as error:
        raise Unparsable(error.pos_in_stream or 0, (error.pos_in_stream or 0) + 1) from None
    except lark.UnexpectedToken as error:
        place = () if error.token.type == "$END" else (error.token.start_pos, error.token.end_pos)
        raise Unparsable(*place) from None
