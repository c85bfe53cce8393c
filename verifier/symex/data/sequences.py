"""Lists and tuples, whose length may be one of several and whose indices may be unknown."""

from collections.abc import Callable

from verifier import limits
from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, merge, options_of, select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Container, List, Union, Value, type_of, value_of
from verifier.symex.data import shuffled
from verifier.symex.data.scalars import as_index, by_cases, exact
from verifier.symex.summaries import lists
from verifier.terms import Op, Term

Items = tuple[Value, ...]


def is_sequence(value: Value) -> bool:
    if type(value) is not Union:
        return isinstance(value, (List, tuple))
    return all(map(is_sequence, options_of(value)))


def contents(m: Machine, sequence: Value) -> Value:
    """The items of a list or tuple, or of a union of them: one tuple for each length."""
    return fold(sequence, lambda option: m.read(option) if type(option) is List else tuple(option))


def length(m: Machine, sequence: Value) -> Value:
    if items := lists.growing(m, sequence):
        return value_of(items.length)
    return fold(contents(m, shuffled.in_some_order(m, sequence)), len)


def require_items(count: int) -> None:
    if count > limits.COLLECTION_ITEMS:
        raise Refusal(f"this has more than {limits.COLLECTION_ITEMS:,} items")


def edit(m: Machine, target: List, change: Callable[[Items], Items]) -> None:
    m.write(target, m.split(m.read(target), change))


def append(m: Machine, target: List, item: Value) -> None:
    if type(target.settled) is tuple and m.may_grow_in_place(target):
        m.watch(target)
        target.pending = target.pending or []
        target.pending.append(item)
    elif grown := lists.growing(m, target):
        lists.append(m, target, grown, item)
    elif found := shuffled.of(target):
        twin = shuffled.for_one_key(m, target, found, None, item)
        m.write(target, found.holding(concatenate(twin.value, (item,))))
    else:
        m.write(target, fold(m.read(target), lambda items: (*items, item)))


def concatenate(a: Value, b: Value) -> Value:
    def join(x: Items, y: Items) -> Items:
        require_items(len(x) + len(y))
        Container.copied += len(x) + len(y)
        return (*x, *y)

    return fold(a, lambda x: fold(b, lambda y: join(x, y)))


def with_count(a: Value, b: Value) -> tuple[Value, Value] | None:
    """The operands of `*` with the int last, if one is an int."""
    return (a, b) if type_of(b) in (int, bool) else (b, a) if type_of(a) in (int, bool) else None


def repeated(m: Machine, items: Value, count: Value) -> Value:
    def repeat(known: Value, times: int) -> Value:
        require_items(max(len(known), 1) * abs(times))
        return known * times

    return by_cases(m, (items, count), repeat, "the length of this sequence")


def position_in(m: Machine, count: Term, index: Term) -> Term:
    """Where an index points, counted from the start."""
    if count.op is index.op is Op.CONST:
        return t.integer(m.natively(range(count.payload).__getitem__, index.payload))
    m.fail_if(t.not_(t.and_(t.le(t.negate(count), index), t.lt(index, count))), IndexError)
    return t.ite(t.lt(index, t.integer(0)), t.add(index, count), index)


def positions(m: Machine, count: int, index: Value) -> list[tuple[Term, int]]:
    """Where an index can point in a sequence of that length, with the condition for each."""
    index = exact(as_index(m, index))
    if index.op is Op.CONST:
        return [(t.TRUE, position_in(m, t.integer(count), index).payload)]
    inside = t.and_(t.le(t.integer(-count), index), t.lt(index, t.integer(count)))
    m.fail_if(t.not_(inside) if count else t.TRUE, IndexError)
    guards = (
        (t.or_(t.eq(index, t.integer(at)), t.eq(index, t.integer(at - count))), at)
        for at in range(count)
    )
    return [(guard, at) for guard, at in guards if guard is not t.FALSE] or [(t.TRUE, 0)]


def item_at(m: Machine, items: Items, index: Value) -> Value:
    if type(index) is int and -len(items) <= index < len(items):
        return items[index]
    return select([(guard, items[at]) for guard, at in positions(m, len(items), index)])


def with_bounds(m: Machine, count: int, bounds: slice, action: Callable[[slice], Value]) -> Value:
    """Runs an action on each known slice that an unknown one can be."""

    def clamp(bound: Value) -> Value:
        if bound is None or type(bound := as_index(m, bound)) is int:
            return bound
        low, high = t.integer(-count - 1), t.integer(count + 1)
        bound = t.ite(t.le(bound, low), low, bound)
        return t.ite(t.le(bound, high), bound, high)

    parts = [m.split(part, clamp) for part in (bounds.start, bounds.stop, bounds.step)]
    return by_cases(m, parts, lambda *known: action(slice(*known)), "this slice")


def sliced(m: Machine, items: Items, bounds: slice) -> Value:
    return with_bounds(m, len(items), bounds, lambda known: m.natively(items.__getitem__, known))


def replaced(m: Machine, items: Items, index: Value, value: Value) -> Items:
    changed = list(items)
    for guard, at in positions(m, len(items), index):
        changed[at] = merge(guard, value, items[at])
    return tuple(changed)


def without(m: Machine, items: Items, index: Value) -> Items:
    choices = [
        (guard, items[:at] + items[at + 1 :]) for guard, at in positions(m, len(items), index)
    ]
    remaining: Items = select(choices)
    return remaining


def edited_natively(
    m: Machine, items: Items, change: Callable[..., None], *arguments: Value
) -> Items:
    """Applies one of `list`'s own methods that only moves items."""
    changed = list(items)
    m.natively(change, changed, *arguments)
    return tuple(changed)
