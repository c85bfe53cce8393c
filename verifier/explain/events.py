"""The trace of one run: a tree of events, with the data dependences among them."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from verifier import ir
from verifier.explain.snapshots import OPAQUE, Path
from verifier.results.checks import StepKind
from verifier.symex.core.values import Value


class Description(NamedTuple):
    """A description that is shown in the place of a value, such as `break`."""

    text: str


class Event:
    """An expression, statement or block that was run, or a value that was stored."""

    __slots__ = (
        "before",
        "children",
        "exit",
        "is_predicate",
        "key",
        "kind",
        "node",
        "parent",
        "raw",
        "subject",
        "uses",
        "value",
    )

    def __init__(self, key: int, node: ir.Node | None, parent: Event | None) -> None:
        self.key = key
        """The execution index, which is equal for corresponding events of the two runs."""
        self.node, self.parent = node, parent
        self.before = parent.children[-1] if parent and parent.children else None
        self.children: list[Event] = []
        self.uses: list[Use] = []
        self.raw: Value = None
        self.value: object = OPAQUE
        """A snapshot of the raw value, or `Description`."""
        self.exit: Event | None = None
        """The `return`, `break`, `continue` or exception that ended this event early."""
        self.is_predicate = False
        """Whether this is a branch predicate, whose value decides what runs next."""
        self.kind: StepKind | None = None
        """The kind of step that a report shows for this event, or None if it shows none."""
        self.subject = ""


class Use(NamedTuple):
    """A data dependence on an earlier event: on its whole value, or for a copy on one part."""

    event: Event
    copy: bool = False
    out_of: Path = ()
    """The part of the earlier value that is copied."""
    into: Path = ()
    """The part of the later value that it becomes."""

    def needs(self, part: Path) -> Path | None:
        """The part of the earlier value that a part of the later one depends on, or None."""
        if not self.copy:
            return ()
        if part[: len(self.into)] != self.into[: len(part)]:
            return None
        return self.out_of + part[len(self.into) :]


def copied(event: Event, out_of: Hashable = OPAQUE, into: Hashable = OPAQUE) -> Use:
    return Use(event, True, *(() if step is OPAQUE else (step,) for step in (out_of, into)))


class Trace:
    def __init__(self) -> None:
        self.events: dict[int, Event] = {}
        """The events by execution index, in the order in which they ended."""
        self.outcomes: list[Event] = []
        """The events of the observed values. Empty if the run was too long to trace to its end."""
