"""`pydantic.BaseModel`: how its subclasses are defined, and its methods."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from verifier import terms as t
from verifier.stdlib import records
from verifier.stdlib.validation.annotations import SPECIFICATION, Metadata
from verifier.stdlib.validation.core import Options, Validation, ValidationError, attempt, validated
from verifier.stdlib.validation.fields import Declaration, Decorator, ModelSchema, validation_info
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    EnumMember,
    Function,
    Instance,
    Iterator,
    List,
    Marker,
    Record,
    RecordField,
    Table,
    Value,
    model_of,
    type_name,
    type_of,
)
from verifier.symex.data import iteration, relations, sequences, tables, text
from verifier.symex.data.objects import inherited
from verifier.symex.language import attributes
from verifier.symex.language.records import marker_of, require_generated_equality

BASE_MODEL = Class("BaseModel", "pydantic", 0)
BASE_MODEL.unmodelled = (
    *("model_", "copy", "json", "construct", "parse_", "from_orm", "schema", "validate"),
    *("update_forward_refs", "_"),
)
_SWITCHES = {
    *("frozen", "strict", "validate_assignment", "validate_default", "use_enum_values"),
    *("populate_by_name", "validate_by_name", "str_strip_whitespace", "from_attributes"),
}
_DESCRIPTIVE = {"title", "json_schema_extra", "arbitrary_types_allowed", "protected_namespaces"}


class Marked:
    """A method under one of pydantic's decorators, until its class is made."""

    def __init__(self, decorator: Decorator, method: Value) -> None:
        self.decorator, self.method = decorator, method


@models(Marked)
class _MarkedModel(Model[Marked]):
    def name(self, value: Marked) -> str:
        return "pydantic validator"

    def references(self, value: Marked, depth: float) -> References:
        return [(value.method, 0)]


def _method(name: str, kind: str = "") -> Callable[[Callable[..., Value]], Builtin]:
    def register(run: Callable[..., Value]) -> Builtin:
        builtin = Builtin(f"BaseModel.{name}()", run)
        builtin.binds = True
        BASE_MODEL.cell(name).value = Descriptor("class", builtin) if kind else builtin
        return builtin

    return register


def known_options(m: Machine, value: Value) -> dict[str, Value]:
    """The items of a dict with known keys."""
    entries = m.read(value).items if type(value) is Table and value.type is dict else None
    if entries is None or not all(type(x.key) is str and x.present is t.TRUE for x in entries):
        raise Refusal("pydantic needs a dict here whose keys are known strings")
    return {entry.key: entry.value for entry in entries}


def checked_config(given: Options) -> Options:
    for name, value in given.items():
        is_extra = name == "extra" and type(value) is str and value in ("ignore", "forbid", "allow")
        if not (is_extra or name in _DESCRIPTIVE or (name in _SWITCHES and type(value) is bool)):
            raise Refusal(f"pydantic's setting `{name}` is not supported with this value")
    return given


def _own_config(m: Machine, cls: Class) -> Options:
    if type(old := cls.peek("Config")) is Class and len(old.ancestors) == 1:
        return {name: m.read(x) for name, x in old.cells.items() if x.value is not UNBOUND}
    given = cls.peek("model_config")
    if old is not UNBOUND:
        raise Refusal("this `Config` is not supported")
    return {} if given is UNBOUND else known_options(m, given)


def as_field(assigned: Value) -> Metadata:
    if type(assigned) is Metadata:
        return assigned
    return Metadata() if assigned is UNBOUND or assigned is Ellipsis else Metadata(default=assigned)


def _own_members(cls: Class) -> tuple[dict[str, Declaration], dict[str, Decorator]]:
    """Takes the fields out of a class, and the marks off its methods."""
    assert cls.frame is not None
    declared, decorators = {}, {}
    for name, annotation in cls.frame.annotations.items():
        if marker_of(cls, annotation) != "ClassVar" and name != "model_config":
            if name.startswith("_") or type(cls.peek(name)) in (Function, Descriptor, Marked):
                raise Refusal(f"the attribute `{name}` of a pydantic model is not supported")
            declared[name] = Declaration(annotation, cls.frame, as_field(cls.peek(name)))
            cls.cells.pop(name, None)
    for name, cell in cls.cells.items():
        if type(cell.value) is Marked:
            decorators[name], cell.value = cell.value.decorator, cell.value.method
        is_data = (
            type(cell.value) not in (Function, Descriptor, Builtin) and cell.value is not UNBOUND
        )
        is_known = name in ("model_config", *cls.frame.annotations) or name.startswith("__")
        if is_data and not is_known and (type(cell.value) is not Class or name.startswith("_")):
            raise Refusal(f"the attribute `{name}` of a pydantic model needs an annotation")
    return declared, decorators


