"""From a slice to the few lines that people are shown."""

from collections.abc import Callable, Hashable
from itertools import takewhile
from typing import NamedTuple

from verifier import ir
from verifier.checking.records import location
from verifier.explaining.events import Event, Words
from verifier.explaining.slicing import Slice, Twins
from verifier.explaining.snapshots import ABSENT, OPAQUE, Path, alike, part_at, plain_parts
from verifier.results.checks import Step
from verifier.results.display import show
from verifier.results.values import Record
from verifier.spec.formulas import one_line

MOST_STEPS = 14
"""Past this, only one way from the first step to the outcome is kept."""
_KEYWORDS: dict[type, str] = {ir.While: "while", ir.Assert: "assert"}

Export = Callable[[object], object]
"""Turns a snapshot into the value that the program's own language would show."""


def steps_of(found: Slice, export: Export) -> tuple[Step, ...]:
    order = _in_order(found)
    keys = [key for key in order if key in found.paths]
    if not keys:
        # The runs were cut off, so nothing is known about what reaches the outcome.
        keys = [key for key in order if _both_differ(found.twins(key))][:1]
    rows = _folded(found, keys)
    if len(rows) > MOST_STEPS:
        way = found.shortest_way(keys[0])
        sites = {_site(found.twins(key)) for key in keys if key in way}
        on_the_way = _folded(found, [key for key in keys if key in way])
        same_lines = _folded(found, [key for key in keys if _site(found.twins(key)) in sites])
        repeats = any(row.times > 1 for row in on_the_way.values())
        rows = same_lines if repeats else on_the_way
    steps, skipped = [], 0
    for key in order:
        if key in rows:
            step = _step(rows[key].twins, found.paths.get(key, []), export)
            steps.append(step._replace(folded_before=skipped, times=rows[key].times))
        skipped = 0 if key in rows else skipped + 1
    return tuple(steps)


def _both_differ(twins: Twins) -> bool:
    return all(twins) and bool(twins.differ())


def _in_order(found: Slice) -> list[int]:
    """The keys of both runs' steps. Between two shared events, the first run's own come first."""
    first, second = found.first.events, found.second.events
    waiting: dict[int | None, list[int]] = {}
    own: list[int] = []
    for key in second:
        if key not in first:
            own.append(key)
        elif own:
            waiting[key], own = own, []
    merged = [each for key in first for each in (*waiting.get(key, ()), key)] + own
    return [key for key in merged if any(event and event.kind for event in found.twins(key))]


class _Row(NamedTuple):
    twins: Twins
    times: int = 1


def _site(twins: Twins) -> Hashable:
    event = twins.either
    assert event.node is not None
    return event.node.span, event.kind, event.subject.partition("[")[0]


def _folded(found: Slice, keys: list[int]) -> dict[int, _Row]:
    """Of a step that comes more than twice, the first time and each run's last."""
    by_site: dict[Hashable, list[int]] = {}
    for key in keys:
        by_site.setdefault(_site(found.twins(key)), []).append(key)
    rows = {}
    for repeats in by_site.values():
        every = [found.twins(key) for key in repeats]
        rows[repeats[0]] = _Row(every[0])
        last = every[-1]
        if len(every) > 2:
            subject = last.either.subject
            like = [twins for twins in reversed(every) if twins.either.subject == subject]
            last = Twins(*(next(filter(None, side), None) for side in zip(*like, strict=True)))
        rows[repeats[-1]] = _Row(last, len(every) if len(every) > 2 else 1)
    return rows


def _step(twins: Twins, paths: list[Path], export: Export) -> Step:
    shown = [event for event in twins if event and event.kind]
    event = next((each for each in shown if each.kind == "raise"), shown[0])
    assert event.node is not None and event.kind is not None
    shared = takewhile(lambda steps: len(set(steps)) == 1, zip(*paths, strict=False))
    suffix, path = _narrowed(twins, tuple(steps[0] for steps in shared))
    subject = event.subject or (one_line(event.node.span) if event.kind == "branch" else "")
    first, second = (_text(each, path, export) for each in twins)
    where = location(event.node.span)
    return Step(where, event.kind, subject + suffix, first, second, code=_code(event))


def _code(event: Event) -> str:
    assert event.node is not None and event.parent is not None
    text, around = one_line(event.node.span), event.parent.node
    if event.kind == "branch" and isinstance(event.node, ir.Expression):
        return f"{_KEYWORDS.get(type(around), 'if')} {text}"
    if event.kind == "assignment" and isinstance(event.node, ir.Expression):
        return f"let {event.subject} = {text}"
    if event.kind == "assignment" and around:
        text = one_line(around.span)
    return text.removesuffix(":")


def _narrowed(twins: Twins, wanted: Path) -> tuple[str, Path]:
    """The part that matters, or else the only one that differs, and how it is written."""
    values, suffix, path = [event.value for event in twins if event], "", Path()
    while not any(isinstance(value, Words) for value in values):
        parts = [each for each in map(plain_parts, values) if each is not None]
        if len(parts) < len(values):
            break
        steps = list(wanted[len(path) :][:1])
        if not steps and len(parts) == 2 and parts[0].keys() == parts[1].keys():
            steps = [step for step in parts[0] if not alike(parts[0][step], parts[1][step])]
        if len(steps) != 1:
            break
        (step,) = steps
        suffix += f".{step}" if isinstance(values[0], Record) else f"[{show(step)}]"
        values, path = [each.get(step, ABSENT) for each in parts], (*path, step)
    return suffix, path


def _text(event: Event | None, path: Path, export: Export) -> str | None:
    if event is None:
        return None
    if isinstance(event.value, Words):
        return event.value.text
    value = part_at(event.value, path)
    if value is ABSENT:
        return "missing"
    return "..." if value is OPAQUE else show(export(value))
