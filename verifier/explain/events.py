"""The record of one run: a tree of events, with the dependences among them."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal, NamedTuple

from verifier import ir
from verifier.explain.snapshots import OPAQUE, Path
from verifier.symex.core.values import Value

Kind = Literal["branch", "assignment", "return", "raise"]


class Words(NamedTuple):
    """What happened, where that is not a value of the program."""

    text: str


class Event:
    """An expression, statement or block that was run, or a value that was stored."""

    __slots__ = (
        "before",
        "children",
        "exit",
        "key",
        "kind",
        "node",
        "parent",
        "raw",
        "steers",
        "subject",
        "uses",
        "value",
    )

    def __init__(self, key: int, node: ir.Node | None, parent: Event | None) -> None:
        self.key = key
        """The same in both runs for events at the same point of their executions."""
        self.node, self.parent = node, parent
        self.before = parent.children[-1] if parent and parent.children else None
        self.children: list[Event] = []
        self.uses: list[Use] = []
        self.raw: Value = None
        self.value: object = OPAQUE
        """A snapshot of the raw value, or `Words`."""
        self.exit: Event | None = None
        """The `return`, `break`, `continue` or exception that cut it short."""
        self.steers = False
        """Whether it is a test, whose value picks what runs next."""
        self.kind: Kind | None = None
        """None unless it is a step that people are shown."""
        self.subject = ""


class Use(NamedTuple):
    """A dependence on an earlier event. Unless it is a copy, on the whole of its value."""

    event: Event
    copy: bool = False
    out_of: Path = ()
    """The part of the earlier value that is copied."""
    into: Path = ()
    """The part of the later value that it becomes."""

    def needs(self, wanted: Path) -> Path | None:
        """The part of the earlier value that is behind a part of the later one, if any is."""
        if not self.copy:
            return ()
        if wanted[: len(self.into)] != self.into[: len(wanted)]:
            return None
        return self.out_of + wanted[len(self.into) :]


def copied(event: Event, out_of: Hashable = OPAQUE, into: Hashable = OPAQUE) -> Use:
    return Use(event, True, *(() if step is OPAQUE else (step,) for step in (out_of, into)))


class Trace:
    def __init__(self) -> None:
        self.events: dict[int, Event] = {}
        """By key, in the order in which they ended."""
        self.outcomes: list[Event] = []
        """What is observed. Empty if the run was too long to be traced to its end."""
