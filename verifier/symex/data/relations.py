"""Truth, identity, equality and order."""

import operator
from collections.abc import Callable
from decimal import Decimal, InvalidOperation

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, holds
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    SCALARS,
    Cell,
    External,
    Instance,
    List,
    Marker,
    Method,
    Range,
    Table,
    Union,
    Value,
    View,
    term_of,
    type_name,
    type_of,
    unwrap,
)
from verifier.symex.data import numbers
from verifier.symex.data.objects import compared_fields, has_option, special_method
from verifier.symex.data.scalars import exact, reject
from verifier.symex.summaries import lists, mappings
from verifier.terms import FALSE, TRUE, Opaque, Term

_REFLECTED = {"<": ("__lt__", "__gt__"), "<=": ("__le__", "__ge__")}
_ORDER: dict[str, Callable[[Value, Value], bool]] = {"<": operator.lt, "<=": operator.le}


def _over_options(m: Machine, value: Value, test: Callable[[Value], Term]) -> Term:
    return term_of(m.split(value, test))


def truth(m: Machine, value: Value) -> Term:
    if type(value) in SCALARS:
        return TRUE if value else FALSE
    if type(value) is Union:
        return _over_options(m, value, lambda option: truth(m, option))
    type_ = type_of(value)
    if type_ is bool:
        return term_of(value)
    if type_ in NUMBERS:
        return t.not_(numbers.compare("==", value, 0))
    if type_ is str:
        return t.not_(t.eq(value, term_of("")))
    for name in ("__bool__", "__len__"):
        if method := special_method(m, value, name):
            return _truth_from(m, name, m.call(method, (value,)))
    if unwrap(value) is not value:
        return truth(m, unwrap(value))
    if grown := lists.growing(m, value):
        return t.lt(t.integer(0), grown.length)
    if changes := mappings.changes_of(m, value):
        return t.lt(t.integer(0), mappings.size(changes))
    if isinstance(value, List | tuple):
        return holds(m.read(value) if type(value) is List else value, bool)
    if isinstance(value, Table | View):
        table = value.table if isinstance(value, View) else value
        return t.any_of(entry.present for entry in m.read(table).items)
    if isinstance(value, Range):
        ends = (exact(value.start), exact(value.stop))
        return t.lt(*ends) if value.step > 0 else t.lt(*ends[::-1])
    if isinstance(value, Marker | External):
        reject(m, value)
    return TRUE


def _truth_from(m: Machine, method: str, result: Value) -> Term:
    if type_of(result) is not (bool if method == "__bool__" else int):
        raise Refusal(f"`{method}` returns a {type_name(result)}")
    m.fail_if(numbers.compare("<", result, 0), ValueError)
    return truth(m, result)


def identical(m: Machine, a: Value, b: Value) -> Term:
    if type(a) is Union:
        return _over_options(m, a, lambda option: identical(m, option, b))
    if type(b) is Union:
        return _over_options(m, b, lambda option: identical(m, a, option))
    if isinstance(a, External) or isinstance(b, External):
        reject(m, a, b)
    kinds = [str if isinstance(value, Marker) else type_of(value) for value in (a, b)]
    if kinds[0] is not kinds[1]:
        return FALSE
    if kinds[0] is bool:
        return t.eq(term_of(a), term_of(b))
    if kinds[0] in NUMBERS or kinds[0] in (str, tuple, frozenset, Method, Range):
        raise Refusal(
            f"`is` on two values of type {type_name(a)} depends on CPython's caches", "Use `==`."
        )
    if a is not b and any(isinstance(x, Cell | Instance) and x in m.sealed for x in (a, b)):
        raise Refusal("`is` on an object that a round of a loop has handed on")
    return t.boolean(a is b)


def same_item(m: Machine, a: Value, b: Value) -> Term:
    """How containers compare their items: by identity first, which matters for NaN alone."""
    a_nan, b_nan = fold(a, numbers.is_nan, t.ite), fold(b, numbers.is_nan, t.ite)
    m.give_up_if(t.and_(a_nan, b_nan), "whether two NaNs in containers match depends on identity")
    return equal(m, a, b, as_items=True)


def _own_equality(m: Machine, a: Value, b: Value) -> Term:
    if not special_method(m, a, "__eq__"):
        a, b = b, a
    if type(b) in (Marker, External, View) or has_option(b, "eq"):
        raise Refusal(f"comparing a {type_name(a)} with a {type_name(b)} is not supported")
    require_no_override(m, a, b, "__eq__")
    result = m.call(special_method(m, a, "__eq__"), (a, b))
    if type_of(result) is not bool:
        raise Refusal(f"`__eq__` returns a {type_name(result)}")
    return term_of(result)


def _equal_objects_as_items(m: Machine, a: Value, b: Value) -> Term:
    """Which of two items a container asks, and whether at all, is not modelled."""
    reason = "a container compares objects whose `__eq__` has effects or is one-sided"
    one, other = m.without_effects(lambda: (_own_equality(m, a, b), _own_equality(m, b, a)), reason)
    m.give_up_if(t.not_(t.eq(one, other)), reason)
    return term_of(one)


def equal(m: Machine, a: Value, b: Value, *, as_items: bool = False) -> Term:
    if type(a) is Union:
        return _over_options(m, a, lambda option: equal(m, option, b, as_items=as_items))
    if type(b) is Union:
        return _over_options(m, b, lambda option: equal(m, a, option, as_items=as_items))
    if special_method(m, a, "__eq__") or special_method(m, b, "__eq__"):
        if not as_items:
            return _own_equality(m, a, b)
        return TRUE if a is b else _equal_objects_as_items(m, a, b)
    return _built_in_equality(m, unwrap(a), unwrap(b))


