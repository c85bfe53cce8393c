"""Parses the Java in an attribute."""

from functools import cache
from typing import Any, Literal, cast

import lark

from verifier.frontends.wagetax.document import Attribute
from verifier.syntax import InputError
from verifier.syntax.grammars import load_parser

Start = Literal["statements", "initial", "expression"]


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
def _parser() -> lark.Lark:
    # The basic lexer reads `--` as Java does, as one token, wherever it stands.
    return load_parser(
        "wagetax",
        start=["statements", "initial", "expression"],
        lexer="basic",
        keep_all_tokens=True,
        tree_class=Syntax,
    )


def parse(attribute: Attribute, start: Start) -> Syntax:
    try:
        return cast(Syntax, _parser().parse(attribute.value, start))
    except lark.UnexpectedCharacters as error:
        span = attribute.part(error.pos_in_stream or 0, (error.pos_in_stream or 0) + 1)
        raise InputError.at(span, f"`{error.char}` is not understood here.") from None
    except lark.UnexpectedToken as error:
        token = error.token
        if token.type == "$END":
            raise InputError.at(attribute.span, "The Java here is incomplete.") from None
        span = attribute.part(token.start_pos, token.end_pos)
        raise InputError.at(span, f"`{token}` is not understood here.") from None
