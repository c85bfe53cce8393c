"""Defining classes and making their instances."""

from collections.abc import Sequence
from decimal import Decimal

from verifier import ir
from verifier.ir.scopes import scope_of
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds, options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    DescriptorKind,
    External,
    Frame,
    Function,
    Instance,
    Union,
    Value,
    record,
    type_name,
)
from verifier.symex.data import iteration
from verifier.symex.data.objects import give_slots, inherited, is_abstract
from verifier.symex.data.special_methods import OPERATOR_NAMES
from verifier.symex.language import attributes, enums, metaclasses, records
from verifier.symex.language.instances import ABC, NAMED_TUPLE, OBJECT, PROTOCOL
from verifier.symex.language.metaclasses import ABC_META, TYPE, Members

_ALWAYS = {"doc", "repr", "str", "slots", "match_args", "call"}
_OPERATORS = {
    *(f"{kind}{name}" for name in OPERATOR_NAMES.values() for kind in ("", "r", "i")),
    *("neg", "pos", "abs", "invert", "ne", "lt", "le", "gt", "ge", "bool"),
}
_PROTOCOLS = {"len", "getitem", "setitem", "delitem", "contains", "iter", "enter", "exit"}
_CREATION = {"new", "init_subclass", "attrs_post_init"}
_IMPLICIT: dict[str, DescriptorKind] = {"__new__": "static", "__init_subclass__": "class"}
_MIXINS = (int, str, float, Decimal)
_INHERITED_OPTIONS = ("eq", "order", "frozen")
_SPECIAL = {
    "plain": _ALWAYS | _OPERATORS | _PROTOCOLS | {"init", "post_init", "eq", "hash"} | _CREATION,
    "exception": _ALWAYS | {"init", "init_subclass"},
    "metaclass": {"doc", "new", "init", "call"},
    "enum": _ALWAYS | {"init", "lt", "le", "gt", "ge"},
    "namedtuple": _ALWAYS,
    "typeddict": {"doc"},
}
"""The special methods that are modelled. Any other could change what an operator does."""


def _linearise(bases: Sequence[Class]) -> tuple[Class, ...]:
    """Python's C3 order."""
    chains = [list(base.ancestors) for base in bases] + [list(bases)]
    order = []
    while chains := [chain for chain in chains if chain]:
        heads = (c[0] for c in chains if not any(c[0] in other[1:] for other in chains))
        head = next(heads, None)
        if head is None:
            raise Refusal("these base classes have no consistent order")
        order.append(head)
        chains = [chain[1:] if chain[0] is head else chain for chain in chains]
    return tuple(order)


def _is_external(value: Value, name: str) -> bool:
    return type(value) is External and value.name == name


def _as_class(m: Machine, value: Value) -> Value:
    """The class that stands for one of Python's own in the header of a `class` statement."""
    if value is m.library.builtins["type"]:
        return TYPE
    if _is_external(value, "abc.ABCMeta"):
        return ABC_META
    return PROTOCOL if _is_external(value, "typing.Protocol") else value


def _metaclass(given: Sequence[Value], named: Value) -> Class | None:
    if named is not None and not (type(named) is Class and named.kind == "metaclass"):
        raise Refusal("a metaclass must be a subclass of `type` that is written in plain Python")
    found = [named, *(base.meta for base in given if type(base) is Class)]
    return metaclasses.most_derived([each for each in found if each and each.frame])


def _new_class(m: Machine, name: str, given: Sequence[Value], body: Frame, line: int) -> Class:
    mixins = [base.type for base in given if type(base) is Builtin and base.type in _MIXINS]
    bases = [base for base in given if type(base) is Class and base is not OBJECT]
    special = {base.kind for base in bases} - {"plain", "dataclass"}
    for base in given:
        if type(base) is not Class and not (
            special == {"enum"} and mixins == [getattr(base, "type", 0)]
        ):
            raise Refusal(f"inheriting from `{type_name(base)}` is not supported")
    if len(special) > 1:
        raise Refusal("this class header is not supported")
    if special == {"namedtuple"} and bases != [NAMED_TUPLE]:
        raise Refusal("inheriting from a named tuple is not supported")
    if special and special != {"exception"} and any(base.kind not in special for base in bases):
        raise Refusal("mixing a plain class into this kind of class is not supported")
    cls = Class(name, body.module.name, m.now, _linearise(bases))
    cls.label, cls.frame = m.class_label(name, body.module.name, line), body
    record_base = next((base for base in cls.ancestors[1:] if base.kind == "dataclass"), None)
    if record_base:
        others = (base for base in cls.ancestors if base not in record_base.ancestors)
        wanted = {name for base in others for name in _INHERITED_OPTIONS if base.options.get(name)}
        if not all(map(record_base.options.get, wanted)):
            raise Refusal("inheriting from dataclasses with different options is not supported")
        cls.kind, cls.fields, cls.options = "dataclass", record_base.fields, record_base.options
        cls.parameters = record_base.parameters
    if special:
        cls.kind = special.pop()
    cls.mixin = next((kind for kind in (*mixins, *(base.mixin for base in bases)) if kind), None)
    if PROTOCOL in bases:
        cls.options = {"protocol": True}
    cls.prints_value = any(base.prints_value for base in bases)
    return cls


