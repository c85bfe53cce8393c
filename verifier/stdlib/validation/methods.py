"""The methods of `BaseModel` that make, change, copy and show its instances."""

from functools import partial

from verifier import terms as t
from verifier.stdlib import copies
from verifier.stdlib.validation.base_model import BASE_MODEL, known_options, method, schema_of
from verifier.stdlib.validation.core import Validation, ValidationError, attempt, validated
from verifier.stdlib.validation.fields import (
    GIVEN,
    ModelSchema,
    validation_info,
)
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Visitor
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    Instance,
    Iterator,
    Marker,
    Table,
    Value,
)
from verifier.symex.data import tables, text
from verifier.symex.data.objects import inherited
from verifier.symex.language import attributes
from verifier.symex.language.classes import new_instance


@method("__init__")
def _initialise(m: Machine, instance: Instance, /, **given: Value) -> None:
    data = tables.from_pairs(m, dict, list(given.items()))
    validated(m, lambda run: schema_of(m, instance.cls).fill(run, instance, data))


@method("model_validate", "class")
def _model_validate(m: Machine, cls: Class, /, obj: Value) -> Value:
    return validated(m, lambda run: schema_of(m, cls).validate(run, obj))


@method("parse_obj", "class")
def _parse_obj(m: Machine, cls: Class, /, obj: Value) -> Value:
    return m.call(m.attribute(cls, "model_validate"), (obj,))


@method("model_construct", "class")
def _model_construct(m: Machine, cls: Class, /, **given: Value) -> Instance:
    schema, instance = schema_of(m, cls), new_instance(m, cls)
    fields = schema.fields(m)
    has_hook = schema.private or inherited(m, cls.ancestors, "model_post_init") is not UNBOUND
    if has_hook or not given.keys() <= fields.keys() or any(x.aliases for x in fields.values()):
        raise Refusal("`model_construct` is not supported for this model or these arguments")
    for name, field in fields.items():
        value = given[name] if name in given else field.fresh_default(m, always_copied=True)
        if value is UNBOUND:
            raise Refusal(f"`model_construct` without `{name}` is not supported")
        m.write(instance.cell(name), value)
    m.write(instance.cell(GIVEN), tuple(name in given for name in fields))
    return instance


def _given_names(m: Machine, self: Instance, /) -> Table:
    schema, names = schema_of(m, self.cls), m.new_table(set)
    for name in schema.declared:
        m.branch(schema.was_given(m, self, name), partial(tables.store, m, names, name))
    m.sealed.add(names)  # The real set is live.
    return names


BASE_MODEL.cell("model_fields_set").value = Descriptor("property", Builtin("given", _given_names))


@method("model_rebuild", "class")
def _model_rebuild(m: Machine, cls: Class, /) -> Value:
    schema = schema_of(m, cls)
    if schema.is_complete:
        return None
    if m.birth is None or schema.prepare(m) is None:
        raise Refusal("`model_rebuild` is supported at the top level, once all types are defined")
    return Marker("result of `model_rebuild`")


@method("__setattr__")
def _assign(m: Machine, instance: Instance, name: str, value: Value, /) -> None:
    schema = schema_of(m, instance.cls)
    fields, found = schema.fields(m), inherited(m, instance.cls.ancestors, name)
    is_property = type(found) is Descriptor and found.kind == "property"
    if name in schema.private:
        attributes.store(m, instance, name, value)
        return
    if name not in fields and not (is_property and not schema.config.get("frozen")):
        raise Refusal(f"assigning to `{name}`, which is no field of this model, is not supported")
    if schema.config.get("frozen") or (name in fields and fields[name].options.get("frozen")):
        m.fail(ValidationError)
    if is_property or not schema.config.get("validate_assignment"):
        attributes.store(m, instance, name, value)
    else:
        validated(m, partial(_validate_assignment, schema, instance, name, value))
    if not is_property:
        schema.note_given(m, instance, name)


def _validate_assignment(
    schema: ModelSchema, instance: Instance, name: str, value: Value, run: Validation
) -> None:
    m, fields = run.m, schema.fields(run.m)
    if schema.model_validators("before"):
        raise Refusal("`validate_assignment` with a `before` model validator is not supported")
    others = {each: (t.TRUE, m.attribute(instance, each)) for each in fields if each != name}
    info = partial(validation_info, m, name, others)
    valid, made = attempt(m, partial(fields[name].validate, t.TRUE, value), info)
    run.require(valid)
    m.write(instance.cell(name), made)
    schema.note_given(m, instance, name)
    schema.finish(run, instance)


@method("model_copy")
def _model_copy(
    m: Machine, self: Instance, /, *, update: Value = None, deep: Value = False
) -> Value:
    schema, changes = schema_of(m, self.cls), {} if update is None else known_options(m, update)
    if type(deep) is not bool or not changes.keys() <= schema.declared.keys():
        raise Refusal("`model_copy` is not supported with these arguments")
    twin = copies.deep_copy(m, self) if deep else copies.shallow_copy(m, self)
    for name, value in changes.items():
        m.write(twin.cell(name), value)
        schema.note_given(m, twin, name)
    return twin


@method("copy")
def _copy(m: Machine, self: Instance, /, *, update: Value = None, deep: Value = False) -> Value:
    """The method of pydantic 1. Unlike `model_copy`, it copies `update` too if it is deep."""
    if deep is not False and (update is not None or schema_of(m, self.cls).private):
        raise Refusal("`copy` is not supported with these arguments")
    return m.call(_model_copy, (self,), {"update": update, "deep": deep})


def _shown(m: Machine, self: Instance) -> list[Value]:
    names = [*(f.name for f in self.cls.fields if f.shown), *schema_of(m, self.cls).computed]
    return [text.concatenate(f"{n}=", text.convert(m, m.attribute(self, n), "r")) for n in names]


@method("__repr__")
def _repr(m: Machine, self: Instance, /) -> Value:
    return text.listing(f"{self.cls.name}(", _shown(m, self), ")")


@method("__str__")
def _str(m: Machine, self: Instance, /) -> Value:
    return text.join([piece for part in _shown(m, self) for piece in (" ", part)][1:])


@method("__iter__")
def _iter(m: Machine, self: Instance, /) -> Value:
    def push(visit: Visitor) -> None:
        for name in schema_of(m, self.cls).declared:
            visit((name, m.attribute(self, name)))

    if any(
        type(x.value) is Descriptor and x.value.kind == "cached"
        for base in self.cls.ancestors
        for x in base.cells.values()
    ):
        raise Refusal("iterating over a model with a `cached_property` is not supported")
    return Iterator(push, m.now)
