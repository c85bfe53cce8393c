"""Finds what a spec leaves out or gets nearly right, so that a proof would mislead."""

import re
from collections.abc import Collection, Iterable, Iterator

from verifier import ir
from verifier.harness.formulas import free_names, in_causal_order
from verifier.harness.inputs import Input
from verifier.spec.model import Member, Spec
from verifier.syntax import Diagnostic, SourceFile

_TESTS_FOR_NAN = re.compile(
    r"\b(is_?(nan|inf|infinite|finite|na|null)|not(na|null)|nan\w*|inf|\w*infinity)\b"
    r"|(?<![\w.])(?P<operand>[\w.]+(\[[^\]\n]*\])*) *[!=]= *(?P=operand)(?![\w.(\[])",
    re.IGNORECASE,
)
_NAMES_SHOWN = 5


def finite_floats(inputs: Iterable[Input], sources: Iterable[SourceFile]) -> list[str]:
    """The assumption that floats are finite, if the program mentions NaN or an infinity."""
    names = [
        each.name
        for each in inputs
        if "float" in (type_ and type_.kind for type_ in (each.type, *(each.type.items or ())))
        and not any(type(value) is float for value, _ in _constants(each))
    ]
    if not names or not any(_TESTS_FOR_NAN.search(source.text) for source in sources):
        return []
    if len(names) > _NAMES_SHOWN:
        names[_NAMES_SHOWN - 1 :] = [f"{len(names) - _NAMES_SHOWN + 1} more floats"]
    subject = f"{', '.join(names[:-1])} and {names[-1]} are" if names[1:] else f"{names[0]} is"
    return [f"{subject} never NaN or infinite (a set such as `{{0..10, nan, inf}}` admits those)"]


def constant_classes(spec: Spec, inputs: Collection[str]) -> Iterator[Diagnostic]:
    """Refuses a `within` that mentions no input, which puts everybody in one class."""
    varying = set(inputs)
    for let in in_causal_order(spec.lets):
        if any(name.name in varying for name in free_names(let.value)):
            varying.add(let.name)
    for within in (check.within for check in spec.checks if check.within):
        names = {name.name for name in free_names(within)}
        if names.isdisjoint({*varying, "result"}):
            hint = "`within` states classes, as in `within age >= 65`. A tolerance is written "
            message = "this `within` mentions no input, so it has no effect"
            yield Diagnostic.at(within.node.span, message, f"{hint}`gap at most 0.25`.")


def _constants(each: Input) -> Iterator[tuple[object, ir.Constant]]:
    for part in each.domain.parts if each.domain else ():
        if isinstance(part, Member) and isinstance(part.value, ir.Constant):
            yield part.value.value, part.value
