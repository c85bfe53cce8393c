"""`getcontext`, `setcontext`, `localcontext` and `Context`."""

import decimal
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from verifier.stdlib.registry import Library, holding
from verifier.symex.core.decimal_context import (
    DEFAULT,
    SIGNALS,
    Context,
    Settings,
    Signal,
    settings,
)
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, options_of
from verifier.symex.core.paths import Action
from verifier.symex.core.protocol import Model, Visitor, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Cell, List, Value, model_of, type_of
from verifier.symex.data import operators, relations
from verifier.symex.data.scalars import by_cases
from verifier.symex.language.raising import with_finally

DECIMAL = Library((x.__name__, exception_class(x)) for x in (*SIGNALS, decimal.DecimalException))
_MOST_DIGITS = 1_000
_OPERATORS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "**"}
_METHODS = dict.fromkeys((*_OPERATORS, "quantize"), 2) | {"plus": 1, "sqrt": 1, "clear_flags": 0}
"""The methods of a context, each with its number of arguments."""
_MODES = {name for name in dir(decimal) if name.startswith("ROUND_")}


def _change(m: Machine, context: Context, name: str, value: Value) -> None:
    def changed(old: Settings, new: Value) -> Settings:
        if name == "prec" and type(new) is int and 1 <= new <= _MOST_DIGITS:
            return settings(new, old.rounding, old.traps)
        if name == "rounding" and type(new) is str and new in _MODES:
            return settings(old.digits, new, old.traps)
        message = f"setting `{name}` of a Decimal context to this value is not supported"
        raise Refusal(message, fatal=m.birth is not None)

    def change(old: Settings) -> Value:
        return by_cases(m, (value,), partial(changed, old), f"`{name}`")

    m.write(context, m.split(m.read(context), change))


def _signal(m: Machine, value: Value) -> Signal:
    for signal in SIGNALS:
        if value is exception_class(signal):
            return signal
    raise Refusal("the trap of this signal is not supported", fatal=m.birth is not None)


def _set_traps(
    m: Machine, context: Context, change: Callable[[frozenset[Signal]], frozenset[Signal]]
) -> None:
    m.write(
        context, fold(m.read(context), lambda x: settings(x.digits, x.rounding, change(x.traps)))
    )


def _copy(m: Machine, context: Value, **changes: Value) -> Context:
    def state(option: Value) -> Value:
        if type(option) is not Context:
            raise Refusal("this is not a Decimal context that is supported")
        return m.read(option)

    twin = Context(m.split(context, state), m.now)
    for name, value in changes.items():
        if value is not None:
            _change(m, twin, name, value)
    return twin


def within(m: Machine, context: Value, action: Action) -> Value:
    """Runs an action with another context as the current one. None stands for the current one."""
    if context is None:
        return action()
    result = Cell(None, m.now)
    manager = _LocalContext(_copy(m, context))
    model_of(manager).manage(m, manager, lambda _: m.write(result, action()))
    return result.value


def _method_of(m: Machine, context: Context, name: str, given: tuple[Value, ...]) -> Value:
    operands = [option for value in given for option in options_of(value)]
    if len(given) != _METHODS[name] or any(type_of(x) not in (int, Decimal) for x in operands):
        raise Refusal(f"`{name}` of a Decimal context is not supported with these arguments")
    if name == "clear_flags":  # Nothing can read them.
        return None
    first, *rest = (m.call(m.library.modules["decimal"]["Decimal"], (value,)) for value in given)
    if name in _OPERATORS:
        return within(m, context, lambda: operators.binary(m, _OPERATORS[name], first, *rest))
    if name == "plus":
        return within(m, context, lambda: operators.unary(m, "pos", first))
    return within(m, context, lambda: m.call(m.attribute(first, name), rest))


@models(Context)
class _ContextModel(Model[Context]):
    """It does not say what it holds, so code that is passed over must not get hold of one."""

    def name(self, value: Context) -> str:
        return "Decimal context"

    def attribute(self, m: Machine, value: Context, name: str) -> Value:
        if name in ("prec", "rounding"):
            return fold(m.read(value), lambda x: x.digits if name == "prec" else x.rounding)
        if name == "traps":
            return _Traps(value)
        if name == "copy":
            return holding(name, lambda m: _copy(m, value), value)
        if name in _METHODS:
            return holding(name, lambda m, /, *given: _method_of(m, value, name, given), value)
        return super().attribute(m, value, name)

    def set_attribute(self, m: Machine, value: Context, name: str, item: Value) -> None:
        _change(m, value, name, item)


class _Traps:
    def __init__(self, context: Context) -> None:
        self.context = context


@models(_Traps)
class _TrapsModel(Model[_Traps]):
    def name(self, value: _Traps) -> str:
        return "table of traps"

    def get_item(self, m: Machine, value: _Traps, index: Value) -> Value:
        signal = _signal(m, index)
        return fold(m.read(value.context), lambda each: signal in each.traps)

    def set_item(self, m: Machine, value: _Traps, index: Value, item: Value) -> None:
        signal = _signal(m, index)
        m.branch(
            relations.truth(m, item),
            lambda: _set_traps(m, value.context, lambda old: old | {signal}),
            lambda: _set_traps(m, value.context, lambda old: old - {signal}),
        )


class _LocalContext:
    def __init__(self, context: Context) -> None:
        self.context = context


@models(_LocalContext)
class _LocalContextModel(Model[_LocalContext]):
    def name(self, value: _LocalContext) -> str:
        return "decimal.localcontext"

    def manage(self, m: Machine, value: _LocalContext, body: Visitor) -> Value:
        outer = m.read(m.decimal_context)
        m.write(m.decimal_context, value.context)
        with_finally(m, lambda: body(value.context), lambda: m.write(m.decimal_context, outer))
        return None


DECIMAL.function("getcontext")(lambda m: m.read(m.decimal_context))


@DECIMAL.function("setcontext")
def _setcontext(m: Machine, context: Value, /) -> None:
    _copy(m, context)
    m.write(m.decimal_context, context)


@DECIMAL.function("localcontext")
def _localcontext(
    m: Machine, /, ctx: Value = None, *, prec: Value = None, rounding: Value = None
) -> _LocalContext:
    original = m.read(m.decimal_context) if ctx is None else ctx
    return _LocalContext(_copy(m, original, prec=prec, rounding=rounding))


@DECIMAL.function("Context")
def _context(
    m: Machine, /, prec: Value = None, rounding: Value = None, *, traps: Value = None
) -> Context:
    made = _copy(m, Context(DEFAULT, m.now), prec=prec, rounding=rounding)
    if traps is not None:
        if type(traps) is not List or type(listed := m.read(traps)) is not tuple:
            raise Refusal("`traps` must be a list of signals")
        _set_traps(m, made, lambda _: frozenset(_signal(m, each) for each in listed))
    return made
