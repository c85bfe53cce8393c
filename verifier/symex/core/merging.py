"""State merging: joining the values of two paths into one."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal

from verifier import terms as t
from verifier.symex.core.values import Havocked, SymbolicDecimal, Union, Value, model_of
from verifier.terms import FALSE, TRUE, Op, Term

_tags: dict[Hashable, int] = {}


def forget_tags() -> None:
    _tags.clear()


def as_symbolic_decimal(value: Decimal | SymbolicDecimal) -> SymbolicDecimal:
    if isinstance(value, SymbolicDecimal):
        return value
    places = max(0, -int(value.as_tuple().exponent))
    return SymbolicDecimal(t.constant(t.REAL, value), t.constant(t.STR, str(value)), places)


def as_union(value: Value) -> Union:
    if type(value) is Union:
        return value
    tag = _tags.setdefault(model_of(value).form(value), len(_tags))
    return Union(t.integer(tag), {tag: value})


def merge(test: Term, a: Value, b: Value) -> Value:
    """`a if test else b`."""
    if a is b or test is TRUE or type(a) is Havocked:
        return a
    if test is FALSE or type(b) is Havocked:
        return b
    if isinstance(a, Havocked):
        return a.unless(t.not_(test), b)
    if isinstance(b, Havocked):
        return b.unless(test, a)
    if type(a) is not Union and type(b) is not Union:
        model = model_of(a)
        if model.form(a) == model_of(b).form(b):
            return model.merge(test, a, b)
    first, second = as_union(a), as_union(b)
    tag = t.ite(test, first.tag, second.tag)
    options = first.options | second.options
    for shared in first.options.keys() & second.options.keys():
        options[shared] = merge(test, first.options[shared], second.options[shared])
    return options[tag.payload] if tag.op is Op.CONST else Union(tag, options)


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
