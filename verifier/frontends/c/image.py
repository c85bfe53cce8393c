"""A lowered C program, as plain data. `harness.c` installs it in an interpreter."""

from collections.abc import Mapping
from typing import NamedTuple

from verifier import ir
from verifier.frontends.c.types import Function, Type
from verifier.syntax import Span

LITERAL = "a string literal"
PRINTED = "printed"
"""The output that holds the text on standard output."""
PRINTED_SYMBOL = "<printed>"
PRINTERS = ("printf", "fprintf", "puts", "fputs", "putchar", "putc", "fputc")


class Input(NamedTuple):
    name: str
    span: Span
    type: Type
    """For a pointer that leads to a list, an array."""
    symbol: str = ""
    """The variable that it replaces, if it is no parameter and no source."""


class Image(NamedTuple):
    code: tuple[ir.Statement, ...]
    name: str
    entry: ir.Function
    returns: Type
    parameters: tuple[tuple[str, Type], ...]
    inputs: tuple[Input, ...]
    finals: Mapping[str, tuple[str, Type]]
    """For each name whose value after the run can be observed, its variable and its type."""
    stored: Mapping[str, tuple[str, Type]]
    """The parameters and variables whose final values are part of the outcome.

    They are the result of an entry that returns nothing, and stand beside that of any other.
    """
    printed: tuple[str, ...]
    """The outputs that hold what is printed, if that is part of the outcome."""
    written: tuple[str, ...]
    """The outputs that are shown beside the result of a single run."""
    sinks: tuple[str, ...]
    scanned: tuple[str, ...]
    """The inputs that the program reads from standard input."""
    outputs: tuple[str, ...]
    """The sinks, and the parameters and variables that can carry a result."""
    constants: Mapping[str, tuple[ir.Expression, Type | None]]
    """The functions, variables and constants that the spec names."""
    types: Mapping[str, Type]
    """The types that the spec names."""
    files: tuple[str, ...]
    """The `.c` files that are linked."""
    channels: Mapping[str, Function | None]
    """The type of each source and sink, or None if the program defines that function."""
    undefined: frozenset[str]
    """The variables that are declared, but that no file defines."""
    hidden: frozenset[str]
    """The variables that other code cannot set, or cannot name."""
    request: ir.Request
    assumptions: tuple[str, ...]


def argument_symbol(name: str) -> str:
    return f"<argument {name}>"


def channel_symbol(name: str) -> str:
    return f"<channel {name}>"
