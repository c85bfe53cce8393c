"""`pydantic.dataclasses.dataclass`: a record that is validated as a model is."""

from dataclasses import FrozenInstanceError
from functools import partial

from verifier.stdlib import records
from verifier.stdlib.registry import Library, as_method
from verifier.stdlib.validation import base_model
from verifier.stdlib.validation.annotations import Metadata
from verifier.stdlib.validation.core import validated
from verifier.stdlib.validation.fields import ModelSchema
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import UNBOUND, Builtin, Class, Instance, Value
from verifier.symex.data import tables
from verifier.symex.language import attributes
from verifier.symex.language.records import FieldOptions, marker_of

NAMES = Library()
_SETTINGS = {"strict", "validate_default", "use_enum_values", "arbitrary_types_allowed"}


@NAMES.function("dataclass")
def _dataclass(m: Machine, cls: Value = None, /, *, config: Value = None, **flags: Value) -> Value:
    settings = {} if config is None else base_model.known_options(m, config)
    is_known = flags.keys() <= {"frozen", "kw_only"} and settings.keys() <= _SETTINGS
    if not is_known or any(type(x) is not bool for x in (*flags.values(), *settings.values())):
        raise Refusal("these options of a pydantic dataclass are not supported")
    if cls is None:
        return Builtin("dataclass", lambda m, cls, /: _dataclass_of(m, cls, settings, flags))
    return _dataclass_of(m, cls, settings, flags)


def _dataclass_of(
    m: Machine, cls: Value, settings: dict[str, Value], flags: dict[str, Value]
) -> Class:
    if type(cls) is not Class or cls.kind != "plain" or cls.frame is None or cls.ancestors[1:]:
        raise Refusal("only a plain class without bases can be made a pydantic dataclass")
    m.require_unshared(cls.born, "making a class a dataclass")
    annotations = cls.frame.annotations
    is_odd = any(
        n[0] == "_" or marker_of(cls, x) in ("InitVar", "KW_ONLY") for n, x in annotations.items()
    )
    hooks = ("__init__", "__new__", "__hash__", "model_config")
    if is_odd or cls.meta or any(cls.peek(name) is not UNBOUND for name in hooks):
        raise Refusal("this pydantic dataclass is not supported")
    for name in annotations:
        if type(field := cls.peek(name)) is FieldOptions:
            cls.cell(name).value = _as_field(field)
    declared, decorators = base_model.own_members(m, cls)
    schema = ModelSchema(cls, settings | {"frozen": flags.get("frozen")}, declared, decorators)
    schema.is_model = False
    base_model.describe(m, cls, schema)
    has_aliases = any(field.alias for field in cls.fields)
    if has_aliases or schema.model_validators("before"):
        raise Refusal("these fields or validators of a pydantic dataclass are not supported")
    ordered = () if flags.get("kw_only") else tuple(declared)
    methods: dict[str, Value] = {
        "__init__": partial(_initialise, schema, ordered),
        "__setattr__": partial(_assign, bool(flags.get("frozen"))),
        "__repr__": records.printer(cls).run,
    }
    for name, run in methods.items():
        if cls.peek(name) is UNBOUND:
            cls.cell(name).value = as_method(cls.name, run)
    cls.options["standard"] = True
    cls.cell("__match_args__").value = ordered
    return cls


def _as_field(options: FieldOptions) -> Metadata:
    """Converts what `dataclasses.field` returns."""
    field = options.field
    if (
        not (field.init and field.compare and field.shown)
        or options.keyword_only is not None
        or field.metadata is not None
    ):
        raise Refusal("these options of a field of a pydantic dataclass are not supported")
    return Metadata(default=field.default, default_factory=field.factory)


def _initialise(
    schema: ModelSchema,
    ordered: tuple[str, ...],
    m: Machine,
    self: Instance,
    /,
    *given: Value,
    **named: Value,
) -> None:
    values = dict(zip(ordered, given, strict=False))
    if len(given) > len(ordered) or not named.keys().isdisjoint(values):
        raise Refusal("these arguments do not fit this pydantic dataclass")
    data = tables.from_pairs(m, dict, [*(values | named).items()])
    validated(m, lambda run: schema.fill(run, self, data))


def _assign(frozen: bool, m: Machine, self: Instance, name: str, value: Value, /) -> None:
    if frozen and all(field.name != name for field in self.cls.fields):
        raise Refusal(f"assigning to `{name}`, which is no field of this class, is not supported")
    m.fail(FrozenInstanceError) if frozen else attributes.store(m, self, name, value)
