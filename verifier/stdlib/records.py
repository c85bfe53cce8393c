"""Dataclasses and named tuples."""

from verifier.stdlib import copies
from verifier.stdlib.registry import Library, as_method
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    Havocked,
    Instance,
    List,
    Record,
    RecordField,
    Table,
    Union,
    Value,
    map_parts,
    record,
    type_name,
    type_of,
)
from verifier.symex.data import iteration, tables, text
from verifier.symex.data.objects import ORDER_METHODS, give_slots, inherited, remade, special_method
from verifier.symex.data.scalars import reject
from verifier.symex.language.records import (
    FieldOptions,
    bind_fields,
    declared_fields,
    finish_named_tuple,
    is_init_only,
    require_generated_equality,
)
from verifier.syntax import Diagnostic

DATACLASSES, NAMED_TUPLE = Library(), Library()

_OPTIONS = {
    "init",
    "repr",
    "eq",
    "order",
    "unsafe_hash",
    "frozen",
    "match_args",
    "kw_only",
    "slots",
}


def _make_dataclass(m: Machine, cls: Value, options: dict[str, bool]) -> Class:
    if type(cls) is not Class or cls.kind not in ("plain", "dataclass") or cls.frame is None:
        raise Refusal("only a plain class can be made a dataclass")
    if cls.options.get("library"):
        raise Refusal("a class of pydantic's or attrs' cannot be made a dataclass")
    hooks = inherited(m, cls.ancestors[1:], "__init_subclass__") is not UNBOUND or cls.meta
    if options.get("slots") and hooks:
        raise Refusal("`slots=True` makes the class a second time, which is not supported here")
    m.require_unshared(cls.born, "making a class a dataclass")
    return _with_fields(m, _with_first_refused(m, cls) if options.get("slots") else cls, options)


def _with_fields(m: Machine, cls: Class, options: dict[str, bool]) -> Class:
    if not options.get("eq", True) and cls.options.get("eq"):
        raise Refusal("a dataclass with `eq=False` cannot inherit from one with `eq=True`")
    if cls.options.get("order") and not options.get("order"):
        raise Refusal("a dataclass that inherits from an ordered one must have `order=True` too")
    fields = {field.name: field for base in cls.ancestors[:0:-1] for field in base.parameters}
    fields.update((f.name, f) for f in declared_fields(m, cls, options.get("kw_only", False)))
    cls.kind, cls.parameters = "dataclass", tuple(fields.values())
    cls.fields = tuple(field for field in cls.parameters if not is_init_only(field))
    require_generated_equality(m, cls)
    cls.options = {"eq": True, **options}
    cls.options["hash"] = options.get("frozen", False) or options.get("unsafe_hash", False)
    if options.get("match_args", True) and cls.peek("__match_args__") is UNBOUND:
        names = (field.name for field in cls.parameters if field.init and not field.keyword_only)
        cls.cell("__match_args__").value = tuple(names)
    if options.get("init", True) and cls.peek("__init__") is UNBOUND:
        cls.cell("__init__").value = _initialiser(m, cls)
    if options.get("repr", True) and cls.peek("__repr__") is UNBOUND:
        cls.cell("__repr__").value = printer(cls)
    if options.get("order"):
        if any(cls.peek(name) is not UNBOUND for name in ORDER_METHODS):
            raise Refusal("a dataclass with `order=True` cannot have comparison methods of its own")
        cls.native_names = ORDER_METHODS
    if options.get("slots"):
        give_slots(cls, [field.name for field in cls.fields])
    return cls


def _with_first_refused(m: Machine, first: Class) -> Class:
    """Makes the class a second time. What Python does to the first one is not modelled."""
    second = remade(first)
    reason = f"`{first.name}` is used as it was before `slots=True` made it a second time"
    first.absent = Havocked(Diagnostic.at(m.span, reason))
    for cell in first.cells.values():
        cell.value = first.absent
    return second


def _initialiser(m: Machine, cls: Class) -> Builtin:
    finishes = inherited(m, cls.ancestors, "__post_init__") is not UNBOUND
    init_only = [field.name for field in cls.parameters if all(field is not f for f in cls.fields)]

    positional = [field for field in cls.parameters if field.init and not field.keyword_only]
    optional = [field.default is not UNBOUND or field.factory is not None for field in positional]
    if optional != sorted(optional):
        m.fail(TypeError)
    # Without slots, such a field is only a class attribute, which a subclass can replace.
    unset = (field for field in cls.fields if not field.init and field.factory is None)
    shared = () if cls.options.get("slots") else [field.name for field in unset]

    def initialise(m: Machine, instance: Instance, /, *arguments: Value, **keywords: Value) -> None:
        values = bind_fields(m, cls.parameters, arguments, keywords)
        passed_on = [values.pop(name) for name in init_only]
        for name, value in values.items():
            found = inherited(m, instance.cls.ancestors, name)
            if type(found) is Descriptor:
                raise Refusal(f"the field `{name}` has the name of a property")
            m.write(instance.cell(name), found if name in shared else value)
        if finishes:
            m.call(special_method(m, instance, "__post_init__"), (instance, *passed_on))

    return as_method("__init__", initialise)


def printer(cls: Class) -> Builtin:
    """The `__repr__` that a record's class is given."""
    return as_method("__repr__", lambda m, self, /: text.record_repr(m, self, cls.fields))


