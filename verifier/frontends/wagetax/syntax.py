"""Parses the Java in an attribute."""

from typing import Literal, get_args

from verifier.frontends.wagetax.document import Attribute
from verifier.syntax import InputError
from verifier.syntax.trees import Syntax, Unparsable, parse_tree, tree_parser

Start = Literal["statements", "initial", "expression"]


def prepare() -> None:
    tree_parser("wagetax", get_args(Start))


def parse(attribute: Attribute, start: Start) -> Syntax:
    try:
        return parse_tree("wagetax", get_args(Start), start, attribute.value)
    except Unparsable as error:
        if not error.args:
            raise InputError.at(attribute.span, "The Java here is incomplete.") from None
        message = f"`{attribute.value[slice(*error.args)]}` is not understood here."
        raise InputError.at(attribute.part(*error.args), message) from None
