"""Going through the items of anything iterable.

Items are pushed to a visitor, which runs under the condition that the item exists.
"""

from collections.abc import Callable
from functools import partial

from verifier import terms as t
from verifier.execution.core.entries import Entry
from verifier.execution.core.machine import Machine
from verifier.execution.core.merging import fold, holds, options_of
from verifier.execution.core.signals import Refusal
from verifier.execution.core.values import (
    Cell,
    Class,
    Iterator,
    Range,
    Table,
    Union,
    Value,
    View,
    type_of,
    unwrap,
    value_of,
)
from verifier.execution.data import sequences
from verifier.execution.data.looping import repeat
from verifier.execution.data.objects import special_method
from verifier.execution.data.scalars import by_cases, exact, reject
from verifier.source import Span
from verifier.terms import Term
from verifier.terms.core import ZERO

Visitor = Callable[[Value], object]
_LONGEST_BOUNDED_RANGE = 4096
_SET_ORDER = "the order of a set's items is not defined"


def is_unordered(m: Machine, iterable: Value) -> bool:
    return any(
        option.unordered
        if type(option) is Iterator
        else type_of(option) in (set, frozenset) and len(m.read(option).items) > 1
        for option in options_of(iterable)
    )


def iterate(m: Machine, iterable: Value, visit: Visitor, span: Span | None = None) -> None:
    if is_unordered(m, iterable):
        raise Refusal(_SET_ORDER, "Iterate over `sorted(...)`, or use a tuple.")
    push_items(m, iterable, visit, span)


def iterate_in_any_order(m: Machine, iterable: Value, visit: Visitor) -> None:
    """For a visitor that gives the same result in any order, and writes only what it made."""
    if is_unordered(m, iterable):
        iterable = m.without_effects(lambda: _gather(m, iterable, push_items), _SET_ORDER)
    push_items(m, iterable, visit)


def push_items(m: Machine, iterable: Value, visit: Visitor, span: Span | None = None) -> None:
    if sequences.is_sequence(iterable):
        _push_sequence(m, iterable, visit)
    elif type(iterable) is Union:
        m.split(iterable, lambda option: push_items(m, option, visit, span))
    elif type(iterable) is Range:
        _push_range(m, iterable, visit, span or m.span)
    elif type(iterable) is Iterator:
        if m.read(iterable) is not False:
            raise Refusal("an iterator is used a second time", "Turn it into a list first.")
        m.write(iterable, True)
        m.open_iterators += 1
        try:
            iterable.push(visit)
        finally:
            m.open_iterators -= 1
    elif isinstance(iterable, Table | View):
        _push_entries(m, iterable if isinstance(iterable, View) else View(iterable, "keys"), visit)
    elif type_of(unwrap(iterable)) is str:
        letters = by_cases(m, (unwrap(iterable),), tuple, "a string that is iterated")
        _push_sequence(m, letters, visit)
    else:
        _push_sequence(m, _other_items(m, iterable), visit)


def _other_items(m: Machine, iterable: Value) -> Value:
    if type(iterable) is Class and iterable.kind == "enum":
        return tuple(dict.fromkeys(iterable.members.values()))
    if special_method(m, iterable, "__getitem__"):
        raise Refusal("iterating over an object through `__getitem__` is not supported")
    return reject(m, iterable)


def require_iterable(m: Machine, iterable: Value) -> None:
    """Raises where `iter()` would."""

    def check(option: Value) -> None:
        if type_of(unwrap(option)) not in (
            list,
            tuple,
            dict,
            set,
            frozenset,
            str,
            Range,
            Iterator,
            View,
        ):
            _other_items(m, option)

    if not sequences.is_sequence(iterable):
        m.split(iterable, check)


def item_if_any(m: Machine, sequence: Value, index: int) -> tuple[Term, Value]:
    """Whether a sequence, as it is now, has an item at a known index, and that item."""
    items = sequences.contents(m, sequence)
    if type(items) is not Union:
        return (t.TRUE, items[index]) if index < len(items) else (t.FALSE, None)
    long_enough = [option for option in options_of(items) if index < len(option)]
    if not long_enough:
        return t.FALSE, None
    item = fold(items, lambda option: (option if index < len(option) else long_enough[0])[index])
    return holds(items, lambda option: index < len(option)), item


