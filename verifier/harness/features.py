"""The other ways to name a model's features, such as `input[3]`, and the labels of categories."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NoReturn

from verifier import ir
from verifier.harness.inputs import Builder, Values, path_text
from verifier.harness.structures import assemble
from verifier.harness.types import Type
from verifier.spec.model import Domain, InputPath, Interval, Label, Member, Spec, TypeName
from verifier.symex.core.values import Value
from verifier.symex.interpreter import Interpreter
from verifier.syntax import InputError, Span, did_you_mean

NUMBER_TYPES = ("int", "bool", "real", "float", "decimal")


def fields_at(interface: ir.Interface | None, path: InputPath) -> list[ir.Field]:
    """The features that a path names: one, or all that a name such as `input` holds."""
    fields = interface.inputs if interface else ()
    return [
        field
        for field in fields
        if path == (field.name,) or any(path == other[: len(path)] for other in field.paths)
    ]


def aliases(interface: ir.Interface | None) -> dict[str, str]:
    """Each feature's own name, by every other way to write it."""
    fields = interface.inputs if interface else ()
    return {path_text(path): field.name for field in fields for path in field.paths}


def with_own_names(spec: Spec, interface: ir.Interface) -> Spec:
    """The spec with one label for each feature that it labels, under the feature's own name."""
    derived = {let.name for let in spec.lets}
    found: dict[InputPath, Label] = {}
    of_all: dict[InputPath, Label] = {}
    for label in spec.labels:
        fields = fields_at(interface, label.path)
        if not fields:
            _refuse_unknown_item(label, interface)
            found[label.path] = label
        elif label.path == (fields[0].name,) or len(label.path) > 1:
            if (fields[0].name,) in found:
                raise InputError.at(label.span, f"`{fields[0].name}` is labelled twice")
            found[fields[0].name,] = label
        else:
            if label.type and label.type.lengths == (len(fields),):
                label = label._replace(type=label.type._replace(lengths=()))
            of_all.update(((field.name,), label) for field in fields if field.name not in derived)
    by_name: dict[InputPath, ir.Field] = {(field.name,): field for field in interface.inputs}
    labels = []
    for path, label in (of_all | found).items():
        if path in of_all and not label.type:
            label = label._replace(
                type=of_all[path].type, domain=label.domain or of_all[path].domain
            )
        labels.append(
            _fitted(label._replace(path=path), by_name[path]) if path in by_name else label
        )
    return spec._replace(labels=tuple(labels))


def _refuse_unknown_item(label: Label, interface: ir.Interface) -> None:
    if fields_at(interface, label.path[:1]):
        name = path_text(label.path)
        hint = did_you_mean(name, aliases(interface))
        raise InputError.at(label.span, f"`{name}` is not an input of the model", hint)


def _fitted(label: Label, field: ir.Field) -> Label:
    given, parts = label.type, label.domain.parts if label.domain else ()
    has_strings = any(isinstance(_value(part), str) for part in parts)
    is_text = given.name == "str" if given else has_strings or field.type == "str"
    if is_text and field.labels:
        return _by_labels(label, field)
    if field.type == "str":
        if given and (given.name != "str" or given.lengths or given.optional):
            raise InputError.at(given.span, f"the model declares `{field.name}` a string")
    elif is_text or (given and (given.lengths or given.name not in NUMBER_TYPES)):
        hint = "A category is its code, unless the file stores its labels."
        raise InputError.at(label.span, f"the model takes a number for `{field.name}`", hint)
    return label


def _value(part: Interval | Member) -> object:
    return getattr(part.value, "value", part) if isinstance(part, Member) else part


def _by_labels(label: Label, field: ir.Field) -> Label:
    """Admits only the labels that the file stores, and None or `nan` for a missing one."""
    span = label.span
    every = tuple(Member(ir.Constant(span, name)) for name in field.labels)
    domain = label.domain or Domain(every, "the labels that the model stores", span)
    parts = []
    for part in domain.parts:
        value = _value(part)
        if value is None or value != value:
            part = Member(ir.Constant(span, None), part.weight)
        elif value not in field.labels:
            text = part.value.span.text if isinstance(part, Member) else "a range"
            refuse_unknown_label(text, field, domain.span)
        parts.append(part)
    type_ = TypeName("str", span, optional=any(_value(part) is None for part in parts))
    return label._replace(type=type_, domain=domain._replace(parts=tuple(parts)))


def refuse_unknown_label(text: str, field: ir.Field, span: Span) -> NoReturn:
    hint = did_you_mean(text, field.labels, f"Its labels are {', '.join(field.labels)}.")
    raise InputError.at(span, f"{text} is not a label of `{field.name}`", hint)


def views(
    m: Interpreter, interface: ir.Interface, builders: Mapping[str, Builder]
) -> Iterator[tuple[str, Builder]]:
    """Builders for the names that hold several features. One that a `let` defines is left out."""

    def build(type_: Type, parts: dict[str | int, Builder], values: Values) -> Value:
        return assemble(m, type_, {step: part(values) for step, part in parts.items()})

    held: dict[str, dict[str | int, Builder]] = {}
    for field in interface.inputs:
        for name, step in field.paths if field.name in builders else ():
            held.setdefault(name, {})[step] = builders[field.name]
    for name, parts in held.items():
        is_list = list(parts) == list(range(len(parts)))
        yield name, partial(build, Type("list" if is_list else "dict"), parts)
