"""The events through which the difference between two runs reaches their outcomes.

The search goes backwards from the outcomes and stops at every value that both runs share. An event
that only one run has leads to the test, jump or exception that made the runs go different ways.
That also covers a branch that was not taken: the other run's store is found, and then its cause.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from verifier.explain.dependence import operands_of
from verifier.explain.events import Event, Trace
from verifier.explain.snapshots import ABSENT, OPAQUE, Path, alike, part_at


class Need(NamedTuple):
    key: int
    path: Path | None
    """The part of the event's value that matters; None if it only matters that it happened."""


class Twins(NamedTuple):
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
        """None if the snapshots do not tell."""
        if self.first is None or self.second is None or self.store_to_different_items:
            return True
        one, other = part_at(self.first.value, path), part_at(self.second.value, path)
        if one is ABSENT and other is ABSENT:
            return None
        if one is OPAQUE or other is OPAQUE:
            return None if one is other else True
        return not alike(one, other)


class Slice:
    def __init__(self, first: Trace, second: Trace) -> None:
        self.first, self.second = first, second
        self._needed_by: dict[Need, list[Need]] = {}
        self._towards_outcome: dict[Need, Need | None] = {}
        self._search()
        self.paths: dict[int, list[Path]] = {}
        """For each event that carries the difference, the parts of its value that do."""
        for need in self._fed_by_a_difference():
            if need.path is not None:
                self.paths.setdefault(need.key, []).append(need.path)

    def twins(self, key: int) -> Twins:
        return Twins(self.first.events.get(key), self.second.events.get(key))

    def shortest_way(self, key: int) -> set[int]:
        """The events on a way from this one to the outcome that has the fewest steps."""
        need: Need | None = Need(key, self.paths[key][0])
        keys = set()
        while need:
            keys.add(need.key)
            need = self._towards_outcome[need]
        return keys

    def _search(self) -> None:
        """Breadth first, where only the steps that people are shown count as distance."""
        ended = self.first.outcomes and self.second.outcomes
        outcomes = (*self.first.outcomes, *self.second.outcomes) if ended else ()
        raised = [event for event in outcomes if event.kind == "raise"]
        pending: deque[tuple[Need, Need | None]]
        pending = deque((Need(event.key, ()), None) for event in raised or outcomes)
        while pending:
            need, user = pending.popleft()
            twins = self.twins(need.key)
            if need.path is not None and twins.differ(need.path) is False:
                continue
            self._needed_by.setdefault(need, []).extend([user] if user else [])
            if need not in self._towards_outcome:
                self._towards_outcome[need] = user
                counts = need.path is not None and twins.either.kind
                add = pending.append if counts else pending.appendleft
                for cause in self._causes(twins, need.path):
                    add((cause, need))

    def _causes(self, twins: Twins, path: Path | None) -> Iterator[Need]:
        if path is not None:
            for event in filter(None, twins):
                for use in event.uses:
                    if (part := use.needs(path)) is not None:
                        yield Need(use.event.key, part)
            for event in filter(None, twins):
                # An expression that an exception passed through has no value to compare.
                if event.exit and event.exit is not event and event.exit.kind == "raise":
                    yield Need(event.exit.key, ())
        if not all(twins):
            yield from self._why_only_one_got_to(twins.either)

    def _why_only_one_got_to(self, event: Event) -> Iterator[Need]:
        before, parent = event.before, event.parent
        assert parent is not None
        if before is not None and not all(self.twins(before.key)):
            yield Need(before.key, () if before.steers else None)
        elif before is None and not all(self.twins(parent.key)):
            if parent.parent:
                yield Need(parent.key, None)
        else:
            yield from self._why_they_part_after(before, parent)

    def _why_they_part_after(self, last: Event | None, parent: Event) -> Iterator[Need]:
        """`last` is the last event inside the parent that both runs have."""
        twins = self.twins((last or parent).key)
        exits = [each.exit for each in twins if each and each.exit and (last or each.exit is each)]
        if exits and not self._same_exit(exits):
            for exit_ in exits:
                yield Need(exit_.key, () if exit_.kind == "raise" else None)
        elif last and last.steers and twins.differ() is not False:
            yield Need(last.key, ())
        else:
            # Such as another function that is called, or more items to go through.
            for operand in operands_of(parent):
                if all(self.twins(operand.key)):
                    yield Need(operand.key, ())
                if operand is last:
                    break

    def _same_exit(self, exits: list[Event]) -> bool:
        if len(exits) < 2 or exits[0].key != exits[1].key:
            return False
        return exits[0].kind != "raise" or not self.twins(exits[0].key).differ()

    def _fed_by_a_difference(self) -> list[Need]:
        """Leaves out large values that are the same for all one knows, and tests that only one run
        made of values that both have."""
        fed = {need for need in self._needed_by if self._differs_by_itself(need)}
        pending = list(fed)
        while pending:
            need = pending.pop()
            for user in self._needed_by[need]:
                if user not in fed and self._passes_on(need, user):
                    fed.add(user)
                    pending.append(user)
        return [need for need in self._needed_by if need in fed]

    def _differs_by_itself(self, need: Need) -> bool:
        twins = self.twins(need.key)
        if not all(twins):
            return twins.either.kind not in (None, "branch")
        return need.path is not None and bool(twins.differ(need.path))

    def _passes_on(self, need: Need, user: Need) -> bool:
        """To an event of one run alone, only its data counts: being reached is no news."""
        twins = self.twins(user.key)
        if all(twins):
            return True
        return user.path is not None and any(u.event.key == need.key for u in twins.either.uses)
