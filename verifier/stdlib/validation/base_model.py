"""`pydantic.BaseModel`: how its subclasses are defined."""

import re
from collections.abc import Callable

from verifier import ir
from verifier import terms as t
from verifier.stdlib.registry import as_method
from verifier.stdlib.validation.annotations import SPECIFICATION, Metadata
from verifier.stdlib.validation.core import Options
from verifier.stdlib.validation.fields import (
    Declaration,
    Decorator,
    ModelSchema,
    aliases_in,
)
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    Function,
    Instance,
    RecordField,
    Table,
    Value,
    View,
)
from verifier.symex.data import tables
from verifier.symex.data.objects import inherited
from verifier.symex.language.records import FieldOptions, marker_of, require_generated_equality

BASE_MODEL = Class("BaseModel", "pydantic", 0)
BASE_MODEL.unmodelled = (
    *("model_", "json", "construct", "parse_", "from_orm", "schema", "validate"),
    *("update_forward_refs", "_"),
)
_FIELD_INFO = Class("FieldInfo", "pydantic", 0)
"""Only the names of a model's fields are modelled, so this has no attributes."""
_SWITCHES = {
    *("frozen", "strict", "validate_assignment", "validate_default", "use_enum_values"),
    *("populate_by_name", "validate_by_name", "str_strip_whitespace", "from_attributes"),
    *("str_to_lower", "str_to_upper"),
}
_DESCRIPTIVE = {"title", "json_schema_extra", "arbitrary_types_allowed", "protected_namespaces"}
_DESCRIPTIVE |= {
    "json_encoders",
    "hide_input_in_errors",
    "loc_by_alias",
    "use_attribute_docstrings",
}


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


def method(name: str, kind: str = "") -> Callable[[Callable[..., Value]], Builtin]:
    def register(run: Callable[..., Value]) -> Builtin:
        builtin = as_method(f"BaseModel.{name}()", run)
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
        is_generator = name == "alias_generator" and type(value) in (Function, Builtin)
        if not (
            is_extra
            or is_generator
            or name in _DESCRIPTIVE
            or (name in _SWITCHES and type(value) is bool)
        ):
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
    if type(assigned) is FieldOptions:
        raise Refusal("`dataclasses.field` is not supported here")
    if type(assigned) is Metadata:
        return assigned
    return Metadata() if assigned is UNBOUND or assigned is Ellipsis else Metadata(default=assigned)


def _scope_of(cls: Class, annotation: ir.Expression) -> Options:
    """What the class's body has assigned by the time that an annotation is evaluated.

    That includes the field's own default, so `date: date | None = None` takes only None.
    """
    assert cls.frame is not None
    is_postponed = isinstance(annotation, ir.Constant) or cls.frame.module.postpones_annotations
    scope: dict[str, Value] = {}
    for name in re.findall(r"\w+", annotation.span.text):
        if (value := cls.peek(name)) is not UNBOUND:
            own = cls.frame.annotations.get(name)
            if is_postponed or own is None or own.span[1:3] <= annotation.span[1:3]:
                is_method = type(value) in (Function, Descriptor, Marked)
                scope |= {} if is_method and not is_postponed else {name: value}
    return scope


def own_members(m: Machine, cls: Class) -> tuple[dict[str, Declaration], dict[str, Decorator]]:
    """Takes the fields out of a class, and the marks off its methods."""
    assert cls.frame is not None
    declared, decorators = {}, {}
    for name, annotation in cls.frame.annotations.items():
        if marker_of(cls, annotation) != "ClassVar" and name != "model_config" and name[0] != "_":
            is_private = "private" in as_field(cls.peek(name)).options
            if is_private or type(cls.peek(name)) in (Function, Descriptor, Marked):
                raise Refusal(f"the attribute `{name}` of a pydantic model is not supported")
            scope = _scope_of(cls, annotation)
            declared[name] = Declaration(annotation, cls.frame, as_field(cls.peek(name)), {}, scope)
    for name in declared:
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


