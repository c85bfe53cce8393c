"""A starter spec before it is written: the shape of each argument, and a guess for each input."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from verifier.harness.types import Type
from verifier.starter.usage import Key, Usage
from verifier.symex.core.values import UNBOUND, Cell, Class, Value

GUESSED_RANGE = "The range is a guess."


class Guess(NamedTuple):
    """A type with a domain: a set of `values`, or a range, or else the whole type."""

    kind: str
    """A scalar's name in a spec, or `choice` or `union`."""
    values: tuple[Value, ...] = ()
    low: Any = None
    high: Any = None
    note: str = ""
    """Says where the domain comes from."""
    optional: bool = False
    has_nan: bool = False
    cls: Class | None = None
    whole: bool = False
    """Whether `values` are all that the type has."""
    settled: bool = False
    """Whether trial runs must leave the domain as it is."""


@dataclass(eq=False)
class Leaf:
    name: str
    """The name of the parameter, attribute or key."""
    usage: Usage
    guesses: list[Guess]
    """The best comes first."""
    high: bool = False

    @property
    def guess(self) -> Guess:
        return self.guesses[0]

    @property
    def varies(self) -> bool:
        return len(self.guess.values) + self.guess.optional != 1 or not self.guess.values


@dataclass(eq=False)
class Items:
    """A list whose items are alike. Without a `length`, it has any."""

    item: Shape
    length: int | None = None
    declared: Type | None = None
    most: int | None = None
    """The greatest length, where a list of any length is not followed."""


@dataclass(eq=False)
class Parts:
    kind: Literal["dict", "object", "record", "tuple", "list", "call"]
    """A `record` is made from its fields, and a `call` by its class's constructor."""
    parts: dict[Key, Shape]
    cls: Class | None = None
    declared: bool = False
    """Whether the program's annotation gives this shape."""
    optional: bool = False
    positional: int = 0
    is_labelled: bool = False
    """Whether a `call` is left to the verifier, which admits only what the constructor accepts."""


@dataclass(eq=False)
class Absent:
    """An argument that is left at its default, or a field that the program does not read."""

    default: Value = UNBOUND
    instead: Shape | None = None
    """The object to give after all, if no run returns without it."""


Shape = Leaf | Items | Parts | Absent


class Observation(NamedTuple):
    """The expressions after `of`, or none for the whole result, and what that leaves out."""

    parts: tuple[str, ...] = ()
    note: str = ""


@dataclass
class Draft:
    program: str
    entry: str | None
    arguments: dict[str, Shape]
    variables: dict[str, Shape] = field(default_factory=dict)
    """The module variables and the receiver's fields that are inputs, by their paths."""
    cells: dict[Leaf, Cell] = field(default_factory=dict)
    """Where a trial run puts each of the variables."""
    imports: list[str] = field(default_factory=list)
    globals: dict[str, Value] = field(default_factory=dict)
    """The names that the main module binds."""
    sources: dict[str, str] = field(default_factory=dict)
    """For each call that returns an input, the name of that."""
    trusted: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    """The outputs that a file format declares."""
    observations: list[Observation] = field(default_factory=lambda: [Observation()])
    """What the checks observe comes first, and then ever less that they could."""
    data: str | None = None
    lacks_columns: tuple[str, ...] = ()
    is_high_arbitrary: bool = False
    high_item: str | None = None
    """The path of a single item that is high, in a list whose others are low."""
    folders: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def shapes(self) -> list[Shape]:
        roots = (*self.arguments.values(), *self.variables.values())
        return [shape for root in roots for shape in shapes_in(root)]

    @property
    def leaves(self) -> list[Leaf]:
        return [shape for shape in self.shapes if isinstance(shape, Leaf)]


def shapes_in(shape: Shape) -> Iterator[Shape]:
    yield shape
    if isinstance(shape, Items):
        yield from shapes_in(shape.item)
    for part in shape.parts.values() if isinstance(shape, Parts) else ():
        yield from shapes_in(part)
