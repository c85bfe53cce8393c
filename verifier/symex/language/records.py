"""The fields of dataclasses, named tuples and typed dicts."""

from collections.abc import Mapping, Sequence

from verifier import ir
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.protocol import Model, Parts, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Class,
    Descriptor,
    Function,
    RecordField,
    Union,
    Value,
    type_of,
)
from verifier.symex.data.objects import has_option, inherited, special_method


class FieldOptions:
    """What `field()` returns."""

    def __init__(self, field: RecordField, keyword_only: bool | None) -> None:
        self.field, self.keyword_only = field, keyword_only


@models(FieldOptions)
class _FieldModel(Model[FieldOptions]):
    complete = True

    def parts(self, value: FieldOptions) -> Parts:
        return ("default", value.field.default), ("default_factory", value.field.factory)


def bind_fields(
    m: Machine,
    fields: Sequence[RecordField],
    arguments: Sequence[Value],
    keywords: Mapping[str, Value],
) -> dict[str, Value]:
    """The value of each field that has one, for a call of a generated constructor."""
    positional = [field.name for field in fields if field.init and not field.keyword_only]
    given = dict(zip(positional, arguments, strict=False))
    accepted = {field.name for field in fields if field.init} - given.keys()
    if len(arguments) > len(positional) or not keywords.keys() <= accepted:
        m.fail(TypeError)
    given.update(keywords)
    unset = [field for field in fields if field.name not in given]
    if any(field.init and field.default is UNBOUND and field.factory is None for field in unset):
        m.fail(TypeError)
    for field in unset:
        given[field.name] = field.default if field.factory is None else m.call(field.factory, ())
    return {f.name: given[f.name] for f in fields if given[f.name] is not UNBOUND}


def marker_of(cls: Class, annotation: ir.Expression) -> str:
    """`ClassVar`, `InitVar` or `KW_ONLY`, if the annotation starts with one."""
    head = annotation.value if isinstance(annotation, ir.Subscript) else annotation
    if isinstance(head, ir.Constant):
        return str(head.value).partition("[")[0].rpartition(".")[2].strip()
    if isinstance(head, ir.Name) and cls.frame:
        return getattr(cls.frame.module.peek(head.name), "name", head.name).rpartition(".")[2]
    return head.name if isinstance(head, ir.Attribute) else ""


def is_init_only(field: RecordField) -> bool:
    owner = field.frame and field.frame.defines
    return bool(owner and field.annotation and marker_of(owner, field.annotation) == "InitVar")


def _is_unhashable(m: Machine, value: Value) -> bool:
    if has_option(value, "eq"):
        return not (has_option(value, "hash") or special_method(m, value, "__hash__"))
    return type_of(value) in (list, dict, set)


def declared_fields(m: Machine, cls: Class, keyword_only: bool = False) -> list[RecordField]:
    assert cls.frame is not None
    fields = []
    for name, annotation in cls.frame.annotations.items():
        marker = marker_of(cls, annotation)
        if marker == "InitVar" and cls.kind not in ("plain", "dataclass"):
            raise Refusal("`InitVar` is supported only in a dataclass")
        keyword_only = keyword_only or marker == "KW_ONLY"
        if marker == "ClassVar" and any(field.name == name for field in cls.parameters):
            raise Refusal(f"the field `{name}` cannot become a `ClassVar` in a subclass")
        if marker in ("ClassVar", "KW_ONLY"):
            continue
        default = inherited(m, cls.ancestors, name)
        field = RecordField(name, annotation, cls.frame, default, keyword_only=keyword_only)
        if type(default) is FieldOptions:
            own = keyword_only if default.keyword_only is None else default.keyword_only
            field = default.field._replace(
                name=name, annotation=annotation, frame=cls.frame, keyword_only=own
            )
            cls.cell(name).value = field.default
        if marker == "InitVar" and (field.factory is not None or not field.init):
            raise Refusal("these options of an `InitVar` are not supported")
        if marker != "InitVar" and cls.kind != "namedtuple" and _is_unhashable(m, field.default):
            m.fail(ValueError)
        if type(field.default) is Union and any(x is UNBOUND for x in options_of(field.default)):
            raise Refusal(f"whether the field `{name}` has a default depends on the inputs")
        if isinstance(field.default, Descriptor | Function):
            raise Refusal(f"the field `{name}` has the name of a method or property")
        fields.append(field)
    return fields


def require_generated_equality(m: Machine, cls: Class) -> None:
    if cls.kind == "dataclass" and inherited(m, cls.ancestors, "__eq__") is not UNBOUND:
        raise Refusal("a dataclass with an `__eq__` of its own is not supported")


def finish_named_tuple(cls: Class, fields: Sequence[RecordField]) -> Class:
    cls.kind, cls.fields = "namedtuple", tuple(fields)
    for field in fields:
        cls.cells.pop(field.name, None)
    for name in ("_fields", "__match_args__"):
        cls.cell(name).value = tuple(field.name for field in fields)
    return cls
