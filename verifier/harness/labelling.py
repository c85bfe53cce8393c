"""Matches a spec's labels with a program's parameters, down to single scalar inputs."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property

from verifier import limits
from verifier.harness import lists, plain_classes
from verifier.harness.domains import Encoding
from verifier.harness.inputs import LENGTH, Builder, Input, Values, path_text
from verifier.harness.labels import LabelTree, is_as_wide, narrowed, type_of_domain
from verifier.harness.lists import InputList
from verifier.harness.ranges import encoding_of, leaves_none_in
from verifier.harness.structures import (
    assemble,
    class_notes,
    defaults_of,
    namespace_class,
    parts_by_type,
)
from verifier.harness.types import Type, obstacle_in, spelled
from verifier.spec.model import EACH, InputPath, Label, Lengths, Spec
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import UNBOUND, Class, Frame, Havocked, Value
from verifier.symex.data import relations
from verifier.symex.data.objects import class_attribute
from verifier.symex.data.scalars import exact
from verifier.symex.interpreter import Interpreter
from verifier.syntax import Diagnostic, InputError, Span, did_you_mean

_PRESENCE = Type("choice", choices=(None, True))


class Labelling:
    """Collects the inputs under each parameter, and every mistake in their labels."""

    def __init__(
        self, m: Interpreter, frame: Frame, spec: Spec, capacities: Mapping[str, int]
    ) -> None:
        self._m, self._frame, self._spec = m, frame, spec
        self._tree = LabelTree(spec.labels)
        self._labels, self._below = self._tree.at, self._tree.below
        self._capacities = capacities
        is_built_in = frame.peek("len") is frame.module.peek("len") is UNBOUND
        self._limits = dict(lists.assumed_limits(spec)) if is_built_in else {}
        self._around: list[tuple[int, str, int]] = []
        """For each list whose item is being expanded: its depth, its length and the index."""
        self.lists: list[InputList] = []
        self.longest: dict[str, int] = {}
        """The greatest length of each list that has one."""
        self.inputs: list[Input] = []
        self.errors: list[Diagnostic] = []
        self.notes: list[str] = []
        self.defaults: dict[str, Value] = {}
        self.obstacles: dict[InputPath, Diagnostic | None] = {}
        """Why annotations give these inputs no type."""
        self.unread: list[str] = []
        """The low fields that have no value, as no input can have their type."""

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
        type_ = narrowed(self._m, self._frame, declared, own) if own and own.type else declared
        if own and own.type and type_ and declared and not is_as_wide(type_, declared):
            self.notes.append(f"{path_text(path)} is of type {own.type.span.text}")
        label = own or outer
        if own and outer and not own.type and not own.domain:
            label = own._replace(domain=outer.domain)
        span = own.span if own else span
        type_ = type_ or self._evident_type(path, label)
        if type_ is None:
            if label is None and self._spec.rest_is_low is None:
                raise self._unlabelled(path, span)
            raise InputError(self._untyped(path, None, span))
        if len(path) > limits.INPUT_DEPTH or len(self.inputs) > limits.INPUTS:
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

    def _evident_type(self, path: InputPath, label: Label | None) -> Type | None:
        if EACH in self._below.get(path, ()):
            return Type("list")
        if path in self._below and all(isinstance(step, str) for step in self._below[path]):
            return Type("record" if self._names_attributes(path) else "dict")
        return type_of_domain(label.domain) if label and label.domain else None

    def _names_attributes(self, path: InputPath) -> bool:
        """Whether both the spec and the program reach one of its parts with a dot."""
        return any(
            f".{step}" in label.span.text and f".{step}" in self._words
            for step, label in self._below[path].items()
        )

    @cached_property
    def _words(self) -> set[str]:
        """The words in the program, each with the dot before it if it has one."""
        texts = (source.text for source in self._m.importer.sources)
        return {word for text in texts for word in re.findall(r"\.?\w+", text)}

    def _untyped(self, path: InputPath, type_: Type | None, span: Span) -> Diagnostic:
        name, what = path_text(path), "shape" if type_ else "type"
        example = {None: ": int", "dict": '["age"]: int'}.get(type_ and type_.kind, ": list[float]")
        message = f"the {what} of `{name}` is not known"
        for owner in (path[:length] for length in range(len(path), 0, -1)):
            if cause := self.obstacles.get(owner):
                message += f", as the annotation of `{path_text(owner)}` needs what is refused at "
                message += f"{cause.file}:{cause.line}: {cause.message}"
                break
        return Diagnostic.at(span, message, f"Give it in the spec, as in `low {name}{example}`.")

    def _unlabelled(self, path: InputPath, span: Span) -> InputError:
        name = path_text(path)
        hint = f"Add `high {name}`, `low {name}` or `low *` to {self._spec.source.path}."
        return InputError.at(span, f"the input `{name}` is labelled neither high nor low", hint)

    def _leaf(self, path: InputPath, type_: Type, label: Label | None, span: Span) -> Builder:
        if label is None and self._spec.rest_is_low is None:
            raise self._unlabelled(path, span)
        name, domain = path_text(path), label.domain if label else None
        encoding = encoding_of(name, type_, domain)
        if domain and leaves_none_in(type_, domain):
            self.notes.append(f"{name} can also be None")
        return self._input(path, type_, label, encoding, span)

    def _input(
        self, path: InputPath, type_: Type, label: Label | None, encoding: Encoding, span: Span
    ) -> Builder:
        name, high = path_text(path), bool(label and label.high)
        domain, span = (label.domain, label.span) if label else (None, span)
        made = Input(name, path, type_, high, domain, encoding, span)
        if self._around:
            needs = tuple((length, index) for _, length, index in self._around if length)
            made = made._replace(needs=needs, general=self._family(path))
        if made.is_column:
            column = lists.column_encoding(name)
            self.inputs.append(made._replace(type=Type("int"), domain=None, encoding=column))
            return lambda values: lists.scalar_of(encoding, values[name])
        self.inputs.append(made)
        return lambda values: values[name]

    def _family(self, path: InputPath) -> str:
        depths = {depth for depth, _, _ in self._around}
        return path_text(tuple(EACH if at in depths else step for at, step in enumerate(path)))

    def _list(self, path: InputPath, type_: Type, label: Label | None, span: Span) -> Builder:
        """A list whose length varies. Its length has the label of the list itself."""
        m, name, (least, most) = self._m, path_text(path), type_.lengths
        if name in self._limits and (most is None or most > self._limits[name]):
            most = max(self._limits[name], least)
        below = self._below.get(path, {})
        if label is None and self._spec.rest_is_low is None and not below:
            raise self._unlabelled(path, span)
        indexed = next((each for step, each in below.items() if isinstance(step, int)), None)
        if indexed and most is None:
            hint = f"Give it a length, as in `{name}: int[3]`, or label all items with `{name}[*]`."
            raise InputError.at(indexed.span, f"`{name}` is a list of any length", hint)
        capacity = max(least, self._capacities.get(self._family(path), lists.FIRST_CAPACITY))
        if most is not None and (indexed or most <= max(capacity, lists.LISTED_IN_FULL)):
            capacity = most
        elif EACH in path:
            capacity = 0
        listed = InputList(name, self._family(path), Lengths(least, most), capacity, span, None)
        steps: list[str | int] = [*range(capacity), *([EACH] if listed.is_open else ())]
        self._tree.label_items(path, steps)
        self._require_known_parts(path, steps)
        encoding = lists.length_encoding(listed.length, listed.lengths)
        length = self._input(
            (*path, LENGTH), Type("int"), label and label._replace(domain=None), encoding, span
        )
        if most is not None:
            self.longest[name] = most
            self.notes.append(f"{name} has {least} to {most} items")
        elif least:
            self.notes.append(f"{name} has at least {least} item{'s' * (least != 1)}")
        items, start, errors = [], 0, len(self.errors)
        for index, step in enumerate(steps):
            start, notes = len(self.inputs), len(self.notes)
            self._around.append((len(path), "" if EACH in path else listed.length, index))
            items.append(self.expand((*path, step), type_.item, span, label))
            self._around.pop()
            own = (x.replace(path_text((*path, step)), name + EACH) for x in self.notes[notes:])
            self.notes[notes:] = own
            if len(self.errors) > errors:
                break
        columns = [each.name for each in self.inputs[start:]]
        names = tuple(path_text((*path, index)) for index in range(capacity))
        are_scalars = columns == [path_text((*path, step)) for step in steps[-1:]]
        if EACH not in path:
            self.lists.append(listed._replace(items=names if are_scalars else None))

        is_list = type_.kind == "list" and not (type_.is_array or type_.set_type)

        def build(values: Values) -> Value:
            size = exact(length(values))
            if listed.is_open and m.policy.summarise:
                if not is_list:
                    raise Refusal(f"`{name}` is no `list`, and its length is not known")
                return m.new_list(lists.any_items(m, listed, items[-1], columns, values, size))
            rows = lists.first_items(m, listed, items[:capacity], values, size)
            if is_list:
                return m.new_list(rows)
            return m.split(rows, lambda row: assemble(m, type_, dict(enumerate(row))))

        return build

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
        if type_.cls and plain_classes.is_plain(type_):
            if build := self._plain_object(path, type_.cls, label, span):
                return build
            type_ = type_._replace(cls=None)
        parts = parts_by_type(m, type_)
        if type_.kind in ("list", "tuple"):
            if parts is not None:
                self.longest[name] = len(parts)
                self._tree.label_items(path, parts)
            elif type_.needs_length:
                item = type_.item.cls.name if type_.item and type_.item.cls else spelled(type_.item)
                hint = f"Give it in the spec, as in `low {name}: {item or 'int'}[1]`."
                raise InputError.at(span, f"the length of `{name}` is not known", hint)
            elif type_.item or path in self._below or self._evident_type(path, label):
                return self._list(path, type_, label, span)
        if parts is None and type_.kind in ("dict", "record") and path in self._below:
            parts = dict.fromkeys(self._below[path], type_.item)
            what = "keys" if type_.kind == "dict" else "attributes"
            self.notes.append(f"{name} has exactly the {what} {', '.join(map(repr, parts))}")
        if parts is None:
            raise InputError(self._untyped(path, type_, span))
        if type_.cls:
            for field in (x for x in type_.cls.fields if not parts.get(x.name)):
                around = field.frame and field.frame.parent
                self.obstacles[*path, field.name] = obstacle_in(m, field.annotation, around)
            self.notes += class_notes(m, name, type_.cls)
            self.defaults |= {path_text((*path, n)): v for n, v in defaults_of(type_.cls).items()}
        elif type_.kind in ("list", "tuple") and path in self._labels and self._labels[path].type:
            self.notes.append(f"{name} has exactly {len(parts)} item{'s' * (len(parts) != 1)}")
        if type_.kind == "record" and not type_.cls:
            words = {word.lstrip(".") for word in self._words}.difference(parts)
            cls = namespace_class(words, lambda word: self._untyped((*path, word), None, span))
            type_ = type_._replace(cls=cls)
        self._require_known_parts(path, parts)
        builders = {
            step: self._unread((*path, step), part, type_, span, label)
            or self.expand((*path, step), part, span, label)
            for step, part in parts.items()
        }
        return lambda values: assemble(
            m, type_, {step: build(values) for step, build in builders.items()}
        )

    def _plain_object(
        self, path: InputPath, cls: Class, label: Label | None, span: Span
    ) -> Builder | None:
        """Calls the constructor if there is an input for each parameter that it requires.

        The fields that are labelled besides then replace what it has set. Without such inputs, the
        object has only its labelled fields. None stands for labels on properties.
        """
        m, name = self._m, path_text(path)
        plan, named = plain_classes.blueprint_of(m, cls), [*map(str, self._below.get(path, ()))]
        covers = label is not None or self._spec.rest_is_low is not None

        def is_input(step: str, type_: Type | None) -> bool:
            return step in named or (covers and self._is_expanded((*path, step), type_))

        steps = {plan.stored[step]: step for step in named if step in plan.stored}
        steps = {x: x if x in named else steps.get(x, x) for x in plan.arguments}
        given = {x: step for x, step in steps.items() if is_input(step, plan.arguments[x].type)}
        constructs = all(x in given for x, each in plan.arguments.items() if each.required)
        given = given if constructs else {}
        free = (*plan.settings, *(() if constructs else plan.stored))
        fields = [
            step
            for step in dict.fromkeys((*named, *free))
            if step not in given.values() and is_input(step, plan.type_of(step))
        ]
        if any(plain_classes.is_property(cls, step) for step in fields):
            return None
        known = {*plan.settings, *plan.others, *given.values()}
        self._require_known_parts(path, (*known, *(x for x in named if f".{x}" in self._words)))
        arguments = {
            x: self.expand((*path, step), plan.arguments[x].type or plan.type_of(step), span, label)
            for x, step in given.items()
        }
        builders = {x: self.expand((*path, x), plan.type_of(x), span, label) for x in fields}
        self.notes += class_notes(m, name, cls)
        if class_attribute(cls, "__init__") is not UNBOUND and constructs:
            but = f", but for {', '.join(fields)}" if fields else ""
            self.notes.append(f"{name} is as {cls.name}({', '.join(given)}) leaves it{but}")
        hint = f"Label it with a type, or build the object: `let {name} = {cls.name}(...)`."
        unset = {
            step: self._left_unread((*path, step), plan.type_of(step), span, covers, hint)
            for step in (plan.settings if constructs else (*plan.settings, *plan.others))
            if step not in fields and not (constructs and step in plan.others)
        }

        def build(values: Values) -> Value:
            parts = {step: each(values) for step, each in builders.items()}
            if not constructs:
                return plain_classes.bare(m, cls, unset | parts)
            made = plain_classes.construct(
                m, cls, plan, {x: f(values) for x, f in arguments.items()}
            )
            for step, part in (unset | parts).items():
                m.split(made, lambda one: m.write(one.cell(step), part))  # noqa: B023
            return made

        return build

    def _is_expanded(self, path: InputPath, type_: Type | None) -> bool:
        """Whether a field without a label becomes inputs. A complex one does if it is read."""
        if type_ is None:
            return False
        is_simple = type_.is_leaf or parts_by_type(self._m, type_) is not None
        return is_simple or path_text(path) in self._spec.also_read

    def _left_unread(
        self, path: InputPath, type_: Type | None, span: Span, covered: bool, hint: str = ""
    ) -> Havocked:
        cause = self._untyped(path, type_, span)
        if hint:
            cause = cause._replace(message=f"`{path_text(path)}` has no value", hint=hint)
        if covered and type_ and (type_.cls or (type_.kind != "dict" and type_.item)):
            self._m.unread_fields[cause] = path_text(path)
        return Havocked(cause)

    def _unread(
        self, path: InputPath, type_: Type | None, owner: Type, span: Span, outer: Label | None
    ) -> Builder | None:
        """Stands in for a low field of an unsupported type, which is refused only if read."""
        label = self._labels.get(path) or outer
        is_low = not label.high if label else self._spec.rest_is_low is not None
        own = self._labels.get(path)
        described = path in self._below or (own and (own.type or own.domain))
        if (
            self._is_expanded(path, type_)
            or described
            or not is_low
            or not (owner.cls and owner.cls.kind == "dataclass")
        ):
            return None
        self.unread.append(path_text(path))
        unknown = self._left_unread(path, type_, span, covered=True)
        return lambda values: unknown
