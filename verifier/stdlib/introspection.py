"""Built-ins that deal with types, attributes and output."""

import builtins
from decimal import Decimal
from fractions import Fraction

from verifier import terms as t
from verifier.stdlib import aggregates, conversions
from verifier.stdlib.registry import Library
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    Builtin,
    Cell,
    Class,
    Descriptor,
    External,
    Function,
    Instance,
    Method,
    NoneType,
    Range,
    Record,
    Table,
    Value,
    View,
    type_name,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import relations
from verifier.symex.data.objects import special_method
from verifier.symex.data.scalars import by_cases, reject

BUILTINS = Library(
    {
        name: exception_class(native)
        for name, native in vars(builtins).items()
        if isinstance(native, type)
        and issubclass(native, BaseException)
        and not issubclass(native, BaseExceptionGroup | UnicodeError | SyntaxError)
    }
)
OBJECT = BUILTINS["object"] = Class("object", "builtins", 0)
BUILTINS["__debug__"] = True

_TYPES = {
    model.type: model
    for library in (
        conversions.BUILTINS,
        conversions.DECIMAL,
        conversions.FRACTIONS,
        aggregates.BUILTINS,
    )
    for model in library.values()
    if type(model) is Builtin and model.type
}
_TYPES[NoneType] = Builtin("NoneType", lambda m: None, NoneType)
_ABSTRACT = {
    "numbers.Number": (int, float, Fraction, Decimal),
    "numbers.Real": (int, float, Fraction),
    "numbers.Integral": (int,),
    **dict.fromkeys(("collections.abc.Mapping", "typing.Mapping"), (dict,)),
    **dict.fromkeys(("collections.abc.Sequence", "typing.Sequence"), (list, tuple, str, Range)),
}


def is_instance(m: Machine, value: Value, cls: Value) -> bool:
    if isinstance(value, External):
        reject(m, value)
    if type(cls) is tuple:
        return any(is_instance(m, value, option) for option in cls)
    if type(cls) is Class and cls.kind != "typeddict" and not cls.options.get("protocol"):
        return cls is OBJECT or (
            isinstance(value, Instance | Record) and cls in value.cls.ancestors
        )
    actual = str if value is HIDDEN_TEXT else type_of(unwrap(value))
    if type(cls) is Builtin and cls.type:
        return issubclass(actual, cls.type)
    if type(cls) is External and cls.name in _ABSTRACT:
        if type(value) is View and value.part == "mapping":
            actual = dict
        return issubclass(actual, _ABSTRACT[cls.name])
    if type(cls) is External and cls.name in ("typing.Union", "typing.Optional") and cls.arguments:
        kinds = (*cls.arguments, None) if cls.name == "typing.Optional" else cls.arguments
        return any(value is None if c is None else is_instance(m, value, c) for c in kinds)
    raise Refusal(f"testing for an instance of `{type_name(cls)}` is not supported")


@BUILTINS.function("isinstance")
def _isinstance(m: Machine, value: Value, cls: Value, /) -> Value:
    return m.split(value, lambda one: m.split(cls, lambda kind: is_instance(m, one, kind)))


@BUILTINS.function("type")
def type_object(m: Machine, value: Value, /) -> Value:
    def of(option: Value) -> Value:
        if isinstance(option, Instance | Record):
            return option.cls
        if type_of(option) not in _TYPES or (type(option) is Table and option.variant):
            raise Refusal(f"`type` of a {type_name(option)} is not supported")
        return _TYPES[type_of(option)]

    return m.split(value, of)


@BUILTINS.function("callable")
def _callable(m: Machine, value: Value, /) -> Value:
    def test(option: Value) -> bool:
        if isinstance(option, External):
            reject(m, option)
        known = isinstance(option, Function | Builtin | Method | Class)
        known |= type(option) is Descriptor and option.kind == "static"
        return known or special_method(m, option, "__call__") is not None

    return m.split(value, test)


def is_exception(m: Machine, exception: Value, cls: Value) -> t.Term:
    return relations.truth(m, _isinstance(m, exception, cls))


@BUILTINS.function("getattr")
def _getattr(m: Machine, value: Value, name: Value, default: Value = UNBOUND, /) -> Value:
    def fetch() -> Value:
        def known(word: Value) -> Value:
            return (
                m.attribute(value, unwrap(word)) if type(unwrap(word)) is str else reject(m, word)
            )

        return by_cases(m, (name,), known, "this attribute name")

    def recover(label: int, exception: Value) -> Value:
        m.throw(exception, t.not_(is_exception(m, exception, BUILTINS["AttributeError"])))
        return default

    if default is UNBOUND:
        return fetch()
    found = Cell(None, m.now)
    return m.intercept(
        lambda: m.write(found, fetch()), recover, lambda: found.value, every_exit=False
    )


@BUILTINS.function("hasattr")
def _hasattr(m: Machine, value: Value, name: Value, /) -> Value:
    missing = Instance(OBJECT, m.now)
    return value_of(holds(_getattr(m, value, name, missing), lambda found: found is not missing))


BUILTINS.function("staticmethod")(lambda m, function, /: Descriptor("static", function))
BUILTINS.function("classmethod")(lambda m, function, /: Descriptor("class", function))
BUILTINS.function("property")(lambda m, fget, fset=None: Descriptor("property", fget, fset))
