"""The built-in names, and the standard modules that are modelled in whole or in part."""

import decimal
from dataclasses import FrozenInstanceError
from functools import partial

from verifier.execution.core.exceptions import exception_class
from verifier.execution.core.machine import Machine
from verifier.execution.core.signals import Refusal
from verifier.execution.core.values import (
    UNBOUND,
    Builtin,
    Cell,
    Class,
    Descriptor,
    External,
    Function,
    Instance,
    Value,
)
from verifier.execution.data import iteration, numbers, operators, relations, sequences, text
from verifier.execution.library import (
    aggregates,
    caching,
    conversions,
    enums,
    introspection,
    mathematics,
    ordering,
    records,
    summing,
)
from verifier.execution.library.registry import Library

BUILTINS = Library()
for _part in (aggregates, conversions, introspection, ordering, summing):
    BUILTINS.update(_part.BUILTINS)

ABC, BISECT, COLLECTIONS, COPY, FUNCTOOLS, LOGGING, OPERATOR, TYPING = (Library() for _ in range(8))


def _unchanged(m: Machine, value: Value, /) -> Value:
    return value


def _base(name: str, kind: str) -> Class:
    cls = Class(name, "typing", 0)
    cls.kind = kind
    return cls


NAMED_TUPLE = TYPING["NamedTuple"] = _base("NamedTuple", "namedtuple")
TYPING["TypedDict"] = _base("TypedDict", "typeddict")
TYPING["TYPE_CHECKING"] = False
TYPING.function("final", "override", "no_type_check", "overload")(_unchanged)
TYPING.function("cast")(lambda m, typ, val: val)
TYPING.function("TypeVar")(lambda m, /, *arguments, **options: External("typing.Any"))
TYPING.function("assert_never")(lambda m, value, /: m.fail(AssertionError))


@TYPING.function("NewType")
def _new_type(m: Machine, name: Value, tp: Value) -> Value:
    alias = Builtin("NewType", _unchanged)
    alias.wrapped = (tp,)
    return alias


ABC["ABC"] = _base("ABC", "plain")
COLLECTIONS.function("namedtuple")(records.namedtuple)
COPY.function("copy")(lambda m, value, /: m.split(value, lambda one: records.shallow_copy(m, one)))
COPY.function("deepcopy")(lambda m, value, /: records.deep_copy(m, value, as_dicts=False))
FUNCTOOLS.function("lru_cache")(caching.lru_cache)
FUNCTOOLS.function("cache")(lambda m, function, /: caching.cached(m, function, None))
FUNCTOOLS.function("cached_property")(lambda m, function, /: Descriptor("cached", function))
FUNCTOOLS.function("wraps")(lambda m, wrapped, /: Builtin("wraps", _unchanged))


@ABC.function("abstractmethod")
def _abstract(m: Machine, function: Value, /) -> Value:
    if type(function) is not Function:
        raise Refusal("`abstractmethod` must be the innermost decorator")
    function.abstract = True
    return function


@FUNCTOOLS.function("partial")
def _partial(m: Machine, function: Value, /, *first: Value, **fixed: Value) -> Value:
    bound = Builtin(
        "partial", lambda m, /, *rest, **more: m.call(function, first + rest, fixed | more)
    )
    bound.wrapped = (function, *first, *fixed.values())
    return bound


@FUNCTOOLS.function("reduce")
def _reduce(m: Machine, function: Value, items: Value, initial: Value = UNBOUND, /) -> Value:
    total = Cell(initial, m.now)

    def step(item: Value) -> None:
        result = m.split(
            total.value,
            lambda so_far: item if so_far is UNBOUND else m.call(function, (so_far, item)),
        )
        m.write(total, result)

    iteration.iterate(m, items, step)
    return m.split(total.value, lambda result: m.fail(TypeError) if result is UNBOUND else result)


def _declare_operator(name: str, symbol: str) -> None:
    apply = operators.binary if symbol in numbers.OPERATORS else operators.compare
    OPERATOR.function(name)(lambda m, a, b, /: apply(m, symbol, a, b))


_COMPARISONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}
for _symbol, _name in (operators.METHOD_NAMES | _COMPARISONS).items():
    _declare_operator(_name, _symbol)


@OPERATOR.function("itemgetter")
def _itemgetter(m: Machine, key: Value, /) -> Value:
    return Builtin("itemgetter", lambda m, value, /: operators.get_item(m, value, key))


@OPERATOR.function("attrgetter")
def _attrgetter(m: Machine, name: Value, /) -> Value:
    if type(name) is not str or "." in name:
        raise Refusal("`attrgetter` needs one plain name")
    return Builtin("attrgetter", lambda m, value, /: m.attribute(value, name))


def _bisect(m: Machine, items: Value, x: Value, key: Value, *, right: bool) -> Value:
    def search(row: sequences.Items, low: int, high: int) -> Value:
        if low >= high:
            return low
        middle = (low + high) // 2
        pivot = row[middle] if key is None else m.call(key, (row[middle],))
        test = relations.truth(m, relations.ordered(m, "<", *((x, pivot) if right else (pivot, x))))
        halves = (lambda: search(row, low, middle), lambda: search(row, middle + 1, high))
        return m.branch(test, *(halves if right else halves[::-1]))

    if not sequences.is_sequence(items):
        raise Refusal("`bisect` needs a list or tuple")
    return m.split(sequences.contents(m, items), lambda row: search(row, 0, len(row)))


BISECT.function("bisect", "bisect_right")(
    lambda m, a, x, *, key=None: _bisect(m, a, x, key, right=True)
)
BISECT.function("bisect_left")(lambda m, a, x, *, key=None: _bisect(m, a, x, key, right=False))

LOGGER = Class("Logger", "logging", 0)
LOGGING.update(NOTSET=0, DEBUG=10, INFO=20, WARNING=30, ERROR=40, CRITICAL=50)
LOGGING.function("getLogger")(lambda m, name=None: Instance(LOGGER, m.now))


@LOGGING.function(
    "critical", "debug", "error", "exception", "info", "log", "warning", "basicConfig"
)
def _log(m: Machine, /, *arguments: Value, **options: Value) -> None:
    m.notes[introspection.OUTPUT_NOTE] = None
    # Whether a message is ever formatted depends on the configuration.
    for argument in (*arguments, *options.values()):
        m.without_effects(
            partial(text.convert, m, argument), "formatting this log message has effects"
        )


for _name in ("critical", "debug", "error", "exception", "info", "log", "warning", "setLevel"):
    LOGGER.cell(_name).value = LOGGING["info"]

_DECIMAL_ERRORS = ("DecimalException", "DivisionByZero", "InvalidOperation", "Overflow", "Inexact")
conversions.DECIMAL.update((n, exception_class(getattr(decimal, n))) for n in _DECIMAL_ERRORS)
records.DATACLASSES["FrozenInstanceError"] = exception_class(FrozenInstanceError)

MODULES: dict[str, Library] = {
    "abc": ABC,
    "bisect": BISECT,
    "collections": COLLECTIONS,
    "copy": COPY,
    "dataclasses": records.DATACLASSES,
    "decimal": conversions.DECIMAL,
    "enum": enums.ENUM,
    "fractions": conversions.FRACTIONS,
    "functools": FUNCTOOLS,
    "logging": LOGGING,
    "math": mathematics.MATH,
    "operator": OPERATOR,
    "typing": TYPING,
}

SPEC_NAMES = {
    "Decimal": conversions.DECIMAL["Decimal"],
    "Fraction": conversions.FRACTIONS["Fraction"],
    "math": External("math"),
}
"""What a spec expression may use whether or not the program imports it."""


def external_attribute(holder: External, name: str) -> Value:
    module = "typing" if holder.name == "typing_extensions" else holder.name
    known = MODULES.get(module, Library())
    return known[name] if name in known else External(f"{module}.{name}")