def define_class(m: Machine, node: ir.DefineClass, frame: Frame) -> Value:
    written = [m.evaluate(base, frame) for base in node.bases]
    written = [(base.origin or base) if type(base) is External else base for base in written]
    keywords = {name: m.evaluate(value, frame) for name, value in node.keywords}
    named = _as_class(m, keywords.pop("metaclass")) if "metaclass" in keywords else None
    if None in keywords:
        raise Refusal("`**` in the header of a class is not supported")
    header = {str(name): value for name, value in keywords.items()}
    meta, body = (
        _metaclass(written, named),
        Frame("class", frame.module, m.now, scope_of(node), frame),
    )

    def build(
        meta: Class | None, name: str, bases: Sequence[Value], members: Members, keywords: Members
    ) -> Class:
        given = [_as_class(m, base) for base in bases if not _is_external(base, "typing.Generic")]
        if ABC_META in getattr(meta or named, "ancestors", ()) and ABC not in given:
            given += [ABC] * (not any(ABC in getattr(x, "ancestors", ()) for x in given))
        cls = _new_class(m, name, given, body, node.span.line)
        if meta and (cls.kind not in ("plain", "dataclass") or _metaclass(given, meta) is not meta):
            raise Refusal("this kind of class cannot have a metaclass of the program's")
        cls.meta = meta
        generic = [base.arguments for base in bases if _is_external(base, "typing.Generic")]
        cls.type_variables = generic[0] if generic else ()
        _fill(m, cls, body, members)
        _announce(m, cls, keywords)
        return cls

    above = [each for base in written if type(base) is Class for each in base.ancestors]
    if any(base.kind == "enum" for base in above):
        enums.run_body(m, node, body, above)
    else:
        m.execute(node.body, body)
    members = {name: x.value for name, x in body.cells.items() if x.value is not UNBOUND}
    if meta is None:
        return build(None, node.name, written, members, header)
    if any(type(base) is not Class for base in written):
        raise Refusal("a class with a metaclass of the program's can have only plain bases")
    return metaclasses.create(m, meta, node, body, (written, header), members, build)


def _announce(m: Machine, cls: Class, keywords: Members) -> None:
    """Hands a new class and the keywords of its header to its bases."""
    if cls.kind == "typeddict":
        cls.options = {"total": keywords.get("total", True) is True}
    elif inherited(m, cls.ancestors[1:], "__init_subclass__") is not UNBOUND:
        m.call(m.attribute(attributes.Super(cls, cls), "__init_subclass__"), (), keywords)
    elif keywords:
        raise Refusal("this class header is not supported")


def _fill(m: Machine, cls: Class, body: Frame, members: Members) -> None:
    allowed = _SPECIAL.get(cls.kind, _SPECIAL["plain"])
    if cls.mixin:
        allowed = allowed - _OPERATORS
    if any(base.unmodelled for base in cls.ancestors):
        allowed = allowed - _CREATION
    for name, value in members.items():
        if type(value) is Descriptor and value.kind == _IMPLICIT.get(name):
            value = value.function
        if name.startswith("__") and name.endswith("__"):
            is_data = name in ("__doc__", "__slots__", "__match_args__")
            is_data |= name == "__hash__" and value is None and "__eq__" in members
            if name[2:-2] not in allowed or not (
                is_data or type(value) is Function or body.module.hidden
            ):
                raise Refusal(f"the class `{cls.name}` defines `{name}`, which is not supported")
        cls.cell(name).value = Descriptor(_IMPLICIT[name], value) if name in _IMPLICIT else value
    if "__slots__" in members:
        give_slots(cls, _slot_names(m, cls, members["__slots__"]))
    records.require_generated_equality(m, cls)
    body.defines = cls
    if cls.kind == "enum":
        enums.finish_enum(m, cls)
    elif cls.kind in ("namedtuple", "typeddict"):
        inherited_fields = [field for base in cls.ancestors[:0:-1] for field in base.fields]
        cls.fields = (*inherited_fields, *records.declared_fields(m, cls))
        if cls.kind == "namedtuple":
            records.finish_named_tuple(cls, cls.fields)


