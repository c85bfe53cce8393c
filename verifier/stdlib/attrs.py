"""A model of attrs: its class decorators, fields, and the usual validators and converters."""

from collections.abc import Mapping
from functools import partial

from verifier.stdlib import copies, records
from verifier.stdlib.attrs_checks import several
from verifier.stdlib.registry import Library, as_method
from verifier.stdlib.seals import Seal
from verifier.symex.core.exceptions import exception_class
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
    List,
    Marker,
    RecordField,
    Table,
    Value,
    type_of,
)
from verifier.symex.data import iteration, tables
from verifier.symex.data.objects import ORDER_METHODS, inherited, remade, special_method
from verifier.symex.language import attributes
from verifier.symex.language.records import marker_of, require_generated_equality

ATTR, ATTRS = Library(), Library()
SETTERS = Library(NO_OP=Marker("NO_OP"))
_FIELDS = "__attrs_fields__"
_ATTRIBUTE = Class("Attribute", "attr", 0)
_CLASSIC = {"slots": False, "order": None, "auto_attribs": False}
_MODERN = {"slots": True, "order": False, "auto_attribs": None}
_COMMON = {"frozen": False, "eq": True, "kw_only": False, "repr": True}
_COMMON |= {"hash": False, "unsafe_hash": False, "weakref_slot": True}


class FrozenInstanceError(AttributeError):
    """attrs has its own error of this name."""


# `stdlib.packages` finds this by the name of its module, `attrs.exceptions`.
EXCEPTIONS = Library(FrozenInstanceError=exception_class(FrozenInstanceError))


class Factory:
    def __init__(self, function: Value, takes_self: bool) -> None:
        self.function, self.takes_self = function, takes_self


class Attribute:
    """What `field()` returns. The body of its class can still add validators and a default."""

    count = 0

    def __init__(self, default: Value = UNBOUND, **options: Value) -> None:
        self.default, self.options = default, options
        self.validators: list[Value] = []
        self.is_open = True
        self.seal = Seal()
        self.declared: Value = None
        Attribute.count += 1
        self.number = Attribute.count


@models(Factory)
class _FactoryModel(Model[Factory]):
    def references(self, value: Factory, depth: float) -> References:
        return [(value.function, 0)]


@models(Attribute)
class _AttributeModel(Model[Attribute]):
    def name(self, value: Attribute) -> str:
        return "attrs field"

    def references(self, value: Attribute, depth: float) -> References:
        yield value.seal, depth
        yield from (
            (x, 0) for x in (value.default, value.options.get("converter"), *value.validators)
        )

    def attribute(self, m: Machine, value: Attribute, name: str) -> Value:
        def add(m: Machine, function: Value, /) -> Value:
            if (
                m.birth is None
                or not value.is_open
                or (name == "default" and value.default is not UNBOUND)
            ):
                raise Refusal(f"this use of `{name}` is not supported")
            if name == "default":
                value.default = Factory(function, takes_self=True)
            else:
                value.validators.append(function)
            return function

        if name not in ("validator", "default") or not value.is_open:
            return super().attribute(m, value, name)
        return Builtin(name, add)


def _field(
    m: Machine, /, *, default: Value = UNBOUND, factory: Value = None, **options: Value
) -> Attribute:
    validators = several(m, options.pop("validator", None))
    options.pop("metadata", None)
    declared = options.pop("type", None)
    kinds = dict.fromkeys(("init", "eq", "repr", "kw_only"), bool) | {"alias": str}
    if any(type(x) is not kinds.get(name) for name, x in options.items() if name != "converter"):
        raise Refusal("these options of an attrs field are not supported")
    options["converter"] = several(m, options.get("converter"))
    made = Attribute(default if factory is None else Factory(factory, takes_self=False), **options)
    made.validators += validators
    made.declared = declared
    return made


def _own_attributes(cls: Class, by_annotation: bool | None) -> dict[str, Attribute]:
    assert cls.frame is not None
    marked = {name: x.value for name, x in cls.cells.items() if type(x.value) is Attribute}
    annotated = [n for n, x in cls.frame.annotations.items() if marker_of(cls, x) != "ClassVar"]
    if by_annotation and not marked.keys() <= {*annotated}:
        raise Refusal("every field of this class needs an annotation")
    if by_annotation is False or not marked.keys() <= {*annotated}:
        return dict(sorted(marked.items(), key=lambda pair: pair[1].number))
    return {name: marked.get(name) or Attribute(cls.peek(name)) for name in annotated}


