"""Describes one step of an explanation: its code, what it sets or tests, and each run's value."""

from dataclasses import replace
from itertools import takewhile

from verifier import ir
from verifier.driver.records import location
from verifier.explain.events import Description, Event
from verifier.explain.slicing import Aligned
from verifier.explain.snapshots import ABSENT, OPAQUE, Path, alike, part_at, plain_parts
from verifier.harness.runs import with_decimals
from verifier.results.checks import Step, StepKind
from verifier.results.display import show
from verifier.results.values import Record
from verifier.spec.formulas import one_line
from verifier.symex.core.values import Function
from verifier.syntax import Span

_KEYWORDS: dict[type, str] = {ir.While: "while", ir.Assert: "assert"}


def describe(events: Aligned, paths: list[Path], *, xml: bool) -> Step:
    """Makes a step of aligned events. `paths` are the parts of the value that reach the outcome."""
    shown = [event for event in events if event and event.kind]
    event = next((each for each in shown if each.kind == "raise"), shown[0])
    assert event.node is not None and event.kind is not None
    shared = takewhile(lambda steps: len(set(steps)) == 1, zip(*paths, strict=False))
    suffix, path = _narrowed(events, tuple(steps[0] for steps in shared))
    values = [each and part_at(each.value, path) for each in events]
    first, second = (
        _text(each, _without_shared(value, other), event.kind, xml=xml) if each else None
        for each, value, other in zip(events, values, values[::-1], strict=True)
    )
    is_expression = isinstance(event.node, ir.Expression)
    subject = event.subject or (_source(event.node.span, xml=xml) if is_expression else "")
    if events.store_to_different_items:
        subject, suffix = _source(event.node.span, xml=xml), ""
        first, second = (_item_stored(each) for each in shown)
    where, code = location(event.node.span), _code(event, event.node, xml=xml)
    return Step(where, event.kind, subject + suffix, first, second, code=code)


def _source(span: Span, *, xml: bool) -> str:
    if not xml:
        return one_line(span)
    from html import unescape

    return " ".join(unescape(span.text).split())


def _code(event: Event, node: ir.Node, *, xml: bool) -> str:
    around = event.parent.node if event.parent else None
    text = _source((around if event.kind == "assignment" and around else node).span, xml=xml)
    if isinstance(node, ir.Expression) and event.kind == "branch" and not text.startswith("case "):
        return f"{_KEYWORDS.get(type(around), 'if')} {text}"
    if isinstance(node, ir.Expression) and event.kind == "assignment":
        return f"let {event.subject} = {text}"
    return text.removesuffix(":")


def _narrowed(events: Aligned, relevant: Path) -> tuple[str, Path]:
    """The accessor and path of the part to show: the relevant one, or the only one that differs."""
    values, suffix, path = [event.value for event in events if event], "", Path()
    while not any(isinstance(value, Description) for value in values):
        parts = [each for each in map(plain_parts, values) if each is not None]
        if len(parts) < len(values):
            break
        steps = list(relevant[len(path) :][:1])
        if not steps and len(parts) == 2 and parts[0].keys() == parts[1].keys():
            steps = [step for step in parts[0] if not alike(parts[0][step], parts[1][step])]
        if len(steps) != 1:
            break
        (step,) = steps
        suffix += f".{step}" if isinstance(values[0], Record) else f"[{show(step)}]"
        values, path = [each.get(step, ABSENT) for each in parts], (*path, step)
    return suffix, path


def _without_shared(value: object, other: object) -> object:
    """A record or dict, with an ellipsis for the parts that the other run has too."""
    parts, others = plain_parts(value), plain_parts(other)
    if not (isinstance(value, Record | dict) and parts and others):
        return value
    own = {step: part for step, part in parts.items() if not alike(part, others.get(step, ABSENT))}
    if len(own) in (0, len(parts)):
        return value
    if isinstance(value, Record):
        text = show(replace(value, fields=tuple((str(name), own[name]) for name in own)))
    else:
        text = show(own)
    return Description(f"{text[:-1]}, ...{text[-1]}")


def _item_stored(store: Event) -> str:
    return f"{store.subject} = {_text(store, store.value, 'assignment', xml=False)}"


def _text(event: Event, value: object, kind: StepKind, *, xml: bool) -> str:
    if isinstance(value, Description):
        return value.text
    if type(event.raw) is Function:
        return event.raw.node.name
    if value is OPAQUE:
        return "no exception" if kind == "raise" else "(not shown)"
    return "missing" if value is ABSENT else show(with_decimals(value) if xml else value)
