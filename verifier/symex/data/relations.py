"""Truth, identity, equality and order."""

import operator
from collections.abc import Callable
from decimal import Decimal, FloatOperation, InvalidOperation
from functools import partial
from typing import NoReturn

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold
from verifier.symex.core.protocol import Model
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    SCALARS,
    Cell,
    CopyDate,
    External,
    Instance,
    Marker,
    NoneType,
    Table,
    Uninterpreted,
    Union,
    Value,
    model_of,
    term_of,
    type_name,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import numbers, uninterpreted
from verifier.symex.data.objects import has_option, special_method
from verifier.symex.data.scalars import reject
from verifier.symex.data.special_methods import comparison_offers, first_answer
from verifier.symex.data.written import side_by_side
from verifier.terms import FALSE, TRUE, Term

_REFLECTED = {
    "<": ("__lt__", "__gt__"),
    "<=": ("__le__", "__ge__"),
    ">": ("__gt__", "__lt__"),
    ">=": ("__ge__", "__le__"),
}
_OF_COPIES = (
    "this asks whether two objects are the same one, but sinks, `relation` and `when` hold copies",
    "Compare their fields or items.",
)
ORDER: dict[str, Callable[[Value, Value], bool]] = {"<": operator.lt, "<=": operator.le}


def models_of(a: Value, b: Value) -> tuple[Model[Value], ...]:
    """The models to which an operation on two values is offered, in order."""
    first, second = model_of(a), model_of(b)
    return (first,) if first is second else (first, second)


def truth(m: Machine, value: Value) -> Term:
    if type(value) in SCALARS:
        return TRUE if value else FALSE
    if type(value) is Term and value.sort is t.BOOL:
        return value
    if type(value) is Union:
        return term_of(m.split(value, partial(truth, m)))
    return model_of(value).truth(m, value)


def identical(m: Machine, a: Value, b: Value) -> Term:
    if Union in (type(a), type(b)):
        return term_of(m.split_pair(a, b, partial(identical, m)))
    if {type(a), type(b)} == {Uninterpreted, NoneType}:
        return uninterpreted.result(m, "is None", t.BOOL, [b if a is None else a])
    if isinstance(a, External) or isinstance(b, External):
        reject(m, a, b)
    kinds = [str if isinstance(value, Marker) else type_of(value) for value in (a, b)]
    if kinds[0] is not kinds[1]:
        return FALSE
    if kinds[0] is bool:
        return t.eq(term_of(a), term_of(b))
    if not model_of(a).has_identity(a):
        raise Refusal(f"`is` on two values of type {type_name(a)} depends on CPython's caches")
    if a is not b and any(isinstance(x, Cell | Instance) and x in m.sealed for x in (a, b)):
        raise Refusal("`is` on an object that a round of a loop has handed on")
    _require_originals(a, b)
    return t.boolean(a is b)


def _is_copy(value: Value) -> bool:
    return type(getattr(value, "born", None)) is CopyDate


def _require_originals(a: Value, b: Value) -> None:
    may_be_one = a is not b and getattr(a, "cls", None) is getattr(b, "cls", None)
    if may_be_one and (_is_copy(a) or _is_copy(b)):
        raise Refusal(*_OF_COPIES)


def same_item(m: Machine, a: Value, b: Value) -> Term:
    """Compares items as containers do: by identity first, which matters for NaN alone."""
    a_nan, b_nan = fold(a, numbers.is_nan, t.ite), fold(b, numbers.is_nan, t.ite)
    m.give_up_if(t.and_(a_nan, b_nan), "whether two NaNs in containers match depends on identity")
    return equal(m, a, b, as_items=True)


def refuse_equality(a: Value, b: Value) -> NoReturn:
    raise Refusal(f"comparing a {type_name(a)} with a {type_name(b)} is not supported")


def _own_equality(m: Machine, a: Value, b: Value) -> Term:
    if any(not model_of(x).complete or has_option(x, "eq") for x in (a, b)):
        refuse_equality(a, b)
    offers = comparison_offers(m, a, b, "__eq__", "__eq__")
    result = first_answer(m, offers, lambda: _built_in_equality(m, a, b))
    if type_of(result) is not bool:
        raise Refusal(f"`__eq__` returns a {type_name(result)}")
    return term_of(result)


