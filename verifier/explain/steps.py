"""Selects the few steps of a slice that a report shows."""

from collections.abc import Hashable
from typing import NamedTuple

from verifier.explain.describing import describe
from verifier.explain.slicing import Aligned, DualSlice
from verifier.results.checks import Step

MOST_STEPS = 14
"""With more steps than this, only one path from the first step to the outcome is kept."""


def steps_of(found: DualSlice, *, xml: bool) -> tuple[Step, ...]:
    merged = _in_order(found)
    _show_first_short_circuit(found, merged)
    order = [key for key in merged if _is_step(found.aligned(key))]
    keys = [key for key in order if key in found.paths]
    if not keys:
        # The runs were cut off, so nothing is known about what reaches the outcome.
        keys = [key for key in order if _both_differ(found.aligned(key))][:1]
    rows = _folded(found, keys)
    if len(rows) > MOST_STEPS:
        way = found.shortest_path(keys[0])
        way |= _counterparts(found, keys, way)
        sites = {_site(found.aligned(key)) for key in keys if key in way}
        on_the_way = _folded(found, [key for key in keys if key in way])
        same_lines = _folded(found, [key for key in keys if _site(found.aligned(key)) in sites])
        repeats = any(row.times > 1 for row in on_the_way.values())
        rows = same_lines if repeats else on_the_way
    steps, skipped = [], 0
    for key in order:
        if key in rows:
            step = describe(rows[key].events, found.paths.get(key, []), xml=xml)
            steps.append(step._replace(folded_before=skipped, times=rows[key].times))
        skipped = 0 if key in rows else skipped + 1
    return tuple(steps)


def _is_step(events: Aligned) -> bool:
    return any(event and event.kind for event in events)


def _show_first_short_circuit(found: DualSlice, merged: list[int]) -> None:
    """Makes an operand of `and` or `or` a step, if the runs first diverge there."""
    operand = None
    for events in (found.aligned(key) for key in merged if key in found.paths):
        if _is_step(events):
            if operand and not all(events):
                operand.kind = "branch"
            return
        if events.either.is_predicate and all(events):
            operand = events.either


def _counterparts(found: DualSlice, keys: list[int], way: set[int]) -> set[int]:
    """For the stores on the path that one run makes, the other run's stores in the other arm."""
    shared_before, arms = 0, dict[Hashable, list[int]]()
    for key in keys:
        events = found.aligned(key)
        if all(events):
            shared_before += 1
        elif events.either.kind in ("assignment", "return"):
            arms.setdefault((shared_before, events.either.subject), []).append(key)
    return {
        key for stores in arms.values() if len(stores) == 2 and way & {*stores} for key in stores
    }


def _both_differ(events: Aligned) -> bool:
    return all(events) and bool(events.differ())


def _in_order(found: DualSlice) -> list[int]:
    """Merges the keys of both runs. Between two aligned events, the first run's come first."""
    first, second = found.first.events, found.second.events
    waiting: dict[int | None, list[int]] = {}
    own: list[int] = []
    for key in second:
        if key not in first:
            own.append(key)
        elif own:
            waiting[key], own = own, []
    return [each for key in first for each in (*waiting.get(key, ()), key)] + own


class _Row(NamedTuple):
    events: Aligned
    times: int = 1


def _site(events: Aligned) -> Hashable:
    event = events.either
    assert event.node is not None
    return event.node.span, event.kind, event.subject.partition("[")[0]


def _folded(found: DualSlice, keys: list[int]) -> dict[int, _Row]:
    """Folds a step that occurs more than twice into its first time and each run's last value."""
    by_site: dict[Hashable, list[int]] = {}
    for key in keys:
        by_site.setdefault(_site(found.aligned(key)), []).append(key)
    rows = {}
    for repeats in by_site.values():
        every = [found.aligned(key) for key in repeats]
        rows[repeats[0]] = _Row(every[0])
        last = every[-1]
        if last.either.kind == "branch" and (len(every) > 2 or not all(last)):
            continue
        if len(every) > 2:
            subject = last.either.subject
            like = [events for events in reversed(every) if events.either.subject == subject]
            last = Aligned(*(next(filter(None, side), None) for side in zip(*like, strict=True)))
        rows[repeats[-1]] = _Row(last, len(every) if len(every) > 2 else 1)
    return rows
