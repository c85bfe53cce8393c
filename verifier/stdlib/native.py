"""Lets the real library work on known values, and brings its results into the interpreter."""

import math
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence

from verifier import terms as t
from verifier.symex.core.entries import EMPTY, Entries, Entry
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, Parts, References, V, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import SCALARS, Cell, Union, Value, model_of, type_name, unwrap
from verifier.symex.data import sequences
from verifier.symex.data.scalars import by_cases, few_values, has_few_values
from verifier.terms import TRUE, Term

_MOST_CASES = 512


def attempted(m: Machine, function: Callable[..., Value], *arguments: Value) -> Value:
    """Calls a function of the real library. What it raises, the program raises."""
    try:
        return function(*arguments)
    except (RecursionError, MemoryError, NotImplementedError):
        raise Refusal("this is too large, or is nested too deeply") from None
    except Refusal:
        raise
    except Exception as error:
        raised = type(error)
    m.fail(raised)


def each_case(
    m: Machine, values: Sequence[Value], action: Callable[..., Value], what: str
) -> Value:
    """Like `by_cases`, but it also takes a text that is made from inputs with few values."""
    for at, value in enumerate(values):
        if type(value) is Union:
            return m.split(value, lambda one: _with(m, values, at, one, action, what))  # noqa: B023
        if type(value) is Term and not has_few_values(value) and (causes := _few_causes(m, value)):

            def evaluated(*known: Value) -> Value:
                (case,) = t.evaluate([value], dict(zip(causes, known, strict=True)))  # noqa: B023
                return _with(m, values, at, case, action, what)  # noqa: B023

            return by_cases(m, causes, evaluated, what)
    return by_cases(m, values, action, what)


def _with(
    m: Machine,
    values: Sequence[Value],
    at: int,
    one: Value,
    action: Callable[..., Value],
    what: str,
) -> Value:
    return each_case(m, (*values[:at], one, *values[at + 1 :]), action, what)


def _few_causes(m: Machine, text: Term) -> list[Term]:
    # The summary of a loop cannot be evaluated.
    causes = t.variables_of((text,)) if text.sort is t.STR and not m.policy.summarise else []
    sizes = [len(few_values(cause) or ()) or math.inf for cause in causes]
    return causes if math.prod(sizes) <= _MOST_CASES else []


def require_plain(value: Value, what: str) -> Value:
    """The value itself, if CPython can work on it as it is."""
    value = unwrap(value) if type(unwrap(value)) is int else value
    if type(value) is tuple:
        return tuple(require_plain(item, what) for item in value)
    if type(value) not in SCALARS and not model_of(value).is_plain(value):
        raise Refusal(f"{what} is not supported with this {type_name(value)}")
    return value


def on_known(function: Callable[..., Value], name: str) -> Callable[..., Value]:
    """The model of a pure function of the real library, for arguments with few values."""

    def model(m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
        def call(*values: Value) -> Value:
            known = [require_plain(value, f"`{name}`") for value in values]
            named = dict(zip(keywords, known[len(arguments) :], strict=True))
            return adopted(m, attempted(m, lambda: function(*known[: len(arguments)], **named)))

        values = (*arguments, *keywords.values())
        return each_case(m, values, call, f"an argument of `{name}`")

    return model


def adopted(m: Machine, data: Value) -> Value:
    """Turns the lists and dicts in a result of the real library into the interpreter's own."""
    shapes: dict[tuple[Value, ...], Entries] = {}

    def adopt(part: Value) -> Value:
        if type(part) is list:
            sequences.require_items(len(part))
            return m.new_list(tuple([x if type(x) in SCALARS else adopt(x) for x in part]))
        if type(part) in (dict, OrderedDict):
            items = [Entry(k, TRUE, x if type(x) in SCALARS else adopt(x)) for k, x in part.items()]
            # The rows of a table have the same keys, so they share one index of them.
            keys = tuple(part)
            entries = shapes[keys] = shapes.get(keys, EMPTY).updated(items)
            table = m.new_table(dict, entries)
            table.variant = "" if type(part) is dict else "OrderedDict"
            return table
        return tuple(map(adopt, part)) if type(part) is tuple else part

    return adopt(data)


class Known(Model[V]):
    """An immutable object of the real library, which is its own model's data."""

    by_value = True

    def is_plain(self, value: V) -> bool:
        return True

    def parts(self, value: V) -> Parts:
        return ()

    def form(self, value: V) -> Hashable:
        type_: type = type(value)
        return type_, repr(value)

    def may_differ(self, a: V, b: V) -> Term:
        return t.boolean(self.form(a) != self.form(b))

    def require_hashable(self, m: Machine, value: V) -> None:
        pass

    def truth(self, m: Machine, value: V) -> Term:
        return t.boolean(bool(value))

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        return t.boolean(a == b) if model_of(a) is model_of(b) else NotImplemented

    def as_str(self, m: Machine, value: V) -> Value:
        return str(value)

    def as_repr(self, m: Machine, value: V) -> Value:
        return repr(value)


class State(Cell):
    """What a library object remembers. It is lost if code that is not followed can reach it."""

    __slots__ = ()


@models(State)
class StateModel(Model[State]):
    def references(self, value: State, depth: float) -> References:
        return ()