def _push_sequence(m: Machine, sequence: Value, visit: Visitor) -> None:
    def run(done: int) -> None:
        index = 0
        while True:
            m.tick()
            present, item = item_if_any(m, sequence, index)
            m.leave_if(t.not_(present), done)
            visit(item)
            index += 1

    m.catch(run)


def range_length(span: Range) -> Term:
    gap = t.subtract(exact(span.stop), exact(span.start))
    count = t.divide(gap, t.integer(span.step), t.Rounding.CEILING)
    return t.ite(t.le(count, ZERO), ZERO, count)


def _push_range(m: Machine, numbers: Range, visit: Visitor, span: Span) -> None:
    if type(numbers.start) is int and type(numbers.stop) is int:
        for number in range(numbers.start, numbers.stop, numbers.step):
            m.tick()
            visit(number)
        return
    position, stop = Cell(numbers.start, m.now), exact(numbers.stop)

    def step(done: int) -> Term:
        current = exact(position.value)
        more = t.lt(current, stop) if numbers.step > 0 else t.lt(stop, current)
        m.leave_if(t.not_(more), done)
        m.write(position, value_of(t.add(current, t.integer(numbers.step))))
        visit(value_of(current))
        return more

    most = range_length(numbers).high
    repeat(m, span, step, most if most is not None and most <= _LONGEST_BOUNDED_RANGE else None)


def _push_entries(m: Machine, view: View, visit: Visitor) -> None:
    table = view.table
    original = m.read(table).items

    def visit_entry(position: int, entry: Entry) -> None:
        value = table.value.items[position].value
        visit({"keys": entry.key, "values": value, "items": (entry.key, value)}[view.part])
        now = m.read(table).items
        if now is not original and (
            len(now) != len(original)
            or any(a.present is not b.present for a, b in zip(now, original, strict=True))
        ):
            raise Refusal("keys are added or removed while they are being iterated over")

    for position, entry in enumerate(original):
        m.tick()
        m.branch(entry.present, partial(visit_entry, position, entry))


def _gather(m: Machine, iterable: Value, push: Callable[[Machine, Value, Visitor], None]) -> Value:
    if sequences.is_sequence(iterable):
        return sequences.contents(m, iterable)
    if type(iterable) is Range and type(iterable.start) is int and type(iterable.stop) is int:
        sequences.require_items(range_length(iterable).payload)
        return tuple(range(iterable.start, iterable.stop, iterable.step))
    gathered = m.new_list(())
    push(m, iterable, lambda item: sequences.append(m, gathered, item))
    return gathered.value


def items_of(m: Machine, iterable: Value) -> Value:
    """A tuple of the items, or a union of tuples."""
    return _gather(m, iterable, iterate)


def items_in_any_order(m: Machine, iterable: Value) -> Value:
    return _gather(m, iterable, iterate_in_any_order)


def read_ahead(m: Machine, iterable: Value) -> tuple[Value, Callable[[], None]]:
    """All the items at once, and a function that refuses if they might by now be different."""
    reason = "this needs items one by one from code that has effects"
    with m.watching_reads() as cells:
        items = m.without_effects(lambda: items_of(m, iterable), reason)
    seen = {cell: cell.value for cell in cells}

    def require_unchanged() -> None:
        if any(cell.value is not old for cell, old in seen.items()):
            raise Refusal("something is changed while items that depend on it are iterated over")

    return items, require_unchanged


def first_items(m: Machine, iterable: Value, most: int) -> Value:
    """Like `items_of`, but it asks for no more than that many."""
    gathered = m.new_list(())

    def take(item: Value, enough: int) -> None:
        sequences.append(m, gathered, item)
        m.leave_if(holds(gathered.value, lambda items: len(items) >= most), enough)

    m.catch(lambda enough: iterate(m, iterable, lambda item: take(item, enough)))
    return gathered.value