def own_inequality(m: Machine, a: Value, b: Value) -> Value:
    """`a != b`, where an option of one operand has its own `__ne__`."""

    def differ(x: Value, y: Value) -> Value:
        offers = comparison_offers(m, x, y, "__ne__", "__ne__")
        if not offers:
            return value_of(t.not_(equal(m, x, y)))
        for side in (x, y):
            is_derived = special_method(m, side, "__eq__") and not special_method(m, side, "__ne__")
            if is_derived or has_option(side, "eq") or not model_of(side).complete:
                refuse_equality(x, y)
        return first_answer(m, offers, lambda: value_of(t.not_(_built_in_equality(m, x, y))))

    return m.split_pair(a, b, differ)


def _equal_objects_as_items(m: Machine, a: Value, b: Value) -> Term:
    """Compares both ways, as it is not modelled whose `__eq__` a container calls."""
    reason = "a container compares objects whose `__eq__` has effects or is one-sided"
    one, other = m.without_effects(lambda: (_own_equality(m, a, b), _own_equality(m, b, a)), reason)
    m.give_up_if(t.not_(t.eq(one, other)), reason)
    return term_of(one)


def equal(m: Machine, a: Value, b: Value, *, as_items: bool = False) -> Term:
    if Union in (type(a), type(b)):
        return term_of(m.split_pair(a, b, partial(equal, m, as_items=as_items)))
    if special_method(m, a, "__eq__") or special_method(m, b, "__eq__"):
        if not as_items:
            return _own_equality(m, a, b)
        return TRUE if a is b else _equal_objects_as_items(m, a, b)
    a, b = side_by_side(a, b)
    return _built_in_equality(m, unwrap(a), unwrap(b))


def _built_in_equality(m: Machine, a: Value, b: Value) -> Term:
    if type(a) in SCALARS and type(b) in SCALARS:
        return t.boolean(m.natively(operator.eq, a, b))
    if type_of(a) in NUMBERS and type_of(b) in NUMBERS:
        return numbers.compare("==", a, b)
    both = models_of(a, b)
    for model in both:
        if (result := model.equal(m, a, b)) is not NotImplemented:
            return term_of(result)
    may_be_one = a is not b and type(a) is type(b) is Instance and a.cls is b.cls
    if may_be_one and not m.sealed.isdisjoint((a, b)):
        raise Refusal("which object this is, is not known after a round of a loop")
    if may_be_one:
        _require_originals(a, b)
    return t.boolean(a is b) if all(model.complete for model in both) else refuse_equality(a, b)


def all_same(m: Machine, a: tuple[Value, ...], b: tuple[Value, ...]) -> Term:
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
    if Union in (type(left), type(right)):
        return m.split_pair(left, right, partial(ordered, m, symbol))
    if not (isinstance(left, Instance) or isinstance(right, Instance)):
        return _builtin_order(m, symbol, left, right)
    own, reflected = _REFLECTED[symbol]
    is_alike = has_option(left, "order") and left.cls is getattr(right, "cls", None)
    is_generated = is_alike and not special_method(m, left, own)
    offers = [] if is_generated else comparison_offers(m, left, right, own, reflected)
    return first_answer(m, offers, partial(_builtin_order, m, symbol, left, right))


def _builtin_order(m: Machine, symbol: str, left: Value, right: Value) -> Value:
    a, b = side_by_side(left, right) if symbol in ORDER else side_by_side(right, left)
    symbol, a, b = symbol.replace(">", "<"), unwrap(a), unwrap(b)
    if type(a) in SCALARS and type(b) in SCALARS:
        return m.natively(ORDER[symbol], a, b)
    x, y = type_of(a), type_of(b)
    if x in NUMBERS and y in NUMBERS:
        if Decimal in (x, y):
            m.fail_if(m.traps(FloatOperation) if float in (x, y) else FALSE, FloatOperation)
            m.fail_if(t.or_(numbers.is_nan(a), numbers.is_nan(b)), InvalidOperation)
        return numbers.compare(symbol, a, b)
    for model in models_of(a, b):
        if (result := model.order(m, symbol, a, b)) is not NotImplemented:
            return result
    return reject(m, a, b)


def lexicographic(m: Machine, symbol: str, a: tuple[Value, ...], b: tuple[Value, ...]) -> Value:
    if not (a and b):
        return ORDER[symbol](len(a), len(b))
    return m.branch(
        same_item(m, a[0], b[0]),
        lambda: lexicographic(m, symbol, a[1:], b[1:]),
        lambda: ordered(m, symbol, a[0], b[0]),
    )


def require_hashable(m: Machine, key: Value) -> None:
    if type(key) is not Term and type(key) not in SCALARS:
        m.split(key, lambda option: model_of(option).require_hashable(m, option))
