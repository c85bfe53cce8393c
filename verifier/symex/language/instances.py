"""The built-in base classes, and the test behind `isinstance`, `except` and class patterns."""

from collections import OrderedDict
from decimal import Decimal
from fractions import Fraction

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.settings import Setting
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    Builtin,
    Class,
    ClassKind,
    External,
    Instance,
    Range,
    Record,
    Table,
    Uninterpreted,
    Value,
    model_of,
    type_name,
    type_of,
    unwrap,
)
from verifier.symex.data import relations, uninterpreted
from verifier.symex.data.scalars import reject


def _base(name: str, kind: ClassKind) -> Class:
    cls = Class(name, "typing", 0)
    cls.kind, cls.slots = kind, frozenset()
    return cls


OBJECT = Class("object", "builtins", 0)
ABC, PROTOCOL = _base("ABC", "plain"), _base("Protocol", "plain")
NAMED_TUPLE, TYPED_DICT = _base("NamedTuple", "namedtuple"), _base("TypedDict", "typeddict")
_ABSTRACT = {
    "numbers.Number": (int, float, Fraction, Decimal),
    "numbers.Real": (int, float, Fraction),
    "numbers.Integral": (int,),
    **dict.fromkeys(("collections.abc.Mapping", "typing.Mapping"), (dict,)),
    **dict.fromkeys(("collections.abc.Sequence", "typing.Sequence"), (list, tuple, str, Range)),
}


def _goes_by_ancestors(cls: Value) -> bool:
    """Whether a class is among the model's ancestors of just those that CPython derives from it."""
    if type(cls) is not Class or cls in (ABC, PROTOCOL, NAMED_TUPLE):
        return False
    return cls.kind != "typeddict" and not cls.options.get("protocol")


def require_known_class(value: Instance | Record) -> None:
    """An input that only its labels describe may be of any of the program's classes."""
    if value.cls.options.get("namespace"):
        hint = "Give it a type in the spec, as in `low person: Person`."
        raise Refusal("the class of an input without a type is not known", hint)


def is_instance(m: Machine, value: Value, cls: Value) -> bool:
    if isinstance(value, External):
        reject(m, value)
    if type(cls) is tuple:
        return any(is_instance(m, value, option) for option in cls)
    if isinstance(value, Instance):
        m.require_known(value.cls)
        if type(cls) is Class and cls.frame and cls.kind in ("plain", "dataclass"):
            require_known_class(value)
    if (type(cls) is External and cls.name in _ABSTRACT) or ABC in getattr(cls, "ancestors", ()):
        m.rely_on(Setting.VIRTUAL_SUBCLASSES)
    if cls is m.library.builtins["type"] or (type(cls) is Class and cls.kind == "metaclass"):
        return _is_class(m, value, cls)
    if _goes_by_ancestors(cls):
        return cls is OBJECT or (
            isinstance(value, Instance | Record) and cls in value.cls.ancestors
        )
    actual = str if value is HIDDEN_TEXT else type_of(unwrap(value))
    if type(cls) is Builtin and cls.type is OrderedDict:
        return type(value) is Table and value.variant == "OrderedDict"
    if type(cls) is Builtin and cls.type:
        return issubclass(actual, cls.type)
    if type(cls) is External and cls.name in _ABSTRACT and not cls.arguments:
        actual = model_of(unwrap(value)).abstract_type(m, unwrap(value))
        return issubclass(actual, _ABSTRACT[cls.name])
    if type(cls) is External and cls.name in ("typing.Union", "typing.Optional") and cls.arguments:
        kinds = (*cls.arguments, None) if cls.name == "typing.Optional" else cls.arguments
        return any(value is None if c is None else is_instance(m, value, c) for c in kinds)
    raise Refusal(f"testing for an instance of `{type_name(cls)}` is not supported")


def _is_class(m: Machine, value: Value, meta: Value) -> bool:
    if type(value) is Class:
        return type(meta) is not Class or (value.meta is not None and meta in value.meta.ancestors)
    if type(value) is Builtin and not value.type and type(meta) is not Class and not value.binds:
        raise Refusal(f"whether `{value.name}` is a class is not modelled")
    return type(value) is Builtin and value.type is not None and type(meta) is not Class


def is_subclass(m: Machine, cls: Value, base: Value, /) -> Value:
    def test(one: Value, other: Value) -> bool:
        if type(other) is tuple:
            return any(test(one, each) for each in other)
        if type(one) is not Class or one.kind == "typeddict" or not _goes_by_ancestors(other):
            raise Refusal("`issubclass` is supported only for the program's classes and exceptions")
        m.require_known(one)
        if ABC in other.ancestors:
            m.rely_on(Setting.VIRTUAL_SUBCLASSES)
        return other is OBJECT or other in one.ancestors

    return m.split_pair(cls, base, test)


def instance_test(m: Machine, value: Value, cls: Value, /) -> Value:
    def test(one: Value, kind: Value) -> Value:
        if type(one) is Uninterpreted:
            is_instance(m, None, kind)  # It refuses what is not a class.
            return uninterpreted.result(m, ("isinstance", kind), t.BOOL, [one])
        return is_instance(m, one, kind)

    return m.split_pair(value, cls, test)


def is_exception(m: Machine, exception: Value, cls: Value) -> t.Term:
    return relations.truth(m, instance_test(m, exception, cls))