def _make(modern: bool, m: Machine, cls: Value = None, /, **given: Value) -> Value:
    settings: dict[str, Value] = _COMMON | (_MODERN if modern else _CLASSIC)
    flags = {k: v for k, v in given.items() if (k, v is SETTERS["NO_OP"]) != ("on_setattr", True)}
    if not flags.keys() <= settings.keys() or not all(type(x) is bool for x in flags.values()):
        raise Refusal("these options of an attrs class are not supported")
    if cls is None:
        return Builtin("attrs", lambda m, cls, /: _make(modern, m, cls, **given))
    settings |= given
    settings["hash"] = settings["hash"] or settings["unsafe_hash"]
    if (
        given.get("hash") is False
        or given.get("unsafe_hash") is False
        or (settings["hash"] and not (settings["frozen"] and settings["eq"]))
    ):
        raise Refusal("these options for hashing an attrs class are not supported")
    _require_plain(m, cls)
    cls = remade(cls) if settings["slots"] else cls
    parent = next((base for base in cls.ancestors[1:] if base.peek(_FIELDS) is not UNBOUND), None)
    if parent and (
        settings["kw_only"]
        or not settings["eq"]
        or "on_setattr" in settings
        or parent.options["unchecked"]
        or (parent.options["order"] and settings["order"] is False)
    ):
        raise Refusal("these options are not supported in a subclass of an attrs class")
    own = _own_attributes(cls, settings["auto_attribs"])
    old = zip(parent.fields, m.read(parent.cell(_FIELDS)), strict=True) if parent else ()
    pairs = [pair for pair in old if pair[0].name not in own]
    pairs += [(_described(cls, name, x, settings["kw_only"]), x) for name, x in own.items()]
    for name, attribute in own.items():
        attribute.seal.require_intact()
        attribute.is_open = False
        cls.cells.pop(name, None)
    if any(inherited(m, cls.ancestors, field.name) is not UNBOUND for field, _ in pairs):
        raise Refusal("a field of this class has the name of another attribute")
    frozen = settings["frozen"] or bool(parent and parent.options["frozen"])
    order = settings["eq"] if settings["order"] is None else settings["order"]
    cls.kind, cls.fields = "dataclass", tuple(field for field, _ in pairs)
    cls.options = {"eq": settings["eq"], "order": order, "frozen": frozen, "library": True}
    cls.native_names = ORDER_METHODS if order else frozenset()
    cls.options["hash"] = frozen
    cls.options["unchecked"] = "on_setattr" in settings
    cls.cell(_FIELDS).value = tuple(attribute for _, attribute in pairs)
    _add_methods(m, cls, modern, settings)
    return cls


def _require_plain(m: Machine, cls: Value) -> None:
    if type(cls) is not Class or cls.kind not in ("plain", "dataclass") or cls.frame is None:
        raise Refusal("only a plain class can be made an attrs class")
    m.require_unshared(cls.born, "making a class an attrs class")
    parents = [base for base in cls.ancestors[1:] if base.fields or _FIELDS in base.cells]
    is_chain = all(x in parents[0].ancestors and x.options.get("library") for x in parents)
    hooks = ("__init_subclass__", "__new__", "__hash__", "__lt__", "__le__", "__gt__", "__ge__")
    has_hooks = cls.meta or any(inherited(m, cls.ancestors, x) is not UNBOUND for x in hooks)
    if not is_chain or has_hooks or any(cls.peek(x) is not UNBOUND for x in ("__init__", _FIELDS)):
        raise Refusal("an attrs class with these bases or special methods is not supported")


def _described(cls: Class, name: str, attribute: Attribute, keyword_only: bool) -> RecordField:
    assert cls.frame is not None
    option, default = attribute.options.get, attribute.default
    if type(default) in (Function, Descriptor) or (keyword_only and option("kw_only") is False):
        raise Refusal(f"the field `{name}` is not supported")
    return RecordField(
        name,
        cls.frame.annotations.get(name),
        cls.frame,
        UNBOUND if type(default) is Factory else default,
        init=option("init", True),
        compare=option("eq", True),
        keyword_only=option("kw_only", keyword_only),
        shown=option("repr", True),
        alias=option("alias", name.lstrip("_")),
        declared=attribute.declared,
    )


def _add_methods(m: Machine, cls: Class, modern: bool, settings: Mapping[str, Value]) -> None:
    require_generated_equality(m, cls)
    assign = partial(_assign, cls, modern and not cls.options["unchecked"], settings["slots"])
    cls.cell("__init__").value = as_method(cls.name, partial(_initialise, cls))
    cls.cell("__setattr__").value = as_method(cls.name, assign)
    if settings["repr"] and not (modern and cls.peek("__repr__") is not UNBOUND):
        cls.cell("__repr__").value = records.printer(cls)
    if cls.peek("__match_args__") is UNBOUND:
        names = (field.name for field in cls.fields if field.init and not field.keyword_only)
        cls.cell("__match_args__").value = tuple(names)


def _pairs(m: Machine, cls: Class) -> list[tuple[RecordField, Attribute]]:
    return [*zip(cls.fields, m.read(cls.cell(_FIELDS)), strict=True)]


def _converted(m: Machine, attribute: Attribute, value: Value) -> Value:
    for converter in attribute.options.get("converter", ()):
        value = m.call(converter, (value,))
    return value


def _description(m: Machine, name: str) -> Instance:
    """Only the name of a field is modelled."""
    description = Instance(_ATTRIBUTE, m.now)
    description.cell("name").value = name
    return description