@_method("__init_subclass__", "class")
def _define(m: Machine, cls: Class, /, **keywords: Value) -> None:
    config, declared, decorators = dict[str, Value](), dict[str, Declaration](), {}
    parents = [base for base in cls.ancestors[1:] if base.peek(SPECIFICATION) is not UNBOUND]
    for base in cls.ancestors[1:]:
        is_mixin = base.frame and base not in parents
        if is_mixin and base.frame and (base.frame.annotations or Marked in _kinds_in(base)):
            raise Refusal("a pydantic model that takes fields from a plain class is not supported")
        if base in parents and base not in parents[0].ancestors:
            raise Refusal("a pydantic model with two models as its bases is not supported")
    if parents:
        parent = _schema(m, parents[0])
        config, declared, decorators = {**parent.config}, {**parent.declared}, {**parent.decorators}
    config |= checked_config({**_own_config(m, cls), **keywords})
    fields, marked = _own_members(cls)
    cls.cells.pop("model_config", None)
    declared, decorators = declared | fields, decorators | marked
    if any(inherited(m, cls.ancestors, name) is not UNBOUND for name in declared):
        raise Refusal("a field of this pydantic model has the name of another attribute")
    schema = cls.cell(SPECIFICATION).value = ModelSchema(cls, config, declared, decorators)
    _describe(m, cls, schema)


def _kinds_in(cls: Class) -> set[type]:
    return {type(cell.value) for cell in cls.cells.values()}


def _describe(m: Machine, cls: Class, schema: ModelSchema) -> None:
    """Makes the class a record, so that it can be compared, observed and used as an input."""
    read, described = schema.prepare(m), []
    for name, (annotation, frame, assigned) in schema.declared.items():
        options = read[name].options if read else assigned.options
        if not read and annotation and "alias" in annotation.span.text:
            raise Refusal("an alias in an annotation that is not yet defined is not supported")
        field = RecordField(name, annotation, frame, options.get("default", UNBOUND))
        alias = options.get("validation_alias", options.get("alias"))
        described.append(
            field._replace(keyword_only=True, shown=options.get("repr", True), alias=alias)
        )
    frozen = bool(schema.config.get("frozen"))
    cls.kind, cls.fields = "dataclass", tuple(described)
    cls.options = {"eq": True, "hash": frozen, "frozen": frozen, "library": True}
    require_generated_equality(m, cls)


def _schema(m: Machine, cls: Value) -> ModelSchema:
    schema = m.read(cls.cells[SPECIFICATION]) if SPECIFICATION in cls.cells else None
    if type(schema) is not ModelSchema:
        raise Refusal(f"`{cls.name}` was not set up as a pydantic model")
    return schema


@_method("__init__")
def _initialise(m: Machine, instance: Instance, /, **given: Value) -> None:
    data = tables.from_pairs(m, dict, list(given.items()))
    validated(m, lambda run: _schema(m, instance.cls).fill(run, instance, data))


@_method("model_validate", "class")
def _model_validate(m: Machine, cls: Class, /, obj: Value) -> Value:
    return validated(m, lambda run: _schema(m, cls).validate(run, obj))


@_method("model_rebuild", "class")
def _model_rebuild(m: Machine, cls: Class, /) -> Value:
    schema = _schema(m, cls)
    if schema.is_complete:
        return None
    if m.birth is None or schema.prepare(m) is None:
        raise Refusal("`model_rebuild` is supported at the top level, once all types are defined")
    return Marker("result of `model_rebuild`")


@_method("__setattr__")
def _assign(m: Machine, instance: Instance, name: str, value: Value, /) -> None:
    schema = _schema(m, instance.cls)
    fields, found = schema.fields(m), inherited(m, instance.cls.ancestors, name)
    is_property = type(found) is Descriptor and found.kind == "property"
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


@_method("model_copy")
def _model_copy(
    m: Machine, self: Instance, /, *, update: Value = None, deep: Value = False
) -> Value:
    schema, changes = _schema(m, self.cls), {} if update is None else known_options(m, update)
    if type(deep) is not bool or not changes.keys() <= schema.declared.keys():
        raise Refusal("`model_copy` is not supported with these arguments")
    twin = records.deep_copy(m, self, as_dicts=False) if deep else records.shallow_copy(m, self)
    for name, value in changes.items():
        m.write(twin.cell(name), value)
        schema.note_given(m, twin, name)
    return twin


