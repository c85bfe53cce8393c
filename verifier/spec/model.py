"""A parsed spec, before it is bound to its program."""

import re
from fractions import Fraction
from typing import Literal, NamedTuple

from verifier import ir
from verifier.syntax import SourceFile, Span

CheckKind = Literal["noninterference", "gap", "relation", "spread", "parity"]
PAIR_KINDS: tuple[CheckKind, ...] = ("noninterference", "gap", "relation")
"""The kinds that demand something of every pair. The others count people."""
Expectation = Literal["proved", "violated", "vacuous", "unknown", "measured"]
InputPath = tuple[str | int, ...]
"""A parameter's name, then field names or string keys, and indices."""
EACH = "[*]"
"""The step of a path that stands for every item of a list."""


class Named(NamedTuple):
    name: str
    span: Span


class WrittenPath(NamedTuple):
    span: Span
    steps: InputPath


class Formula(NamedTuple):
    """An expression, and its text on one line for reports."""

    node: ir.Expression
    text: str


class Lengths(NamedTuple):
    """The lengths that a list can have, with both ends. Without `most`, there is no limit."""

    least: int = 0
    most: int | None = None


class TypeName(NamedTuple):
    """`int`, `decimal(2)`, `float[10]`, or one of the program's own types, possibly dotted."""

    name: str
    span: Span
    places: int | None = None
    lengths: tuple[int | Lengths, ...] = ()
    """`int[2][3]` is a list of three `int[2]`, and has the lengths (2, 3).

    `int[0..6]`, `int[]` and `list[int]` each have one `Lengths`.
    """
    optional: bool = False
    """Whether the type is written `T | None`."""
    optional_items: bool = False
    """Whether the innermost items can be None, as in `list[int | None]`."""


class Interval(NamedTuple):
    """An inclusive range; a missing end is open."""

    low: Fraction | None
    high: Fraction | None
    step: Fraction | None = None
    weight: Fraction | None = None
    of_dates: bool = False
    """Whether the ends are the ordinals of dates. A step is then a number of days."""


class Member(NamedTuple):
    """One value of a set: a number, string, bool, None or enum member."""

    value: ir.Expression
    weight: Fraction | None = None


class Domain(NamedTuple):
    parts: tuple[Interval | Member, ...]
    text: str
    span: Span
    pattern: re.Pattern[str] | None = None
    """With `matching`, the domain has no parts, and holds the strings that this matches in full."""


class Label(NamedTuple):
    """One name of a `high` or `low` line."""

    path: InputPath
    high: bool
    type: TypeName | None
    domain: Domain | None
    span: Span


class Let(NamedTuple):
    name: str
    value: Formula
    span: Span


class Channel(NamedTuple):
    """`source CALL as NAME`, or `sink CALL as NAME`."""

    call: Named
    """The function, possibly dotted."""
    name: Named
    is_source: bool


class Check(NamedTuple):
    name: str
    kind: CheckKind
    span: Span
    text: str
    """All that follows the colon, on one line."""
    of: tuple[Formula, ...] = ()
    holding: tuple[Named, ...] = ()
    unless: Formula | None = None
    within: Formula | None = None
    at_most: Fraction | None = None
    expect: Expectation | None = None
    relation: Formula | None = None
    varying: tuple[WrittenPath, ...] = ()
    when: Formula | None = None
    over_data: bool = False
    at_least: Fraction | None = None

    @property
    def compares_symbolic_runs(self) -> bool:
        return self.kind in PAIR_KINDS and not self.over_data

    @property
    def start_key(self) -> tuple[object, ...]:
        """Checks of a spec with equal keys load the program alike. Those that compare symbolic
        runs also make the same first call of the entry."""
        holding = [x.name for x in self.holding] if self.compares_symbolic_runs else None
        return holding, [x.steps for x in self.varying]

    @property
    def compares_outcomes(self) -> bool:
        """Whether it is about all that a run gives back, and not about chosen parts."""
        return self.kind in ("noninterference", "spread") and not self.of

    @property
    def only_measures(self) -> bool:
        return self.kind in ("spread", "gap") and self.at_most is None

    @property
    def expected(self) -> Expectation:
        if self.expect:
            return self.expect
        return "measured" if self.only_measures else "proved"


class Spec(NamedTuple):
    source: SourceFile
    program: Named
    """The program's path, joined to the spec's folder."""
    entry: Named | None
    labels: tuple[Label, ...]
    rest_is_low: Span | None
    """The position of `low *`, if the spec has it."""
    assumptions: tuple[Formula, ...]
    trusted_decorators: tuple[Named, ...]
    lets: tuple[Let, ...]
    checks: tuple[Check, ...]
    data: Named | None = None
    """The path of the table of real cases, joined to the spec's folder."""
    folders: tuple[Named, ...] = ()
    """The folders that `path` names, joined to the spec's folder."""
    imports: tuple[ir.Import | ir.ImportFrom, ...] = ()
    sources: tuple[Channel, ...] = ()
    sinks: tuple[Channel, ...] = ()
    trusted_pure: tuple[Named, ...] = ()
    also_read: frozenset[str] = frozenset()
    """The installed packages and complex fields to read. An attempt without them adds them."""
