"""The built-in exceptions, and the functions that inspect types and attributes."""

import builtins

from verifier import terms as t
from verifier.stdlib import aggregates, conversions
from verifier.stdlib.registry import Library
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Cell,
    Class,
    Descriptor,
    Function,
    Instance,
    NoneType,
    Record,
    Table,
    Value,
    model_of,
    type_name,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data.scalars import by_cases, reject
from verifier.symex.data.special_methods import NOT_IMPLEMENTED
from verifier.symex.language.attributes import set_attribute
from verifier.symex.language.instances import (
    OBJECT,
    instance_test,
    is_exception,
    is_subclass,
    require_known_class,
)
from verifier.symex.language.metaclasses import TYPE

BUILTINS = Library(
    {
        name: exception_class(native)
        for name, native in vars(builtins).items()
        if isinstance(native, type)
        and issubclass(native, BaseException)
        and not issubclass(native, BaseExceptionGroup | UnicodeError | SyntaxError)
    }
)
BUILTINS["object"] = OBJECT
BUILTINS["NotImplemented"] = NOT_IMPLEMENTED
BUILTINS.function("isinstance")(instance_test)
BUILTINS.function("issubclass")(is_subclass)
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


@BUILTINS.function("type")
def type_object(m: Machine, value: Value, /) -> Value:
    def of(option: Value) -> Value:
        if isinstance(option, Instance | Record):
            m.require_known(option.cls)
            require_known_class(option)
            return option.cls
        if type_of(option).__module__ == "datetime":
            return m.library.modules["datetime"][type_of(option).__name__]
        if type(option) is Class and option.meta:
            return option.meta
        if type_of(option) not in _TYPES or (type(option) is Table and option.variant):
            raise Refusal(f"`type` of a {type_name(option)} is not supported")
        return _TYPES[type_of(option)]

    return m.split(value, of)


BUILTINS["type"].attributes = {
    "__new__": TYPE.peek("__new__").function,
    **{name: TYPE.peek(name) for name in ("__init__", "__call__")},
}


@BUILTINS.function("setattr")
def _setattr(m: Machine, target: Value, name: Value, value: Value, /) -> None:
    def known(word: Value) -> None:
        set_attribute(m, target, word, value) if type(word) is str else reject(m, word)

    by_cases(m, (m.split(name, unwrap),), known, "this attribute name")


@BUILTINS.function("callable")
def _callable(m: Machine, value: Value, /) -> Value:
    return m.split(value, lambda option: model_of(option).is_callable(m, option))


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


@BUILTINS.function("classmethod")
def _classmethod(m: Machine, function: Value, /) -> Descriptor:
    # What it does to another descriptor, such as a property, differs between versions of Python.
    if type(function) is not Function and not (type(function) is Builtin and function.binds):
        raise Refusal(f"`classmethod` of a {type_name(function)} is not supported")
    return Descriptor("class", function)


BUILTINS.function("staticmethod")(lambda m, function, /: Descriptor("static", function))
BUILTINS.function("property")(lambda m, fget, fset=None: Descriptor("property", fget, fset))