def _computed(schema: ModelSchema) -> list[str]:
    return [name for name, each in schema.decorators.items() if each.kind == "computed"]


@_method("model_dump")
def _model_dump(
    m: Machine, self: Instance, /, *, include: Value = None, exclude: Value = None, **flags: Value
) -> Value:
    def names(given: Value) -> Value:
        found = iteration.items_in_any_order(m, given) if type_of(given) is set else None
        if type(found) is not tuple or not all(type(name) is str for name in found):
            raise Refusal("`include` and `exclude` must be sets of known names")
        return found

    if type(flags.get("mode")) is str and flags["mode"] == "python":
        del flags["mode"]
    known = flags.keys() <= {"by_alias", "exclude_none", "exclude_unset"}
    if not (known and all(type(flag) is bool for flag in flags.values())):
        raise Refusal("`model_dump` is not supported with these arguments")
    schema = _schema(m, self.cls)
    wanted = {*schema.declared, *_computed(schema)} if include is None else {*names(include)}
    return _dump(m, self, flags, wanted.difference(() if exclude is None else names(exclude)))


BASE_MODEL.cell("dict").value = _model_dump


def _dump(m: Machine, self: Instance, flags: Options, wanted: set[str] | None = None) -> Table:
    schema, table = _schema(m, self.cls), m.new_table(dict)
    fields = schema.fields(m)

    def put(name: str, key: str, declared: list[Value]) -> None:
        value = m.attribute(self, name)
        absent = relations.identical(m, value, None) if flags.get("exclude_none") else t.FALSE
        dumped = partial(_dumped, m, flags, declared, value)
        m.branch(t.not_(absent), lambda: tables.store(m, table, key, dumped()))

    for name in (*fields, *_computed(schema)):
        options = fields[name].options if name in fields else {}
        if (wanted is None or name in wanted) and not options.get("exclude"):
            alias = options.get("serialization_alias", options.get("alias", name))
            declared = [*fields[name].schema.all_uses()] if name in fields else []
            asked = name in fields and flags.get("exclude_unset")
            step = partial(put, name, alias if flags.get("by_alias") else name, declared)
            m.branch(schema.was_given(m, self, name) if asked else t.TRUE, step)
    return table


def _dumped(m: Machine, flags: Options, declared: list[Value], value: Value) -> Value:
    inner = partial(_dumped, m, flags, declared)

    def dump(option: Value) -> Value:
        m.tick()
        if type(option) is Instance and BASE_MODEL in option.cls.ancestors:
            # An instance of a subclass is dumped with the fields of the declared class.
            if option.cls not in declared or any(x in declared for x in option.cls.ancestors[1:]):
                raise Refusal("dumping a model in a field of another type is not supported")
            return _dump(m, option, flags)
        if type(option) in (List, tuple):
            items = m.new_list(())
            iteration.iterate(m, option, lambda item: sequences.append(m, items, inner(item)))
            return items if type(option) is List else m.read(items)
        if type(option) is Table and not option.variant:
            return records.shallow_copy(m, option, inner)
        if type(option) is EnumMember or option is HIDDEN_TEXT or _is_atom(option):
            return option
        raise Refusal(f"`model_dump` of a {type_name(option)} is not supported")

    return m.split(value, dump)


def _is_atom(value: Value) -> bool:
    return model_of(value).by_value and type(value) is not Record and type_of(value) is not Fraction


def _shown(m: Machine, self: Instance) -> list[Value]:
    names = [*(f.name for f in self.cls.fields if f.shown), *_computed(_schema(m, self.cls))]
    return [text.concatenate(f"{n}=", text.convert(m, m.attribute(self, n), "r")) for n in names]


@_method("__repr__")
def _repr(m: Machine, self: Instance, /) -> Value:
    return text.listing(f"{self.cls.name}(", _shown(m, self), ")")


@_method("__str__")
def _str(m: Machine, self: Instance, /) -> Value:
    return text.join([piece for part in _shown(m, self) for piece in (" ", part)][1:])


@_method("__iter__")
def _iter(m: Machine, self: Instance, /) -> Value:
    def push(visit: iteration.Visitor) -> None:
        for field in self.cls.fields:
            visit((field.name, m.attribute(self, field.name)))

    if any(
        type(x.value) is Descriptor and x.value.kind == "cached"
        for base in self.cls.ancestors
        for x in base.cells.values()
    ):
        raise Refusal("iterating over a model with a `cached_property` is not supported")
    return Iterator(push, m.now)
