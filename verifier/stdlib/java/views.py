"""What a spec's expressions can do with Java's objects and classes."""

from collections.abc import Hashable, Sequence
from functools import partial

from verifier import limits
from verifier.frontends.java import image
from verifier.frontends.java.image import CONSTRUCTOR, FACTORY, Form
from verifier.results import values as plain
from verifier.stdlib.java.boundary import ObjectView, exported, imported, natural_form
from verifier.stdlib.java.runtime import Runtime
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Convert, Keywords, Model, Parts, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Builtin,
    Class,
    EnumMember,
    Havocked,
    Instance,
    List,
    Record,
    Value,
    model_of,
    record,
    unwrap,
)
from verifier.symex.data import relations
from verifier.symex.kinds.structures import Structure
from verifier.syntax import did_you_mean
from verifier.terms import FALSE


class ClassView:
    def __init__(self, rt: Runtime, cls: Class) -> None:
        self.rt, self.cls = rt, cls


class Fields:
    """The inputs among the fields of `this`, or among the static fields of a class."""

    def __init__(self, name: str, fields: dict[str, Value], owner: ClassView | None) -> None:
        self.name, self.fields, self.owner = name, fields, owner


def field_value(rt: Runtime, value: Value, form: Form) -> Value:
    """Converts the input for a field. If it has no Java value, only reading it is refused."""
    try:
        return value if isinstance(value, Havocked) else imported(rt, value, form)
    except Refusal as refusal:
        return Havocked(refusal.diagnostic(rt.m.span))


def assembled(rt: Runtime, cls: Class, parts: dict[str, Value]) -> ObjectView:
    """An object with these fields. Only a record's constructor runs, since it may reject them."""
    described, made = rt.described[cls], rt.allocate(cls)
    names = field_names(described.fields)
    values = [field_value(rt, parts[name], each.form) for name, each in names.items()]
    if described.constructor:
        rt.initialise(cls)
        return ObjectView(rt, rt.m.call(rt.get(described.constructor), (made, *values)))
    for each, value in zip(described.fields, values, strict=True):
        made.cell(each.slot).value = value
    return ObjectView(rt, made)


def field_names(fields: Sequence[image.Field]) -> dict[str, image.Field]:
    """A field that a subclass hides goes by `super_NAME`."""
    named: dict[str, image.Field] = {}
    for each in reversed(fields):
        name = each.name
        while name in named:
            name = f"super_{name}"
        named[name] = each
    return dict(reversed(named.items()))


def frozen(m: Machine, value: Value, depth: int = 0) -> Value:
    """A copy of what a spec sees of a value now, which later writes do not change."""
    if depth > limits.OUTCOME_DEPTH:
        raise Refusal("this value is nested too deeply, or holds itself")

    def one(option: Value) -> Value:
        if type(option) is List:
            return m.new_list(frozen(m, m.read(option), depth + 1))
        if type(option) is tuple:
            return tuple(frozen(m, each, depth + 1) for each in option)
        if type(option) is not ObjectView:
            return option
        parts = {name: frozen(m, part, depth + 1) for name, part in _observable(option)}
        cls = option.target.cls
        return record(option.rt.snapshot_class(cls, tuple(parts)), (cls.name, *parts.values()))

    return m.split(value, one)


def _read(view: ObjectView, field: image.Field) -> Value:
    return exported(view.rt, view.rt.m.attribute(view.target, field.slot), field.form)


def _observable(view: ObjectView) -> list[tuple[str, Value]]:
    """All the fields of an object. One that holds more than its fields is refused."""
    target, described = view.target, view.rt.described[view.target.cls]
    has_more = isinstance(target, Instance) and any(name[0] == "<" for name in target.cells)
    if has_more or (described.is_library and type(target) is not Record):
        raise Refusal(
            f"the outcome holds a `{described.name}`, which cannot be compared by its fields",
            "Name the parts to observe with `of`, as in `of result.getRate()`.",
        )
    return [(name, _read(view, each)) for name, each in field_names(described.fields).items()]


@models(ObjectView)
class _ObjectModel(Structure[ObjectView]):
    def name(self, value: ObjectView) -> str:
        return value.target.cls.name

    def parts(self, value: ObjectView) -> Parts:
        return [("object", value.target)]

    def rebuilt(self, value: ObjectView, parts: Sequence[Value]) -> Value:
        return ObjectView(value.rt, *parts)

    def form(self, value: ObjectView) -> Hashable:
        return ObjectView, model_of(value.target).form(value.target)

    def attribute(self, m: Machine, value: ObjectView, name: str) -> Value:
        fields = field_names(value.rt.described[value.target.cls].fields)
        if name not in fields:
            message = f"`{self.name(value)}` has no field `{name}`"
            raise Refusal(message, did_you_mean(name, fields))
        return _read(value, fields[name])

    def compared(self, m: Machine, value: ObjectView) -> tuple[str, Parts]:
        return value.target.cls.label, _observable(value)

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        if type(a) is not type(b) or a.target.cls is not b.target.cls:
            return FALSE
        return relations.equal(m, frozen(m, a), frozen(m, b))

    def exported(self, value: ObjectView, convert: Convert, whole: bool) -> Value:
        target, described = value.target, value.rt.described[value.target.cls]
        if value.rt.showing.count(target) or (described.is_library and type(target) is not Record):
            return NotImplemented
        value.rt.showing.append(target)
        try:
            fields = tuple(
                (name, convert(_read(value, each)))
                for name, each in field_names(described.fields).items()
                if isinstance(target, Record) or not isinstance(target.peek(each.slot), Havocked)
            )
        finally:
            value.rt.showing.pop()
        return plain.Record(described.package, described.name, fields)