def _validate(m: Machine, self: Instance, name: str, attribute: Attribute, value: Value) -> None:
    description = _description(m, name)
    for validator in attribute.validators:
        m.call(validator, (self, description, value))


def _initialise(cls: Class, m: Machine, self: Instance, /, *args: Value, **named: Value) -> None:
    pairs = _pairs(m, cls)
    accepted = {field.alias: attribute for field, attribute in pairs if field.init}
    ordered = [field.alias for field, _ in pairs if field.init and not field.keyword_only]
    given = dict(zip(ordered, args, strict=False))
    if len(args) > len(ordered) or not named.keys() <= accepted.keys() - given.keys():
        m.fail(TypeError)
    given |= named.items()
    if any(name not in given and x.default is UNBOUND for name, x in accepted.items()):
        m.fail(TypeError)
    for field, attribute in pairs:
        value = given.get(field.alias, attribute.default) if field.init else attribute.default
        if type(value) is Factory:
            value = m.call(value.function, (self,) * value.takes_self)
        if value is not UNBOUND:
            attributes.store(m, self, field.name, _converted(m, attribute, value))
    for field, attribute in pairs:
        if attribute.validators and (field.init or attribute.default is not UNBOUND):
            _validate(m, self, field.name, attribute, m.attribute(self, field.name))
    if inherited(m, cls.ancestors, "__attrs_post_init__") is not UNBOUND:
        m.call(special_method(m, self, "__attrs_post_init__"), (self,))


def _assign(
    cls: Class, checks: bool, slots: bool, m: Machine, self: Instance, name: str, value: Value, /
) -> None:
    if cls.options["frozen"]:
        m.fail(FrozenInstanceError)
    attribute = next((x for field, x in _pairs(m, cls) if field.name == name), None)
    if (
        attribute is None
        and slots
        and type(inherited(m, self.cls.ancestors, name)) is not Descriptor
    ):
        raise Refusal(f"assigning to `{name}`, which is no field of this class, is not supported")
    if attribute and checks:
        value = _converted(m, attribute, value)
        _validate(m, self, name, attribute, value)
    attributes.store(m, self, name, value)


def _is_attrs(m: Machine, value: Value) -> bool:
    return type(value) is Instance and inherited(m, value.cls.ancestors, _FIELDS) is not UNBOUND


def _evolve(m: Machine, original: Value, /, **changes: Value) -> Value:
    def evolve(old: Value) -> Value:
        if not _is_attrs(m, old):
            raise Refusal("`evolve` needs an instance of an attrs class")
        kept = (f for f in old.cls.fields if f.init and f.alias not in changes)
        return m.call(old.cls, (), {f.alias: m.attribute(old, f.name) for f in kept} | changes)

    return m.split(original, evolve)


def _fields(m: Machine, cls: Value, /) -> Value:
    if type(cls) is not Class or inherited(m, cls.ancestors, _FIELDS) is UNBOUND:
        raise Refusal("`fields` needs an attrs class")
    return tuple(_description(m, field.name) for field in cls.fields)


def _as_dict(keeps_types: bool, m: Machine, instance: Value, /) -> Value:
    def convert(value: Value, outermost: bool = False) -> Value:
        return m.split(value, partial(convert_option, outermost))

    def convert_option(outermost: bool, value: Value) -> Value:
        m.tick()
        if _is_attrs(m, value):
            pairs = [(f.name, convert(m.attribute(value, f.name))) for f in value.cls.fields]
            return tables.from_pairs(m, dict, pairs)
        if type(value) in (List, tuple) and not outermost:
            items = m.split(iteration.items_of(m, value), lambda row: tuple(map(convert, row)))
            return items if keeps_types and type(value) is tuple else m.new_list(items)
        is_dict = type(value) is Table and value.type is dict and not (outermost or value.variant)
        if is_dict and all(type_of(entry.key) in (str, int) for entry in m.read(value).items):
            return copies.shallow_copy(m, value, convert)
        if outermost or type_of(value) in (tuple, dict, set, frozenset):
            raise Refusal("`asdict` is not supported for this value")
        return value

    return convert(instance, outermost=True)


for _library in (ATTR, ATTRS):
    _library.function("define", "mutable")(partial(_make, True))
    _library.function("frozen")(
        lambda m, cls=None, /, **given: _make(True, m, cls, **given | {"frozen": True})
    )
    _library.function("field")(_field)
    _library.function("evolve")(_evolve)
    _library.function("fields")(_fields)
    _library.function("asdict")(partial(_as_dict, _library is ATTRS))
    _library.function("Factory")(
        lambda m, factory, takes_self=False: Factory(factory, _flag(takes_self))
    )
ATTR.function("dataclass")(
    lambda m, cls=None, /, **given: _make(False, m, cls, **{"auto_attribs": True} | given)
)
ATTR.function("s", "attrs")(partial(_make, False))
ATTR.function("ib", "attrib")(
    lambda m, /, default=UNBOUND, **given: _field(m, default=default, **given)
)


def _flag(value: Value) -> bool:
    if type(value) is not bool:
        raise Refusal("`takes_self` must be True or False")
    return value