@method("__init_subclass__", "class")
def _define(m: Machine, cls: Class, /, **keywords: Value) -> None:
    parents = [base for base in cls.ancestors[1:] if base.peek(SPECIFICATION) is not UNBOUND]
    for base in cls.ancestors[1:]:
        is_mixin = base.frame and base not in parents
        if is_mixin and base.frame and (base.frame.annotations or _has_settings(base)):
            raise Refusal("a plain base of a pydantic model cannot have fields or settings")
    direct = [x for x in parents if not any(x in other.ancestors[1:] for other in parents)]
    config, declared, decorators, private = (
        _inherited([getattr(schema_of(m, base), part) for base in direct[::-1]])
        for part in ("config", "declared", "decorators", "private")
    )
    own = checked_config({**_own_config(m, cls), **keywords})
    if declared and "alias_generator" in own and "alias_generator" in config:
        raise Refusal("replacing the alias generator of a base is not supported")
    _require_one_rule_for_names(m, config, own)
    private |= _private_attributes(cls)
    fields, marked = own_members(m, cls)
    if any(decorators.get(name, each).kind != each.kind for name, each in marked.items()):
        raise Refusal("replacing a validator by one of another kind is not supported")
    cls.cells.pop("model_config", None)
    schema = ModelSchema(cls, {**config, **own}, declared | fields, decorators | marked)
    schema.private = private
    if private and schema.config.get("frozen"):  # They would count in `==`, and not in its hash.
        raise Refusal("a frozen pydantic model with private attributes is not supported")
    if any(inherited(m, cls.ancestors, x) is not UNBOUND for x in (*schema.declared, *private)):
        raise Refusal("a field of this pydantic model has the name of another attribute")
    describe(m, cls, schema)


def _require_one_rule_for_names(m: Machine, *configs: Options) -> None:
    """Which of these two settings wins depends on the release, and on which class sets it."""
    names = ("populate_by_name", "validate_by_name")
    if len({config[name] for config in configs for name in names if name in config}) > 1:
        raise Refusal("this model's settings for validating by name disagree")
    if any(names[1] in config for config in configs):
        m.releases.require_since("pydantic", (2, 11), f"`{names[1]}`")


def _inherited(parts: list[Options]) -> dict[str, Value]:
    """Joins what the bases of a model say, if they agree."""
    joined: dict[str, Value] = {}
    for name, value in (pair for part in parts for pair in part.items()):
        if joined.setdefault(name, value) is not value:
            raise Refusal(f"the bases of this pydantic model disagree on `{name}`")
    return joined


def _private_attributes(cls: Class) -> dict[str, Metadata]:
    """Takes them out of a class."""
    assert cls.frame is not None
    found, annotations = {}, cls.frame.annotations
    for name in dict.fromkeys((*cls.cells, *annotations)):
        value = cls.peek(name)
        is_shared = name in annotations and marker_of(cls, annotations[name]) == "ClassVar"
        is_code = type(value) in (Function, Descriptor, Builtin, Marked, Class)
        if name[0] == "_" and name[1:2] != "_" and not (is_shared or is_code):
            is_described = type(value) is Metadata
            if is_described and "private" not in value.options:
                raise Refusal(f"the attribute `{name}` of a pydantic model is not supported")
            if value is not UNBOUND or name in annotations:
                found[name] = (
                    value if is_described else Metadata(default=value, default_factory=None)
                )
            cls.cells.pop(name, None)
    return found


def _has_settings(cls: Class) -> bool:
    has_config = any(cls.peek(name) is not UNBOUND for name in ("model_config", "Config"))
    return has_config or any(type(cell.value) is Marked for cell in cls.cells.values())


def describe(m: Machine, cls: Class, schema: ModelSchema) -> None:
    """Makes the class a record, so that it can be compared, observed and used as an input."""
    cls.cell(SPECIFICATION).value = schema
    generator = schema.config.get("alias_generator")
    for name in (*schema.declared, *schema.computed) if generator else ():
        schema.generated[name] = m.call(generator, (name,))
        if type(schema.generated[name]) is not str:
            raise Refusal("an alias generator must return a known string")
    read, described = schema.prepare(m), []
    for name, (annotation, frame, assigned, bindings, *_) in schema.declared.items():
        options = read[name].options if read else assigned.options
        if not read and annotation and "alias" in annotation.span.text:
            raise Refusal("an alias in an annotation that is not yet defined is not supported")
        field = RecordField(name, annotation, frame, options.get("default", UNBOUND))
        field = field._replace(declared=read[name].hint if read and bindings else None)
        alias = next(iter(aliases_in(options)), schema.generated.get(name))
        described.append(
            field._replace(keyword_only=True, shown=options.get("repr", True), alias=alias)
        )
    described += (RecordField(name, None, None, init=False, shown=False) for name in schema.private)
    frozen = bool(schema.config.get("frozen"))
    cls.kind, cls.fields = "dataclass", tuple(described)
    if schema.is_model:
        infos = [(name, Instance(_FIELD_INFO, m.now)) for name in schema.declared]
        cls.cell("model_fields").value = View(tables.from_pairs(m, dict, infos), "mapping")
    cls.options = {"eq": True, "hash": frozen, "frozen": frozen, "library": True}
    require_generated_equality(m, cls)


def schema_of(m: Machine, cls: Value) -> ModelSchema:
    schema = m.read(cls.cells[SPECIFICATION]) if SPECIFICATION in cls.cells else None
    if type(schema) is not ModelSchema:
        raise Refusal(f"`{cls.name}` was not set up as a pydantic model")
    return schema