@models(Fields)
class _FieldsModel(Structure[Fields]):
    def name(self, value: Fields) -> str:
        return value.name

    def parts(self, value: Fields) -> Parts:
        return [(name, x) for name, x in value.fields.items() if not isinstance(x, Havocked)]

    def rebuilt(self, value: Fields, parts: Sequence[Value]) -> Value:
        names = (name for name, _ in self.parts(value))
        return Fields(value.name, value.fields | dict(zip(names, parts, strict=True)), value.owner)

    def attribute(self, m: Machine, value: Fields, name: str) -> Value:
        if name in value.fields and not isinstance(value.fields[name], Havocked):
            return value.fields[name]
        if value.owner and name not in value.fields:
            return m.attribute(value.owner, name)
        hint = f"Label it in the spec. After `of`, every field of `{value.name}` can be read."
        raise Refusal(f"the field `{name}` is not an input", hint)

    def exported(self, value: Fields, convert: Convert, whole: bool) -> Value:
        return plain.Record("", value.name, tuple((n, convert(x)) for n, x in self.parts(value)))


@models(ClassView)
class _ClassModel(Model[ClassView]):
    def name(self, value: ClassView) -> str:
        return "class"

    def attribute(self, m: Machine, value: ClassView, name: str) -> Value:
        rt, described = value.rt, value.rt.described[value.cls]
        if name in value.cls.members:
            return value.cls.members[name]
        if name in described.nested:
            return type(value)(rt, rt.get(described.nested[name]))
        for each in described.statics:
            if each.name == name:
                rt.initialise(rt.get(each.owner))
                return exported(rt, m.read(rt.module.cell(each.slot)), each.form)
        message = f"`{described.name}` has no static field `{name}`"
        raise Refusal(message, did_you_mean(name, value.cls.members))

    def call(
        self, m: Machine, value: ClassView, arguments: Sequence[Value], keywords: Keywords
    ) -> Value:
        rt, cls = value.rt, value.cls
        offered = rt.described[cls].offered
        if factories := rt.described[cls].is_library and offered.get(FACTORY):
            return _call(rt, f"{cls.name}", factories, None, *arguments)
        if keywords or CONSTRUCTOR not in offered:
            raise Refusal(f"a spec cannot make a `{cls.name}` in this way")
        rt.initialise(cls)
        return _call(rt, cls.name, offered[CONSTRUCTOR], rt.allocate(cls), *arguments)


def method_of(rt: Runtime, value: Value, name: str) -> Value:
    """What a spec calls with `value.name(...)`. Java keeps methods apart from fields."""
    receiver, owner = None, value.owner if type(value) is Fields else value
    if isinstance(owner, ClassView):
        cls = owner.cls
    elif type(value) in (ObjectView, EnumMember):
        receiver = value.target if type(value) is ObjectView else value
        cls = receiver.cls
    elif form := natural_form(rt, unwrap(value)):
        cls = rt.get(form.cls) if form.cls else rt.class_of(unwrap(value))
        is_python = hasattr(model_of(unwrap(value)).python_type(unwrap(value)), name)
        if is_python or name not in rt.described[cls].offered:
            return rt.m.attribute(value, name)
        receiver = imported(rt, value, form)
    else:
        return rt.m.attribute(value, name)
    offered = rt.described[cls].offered.get(name, ())
    if not (offered := tuple(x for x in offered if x.is_static or receiver is not None)):
        if isinstance(owner, ClassView) and name in rt.described[cls].nested:
            return rt.m.attribute(owner, name)
        raise Refusal(f"`{cls.name}` has no method `{name}` that a spec can call")
    run = partial(_call, rt, f"{cls.name}.{name}", offered, receiver)
    return Builtin(name, lambda m, /, *arguments: run(*arguments))


def _call(
    rt: Runtime, title: str, overloads: Sequence[image.Function], receiver: Value, *given: Value
) -> Value:
    """Calls the overload that takes the arguments. Of several, that for their own types."""
    fitting = [each for each in overloads if len(each.parameters) == len(given)]
    if len(fitting) > 1:
        fitting = [x for x in fitting if _takes(rt, x, given)]
    if len(fitting) > 1:
        own = [(natural_form(rt, unwrap(x)) or Form("")).kind for x in given]
        fitting = [
            x
            for x in fitting
            if all(a in ("", b.kind) for a, b in zip(own, x.parameters, strict=True))
        ]
    if len(fitting) != 1:
        raise Refusal(f"there is not just one `{title}` that takes these arguments")
    (function,) = fitting
    arguments = [imported(rt, x, form) for x, form in zip(given, function.parameters, strict=True)]
    if type(receiver) is EnumMember:
        rt.initialise(receiver.cls)
    this = () if function.is_static else (receiver,)
    return exported(rt, rt.m.call(rt.get(function.symbol), (*this, *arguments)), function.returns)


def _takes(rt: Runtime, function: image.Function, given: Sequence[Value]) -> bool:
    pairs = list(zip(given, function.parameters, strict=True))
    try:
        region = rt.m.enter(lambda: [imported(rt, value, form) for value, form in pairs])
    except Refusal:
        return False
    rt.m.undo(region)
    return region.alive
