"""From a slice to the few lines that people are shown."""

from collections.abc import Hashable
from typing import NamedTuple

from verifier.explain.describing import describe
from verifier.explain.slicing import Slice, Twins
from verifier.results.checks import Step

MOST_STEPS = 14
"""Past this, only one way from the first step to the outcome is kept."""


def steps_of(found: Slice, *, xml: bool) -> tuple[Step, ...]:
    merged = _in_order(found)
    _show_first_short_circuit(found, merged)
    order = [key for key in merged if _is_step(found.twins(key))]
    keys = [key for key in order if key in found.paths]
    if not keys:
        # The runs were cut off, so nothing is known about what reaches the outcome.
        keys = [key for key in order if _both_differ(found.twins(key))][:1]
    rows = _folded(found, keys)
    if len(rows) > MOST_STEPS:
        way = found.shortest_way(keys[0])
        way |= _counterparts(found, keys, way)
        sites = {_site(found.twins(key)) for key in keys if key in way}
        on_the_way = _folded(found, [key for key in keys if key in way])
        same_lines = _folded(found, [key for key in keys if _site(found.twins(key)) in sites])
        repeats = any(row.times > 1 for row in on_the_way.values())
        rows = same_lines if repeats else on_the_way
    steps, skipped = [], 0
    for key in order:
        if key in rows:
            step = describe(rows[key].twins, found.paths.get(key, []), xml=xml)
            steps.append(step._replace(folded_before=skipped, times=rows[key].times))
        skipped = 0 if key in rows else skipped + 1
    return tuple(steps)


def _is_step(twins: Twins) -> bool:
    return any(event and event.kind for event in twins)


def _show_first_short_circuit(found: Slice, merged: list[int]) -> None:
    """The operand of an `and` or `or` is a step only if the runs part there."""
    operand = None
    for twins in (found.twins(key) for key in merged if key in found.paths):
        if _is_step(twins):
            if operand and not all(twins):
                operand.kind = "branch"
            return
        if twins.either.steers and all(twins):
            operand = twins.either


def _counterparts(found: Slice, keys: list[int], way: set[int]) -> set[int]:
    """Where one run alone sets a variable, the other's store to it in the other arm."""
    shared_before, arms = 0, dict[Hashable, list[int]]()
    for key in keys:
        twins = found.twins(key)
        if all(twins):
            shared_before += 1
        elif twins.either.kind in ("assignment", "return"):
            arms.setdefault((shared_before, twins.either.subject), []).append(key)
    return {
        key for stores in arms.values() if len(stores) == 2 and way & {*stores} for key in stores
    }


def _both_differ(twins: Twins) -> bool:
    return all(twins) and bool(twins.differ())


def _in_order(found: Slice) -> list[int]:
    """The keys of both runs' events. Between two shared ones, the first run's own come first."""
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
    twins: Twins
    times: int = 1


def _site(twins: Twins) -> Hashable:
    event = twins.either
    assert event.node is not None
    return event.node.span, event.kind, event.subject.partition("[")[0]


def _folded(found: Slice, keys: list[int]) -> dict[int, _Row]:
    """Of a step that comes more than twice, the first time and each run's last value."""
    by_site: dict[Hashable, list[int]] = {}
    for key in keys:
        by_site.setdefault(_site(found.twins(key)), []).append(key)
    rows = {}
    for repeats in by_site.values():
        every = [found.twins(key) for key in repeats]
        rows[repeats[0]] = _Row(every[0])
        last = every[-1]
        if last.either.kind == "branch" and (len(every) > 2 or not all(last)):
            continue
        if len(every) > 2:
            subject = last.either.subject
            like = [twins for twins in reversed(every) if twins.either.subject == subject]
            last = Twins(*(next(filter(None, side), None) for side in zip(*like, strict=True)))
        rows[repeats[-1]] = _Row(last, len(every) if len(every) > 2 else 1)
    return rows
