"""What a program's text shows about one input, or about a part of one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction

from verifier.harness.types import Type
from verifier.symex.core.values import UNBOUND, Class, EnumMember, Value

Key = str | int


class Trait(Enum):
    TRUTH = auto()
    """It is tested, as in `if smoker`."""
    NUMBER = auto()
    REAL = auto()
    """It meets a float, or a function of `math`."""
    INEXACT = auto()
    """A float is computed from it."""
    DECIMAL = auto()
    POSITIVE = auto()
    """It is a divisor, or its logarithm is taken."""
    COUNT = auto()
    """It is an exponent, or the length of a range."""
    INDEX = auto()
    TEXT = auto()
    SPELLING = auto()
    """Its characters matter, as they do to `startswith`."""
    DATE = auto()
    DATETIME = auto()
    DATE_TEXT = auto()
    SEQUENCE = auto()
    INDEXED = auto()
    """It is indexed by something that is not a constant."""
    MAPPING = auto()


@dataclass(eq=False)
class Usage:
    type: Type | None = None
    """The type that it is declared with."""
    passed_as: Type | None = None
    """The type of a parameter that it is passed to."""
    default: Value = UNBOUND
    description: str = ""
    docstring: str = ""
    """The whole text that `description` is from. It may also describe keys and attributes."""
    traits: set[Trait] = field(default_factory=set)
    compared: list[Value] = field(default_factory=list)
    """The constants that it is tested to equal."""
    keys: list[Value] = field(default_factory=list)
    """The keys of the tables in which it is looked up."""
    allowed: list[Value] | None = None
    """The only values that the program accepts."""
    examples: list[Value] = field(default_factory=list)
    thresholds: list[float] = field(default_factory=list)
    scale: float = 0
    """The largest constant that a number computed from it is compared with."""
    low: tuple[float, bool] | None = None
    """The bound below which the program rejects it, and whether it rejects the bound too."""
    high: tuple[float, bool] | None = None
    attributes: dict[str, Usage] = field(default_factory=dict)
    items: dict[Key, Usage] = field(default_factory=dict)
    each: Usage | None = None
    """Stands for every item of a list."""
    constructor: Class | None = None
    """The class whose call makes it, with `arguments`."""
    arguments: dict[str, Usage] = field(default_factory=dict)
    positional: int = 0
    """How many of the arguments cannot be passed by name."""

    def item(self, key: Key) -> Usage:
        return self.items.setdefault(key, Usage())

    def attribute(self, name: str) -> Usage:
        return self.attributes.setdefault(name, Usage())

    def any_item(self) -> Usage:
        self.each = self.each or Usage()
        return self.each

    def allow_only(self, values: Iterable[Value]) -> None:
        given = list(dict.fromkeys(values))
        both = [value for value in self.allowed or () if value in given]
        self.allowed = both or self.allowed or given or None

    def bound(self, number: float, *, below: bool, strict: bool) -> None:
        if below and (self.low is None or (number, strict) > self.low):
            self.low = number, strict
        if not below and (self.high is None or number < self.high[0]):
            self.high = number, strict

    def add_example(self, value: object) -> None:
        """Takes in a plain Python value that a docstring passes."""
        if isinstance(value, dict):
            for key, part in value.items():
                if isinstance(key, str):
                    self.item(key).add_example(part)
        elif isinstance(value, tuple) or (isinstance(value, list) and _is_mixed(value)):
            for at, part in enumerate(value):
                self.item(at).add_example(part)
        elif isinstance(value, list | set):
            self.traits.add(Trait.SEQUENCE)
            for part in value:
                self.any_item().add_example(part)
        elif is_constant(value):
            self.examples.append(value)


def _is_mixed(items: list[object]) -> bool:
    return len({isinstance(item, str) for item in items}) > 1


def is_number(value: Value) -> bool:
    return type(value) in (int, float, Decimal, Fraction) and value == value and abs(value) < 1e15


def is_constant(value: Value) -> bool:
    """Whether a spec's set can hold the value."""
    return type(value) in (str, bool, EnumMember) or is_number(value)