def _slot_names(m: Machine, cls: Class, declared: Value) -> list[str]:
    names = (declared,) if type(declared) is str else iteration.items_in_any_order(m, declared)
    if type(names) is not tuple or any(type(name) is not str for name in names):
        raise Refusal("the names in `__slots__` must be known strings")
    for name in names:
        if inherited(m, cls.ancestors, name) is not UNBOUND:
            raise Refusal(f"the slot `{name}` has the name of a class attribute")
    return list(names)


def _is_abstract(m: Machine, cls: Class) -> bool:
    if ABC not in cls.ancestors and PROTOCOL not in cls.ancestors:
        return False
    names = {name for base in cls.ancestors for name in base.cells}
    found = [inherited(m, cls.ancestors, name) for name in names]
    if any(type(x) is Union and any(map(is_abstract, options_of(x))) for x in found):
        raise Refusal(f"whether `{cls.name}` is abstract depends on the inputs")
    return any(map(is_abstract, found))


def call_class(m: Machine, cls: Class, arguments: Sequence[Value], keywords: Members) -> Value:
    if cls.meta is None:
        return _instantiate(m, cls, arguments, keywords)
    return m.call(inherited(m, cls.meta.ancestors, "__call__"), (cls, *arguments), keywords)


def new_instance(m: Machine, cls: Value, /) -> Instance:
    """`object.__new__`."""
    if type(cls) is not Class or cls.kind not in ("plain", "dataclass", "exception"):
        raise Refusal("this use of `object.__new__` is not supported")
    if _is_abstract(m, cls):
        m.fail(TypeError)
    return Instance(cls, m.now)


def _through_new(m: Machine, cls: Class, arguments: Sequence[Value], keywords: Members) -> Value:
    """Calls a class that has its own `__new__`, which may return any object."""

    def initialise(made: Value) -> Value:
        if type(made) is Instance and cls in made.cls.ancestors:
            initialiser = inherited(m, made.cls.ancestors, "__init__")
            if initialiser is not UNBOUND:
                result = m.call(initialiser, (made, *arguments), keywords)
                m.fail_if(holds(result, lambda option: option is not None), TypeError)
        return made

    return m.split(m.call(m.attribute(cls, "__new__"), (cls, *arguments), keywords), initialise)


def _instantiate(m: Machine, cls: Class, arguments: Sequence[Value], keywords: Members) -> Value:
    if cls.kind == "metaclass":
        raise Refusal("a class can be made only by a `class` statement")
    if inherited(m, cls.ancestors, "__new__") is not UNBOUND:
        return _through_new(m, cls, arguments, keywords)
    if cls.kind == "typeddict" and cls.frame:
        return m.call(m.library.builtins["dict"], arguments, keywords)
    if cls.kind == "namedtuple" and cls is not NAMED_TUPLE:
        return record(cls, records.bind_fields(m, cls.fields, arguments, keywords).values())
    if cls.kind == "enum" and cls.members and len(arguments) == 1 and not keywords:
        return enums.member_with_value(m, cls, arguments[0])
    if cls.kind == "enum" and cls.frame is None and len(arguments) == 2 and not keywords:
        return enums.from_names(m, cls, *arguments)
    if cls.kind in ("enum", "namedtuple", "typeddict") or cls.options.get("protocol"):
        raise Refusal(f"this call of `{cls.name}` is not supported")
    instance = new_instance(m, cls)
    initialiser = inherited(m, cls.ancestors, "__init__")
    if cls.kind == "exception":
        # `OSError` leaves its arguments to a subclass's own `__init__`.
        defers = initialiser is not UNBOUND and m.library.builtins["OSError"] in cls.ancestors
        kept = () if defers else attributes.exception_arguments(m, cls, arguments)
        instance.cell("args").value = kept
    if initialiser is not UNBOUND:
        result = m.call(initialiser, (instance, *arguments), keywords)
        m.fail_if(holds(result, lambda option: option is not None), TypeError)
    elif keywords and cls.kind == "exception":
        raise Refusal("keyword arguments of a built-in exception are not supported")
    elif keywords or (arguments and cls.kind != "exception"):
        m.fail(TypeError)
    return instance


def _call_of_type(m: Machine, cls: Value, /, *arguments: Value, **keywords: Value) -> Value:
    if type(cls) is not Class:
        raise Refusal("this use of `type.__call__` is not supported")
    return _instantiate(m, cls, arguments, keywords)


metaclasses.declare("__call__", _call_of_type)
attributes.OF_OBJECT["__new__"] = Builtin("__new__", new_instance)
