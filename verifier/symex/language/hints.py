"""Annotations as values: `get_type_hints`, and a `TypedDict` that is made by a call."""

from collections.abc import Iterator, Mapping, Sequence

from verifier import ir
from verifier.ir.scopes import descendants
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Builtin,
    Class,
    External,
    Frame,
    Function,
    Module,
    RecordField,
    Table,
    Value,
    model_of,
)
from verifier.symex.data import tables
from verifier.symex.language.instances import TYPED_DICT
from verifier.symex.language.names import load

_ANNOTATED = "typing.Annotated"
_QUALIFIERS = ("typing.Required", "typing.NotRequired", "typing.ReadOnly")
_CODE = (Builtin, Class, External, Function, Module)


def is_annotated(value: Value) -> bool:
    return type(value) is External and value.name == _ANNOTATED and len(value.arguments) > 1


def metadata_of(value: External) -> tuple[Value, ...]:
    inner, *own = value.arguments
    return (*(metadata_of(inner) if is_annotated(inner) else ()), *own)


def _is_plain_type(value: Value) -> bool:
    """Whether `typing` keeps it as it is. It wraps a string, and reads a qualifier."""
    return type(value) in _CODE and getattr(value, "name", "") not in _QUALIFIERS


def typed_dict(m: Machine, arguments: Sequence[Value], keywords: Mapping[str, Value]) -> Class:
    """`TypedDict("Name", {"key": type})`."""
    name, table = arguments if len(arguments) == 2 else (None, None)
    total = keywords.get("total", True)
    if type(name) is not str or type(table) is not Table or keywords.keys() - {"total"}:
        raise Refusal("`TypedDict` is supported with a name, a dict and `total`")
    m.read(table)
    pairs = list(model_of(table).parts(table))
    is_known = type(total) is bool and all(type(k) is str and _is_plain_type(v) for k, v in pairs)
    if m.birth is None or not is_known:
        raise Refusal("this use of `TypedDict` is not supported")
    cls = Class(name, "", m.now, TYPED_DICT.ancestors)
    cls.kind, cls.options = "typeddict", {"total": total}
    cls.frame = Frame("class", Module("", m.span.source.path, m.now), m.now)
    cls.frame.defines = cls
    cls.frame.annotations = {str(key): ir.Constant(m.span, value) for key, value in pairs}
    cls.fields = tuple(RecordField(k, v, cls.frame) for k, v in cls.frame.annotations.items())
    return cls


def _annotations(owner: Value) -> Iterator[tuple[str, ir.Expression | None, Frame | None]]:
    if type(owner) is Function and not owner.attributes.cells:
        yield from ((each.name, each.annotation, owner.frame) for each in owner.node.parameters)
        yield "return", owner.node.returns, owner.frame
    elif type(owner) is Class and owner.kind == "typeddict":
        yield from ((field.name, field.annotation, field.frame) for field in owner.fields)
    else:
        raise Refusal("`get_type_hints` is supported for a plain function or a `TypedDict`")


def type_hints(m: Machine, obj: Value, *, include_extras: Value = False) -> Value:
    """Annotations are evaluated only now, so they may name no variable that could have changed."""
    if m.birth is None or include_extras is not True:
        raise Refusal("`get_type_hints` is supported on import, with `include_extras=True`")
    pairs = []
    for name, node, frame in _annotations(obj):
        if node is None or frame is None:
            continue
        used = (part.name for part in descendants((node,)) if isinstance(part, ir.Name))
        is_stable = all(type(load(m, frame, each)) in _CODE for each in used)
        value = m.evaluate(node, frame)
        value = External("types.NoneType") if value is None else value
        if not is_stable or not _is_plain_type(value):
            raise Refusal(f"`get_type_hints` is not supported for the annotation of `{name}`")
        pairs.append((name, value))
    return tables.from_pairs(m, dict, pairs)