@DATACLASSES.function("dataclass")
def _dataclass(m: Machine, cls: Value = None, /, **options: Value) -> Value:
    if not options.keys() <= _OPTIONS or not all(type(flag) is bool for flag in options.values()):
        raise Refusal("these options of `dataclass` are not supported")
    if cls is None:
        return Builtin("dataclass", lambda m, cls, /: _make_dataclass(m, cls, options))
    return _make_dataclass(m, cls, options)


@DATACLASSES.function("field")
def _field(
    m: Machine,
    *,
    default: Value = UNBOUND,
    default_factory: Value = None,
    init: Value = True,
    compare: Value = True,
    kw_only: Value = None,
    repr: Value = True,
    metadata: Value = None,
) -> FieldOptions:
    if not all(type(flag) is bool for flag in (init, compare, repr, kw_only is None or kw_only)):
        raise Refusal("the options of a `field` must be known")
    field = RecordField("", None, None, default, default_factory, init, compare, shown=repr)
    return FieldOptions(field._replace(metadata=metadata), kw_only)


def _is_dataclass(value: Value) -> bool:
    return (
        type(value) is Instance
        and value.cls.kind == "dataclass"
        and ("library" not in value.cls.options or "standard" in value.cls.options)
    )


@DATACLASSES.function("replace")
def _replace(m: Machine, original: Value, /, **changes: Value) -> Value:
    if type(original) is Union:
        return m.split(original, lambda option: _replace(m, option, **changes))
    if not _is_dataclass(original):
        m.fail(TypeError)
    if any(not field.init and field.name in changes for field in original.cls.fields):
        raise Refusal("`replace` is given a field with `init=False`")
    if (
        {f.name for f in original.cls.parameters}
        - {f.name for f in original.cls.fields}
        - {*changes}
    ):
        raise Refusal("`replace` must be given each `InitVar`")
    kept = [f.name for f in original.cls.fields if f.init and f.name not in changes]
    return m.call(original.cls, (), {name: m.attribute(original, name) for name in kept} | changes)


@DATACLASSES.function("asdict", scalar=True)
def _asdict(m: Machine, value: Value, /) -> Value:
    def convert(item: Value) -> Value:
        return m.split(item, convert_option)

    def convert_option(item: Value) -> Value:
        if _is_dataclass(item):
            pairs = [(f.name, convert(m.attribute(item, f.name))) for f in item.cls.fields]
            return tables.from_pairs(m, dict, pairs)
        if isinstance(item, tuple):
            return map_parts(item, lambda _, part: convert(part))
        if type(item) is Table and item.type is dict:
            keys = (x for entry in m.read(item).items for x in options_of(entry.key))
            if item.variant or any(map(_is_dataclass, keys)):
                raise Refusal(f"`asdict` is not supported with this {type_name(item)}")
        elif type(item) is not List:
            return copies.deep_copy(m, item)
        copies.require_nothing_shared(m, item)
        return copies.shallow_copy(m, item, convert)

    return convert(value) if _is_dataclass(value) else m.fail(TypeError)


@DATACLASSES.function("is_dataclass")
def _has_fields(m: Machine, obj: Value) -> Value:
    def test(value: Value) -> bool:
        cls = value.cls if isinstance(value, Instance | Record) else value
        if type(cls) is not Class:
            if type_of(value) not in (*SCALARS, list, tuple, dict, set, frozenset):
                raise Refusal(f"`is_dataclass` of a {type_name(value)} is not supported")
            return False
        m.require_known(cls)
        return any(
            x.kind == "dataclass" and ("library" not in x.options or "standard" in x.options)
            for x in cls.ancestors
        )

    return m.split(obj, test)


_FIELD = Class("Field", "dataclasses", 0)


@DATACLASSES.function("fields", scalar=True)
def _fields(m: Machine, value: Value, /) -> Value:
    """Lists a dataclass's fields. Only their names are modelled."""
    cls = value.cls if type(value) is Instance else value
    if type(cls) is not Class or cls.kind != "dataclass" or "library" in cls.options:
        return reject(m, value)
    described = tuple(Instance(_FIELD, m.now) for _ in cls.fields)
    for description, field in zip(described, cls.fields, strict=True):
        description.cell("name").value = field.name
    return described


def namedtuple(m: Machine, typename: Value, field_names: Value, *, defaults: Value = None) -> Class:
    if type(field_names) is str:
        names = field_names.replace(",", " ").split()
    else:
        names = iteration.items_of(m, field_names)
    given = () if defaults is None else iteration.items_of(m, defaults)
    if not (
        type(given) is tuple
        and isinstance(names, list | tuple)
        and all(type(n) is str for n in (typename, *names))
    ):
        raise Refusal("the names of a named tuple must be known strings")
    padded = (UNBOUND,) * (len(names) - len(given)) + given
    fields = [
        RecordField(name, None, None, value) for name, value in zip(names, padded, strict=False)
    ]
    return finish_named_tuple(Class(typename, "", m.now), fields)


@NAMED_TUPLE.function("_replace")
def _replace_items(m: Machine, original: Record, /, **changes: Value) -> Value:
    items = dict(zip((field.name for field in original.cls.fields), original, strict=True))
    if not changes.keys() <= items.keys():
        raise Refusal("`_replace` is given a name that is not a field")
    return record(original.cls, (items | changes).values())


@NAMED_TUPLE.function("_asdict")
def _tuple_as_dict(m: Machine, original: Record, /) -> Value:
    names = (field.name for field in original.cls.fields)
    return tables.from_pairs(m, dict, list(zip(names, original, strict=True)))
