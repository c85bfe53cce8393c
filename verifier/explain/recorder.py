"""Builds the tree of events, and aligns two runs by execution indexing.

An event's index (its `key`) stands for the enclosing event's index, the piece of code, and how
often that code has run there before. So calls align by call site, and loops by iteration.
"""

from collections.abc import Hashable

from verifier import ir
from verifier.explain.events import Event, Trace
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import Cell

IndexTable = dict[Hashable, int]
"""Numbers the execution indices. The recorders of both runs share one table."""


class OpenEvent:
    """An event that has not ended."""

    __slots__ = ("counts", "event", "passes", "read")

    def __init__(self, event: Event) -> None:
        self.event = event
        self.counts: dict[Hashable, int] = {}
        self.passes: tuple[tuple[Hashable, int], ...] = ()
        """How often each variable of a comprehension that runs here has been bound."""
        self.read: dict[Cell, None] = {}

    def next_iteration(self, variable: Hashable) -> None:
        """Counts an iteration of a comprehension's clause, and resets the inner clauses' counts."""
        variables = [each for each, _ in self.passes]
        at = variables.index(variable) if variable in variables else len(variables)
        count = self.passes[at][1] + 1 if at < len(variables) else 1
        self.passes = (*self.passes[:at], (variable, count))


class Recorder:
    def __init__(self, keys: IndexTable, most_events: int) -> None:
        self.trace = Trace()
        self._keys = keys
        self._allowance = most_events
        self.stack = [OpenEvent(Event(-1, None, None))]

    def spend(self, amount: int) -> None:
        self._allowance -= amount
        if self._allowance < 0:
            raise Exhausted("the run is too long to be traced")

    def open(self, node: ir.Node | None, code: Hashable) -> OpenEvent:
        self.spend(1)
        outer = self.stack[-1]
        place = (code, outer.passes)
        count = outer.counts[place] = outer.counts.get(place, 0) + 1
        key = self._keys.setdefault((outer.event.key, place, count), len(self._keys))
        opened = OpenEvent(Event(key, node, outer.event))
        outer.event.children.append(opened.event)
        self.stack.append(opened)
        return opened

    def close(self) -> Event:
        event = self.stack.pop().event
        self.trace.events[event.key] = event
        return event

    def mark(self, node: ir.Node, code: Hashable) -> Event:
        """Records an event that has no children."""
        self.open(Position(node.span), code)
        return self.close()


class Position(ir.Node):
    """The source position of an event that has no node of its own, such as a store."""