def _built_in_equality(m: Machine, a: Value, b: Value) -> Term:
    if type(a) in SCALARS and type(b) in SCALARS:
        return t.boolean(m.natively(operator.eq, a, b))
    x, y = type_of(a), type_of(b)
    if x in NUMBERS and y in NUMBERS:
        return numbers.compare("==", a, b)
    if x is y is dict and a.variant == b.variant == "Counter":
        raise Refusal("comparing two Counters is not supported", "Compare `dict(...)` of each.")
    if {x, y} & {Marker, External, View} or (x is y and x in (Range, Method)):
        raise Refusal(f"comparing a {type_name(a)} with a {type_name(b)} is not supported")
    if x is not y and {x, y} != {set, frozenset}:
        return FALSE
    if x is str:
        return t.eq(term_of(a), term_of(b))
    if x is tuple:
        return _all_same(m, a, b) if len(a) == len(b) else FALSE
    if a is b and not has_option(a, "eq"):
        return TRUE
    if x is list:
        return equal(m, m.read(a), m.read(b))
    if x in (dict, set, frozenset):
        return t.and_(included(m, a, b), included(m, b, a))
    if has_option(a, "eq") and a.cls is b.cls:
        return _all_same(m, compared_fields(m, a), compared_fields(m, b))
    return FALSE


def _all_same(m: Machine, a: tuple[Value, ...], b: tuple[Value, ...]) -> Term:
    return t.all_of(same_item(m, x, y) for x, y in zip(a, b, strict=True))


def matches(m: Machine, table: Table, key: Value) -> list[tuple[int, Term]]:
    """Each position that may hold the key, with the condition under which it does."""
    entries = m.read(table)
    certain, possible = entries.candidates(key)
    found = [(position, entries.items[position].present) for position in certain]
    for position in possible:
        entry = entries.items[position]
        if entry.present is not FALSE:
            found.append((position, t.and_(entry.present, same_item(m, key, entry.key))))
    settled = ((position, m.known(guard)) for position, guard in found)
    return [(position, guard) for position, guard in settled if guard is not FALSE]


def included(m: Machine, a: Table, b: Table) -> Term:
    """Whether every entry of one table is also in the other."""
    result, others = TRUE, m.read(b).items
    for key, present, value in m.read(a).items:
        found = t.any_of(
            t.and_(guard, same_item(m, value, others[position].value))
            for position, guard in matches(m, b, key)
        )
        result = t.and_(result, t.or_(t.not_(present), found))
    return result


def ordered(m: Machine, symbol: str, left: Value, right: Value) -> Value:
    """`<`, `<=`, `>` or `>=`."""
    if type(left) is Union:
        return m.split(left, lambda option: ordered(m, symbol, option, right))
    if type(right) is Union:
        return m.split(right, lambda option: ordered(m, symbol, left, option))
    upward = symbol.replace(">", "<")
    own, reflected = _REFLECTED[upward][:: 1 if upward == symbol else -1]
    if method := special_method(m, left, own):
        require_no_override(m, left, right, reflected)
        return m.call(method, (left, right))
    if not has_option(left, "order") and (method := special_method(m, right, reflected)):
        return m.call(method, (right, left))
    a, b = (left, right) if upward == symbol else (right, left)
    return _builtin_order(m, upward, unwrap(a), unwrap(b))


def require_no_override(m: Machine, left: Value, right: Value, reflected: str) -> None:
    if special_method(m, right, reflected) and left.cls in right.cls.ancestors[1:]:
        raise Refusal("an operator between an object and one of a subclass is not supported")


def _builtin_order(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if type(a) in SCALARS and type(b) in SCALARS:
        return m.natively(_ORDER[symbol], a, b)
    x, y = type_of(a), type_of(b)
    if x in NUMBERS and y in NUMBERS:
        if Decimal in (x, y):
            m.fail_if(t.or_(numbers.is_nan(a), numbers.is_nan(b)), InvalidOperation)
        return numbers.compare(symbol, a, b)
    if x is y is str:
        return Opaque(f"str {symbol}", t.BOOL, _ORDER[symbol])(term_of(a), term_of(b))
    if x is y is tuple:
        return _lexicographic(m, symbol, a, b)
    if x is y is list:
        return ordered(m, symbol, m.read(a), m.read(b))
    if {x, y} <= {set, frozenset}:
        return t.and_(included(m, a, b), TRUE if symbol == "<=" else t.not_(included(m, b, a)))
    if has_option(a, "order") and has_option(b, "order") and a.cls is b.cls:
        return _lexicographic(m, symbol, compared_fields(m, a), compared_fields(m, b))
    return reject(m, a, b)


def _lexicographic(m: Machine, symbol: str, a: tuple[Value, ...], b: tuple[Value, ...]) -> Value:
    if not (a and b):
        return _ORDER[symbol](len(a), len(b))
    return m.branch(
        same_item(m, a[0], b[0]),
        lambda: _lexicographic(m, symbol, a[1:], b[1:]),
        lambda: ordered(m, symbol, a[0], b[0]),
    )


def require_hashable(m: Machine, key: Value) -> None:
    def check(option: Value) -> None:
        if isinstance(option, tuple):
            for item in option:
                require_hashable(m, item)
        elif special_method(m, option, "__eq__") or special_method(m, option, "__hash__"):
            raise Refusal("an object with its own `__eq__` or `__hash__` cannot be a key here")
        elif has_option(option, "eq"):
            if not has_option(option, "hash"):
                m.fail(TypeError)
            require_hashable(m, compared_fields(m, option))
        elif type_of(option) in (list, dict, set, View, Marker, External):
            reject(m, option)

    if type(key) is not Term and type(key) not in SCALARS:
        m.split(key, check)
