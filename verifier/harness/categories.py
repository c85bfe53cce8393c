"""Finds values of a model's categories that the model would not take for what the spec means.

A model treats all the categories that it does not know alike, so such a mistake gives a proof.
"""

import re
from collections.abc import Iterator
from fractions import Fraction

from verifier import ir
from verifier.harness.features import refuse_unknown_label
from verifier.spec.model import Domain, Interval, Member, Spec
from verifier.syntax import InputError

_SHOWN = 5


def doubts(spec: Spec, interface: ir.Interface) -> Iterator[str]:
    """Raises an error for a sure mistake, and yields a warning for a likely one."""
    domains = {label.path: label.domain for label in spec.labels}
    sources: dict[object, list[ir.Expression]] = {
        path[0]: [part.value for part in domain.parts if isinstance(part, Member)]
        for path, domain in domains.items()
        if domain and len(path) == 1
    }
    sources.update((let.name, [let.value.node]) for let in spec.lets)
    by_code = []
    for field in interface.inputs:
        strings = {str(x.value): x for x in _strings(sources.get(field.name, []), sources)}
        for text, node in strings.items() if field.labels else ():
            if text not in field.labels:
                refuse_unknown_label(node.span.text, field, node.span)
        if field.known and (unknown := [text for text in strings if text not in field.known]):
            yield (
                f"the model has not seen {_listed([*map(repr, unknown)])} in `{field.name}`. "
                f"It knows {_listed([*map(repr, field.known)])}"
            )
        if not strings and (numbers := _numbers(field)):
            if domain := domains.get((field.name,)):
                _refuse_labels_as_codes(domain, field, numbers)
            by_code.append(f"`{field.name}` (code 0 is {field.labels[0]})")
    if by_code:
        yield (
            f"numbers are taken for codes, not for the labels of training, in {_listed(by_code)}. "
            "To give labels, write them in quotes"
        )


def _strings(
    nodes: list[ir.Expression], sources: dict[object, list[ir.Expression]]
) -> Iterator[ir.Constant]:
    """The strings of the spec that these expressions can give as they stand."""
    pending, followed = nodes[::-1], set[str]()
    while pending:
        match node := pending.pop():
            case ir.Constant(value=str()):
                yield node
            case ir.Conditional():
                pending += node.otherwise, node.then
            case ir.Subscript(value=ir.Display(items=items)):
                pending += items
            case ir.Subscript(value=ir.DictDisplay(items=pairs)):
                pending += (value for _, value in pairs)
            case ir.Name() if node.name not in followed:
                followed.add(node.name)
                pending += sources.get(node.name, ())


def _numbers(field: ir.Field) -> list[Fraction]:
    """The labels, if they are all numbers, but not the same as their codes."""
    if not all(re.fullmatch(r"-?[0-9]{1,30}(\.[0-9]{1,30})?", label) for label in field.labels):
        return []
    numbers = [*map(Fraction, field.labels)]
    return [] if numbers == [*range(len(numbers))] else numbers


def _refuse_labels_as_codes(domain: Domain, field: ir.Field, labels: list[Fraction]) -> None:
    given: list[object] = []
    for part in domain.parts:
        if isinstance(part, Member):
            value = getattr(part.value, "value", None)
            given += [value] if isinstance(value, int | Fraction) else []
        elif _has_every_code(part, len(labels)):
            return
        else:
            given += part.low, part.high
    if all(x in labels for x in given) and not all(x in range(len(labels)) for x in given):
        quoted = _listed([f'"{label}"' for label in field.labels])
        raise InputError.at(
            domain.span,
            f"these numbers are labels of `{field.name}`, but a number stands for a code",
            f"Write the labels in quotes, as in `{{{quoted}}}`, or the codes 0..{len(labels) - 1}.",
        )


def _has_every_code(part: Interval, count: int) -> bool:
    return part.low == 0 and part.step in (None, 1) and (part.high or 0) >= count - 1


def _listed(texts: list[str]) -> str:
    return ", ".join(texts[:_SHOWN] + ["..."] * (len(texts) > _SHOWN))
