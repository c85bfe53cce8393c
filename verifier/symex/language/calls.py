"""Calling things."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple, NoReturn

from verifier import ir
from verifier import terms as t
from verifier.ir.scopes import scope_of
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.protocol import Visitor
from verifier.symex.core.settings import Setting
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    UNBOUND,
    Builtin,
    Class,
    External,
    Frame,
    Function,
    Instance,
    Iterator,
    Method,
    Uninterpreted,
    Union,
    Value,
    model_of,
    type_of,
    unwrap,
)
from verifier.symex.data import looping, tables, uninterpreted
from verifier.symex.data.iteration import iterate, list_of
from verifier.symex.data.written import marked
from verifier.symex.language.decorators import call_trusted
from verifier.symex.summaries.lists import growing
from verifier.symex.summaries.recursion import Recursion
from verifier.syntax import Diagnostic

_STATISTICS = ("mean", "fmean", "median", "fsum")
"""Pure functions from a list of numbers to a number, whose models need each item."""
_CONSUMER = "yield"
_FRAMES_BEFORE_A_SPECIAL_METHOD = 2
_SHALLOW = 8
"""A depth of calls that is taken to be within any recursion limit that a program sets."""


def call(
    m: Machine, callee: Value, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> Value:
    if type(callee) is Union:
        return m.split(callee, lambda option: call(m, option, arguments, keywords))
    if m.called_at_import is not None and m.birth is not None:
        m.called_at_import.add(callee_key(callee))
    if m.stand_ins and (stand_in := m.stand_ins.get(callee_key(callee))):
        run = partial(model_of(callee).call, m, callee, arguments, keywords)
        return stand_in(run, arguments, keywords)
    if m.trusted_wrappers and type(callee) in (Function, Instance) and callee in m.trusted_wrappers:
        run = partial(model_of(callee).call, m, callee, arguments, keywords)
        return call_trusted(m, callee, run, arguments, keywords)
    return model_of(callee).call(m, callee, arguments, keywords)


def callee_key(callee: Value) -> Hashable:
    """What two values share if they are the same function."""
    if type(callee) is Method:
        return callee_key(callee.function), callee_key(callee.receiver)
    if type(callee) is External:
        return callee.name
    return callee if isinstance(callee, Function | Builtin | Class | Instance) else None


def call_defined(
    m: Machine, function: Function, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> Value:
    run = _generator if scope_of(function.node).yields else call_function
    return run(m, function, bind_arguments(m, function, arguments, keywords))


def call_builtin(
    m: Machine, builtin: Builtin, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> Value:
    if m.changed_settings:
        m.rely_on(builtin)
    if m.policy.summarise and builtin.name in _STATISTICS and len(arguments) == 1 and not keywords:
        is_lazy = type(arguments[0]) is Iterator and builtin.name != "fsum"
        arguments = [list_of(m, arguments[0]) if is_lazy else arguments[0]]
        if _holds_unknown_numbers(m, arguments[0]):
            reason = f"`{builtin.name}` of a list of unknown length is not followed"
            result = partial(uninterpreted.apply, m, builtin, [list_of(m, *arguments)], scalar=True)
            return uninterpreted.where(m, t.TRUE, reason, result, lambda: None)
    m.hidden_frames += 1
    try:
        if builtin.scalar:
            result = call_on_options(m, builtin.run, list(arguments), dict(keywords))
            return (
                marked(result, arguments) if type_of(result) in (Fraction, Union, tuple) else result
            )
        return builtin.run(m, *arguments, **keywords)
    except TypeError:
        from inspect import signature  # Slow to import, and needed only here.

        try:
            signature(builtin.run).bind(m, *arguments, **keywords)
        except TypeError:
            raise Refusal(f"`{builtin.name}` is not supported with these arguments") from None
        raise
    finally:
        m.hidden_frames -= 1


def _holds_unknown_numbers(m: Machine, value: Value) -> bool:
    grown = growing(m, value)
    if grown is None or not grown.form:
        return False
    return all(type_of(option) in NUMBERS for option in options_of(grown.template))


def _mismatch(m: Machine, function: Function) -> NoReturn:
    """A library model may accept fewer arguments than the real function does."""
    if function.frame.module.hidden:
        raise Refusal(f"`{function.node.name}` is not supported with these arguments")
    m.fail(TypeError)


def bind_arguments(
    m: Machine, function: Function, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> dict[str, Value]:
    bound: dict[str, Value] = {}
    spare, position = dict(keywords), 0
    for parameter in function.node.parameters:
        name, kind = parameter.name, parameter.kind
        if kind == "*":
            bound[name], position = tuple(arguments[position:]), len(arguments)
        elif kind == "**":
            bound[name], spare = tables.from_pairs(m, dict, list(spare.items())), {}
        elif kind != "keyword" and position < len(arguments):
            if kind == "either" and name in spare:
                _mismatch(m, function)
            bound[name] = arguments[position]
            position += 1
        elif kind != "positional" and name in spare:
            bound[name] = spare.pop(name)
        else:
            bound[name] = (
                function.defaults[name] if name in function.defaults else _mismatch(m, function)
            )
    if spare or position < len(arguments):
        _mismatch(m, function)
    return bound


def _generator(m: Machine, function: Function, bound: Mapping[str, Value]) -> Iterator:
    """The body runs when items are asked for, and finds their consumer under a reserved word."""

    def push(visit: Visitor) -> None:
        if m.is_running(function) or m.frames > m.call_depth:
            _limit_recursion(m, function)
        _run_body(m, function, {**bound, _CONSUMER: visit})

    return Iterator(push, m.now)


class _Managed(NamedTuple):
    """The consumer of a generator that is a context manager: the body of a `with`."""

    body: Visitor

    def __call__(self, value: Value) -> None:
        self.body(value)


def run_as_manager(
    m: Machine, function: Function, bound: Mapping[str, Value], body: Visitor
) -> None:
    if m.is_running(function) or m.frames > m.call_depth:
        _limit_recursion(m, function)
    _run_body(m, function, {**bound, _CONSUMER: _Managed(body)})


def is_managing(frame: Frame) -> bool:
    return type(frame.peek(_CONSUMER)) is _Managed


def hand_over(m: Machine, node: ir.Yield, frame: Frame) -> None:
    value, visit = m.evaluate(node.value, frame) if node.value else None, frame.peek(_CONSUMER)
    if visit is UNBOUND or (node.delegates and is_managing(frame)):
        raise Refusal("`yield` is not supported here")
    iterate(m, value, visit, m.locate(node, frame)) if node.delegates else visit(value)


def call_function(m: Machine, function: Function, bound: Mapping[str, Value]) -> Value:
    if m.policy.summarise and m.is_running(function) and m.birth is None:
        recursions = [each for each in m.summaries if isinstance(each, Recursion)]
        for recursion in recursions:
            if recursion.function is function:
                return recursion.call(bound)
        # Functions that call each other are followed as part of the one that is summarised.
        since = m.calls[recursions[-1].depth :] if recursions else m.calls
        if function in since and m.forks > m.forks_at_call[function]:
            return Recursion(m, function, partial(_run_body, m, function)).summarise(bound)
    if m.is_running(function) or m.frames > m.call_depth:
        _limit_recursion(m, function)
    return _run_body(m, function, bound)


def _run_body(m: Machine, function: Function, bound: Mapping[str, Value]) -> Value:
    if m.changed_settings and (m.frames > _SHALLOW or m.is_running(function)):
        m.rely_on(Setting.RECURSION_LIMIT)
    scope = scope_of(function.node)
    guarded = () if type(bound.get(_CONSUMER)) is _Managed else scope.guarded_yields
    for node in (*scope.unsupported, *guarded):
        m.refusals.append(Diagnostic.at(node.span, node.message, node.hint))
    frame = Frame("function", function.frame.module, m.now, scope, function.frame)
    frame.function = function
    for name, value in bound.items():
        frame.cell(name).value = value

    def run(label: int) -> None:
        frame.return_label = label
        m.execute(function.node.body, frame)

    if frame.module.hidden:
        return m.catch(run)
    caller = m.span
    hidden = _FRAMES_BEFORE_A_SPECIAL_METHOD if function.node.name.endswith("__") else 0
    m.hidden_frames += hidden
    m.calls.append(function)
    outer_forks, m.forks_at_call[function] = m.forks_at_call.get(function), m.forks
    try:
        return m.catch(run)
    finally:
        m.calls.pop()
        m.hidden_frames -= hidden
        if outer_forks is None:
            del m.forks_at_call[function]
        else:
            m.forks_at_call[function] = outer_forks
        m.span = caller


def _limit_recursion(m: Machine, function: Function) -> None:
    if function.frame.module.hidden:
        return
    span = function.node.span
    if m.frames > m.call_depth:
        m.give_up_if(t.TRUE, f"calls nest more than {m.call_depth} deep here", span)
    if m.forks > m.forks_at_call[function]:
        depth = m.calls.count(function)
        if looping.over_budget(m) or depth > m.policy.unrolling:
            looping.cut_off(m, f"the recursion of `{function.node.name}`", span)
        looping.stop_if_impossible(m, depth)


def define(m: Machine, node: ir.Function, frame: Frame) -> Function | Builtin | External:
    defaults = {p.name: m.evaluate(p.default, frame) for p in node.parameters if p.default}
    function = Function(node, frame, defaults, m.now)
    if node.name == ir.TYPE_ALIAS:
        return External("typing.TypeAliasType", (function,) * (frame.kind != "class"))
    return _as_builtin(function) if frame.module.hidden else function


def _as_builtin(function: Function) -> Builtin:
    """Makes a function of a library model look to the program like one that is written in C."""
    builtin = Builtin(
        function.node.name, lambda m, /, *args, **named: call(m, function, args, named)
    )
    builtin.binds = function.frame.kind == "class"
    frame: Frame | None = function.frame
    while frame and frame.kind in ("function", "comprehension"):
        builtin.wrapped += tuple(c.value for c in frame.cells.values() if c.value is not UNBOUND)
        frame = frame.parent
    return builtin


def call_on_options(
    m: Machine, model: Callable[..., Value], arguments: list[Value], keywords: dict[str, Value]
) -> Value:
    values, count = [*arguments, *keywords.values()], len(arguments)

    def proceed(chosen: list[Value]) -> Value:
        if len(chosen) < len(values):
            return m.split(values[len(chosen)], lambda one: proceed([*chosen, unwrap(one)]))
        if Uninterpreted in map(type, chosen):
            return uninterpreted.operate(m, (model, *keywords), chosen)
        return model(m, *chosen[:count], **dict(zip(keywords, chosen[count:], strict=True)))

    return proceed([])
