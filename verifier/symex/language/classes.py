"""Defining classes and making their instances."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from verifier import ir
from verifier.ir.scopes import scope_of
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    External,
    Frame,
    Function,
    Instance,
    Value,
    record,
    type_name,
)
from verifier.symex.data.objects import inherited
from verifier.symex.data.operators import METHOD_NAMES
from verifier.symex.language import enums, records
from verifier.symex.language.instances import ABC, NAMED_TUPLE, OBJECT, PROTOCOL

_ALWAYS = {"doc", "repr", "str", "slots", "match_args", "call"}
_OPERATORS = {
    *METHOD_NAMES.values(),
    *(f"r{name}" for name in METHOD_NAMES.values()),
    *("neg", "pos", "abs", "lt", "le", "gt", "ge", "bool"),
}
_PROTOCOLS = {"len", "getitem", "contains", "iter", "enter", "exit"}
_MIXINS = (int, str, float, Decimal)
_SPECIAL = {
    "plain": _ALWAYS | _OPERATORS | _PROTOCOLS | {"init", "post_init", "eq", "hash"},
    "exception": _ALWAYS | {"init"},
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


def _new_class(m: Machine, node: ir.DefineClass, frame: Frame) -> Class:
    given = [m.evaluate(base, frame) for base in node.bases]
    given = [base for base in given if not _is_external(base, "typing.Generic")]
    given = [PROTOCOL if _is_external(base, "typing.Protocol") else base for base in given]
    keywords = {name: m.evaluate(value, frame) for name, value in node.keywords}
    if _is_external(keywords.get("metaclass"), "abc.ABCMeta"):
        del keywords["metaclass"]
        given.append(ABC)
    mixins = [base.type for base in given if type(base) is Builtin and base.type in _MIXINS]
    bases = [base for base in given if type(base) is Class and base is not OBJECT]
    special = {base.kind for base in bases} - {"plain", "dataclass"}
    for base in given:
        if type(base) is not Class and not (
            special == {"enum"} and mixins == [getattr(base, "type", 0)]
        ):
            raise Refusal(f"inheriting from `{type_name(base)}` is not supported")
    if len(special) > 1 or (keywords and special != {"typeddict"}):
        raise Refusal("this class header is not supported")
    if special == {"namedtuple"} and bases != [NAMED_TUPLE]:
        raise Refusal("inheriting from a named tuple is not supported")
    if special and special != {"exception"} and any(base.kind not in special for base in bases):
        raise Refusal("mixing a plain class into this kind of class is not supported")
    cls = Class(node.name, frame.module.name, m.now, _linearise(bases))
    cls.label = m.class_label(node.name, frame.module.name, node.span.line)
    record_base = next((base for base in cls.ancestors[1:] if base.kind == "dataclass"), None)
    if record_base:
        cls.kind, cls.fields, cls.options = "dataclass", record_base.fields, record_base.options
    if special:
        cls.kind = special.pop()
    cls.mixin = next((kind for kind in (*mixins, *(base.mixin for base in bases)) if kind), None)
    if cls.kind == "typeddict":
        cls.options = {"total": keywords.get("total", True) is True}
    if PROTOCOL in bases:
        cls.options = {"protocol": True}
    cls.prints_value = any(base.prints_value for base in bases)
    return cls


def define_class(m: Machine, node: ir.DefineClass, frame: Frame) -> Class:
    cls = _new_class(m, node, frame)
    body = cls.frame = Frame("class", frame.module, m.now, scope_of(node), frame)
    m.execute(node.body, body)
    allowed = _SPECIAL.get(cls.kind, _SPECIAL["plain"])
    if cls.mixin:
        allowed = allowed - _OPERATORS
    for name, cell in body.cells.items():
        value = cls.cell(name).value = cell.value
        if name.startswith("__") and name.endswith("__") and value is not UNBOUND:
            is_data = name in ("__doc__", "__slots__", "__match_args__")
            if name[2:-2] not in allowed or not (
                is_data or type(value) is Function or frame.module.hidden
            ):
                raise Refusal(f"the class `{cls.name}` defines `{name}`, which is not supported")
    records.require_generated_equality(m, cls)
    body.defines = cls
    if cls.kind == "enum":
        enums.finish_enum(m, cls)
    elif cls.kind in ("namedtuple", "typeddict"):
        inherited_fields = [field for base in cls.ancestors[:0:-1] for field in base.fields]
        cls.fields = (*inherited_fields, *records.declared_fields(m, cls))
        if cls.kind == "namedtuple":
            records.finish_named_tuple(cls, cls.fields)
    return cls


def _is_abstract(m: Machine, cls: Class) -> bool:
    if ABC not in cls.ancestors and PROTOCOL not in cls.ancestors:
        return False
    names = {name for base in cls.ancestors for name in base.cells}
    found = (inherited(m, cls.ancestors, name) for name in names)
    functions = (value.function if type(value) is Descriptor else value for value in found)
    return any(type(function) is Function and function.abstract for function in functions)


def instantiate(
    m: Machine, cls: Class, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> Value:
    if cls.kind == "typeddict" and cls.frame:
        return m.call(m.library.builtins["dict"], arguments, keywords)
    if cls.kind == "namedtuple" and cls is not NAMED_TUPLE:
        return record(cls, records.bind_fields(m, cls.fields, arguments, keywords).values())
    if cls.kind == "enum" and cls.members and len(arguments) == 1 and not keywords:
        return enums.member_with_value(m, cls, arguments[0])
    if cls.kind == "enum" and cls.frame is None and len(arguments) == 2 and not keywords:
        return enums.from_names(m, cls, *arguments)
    if cls.kind in ("enum", "namedtuple", "typeddict") or cls.options.get("protocol"):
        raise Refusal(f"this call of `{cls.name}` is not supported", "Use a `class` statement.")
    if _is_abstract(m, cls):
        m.fail(TypeError)
    instance = Instance(cls, m.now)
    if cls.kind == "exception":
        if len(arguments) > 1 and m.library.builtins["OSError"] in cls.ancestors:
            raise Refusal("an `OSError` with an error number is not supported")
        instance.cell("args").value = tuple(arguments)
    initialiser = inherited(m, cls.ancestors, "__init__")
    if initialiser is not UNBOUND:
        result = m.call(initialiser, (instance, *arguments), keywords)
        m.fail_if(holds(result, lambda option: option is not None), TypeError)
    elif keywords and cls.kind == "exception":
        raise Refusal("keyword arguments of a built-in exception are not supported")
    elif keywords or (arguments and cls.kind != "exception"):
        m.fail(TypeError)
    return instance
