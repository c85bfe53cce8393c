"""Going through the items of anything iterable.

Items are pushed to a visitor, which runs under the condition that the item exists.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, holds, merge, options_of
from verifier.symex.core.protocol import Visitor
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    ABANDONED,
    SPENT,
    Cell,
    Container,
    Iterator,
    List,
    Range,
    Table,
    Union,
    Value,
    model_of,
    receiver,
    type_of,
    value_of,
)
from verifier.symex.data import sequences, shuffled
from verifier.symex.data.likeness import may_differ
from verifier.symex.data.looping import count_copies, is_followed, repeat
from verifier.symex.data.relations import same_item
from verifier.symex.data.scalars import by_cases, exact
from verifier.symex.data.shuffled import SET_ORDER, Shuffled
from verifier.symex.summaries import lists
from verifier.symex.summaries.rounds import LoopCounter
from verifier.syntax import Span
from verifier.terms import Term
from verifier.terms.core import ZERO


def is_unordered(m: Machine, iterable: Value) -> bool:
    return any(
        option.unordered
        if type(option) is Iterator
        else shuffled.of(option)
        or (type_of(option) in (set, frozenset) and len(m.read(option).items) > 1)
        for option in options_of(iterable)
    )


def iterate(m: Machine, iterable: Value, visit: Visitor, span: Span | None = None) -> None:
    if is_unordered(m, iterable):
        items, check = read_ahead(m, iterable, in_any_order=True)
        if _may_be_several(m, items):
            raise Refusal(SET_ORDER)
        push_items(m, items, lambda item: (visit(item), check()))
    else:
        push_items(m, iterable, visit, span)


def _may_be_several(m: Machine, items: Value) -> bool:
    return shuffled.is_possible(m, m.known(holds(items, lambda option: len(option) > 1)))


def iterate_in_any_order(m: Machine, iterable: Value, visit: Visitor) -> None:
    """Iterates for a visitor whose result is independent of order, and that has no effects."""
    if is_unordered(m, iterable):
        iterable = m.split(iterable, partial(shuffled.in_some_order, m))
        iterable = m.without_effects(lambda: _gather(m, iterable, push_items), SET_ORDER)
    push_items(m, iterable, visit)


def push_items(m: Machine, iterable: Value, visit: Visitor, span: Span | None = None) -> None:
    if items := lists.growing(m, iterable):
        push_unknown(m, iterable, items.length, partial(items.item, m), visit, span or m.span)
    elif sequences.is_sequence(iterable):
        _push_sequence(m, iterable, visit)
    elif type(iterable) is Union:
        m.split(iterable, lambda option: push_items(m, option, visit, span))
    else:
        model = model_of(iterable := receiver(iterable))
        if model.push(m, iterable, visit, span or m.span) is NotImplemented:
            iterate(m, model.iterable(m, iterable), visit, span)


def is_spent(m: Machine, iterator: Iterator) -> Term:
    state = exact(m.read(iterator))
    if m.known(t.eq(state, t.integer(ABANDONED))) is not t.FALSE:
        raise Refusal("an iterator is taken up where it was left")
    return t.eq(state, t.integer(SPENT))


def _resumable(m: Machine, sequence: Value) -> Iterator:
    def take(position: int, done: int) -> Value:
        present, item = (t.FALSE, None) if position < 0 else item_if_any(m, sequence, position)
        m.write(iterator, merge(present, position + 1, SPENT))
        m.leave_if(t.not_(present), done)
        return item

    def run(visit: Visitor, done: int) -> None:
        while True:
            m.tick()
            m.leave_if(is_spent(m, iterator), done)
            visit(by_cases(m, (iterator.value, done), take, "the position of this iterator"))

    iterator = Iterator(lambda visit: m.catch(partial(run, visit)), m.now)
    iterator.resumes = True
    return iterator


def iterator_of(m: Machine, iterable: Value) -> Value:
    """`iter(iterable)`."""

    def make(option: Value) -> Value:
        if type(option) is Iterator:
            return option
        if sequences.is_sequence(option) and not lists.growing(m, option):
            return _resumable(m, option)
        return Iterator(partial(push_items, m, option), m.now, is_unordered(m, option))

    return m.split(opened(m, iterable), make)


def opened(m: Machine, iterable: Value) -> Value:
    """Does the eager part of `iter()`, and returns the value to iterate over later."""

    def open_one(one: Value) -> Value:
        if shuffled.of(one):
            return _over_shuffled(m, one)
        return model_of(receiver(one)).iterable(m, receiver(one))

    if sequences.is_sequence(iterable) and not is_unordered(m, iterable):
        return iterable
    return m.split(iterable, open_one)


def _over_shuffled(m: Machine, container: Value) -> Iterator:
    cell, twin = shuffled.cell_of(container), shuffled.in_some_order(m, container)
    check = partial(require_unchanged, cell, cell.value)

    def push(visit: Visitor) -> None:
        m.watch(cell)
        check()
        push_items(m, twin, lambda item: (visit(item), check()))

    return Iterator(push, m.now, unordered=True)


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
        index = length = 0
        while True:
            m.tick()
            copied = Container.copied
            items = m.read(sequence) if type(sequence) is List else sequence
            if type(items) is tuple and index < len(items):
                length = length or len(items)
                if index >= length:  # The list grows while it is iterated over, perhaps for ever.
                    count_copies(m, copied)
                item = items[index]
            else:
                present, item = item_if_any(m, sequence, index)
                m.leave_if(t.not_(present), done)
            visit(item)
            index += 1

    m.catch(run)


def push_unknown(
    m: Machine, cell: Cell, size: Term, item: Callable[[Term], Value], visit: Visitor, span: Span
) -> None:
    """Iterates over a collection whose size a summarised loop has changed."""
    contents = cell.value

    def visit_at(index: Value) -> None:
        visit(item(exact(index)))
        require_unchanged(cell, contents)

    push_range(m, Range(0, value_of(size), 1), visit_at, span)


def require_unchanged(cell: Cell, contents: Value) -> None:
    if cell.value is not contents:
        raise Refusal("a collection of unknown size or order is changed while it is iterated over")


def range_length(span: Range) -> Term:
    if type(span.start) is int and type(span.stop) is int:
        return t.integer(max(0, -((span.start - span.stop) // span.step)))
    gap = t.subtract(exact(span.stop), exact(span.start))
    count = t.divide(gap, t.integer(span.step), t.Rounding.CEILING)
    return t.ite(t.le(count, ZERO), ZERO, count)


def push_range(m: Machine, numbers: Range, visit: Visitor, span: Span) -> None:
    length = range_length(numbers)
    if type(numbers.start) is int and type(numbers.stop) is int and is_followed(m, length.payload):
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

    repeat(m, span, step, LoopCounter(position, _positions(numbers), length.high))


def _positions(numbers: Range) -> tuple[int | None, int | None]:
    """Bounds on a range's items, and on the position at which it is found to be over."""
    start, past = exact(numbers.start), t.add(exact(numbers.stop), t.integer(numbers.step))
    if numbers.step > 0:
        is_open = None in (start.high, past.high)
        return start.low, None if is_open else max(start.high, past.high - 1)
    return None if None in (start.low, past.low) else min(start.low, past.low + 1), start.high


