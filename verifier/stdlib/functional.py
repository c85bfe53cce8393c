"""`functools`, `operator` and `bisect`."""

from functools import reduce

from verifier.stdlib.registry import Library, Model
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    Builtin,
    Cell,
    Class,
    Descriptor,
    Function,
    Value,
    term_of,
    type_of,
    value_of,
)
from verifier.symex.data import iteration, operators, relations, sequences
from verifier.symex.data.objects import inherited, special_method
from verifier.symex.data.scalars import OPERATORS
from verifier.symex.language import caching
from verifier.terms import Term, not_

BISECT, FUNCTOOLS, OPERATOR = (Library() for _ in range(3))

FUNCTOOLS.function("lru_cache")(caching.lru_cache)
FUNCTOOLS.function("cache")(lambda m, function, /: caching.cached(m, function, None))
FUNCTOOLS.function("cached_property")(lambda m, function, /: Descriptor("cached", function))


@FUNCTOOLS.function("wraps")
def _wraps(m: Machine, wrapped: Value, /) -> Builtin:
    def rename(m: Machine, wrapper: Value, /) -> Value:
        if type(wrapper) is Function:
            m.write(
                wrapper.name, m.read(wrapped.name) if type(wrapped) is Function else HIDDEN_TEXT
            )
        return wrapper

    return Builtin("wraps", rename)


@FUNCTOOLS.function("total_ordering")
def _total_ordering(m: Machine, cls: Value, /) -> Value:
    if type(cls) is not Class or cls.options.get("order") or cls.peek("__lt__") is UNBOUND:
        raise Refusal("`total_ordering` is supported for a class that defines `__lt__`")

    def less(m: Machine, a: Value, b: Value) -> Term:
        result = m.call(special_method(m, a, "__lt__"), (a, b))
        if type_of(result) is not bool:
            raise Refusal("`__lt__` does not return a bool")
        return term_of(result)

    def at_most(m: Machine, a: Value, b: Value) -> Term:
        return term_of(m.branch(less(m, a, b), lambda: True, lambda: relations.equal(m, a, b)))

    derived: dict[str, Model] = {
        "__le__": lambda m, a, b, /: value_of(at_most(m, a, b)),
        "__gt__": lambda m, a, b, /: value_of(not_(at_most(m, a, b))),
        "__ge__": lambda m, a, b, /: value_of(not_(less(m, a, b))),
    }
    for name, model in derived.items():
        if inherited(m, cls.ancestors, name) is UNBOUND:
            method = Builtin(name, model)
            method.binds = True
            m.write(cls.cell(name), method)
    return cls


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
    apply = operators.binary if symbol in OPERATORS else operators.compare
    OPERATOR.function(name)(lambda m, a, b, /: apply(m, symbol, a, b))


_COMPARISONS = {symbol: test.__name__ for symbol, test in operators.COMPARISONS.items()}
for _symbol, _name in (operators.METHOD_NAMES | _COMPARISONS).items():
    _declare_operator(_name, _symbol)


@OPERATOR.function("itemgetter")
def _itemgetter(m: Machine, first: Value, /, *rest: Value) -> Value:
    return _getter("itemgetter", operators.get_item, (first, *rest))


@OPERATOR.function("attrgetter")
def _attrgetter(m: Machine, first: Value, /, *rest: Value) -> Value:
    if not all(type(path) is str for path in (first, *rest)):
        raise Refusal("`attrgetter` needs known names")
    return _getter(
        "attrgetter",
        lambda m, value, path: reduce(m.attribute, path.split("."), value),
        (first, *rest),
    )


def _getter(name: str, get: Model, keys: sequences.Items) -> Builtin:
    def get_all(m: Machine, value: Value, /) -> Value:
        parts = tuple(get(m, value, key) for key in keys)
        return parts if len(parts) > 1 else parts[0]

    return Builtin(name, get_all)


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
