"""Dual slicing: a dynamic slice of two aligned runs that keeps only what differs between them.

The search goes backwards from the outcomes along data dependences, and stops at every value that
both runs share. An event that only one run has is control dependent on the test, jump or
exception at which the runs diverged. That also covers a branch that was not taken.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from verifier.explain.dependence import operands_of
from verifier.explain.events import Event, Trace
from verifier.explain.snapshots import ABSENT, OPAQUE, Path, alike, part_at


class Criterion(NamedTuple):
    """A slicing criterion: an event, or a part of its value, whose causes are to be found."""

    key: int
    path: Path | None
    """The part of the event's value that matters; None if it only matters that it happened."""


class Aligned(NamedTuple):
    """The events of the two runs at one execution index. A run that has none there has None."""

    first: Event | None
    second: Event | None

    @property
    def either(self) -> Event:
        event = self.first or self.second
        assert event is not None
        return event

    @property
    def store_to_different_items(self) -> bool:
        return len({event.subject for event in self if event and event.kind == "assignment"}) > 1

    def differ(self, path: Path = ()) -> bool | None:
        """Whether the runs differ in this part of the value. None if the snapshots do not tell."""
        if self.first is None or self.second is None or self.store_to_different_items:
            return True
        one, other = part_at(self.first.value, path), part_at(self.second.value, path)
        if one is ABSENT and other is ABSENT:
            return None
        if one is OPAQUE or other is OPAQUE:
            return None if one is other else True
        return not alike(one, other)


class DualSlice:
    def __init__(self, first: Trace, second: Trace) -> None:
        self.first, self.second = first, second
        self._needed_by: dict[Criterion, list[Criterion]] = {}
        self._towards_outcome: dict[Criterion, Criterion | None] = {}
        self._search()
        self.paths: dict[int, list[Path]] = {}
        """For each event that carries the difference, the parts of its value that do."""
        for criterion in self._reached_by_a_difference():
            if criterion.path is not None:
                self.paths.setdefault(criterion.key, []).append(criterion.path)

    def aligned(self, key: int) -> Aligned:
        return Aligned(self.first.events.get(key), self.second.events.get(key))

    def shortest_path(self, key: int) -> set[int]:
        """The events on a dependence path from this one to the outcome with the fewest steps."""
        criterion: Criterion | None = Criterion(key, self.paths[key][0])
        keys = set()
        while criterion:
            keys.add(criterion.key)
            criterion = self._towards_outcome[criterion]
        return keys

    def _search(self) -> None:
        """Searches backwards, breadth first. Only the steps that are shown count as distance."""
        ended = self.first.outcomes and self.second.outcomes
        outcomes = (*self.first.outcomes, *self.second.outcomes) if ended else ()
        raised = [event for event in outcomes if event.kind == "raise"]
        pending: deque[tuple[Criterion, Criterion | None]]
        pending = deque((Criterion(event.key, ()), None) for event in raised or outcomes)
        while pending:
            criterion, user = pending.popleft()
            events = self.aligned(criterion.key)
            if criterion.path is not None and events.differ(criterion.path) is False:
                continue
            self._needed_by.setdefault(criterion, []).extend([user] if user else [])
            if criterion not in self._towards_outcome:
                self._towards_outcome[criterion] = user
                counts = criterion.path is not None and events.either.kind
                add = pending.append if counts else pending.appendleft
                for cause in self._causes(events, criterion.path):
                    add((cause, criterion))

    def _causes(self, events: Aligned, path: Path | None) -> Iterator[Criterion]:
        if path is not None:
            for event in filter(None, events):
                for use in event.uses:
                    if (part := use.needs(path)) is not None:
                        yield Criterion(use.event.key, part)
            for event in filter(None, events):
                # An expression that an exception passed through has no value to compare.
                if event.exit and event.exit is not event and event.exit.kind == "raise":
                    yield Criterion(event.exit.key, ())
        if not all(events):
            yield from self._control_dependences(events.either)

    def _control_dependences(self, event: Event) -> Iterator[Criterion]:
        before, parent = event.before, event.parent
        assert parent is not None
        if before is not None and not all(self.aligned(before.key)):
            yield Criterion(before.key, () if before.is_predicate else None)
        elif before is None and not all(self.aligned(parent.key)):
            if parent.parent:
                yield Criterion(parent.key, None)
        else:
            yield from self._divergence_after(before, parent)

    def _divergence_after(self, last: Event | None, parent: Event) -> Iterator[Criterion]:
        """The cause of a divergence after `last`, the parent's last child that both runs have."""
        events = self.aligned((last or parent).key)
        exits = [each.exit for each in events if each and each.exit and (last or each.exit is each)]
        if exits and not self._same_exit(exits):
            for exit_ in exits:
                yield Criterion(exit_.key, () if exit_.kind == "raise" else None)
        elif last and last.is_predicate and events.differ() is not False:
            yield Criterion(last.key, ())
        else:
            # Such as another function that is called, or more items to go through.
            for operand in operands_of(parent):
                if all(self.aligned(operand.key)):
                    yield Criterion(operand.key, ())
                if operand is last:
                    break

    def _same_exit(self, exits: list[Event]) -> bool:
        if len(exits) < 2 or exits[0].key != exits[1].key:
            return False
        return exits[0].kind != "raise" or not self.aligned(exits[0].key).differ()

    def _reached_by_a_difference(self) -> list[Criterion]:
        """The criteria that depend on a known difference, and not only on uncompared values."""
        fed = {criterion for criterion in self._needed_by if self._differs_by_itself(criterion)}
        pending = list(fed)
        while pending:
            criterion = pending.pop()
            for user in self._needed_by[criterion]:
                if user not in fed and self._propagates(criterion, user):
                    fed.add(user)
                    pending.append(user)
        return [criterion for criterion in self._needed_by if criterion in fed]

    def _differs_by_itself(self, criterion: Criterion) -> bool:
        events = self.aligned(criterion.key)
        if not all(events):
            return events.either.kind not in (None, "branch")
        return criterion.path is not None and bool(events.differ(criterion.path))

    def _propagates(self, criterion: Criterion, user: Criterion) -> bool:
        """Whether a difference reaches its user. An unaligned user needs a data dependence."""
        events = self.aligned(user.key)
        if all(events):
            return True
        return user.path is not None and any(
            u.event.key == criterion.key for u in events.either.uses
        )
