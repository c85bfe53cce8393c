"""Matching a spec's labels with a program's parameters, down to single scalar inputs."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from verifier import limits
from verifier.execution.core.values import Frame, Value
from verifier.execution.data import relations, tables
from verifier.execution.interpreter import Interpreter
from verifier.query.domains import Encoding, encode
from verifier.query.ranges import parts_of
from verifier.query.types import Type, field_type, type_from_spec
from verifier.source import Diagnostic, InputError, Span, did_you_mean
from verifier.spec.model import Domain, InputPath, Label, Member, Spec

Values = Mapping[str, Value]
"""A value for each input, by its full path."""
Builder = Callable[[Values], Value]

_DEEPEST = 12
_PRESENCE = Type("choice", choices=(None, True))


class Input(NamedTuple):
    name: str
    path: InputPath
    type: Type
    high: bool
    domain: Domain | None
    encoding: Encoding
    span: Span


def path_text(path: InputPath) -> str:
    steps = (
        f".{step}"
        if isinstance(step, str) and step.isidentifier()
        else f"[{json.dumps(step, ensure_ascii=False)}]"
        for step in path[1:]
    )
    return f"{path[0]}{''.join(steps)}"


def parts_by_type(m: Interpreter, type_: Type) -> dict[str | int, Type | None] | None:
    """The types of a structure's parts; None where only a spec can list them."""
    if type_.cls:
        return {field.name: field_type(m, field) for field in type_.cls.fields if field.init}
    return None if type_.items is None else dict(enumerate(type_.items))


class Labelling:
    """Collects the inputs under each parameter, and every mistake in their labels."""

    def __init__(self, m: Interpreter, frame: Frame, spec: Spec) -> None:
        self._m, self._frame, self._spec = m, frame, spec
        self._labels = {label.path: label for label in spec.labels}
        self._below: dict[InputPath, dict[str | int, Label]] = {}
        for label in spec.labels:
            for length in range(len(label.path)):
                self._below.setdefault(label.path[:length], {}).setdefault(
                    label.path[length], label
                )
        self.inputs: list[Input] = []
        self.errors: list[Diagnostic] = []
        self.notes: list[str] = []

    @property
    def roots(self) -> dict[str, Label]:
        return {str(name): label for name, label in self._below.get((), {}).items()}

    def expand(
        self, path: InputPath, declared: Type | None, span: Span, outer: Label | None = None
    ) -> Builder:
        """Adds the inputs at and under a path, and returns what puts their values together."""
        try:
            return self._expand(path, declared, span, outer)
        except InputError as error:
            self.errors += error.diagnostics
            return lambda values: None

    def _expand(
        self, path: InputPath, declared: Type | None, span: Span, outer: Label | None
    ) -> Builder:
        own = self._labels.get(path)
        type_ = self._narrowed(declared, own) if own and own.type else declared
        label = own or outer
        if own and outer and not own.type and not own.domain:
            label = own._replace(domain=outer.domain)
        span = own.span if own else span
        type_ = type_ or self._evident_type(path, label)
        if type_ is None:
            if label is None and self._spec.rest_is_low is None:
                raise self._unlabelled(path, span)
            name = path_text(path)
            raise InputError.at(
                span,
                f"the type of `{name}` is not known",
                f"Give it in the spec, as in `low {name}: int`.",
            )
        if len(path) > _DEEPEST or len(self.inputs) > limits.INPUTS:
            raise InputError.at(span, f"`{path[0]}` is nested too deeply, or has too many parts")
        if type_.is_leaf:
            self._require_known_parts(path, ())
            return self._leaf(path, type_, label, span)
        build = self._structure(path, type_, label, span)
        if not type_.optional:
            return build
        present = self._leaf(path, _PRESENCE, label and label._replace(domain=None), span)
        return lambda values: self._m.branch(
            relations.truth(self._m, present(values)), lambda: build(values)
        )

    def _narrowed(self, declared: Type | None, label: Label) -> Type:
        assert label.type is not None
        given = type_from_spec(self._m, self._frame, label.type)
        if declared and declared.kind == "tuple" and given.kind == "list":
            return given._replace(kind="tuple")
        if declared and declared.bits:
            if given.kind not in ("int", "bool") and given[:2] != ("decimal", 0):
                raise InputError.at(
                    label.type.span, f"the program declares `{path_text(label.path)}` an integer"
                )
            return (
                given._replace(kind="int", places=None, bits=declared.bits)
                if given.kind != "bool"
                else given
            )
        return given

    def _evident_type(self, path: InputPath, label: Label | None) -> Type | None:
        if path in self._below and all(isinstance(step, str) for step in self._below[path]):
            return Type("dict")
        parts = label.domain.parts if label and label.domain else ()
        kinds = {
            type(getattr(p.value, "value", p)) if isinstance(p, Member) else Type for p in parts
        }
        return Type(kinds.pop().__name__) if kinds in ({str}, {bool}) else None

    def _unlabelled(self, path: InputPath, span: Span) -> InputError:
        name = path_text(path)
        hint = f"Add `high {name}`, `low {name}` or `low *` to {self._spec.source.path}."
        return InputError.at(span, f"the input `{name}` is labelled neither high nor low", hint)

    def _leaf(self, path: InputPath, type_: Type, label: Label | None, span: Span) -> Builder:
        if label is None and self._spec.rest_is_low is None:
            raise self._unlabelled(path, span)
        name, domain = path_text(path), label.domain if label else None
        encoding = encode(name, type_, parts_of(type_, domain))
        high = bool(label and label.high)
        self.inputs.append(
            Input(name, path, type_, high, domain, encoding, label.span if label else span)
        )
        return lambda values: values[name]

    def _require_known_parts(self, path: InputPath, steps: Iterable[str | int]) -> None:
        known = dict.fromkeys(steps)
        for step, label in self._below.get(path, {}).items():
            if step not in known:
                name = path_text((*path, step))
                hint = did_you_mean(name, [path_text((*path, other)) for other in known])
                self.errors.append(
                    Diagnostic.at(label.span, f"`{name}` is not an input of the program", hint)
                )

    def _structure(self, path: InputPath, type_: Type, label: Label | None, span: Span) -> Builder:
        m, name = self._m, path_text(path)
        parts = parts_by_type(m, type_)
        if parts is None and type_.kind == "dict" and path in self._below:
            parts = dict.fromkeys(self._below[path], type_.item)
            self.notes.append(f"{name} has exactly the keys {', '.join(map(repr, parts))}")
        if parts is None:
            example = f'{name}["age"]: int' if type_.kind == "dict" else f"{name}: float[3]"
            raise InputError.at(
                span,
                f"the shape of `{name}` is not known",
                f"Give it in the spec, as in `low {example}`.",
            )
        self._require_known_parts(path, parts)
        builders = {
            step: self.expand((*path, step), part, span, label) for step, part in parts.items()
        }

        def build(values: Values) -> Value:
            built = {step: builder(values) for step, builder in builders.items()}
            if type_.cls:
                return m.call(type_.cls, (), {str(step): part for step, part in built.items()})
            if type_.kind == "dict":
                return tables.from_pairs(m, dict, list(built.items()))
            return (
                m.new_list(tuple(built.values())) if type_.kind == "list" else tuple(built.values())
            )

        return build
