"""Generic models. A subscript such as `Box[int]` is a subclass, which is made on first use."""

from collections.abc import Hashable
from operator import is_

from verifier.stdlib.validation.annotations import TYPE_VARIABLE
from verifier.stdlib.validation.base_model import describe, method, schema_of
from verifier.stdlib.validation.fields import ModelSchema
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, Class, External, Value

_CONTAINERS = ("typing.list", "typing.dict", "typing.set")


def _has_variable(hint: Value) -> bool:
    if type(hint) is not External:
        return False
    return hint.name == TYPE_VARIABLE or any(map(_has_variable, hint.arguments))


def _described(hint: Value) -> tuple[Hashable, str]:
    """What tells a type from others, and its part in the name of the class."""
    if (type(hint) is Class and hint.is_top_level) or (type(hint) is Builtin and hint.type):
        return hint, hint.name
    if type(hint) is External and hint.name in _CONTAINERS and not hint.origin:
        key, name = _subscript(hint.name.removeprefix("typing."), hint.arguments)
        return (hint.name, key), name
    raise Refusal("this type is not supported as an argument of a generic model")


def _subscript(name: str, arguments: tuple[Value, ...]) -> tuple[Hashable, str]:
    parts = [_described(argument) for argument in arguments]
    return tuple(key for key, _ in parts), f"{name}[{', '.join(text for _, text in parts)}]"


@method("__class_getitem__", "class")
def _variant(m: Machine, cls: Class, index: Value, /) -> Class | External:
    arguments = index if type(index) is tuple else (index,)
    if len(arguments) == len(cls.type_variables) and all(map(is_, arguments, cls.type_variables)):
        return cls
    if any(map(_has_variable, arguments)):  # It is an annotation until they are replaced.
        alias = External(f"typing.{cls.name}", arguments)
        alias.origin = cls
        return alias
    if not arguments or len(arguments) != len(cls.type_variables) or cls.meta:
        raise Refusal(f"this subscript of `{cls.name}` is not supported")
    generic, (key, name) = schema_of(m, cls), _subscript(cls.name, arguments)
    if key not in generic.variants:
        made = generic.variants[key] = Class(name, cls.module, cls.born, cls.ancestors)
        made.origin, made.label, made.frame = cls, cls.label, cls.frame
        bindings = dict(zip(cls.type_variables, arguments, strict=True))
        declared = {
            field: each._replace(bindings=each.bindings or bindings)
            for field, each in generic.declared.items()
        }
        schema = ModelSchema(made, generic.config, declared, generic.decorators)
        schema.private = generic.private
        try:
            describe(m, made, schema)
        except BaseException:
            del generic.variants[key]
            raise
    return generic.variants[key]
