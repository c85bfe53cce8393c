"""The program's values outside the interpreter.

A plain value is None, a bool, int, float, str, Decimal or Fraction, an object of `datetime`, a
`Member` or `Record`, or a tuple, list, frozenset or dict of plain values.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Member:
    """A member of one of the program's enums."""

    module: str
    type: str
    name: str


@dataclass(frozen=True)
class Record:
    """An instance of one of the program's dataclasses or named tuples."""

    module: str
    type: str
    fields: tuple[tuple[str, object], ...]


@dataclass(frozen=True)
class Outcome:
    """How one concrete run ended."""

    result: object = None
    raises: str | None = None
    named_outputs: bool = False
    """Whether `result` is the dict of outputs of a format that declares them."""
    observed: tuple[tuple[str, object], ...] = ()
    """The text and value of each expression under `of`."""
