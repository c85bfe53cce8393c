"""Joining the values of two paths into one."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal

from verifier import terms as t
from verifier.symex.core.entries import EMPTY, Entries, Entry, known_key
from verifier.symex.core.values import (
    SORTS,
    Record,
    SymbolicDecimal,
    Tainted,
    Union,
    Value,
    record,
    term_of,
    type_of,
    value_of,
)
from verifier.terms import FALSE, TRUE, Op, Term

_tags: dict[Hashable, int] = {}


def forget_tags() -> None:
    _tags.clear()


def _kind(value: Value) -> Hashable:
    """Values of one kind merge into a value of that kind. An object is a kind of its own."""
    type_ = type_of(value)
    if type_ in SORTS or type_ is Entries:
        return type_
    if type_ is tuple:
        return value.cls.ancestors if type(value) is Record else len(value)
    if type_ is Decimal:
        return type_ if type(value) is SymbolicDecimal or value.is_finite() else str(value)
    return value  # type: ignore[no-any-return]


def as_symbolic_decimal(value: Decimal | SymbolicDecimal) -> SymbolicDecimal:
    if isinstance(value, SymbolicDecimal):
        return value
    places = max(0, -int(value.as_tuple().exponent))
    return SymbolicDecimal(t.constant(t.REAL, value), t.constant(t.STR, str(value)), places)


def as_union(value: Value) -> Union:
    if type(value) is Union:
        return value
    tag = _tags.setdefault(_kind(value), len(_tags))
    return Union(t.integer(tag), {tag: value})


def merge(test: Term, a: Value, b: Value) -> Value:
    """`a if test else b`."""
    if a is b or test is TRUE or type(a) is Tainted:
        return a
    if test is FALSE or type(b) is Tainted:
        return b
    if isinstance(a, Tainted):
        return a.unless(t.not_(test), b)
    if isinstance(b, Tainted):
        return b.unless(test, a)
    if type(a) is not Union and type(b) is not Union and _kind(a) == _kind(b):
        return _merge_alike(test, a, b)
    first, second = as_union(a), as_union(b)
    tag = t.ite(test, first.tag, second.tag)
    options = first.options | second.options
    for shared in first.options.keys() & second.options.keys():
        options[shared] = merge(test, first.options[shared], second.options[shared])
    return options[tag.payload] if tag.op is Op.CONST else Union(tag, options)


def _merge_alike(test: Term, a: Value, b: Value) -> Value:
    type_ = type_of(a)
    if type_ in SORTS:
        return value_of(t.ite(test, term_of(a), term_of(b)))
    if type_ is tuple:
        items = [merge(test, x, y) for x, y in zip(a, b, strict=True)]
        return record(a.cls, items) if type(a) is Record else tuple(items)
    if type_ is Entries:
        return _merge_entries(test, a, b)
    if type(a) is Decimal and type(b) is Decimal and str(a) == str(b):
        return a
    a, b = as_symbolic_decimal(a), as_symbolic_decimal(b)
    value, text = t.ite(test, a.value, b.value), t.ite(test, a.text, b.text)
    return SymbolicDecimal(value, text, max(a.places, b.places))


def _merge_entries(test: Term, a: Entries, b: Entries) -> Entries:
    merged = []
    for x, y in zip(a.items, b.items, strict=False):
        if x is y:
            merged.append(x)
        elif x.key is y.key or (known_key(x.key) and known_key(x.key) == known_key(y.key)):
            present = t.ite(test, x.present, y.present)
            merged.append(Entry(merge(test, x.key, y.key), present, merge(test, x.value, y.value)))
        else:
            break
    common = len(merged)
    for guard, side in ((test, a), (t.not_(test), b)):
        merged += (e._replace(present=t.and_(guard, e.present)) for e in side.items[common:])
    return EMPTY.updated(merged)


def select(choices: Sequence[tuple[Term, Value]]) -> Value:
    """The first value whose guard holds, or else the last."""
    result = choices[-1][1]
    for guard, value in reversed(choices[:-1]):
        result = merge(guard, value, result)
    return result


def options_of(value: Value) -> Iterable[Value]:
    return value.options.values() if type(value) is Union else (value,)


def fold(
    value: Value,
    view: Callable[[Value], Value],
    join: Callable[[Term, Value, Value], Value] = merge,
) -> Value:
    """Applies a function that neither raises nor writes to each option of a value."""
    if type(value) is not Union:
        return view(value)
    return t.fold_leaves(value.tag, lambda leaf: view(value.options[leaf.payload]), join)


def holds(value: Value, test: Callable[[Value], bool]) -> Term:
    """The condition under which the value is an option that passes the test."""
    condition: Term = fold(value, lambda option: t.boolean(test(option)), t.ite)
    return condition


def without(value: Union, excluded: Value) -> Value:
    """The value on the paths where it is not that option."""
    options = {tag: option for tag, option in value.options.items() if option is not excluded}
    if len(options) == 1:
        return next(iter(options.values()))

    def join(test: Term, a: Term | None, b: Term | None) -> Term | None:
        return b if a is None else a if b is None else t.ite(test, a, b)

    tag = t.fold_leaves(value.tag, lambda leaf: leaf if leaf.payload in options else None, join)
    return next(iter(options.values())) if tag is None else Union(tag, options)