def _gather(m: Machine, iterable: Value, push: Callable[[Machine, Value, Visitor], None]) -> Value:
    if sequences.is_sequence(iterable) and not is_unordered(m, iterable):
        return sequences.contents(m, iterable)
    if type(iterable) is Range and type(iterable.start) is int and type(iterable.stop) is int:
        sequences.require_items(range_length(iterable).payload)
        return tuple(range(iterable.start, iterable.stop, iterable.step))
    gathered = m.new_list(())
    push(m, iterable, partial(sequences.append, m, gathered))
    return shuffled.contents(m, gathered) if push is push_items else m.read(gathered)


def shuffled_list(m: Machine, items: Value) -> List:
    """A list of these items in an unknown order."""
    is_open = _may_be_several(m, items)
    return m.new_list(Shuffled(shuffled.cause_at(m.span), items) if is_open else items)


def list_of(m: Machine, iterable: Value) -> List:
    """`list(iterable)`. Unlike a tuple, the result can be of unknown length."""
    if is_unordered(m, iterable):
        return shuffled_list(m, _gather(m, iterable, iterate_in_any_order))
    if not m.policy.summarise and type(iterable) is not Iterator:
        return m.new_list(items_of(m, iterable))
    if grown := lists.growing(m, iterable):
        return m.new_list(grown)
    gathered = m.new_list(())
    iterate(m, iterable, partial(sequences.append, m, gathered))
    return gathered


def items_of(m: Machine, iterable: Value) -> Value:
    """A tuple of the items, or a union of tuples."""
    return _gather(m, iterable, iterate)


def items_in_any_order(m: Machine, iterable: Value, *, ties_matter: bool = True) -> Value:
    """The items, for a use such as sorting in which only the order of equal ones matters."""
    items = _gather(m, iterable, iterate_in_any_order)
    if ties_matter and is_unordered(m, iterable) and type(iterable) is not Table:
        m.split(items, partial(_require_alike_ties, m))
    return items


def _require_alike_ties(m: Machine, items: sequences.Items) -> None:
    for a, b in combinations(items, 2):
        m.tick()
        m.give_up_if(t.and_(same_item(m, a, b), may_differ(a, b)), SET_ORDER)


def read_ahead(
    m: Machine, iterable: Value, *, in_any_order: bool = False
) -> tuple[Value, Callable[[], None]]:
    """All the items at once, and a function that refuses if they might by now be different."""
    reason = "this needs items one by one from code that has effects"
    loops, push = len(m.loops), iterate_in_any_order if in_any_order else iterate
    with m.watching_reads() as cells:
        try:
            items = m.without_effects(lambda: _gather(m, iterable, push), reason)
        finally:
            # A summary drops the runs that never end, but the program may stop asking for items.
            if len(m.loops) > loops:
                raise Refusal("this needs items one by one from a loop that may not end")
    seen = {cell: cell.value for cell in cells}

    def check() -> None:
        if any(cell.value is not old for cell, old in seen.items()):
            raise Refusal("something is changed while items that depend on it are iterated over")

    return items, check


def first_items(m: Machine, iterable: Value, most: int) -> Value:
    """Like `items_of`, but it asks for no more than that many."""
    gathered = m.new_list(())

    def take(item: Value, enough: int) -> None:
        sequences.append(m, gathered, item)
        m.leave_if(holds(m.read(gathered), lambda items: len(items) >= most), enough)

    m.catch(lambda enough: iterate(m, iterable, lambda item: take(item, enough)))
    return m.read(gathered)
