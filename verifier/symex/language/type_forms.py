"""Checks that a type expression such as `Optional[int]` is well formed, where that could show."""

import collections.abc
import typing
from collections.abc import Callable

from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import SCALARS, Builtin, Class, EnumMember, External, List, Value

_HOMES = {"typing": typing, "collections.abc": collections.abc}


def require_well_formed(m: Machine, build: Callable[..., object], *parts: Value) -> None:
    """Has CPython build the type from stand-ins. One that fails on import fails in every run."""
    if not (m.handlers or (m.calls and m.birth is None)):
        return
    try:
        build(*(_real(m, part) for part in parts))
    except (TypeError, ValueError, SyntaxError, AttributeError, IndexError):
        raise Refusal("this type expression may raise, which is not followed") from None


def _real(m: Machine, value: Value) -> typing.Any:
    if type(value) in SCALARS or value is Ellipsis:
        return value
    if type(value) is tuple:
        return tuple(_real(m, part) for part in value)
    if type(value) is List and type(items := m.read(value)) is tuple:
        return list(_real(m, items))
    if type(value) is EnumMember:
        return value.name
    if type(value) is Class or (type(value) is Builtin and (value.type or value.name == "NewType")):
        return int
    if type(value) is not External:
        raise TypeError
    home, _, name = value.name.rpartition(".")
    if name == "TypeVar":
        return typing.AnyStr
    if home not in _HOMES or not hasattr(_HOMES[home], name):
        return list[int] if value.arguments else int
    form = getattr(_HOMES[home], name)
    arguments = _real(m, value.arguments)
    return form[arguments[0] if len(arguments) == 1 else arguments] if arguments else form
