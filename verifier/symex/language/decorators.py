"""Decorators. One that can be read is called like any other function."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from verifier import ir
from verifier.ir.scopes import descendants
from verifier.symex.core.machine import Machine
from verifier.symex.core.paths import Action
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    External,
    Frame,
    Function,
    Havocked,
    Instance,
    Method,
    Value,
)
from verifier.symex.data.objects import class_attribute
from verifier.symex.language.names import cell_for

_CHANGING_CALLS = ("singledispatch", "singledispatchmethod", "wrapt.decorator")
"""Trusting one of these would be wrong, so no hint offers it."""


def dotted(node: ir.Expression) -> str:
    if isinstance(node, ir.Call):
        return dotted(node.function)
    if isinstance(node, ir.Attribute):
        return f"{dotted(node.value)}.{node.name}"
    return node.name if isinstance(node, ir.Name) else "?"


def decorated(m: Machine, nodes: Sequence[ir.Expression], frame: Frame, make: Action) -> Value:
    """Evaluates the decorators, makes the function or class, and applies them to it."""
    steps = [_decorator(m, node, frame) for node in nodes]
    value = make()
    for step in reversed(steps):
        inner, value = value, step(value)
        if value is not inner and type(value) in (Function, Instance) and m.birth is not None:
            m.decorated.setdefault(value, inner)
    return value


def _decorator(m: Machine, node: ir.Expression, frame: Frame) -> Callable[[Value], Value]:
    name = dotted(node)
    if name in m.trusted_decorators or name.rpartition(".")[2] in m.trusted_decorators:
        return partial(_apply_trusted, m, if_followed(m, lambda: m.evaluate(node, frame)))
    try:
        decorator = m.evaluate(node, frame)
    except Refusal:
        if not _is_unread(m, node, frame):
            raise
        decorator = External(name)
    if type(decorator) is External:
        refusal = Refusal(
            f"the decorator `{name}` is not read, so it may reject arguments or change the result",
            f"If you know that it does neither on any input, add `trust decorator {name}` to the "
            "spec. A proof then says nothing about what the decorator itself does.",
        )
        if decorator.name.endswith(_CHANGING_CALLS):
            refusal = Refusal(f"the decorator `{name}` is not supported")
        refusal.span = node.span
        raise refusal
    return lambda value: m.call(decorator, (value,))


def _is_unread(m: Machine, node: ir.Expression, frame: Frame) -> bool:
    """Whether a decorator comes from a library, or is a method of an object that is not known."""
    first, *rest = dotted(node).split(".")
    value = cell_for(frame, first).value
    if type(value) is Havocked:
        return bool(rest)
    if type(value) is External and rest:
        if rest[0] in m.library.modules.get(value.name, ()):
            return False
        value = if_followed(m, lambda: m.attribute(value, rest[0]))
    return value is UNBOUND or type(value) is External


def if_followed(m: Machine, action: Action) -> Value:
    """The action's value, or `UNBOUND` with its work undone if some part of it is refused."""
    earlier = len(m.refusals)
    try:
        region = m.enter(action)
    except Refusal as refusal:
        if refusal.fatal:
            raise
        del m.refusals[earlier:]
        return UNBOUND
    if m.refusals[earlier:]:
        del m.refusals[earlier:]
        m.undo(region)
        return UNBOUND
    m.keep(region)
    if not region.alive:
        raise Halt
    return region.value


def _apply_trusted(m: Machine, decorator: Value, value: Value) -> Value:
    """A trusted decorator is still run. The trust covers only what cannot be followed."""
    if decorator is UNBOUND:
        return value
    result = if_followed(m, lambda: m.call(decorator, (value,)))
    if result is UNBOUND or type(result) is Havocked:
        return value
    if result is not value and type(result) in (Function, Instance):
        m.trusted_wrappers[result] = value
    return result


def call_trusted(
    m: Machine, wrapper: Value, run: Action, arguments: Sequence[Value], named: Mapping[str, Value]
) -> Value:
    """Runs a trusted decorator's wrapper, or else the function under it."""
    result = if_followed(m, run)
    return m.call(m.trusted_wrappers[wrapper], arguments, named) if result is UNBOUND else result


class Signature(NamedTuple):
    """How a callable takes its inputs."""

    function: Function
    """The `def` that names the parameters."""
    bound: int = 0
    """How many of them are bound already."""
    positional: bool = False
    """Whether a wrapper is to be given them by position."""
    sees_how: bool = False
    """Whether a wrapper can tell an argument that is passed by position from one that is named."""


def signature_of(m: Machine, callee: Value, depth: int = 0) -> Signature | None:
    """Looks through methods, caches and wrappers. Returns None if there is no `def` behind them."""
    if type(callee) is Method:
        found = signature_of(m, callee.function, depth + 1)
        return found and found._replace(bound=found.bound + 1)
    if type(callee) is Builtin and callee.binds and callee.wrapped:
        return signature_of(m, callee.wrapped[0], depth + 1)
    if type(callee) is Instance:
        own, inner = class_attribute(callee.cls, "__call__"), callee.peek("__wrapped__")
    elif type(callee) is Function:
        own, inner = callee, callee.attributes.peek("__wrapped__")
    else:
        return None
    if type(own) is not Function:
        return None
    inner = m.decorated.get(callee, inner)
    wrapped = signature_of(m, inner, depth + 1) if depth < _MOST_WRAPPERS else None
    return _through(Signature(own, int(own is not callee)), wrapped)


_MOST_WRAPPERS = 32


def _through(wrapper: Signature, wrapped: Signature | None) -> Signature:
    """The wrapped function names the parameters, unless the wrapper has others of its own."""
    if wrapped is None:
        return wrapper
    node = wrapper.function.node
    own, inner = (each.function.node.parameters[each.bound :] for each in (wrapper, wrapped))
    rest = {parameter.kind: parameter.name for parameter in own if parameter.kind in ("*", "**")}
    if not rest:
        alike = [(p.name, p.kind) for p in own] == [(p.name, p.kind) for p in inner]
        defaults = wrapper.function.defaults, wrapped.function.defaults
        alike = alike and all(
            defaults[0].get(n, UNBOUND) is defaults[1].get(n, UNBOUND)
            for n in defaults[0] | defaults[1]
        )
        return wrapped._replace(positional=False, sees_how=False) if alike else wrapper
    looked_at = _looked_at(node)
    by_position = rest.get("*") in looked_at or "**" not in rest or len(own) > len(rest)
    by_name = rest.get("**") in looked_at or "*" not in rest
    return wrapped._replace(
        positional=by_position or (wrapped.positional and not by_name),
        sees_how=wrapped.sees_how or not looked_at.isdisjoint(rest.values()),
    )


def _looked_at(function: ir.Function) -> set[str]:
    """The names that a function uses other than to pass them on with `*` or `**`."""
    nodes = list(descendants(function.body))
    passed_on: set[ir.Node] = set()
    for call in (node for node in nodes if isinstance(node, ir.Call)):
        passed_on.update(each.value for each in call.arguments if isinstance(each, ir.Starred))
        passed_on.update(value for name, value in call.keywords if not name)
    return {node.name for node in nodes if isinstance(node, ir.Name) and node not in passed_on}
