"""Built-in functions that make or advance iterators.

They are native because they read several sources in step, or pass on that a set has no order.
"""

from functools import partial
from itertools import count

from verifier import terms as t
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold
from verifier.symex.core.protocol import Visitor
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Cell,
    Instance,
    Iterator,
    Range,
    Value,
    is_flag,
    model_of,
    type_of,
    value_of,
)
from verifier.symex.data import iteration, long_lists, numbers, relations, sequences
from verifier.symex.data.iteration import iterate, opened
from verifier.symex.data.scalars import as_index, by_cases, reject

BUILTINS = Library()


@BUILTINS.function("enumerate")
def _enumerate(m: Machine, iterable: Value, start: Value = 0) -> Value:
    first, items = as_index(m, start), opened(m, iterable)

    def push(visit: Visitor) -> None:
        counter = Cell(first, m.now)

        def number(item: Value) -> None:
            index = counter.value
            m.write(counter, numbers.arithmetic(m, "+", index, 1))
            visit((index, item))

        iterate(m, items, number)

    return Iterator(push, m.now)


@BUILTINS.function("zip")
def _zip(m: Machine, /, *iterables: Value, strict: Value = False) -> Value:
    iterables = tuple(opened(m, iterable) for iterable in iterables)
    exacting = relations.truth(m, strict)
    lazy = next((n for n, source in enumerate(iterables) if type(source) is Iterator), None)

    def push(visit: Visitor) -> None:
        if long_lists.any_among(m, iterables) and all(map(sequences.is_sequence, iterables)):
            long_lists.push_zipped(m, iterables, exacting, visit)
            return
        driver = lazy if exacting is t.FALSE else None
        ahead = {
            position: iteration.read_ahead(m, iterable)
            for position, iterable in enumerate(iterables)
            if position != driver and not sequences.is_sequence(iterable)
        }
        columns = [ahead[n][0] if n in ahead else column for n, column in enumerate(iterables)]

        def row_at(index: int, wanted: list[Value], done: int) -> sequences.Items:
            for _, require_unchanged in ahead.values():
                require_unchanged()
            row = [iteration.item_if_any(m, column, index) for column in wanted]
            ended = t.not_(t.all_of(present for present, _ in row))
            uneven = t.and_(ended, t.any_of(present for present, _ in row))
            m.fail_if(t.and_(exacting, uneven), ValueError)
            m.leave_if(ended, done)
            return tuple(item for _, item in row)

        def in_step(done: int) -> None:
            for index in count() if columns else ():
                m.tick()
                visit(row_at(index, columns, done))

        def driven(at: int, done: int) -> None:
            """One iterator makes its items on demand, after those to its left are fetched."""

            def fetch(wanted: list[Value]) -> Value:
                given = (position.value, wanted, done)
                return by_cases(m, given, row_at, "the position in this `zip`")

            def step(item: Value) -> None:
                visit((*left.value, item, *fetch(columns[at + 1 :])))
                m.write(position, numbers.arithmetic(m, "+", position.value, 1))
                m.write(left, fetch(columns[:at]))

            position = Cell(0, m.now)
            left = Cell(fetch(columns[:at]), m.now)
            iterate(m, columns[at], step)

        m.catch(in_step if driver is None else partial(driven, driver))

    return Iterator(push, m.now)


@BUILTINS.function("map")
def _map(m: Machine, function: Value, first: Value, /, *others: Value) -> Value:
    rows = _zip(m, first, *others) if others else opened(m, first)

    def push(visit: Visitor) -> None:
        iteration.push_items(
            m, rows, lambda row: visit(m.call(function, row if others else (row,)))
        )

    return Iterator(push, m.now, iteration.is_unordered(m, rows))


@BUILTINS.function("filter")
def _filter(m: Machine, function: Value, iterable: Value, /) -> Value:
    items = opened(m, iterable)

    def push(visit: Visitor) -> None:
        def consider(item: Value) -> None:
            verdict = item if function is None else m.call(function, (item,))
            m.branch(relations.truth(m, verdict), lambda: visit(item))

        iteration.push_items(m, items, consider)

    return Iterator(push, m.now, iteration.is_unordered(m, items))


@BUILTINS.function("reversed")
def _reversed(m: Machine, items: Value, /) -> Value:
    def reverse(option: Value) -> Value:
        if type_of(option) in (set, frozenset, Iterator) or is_flag(option):
            m.fail(TypeError)
        if type(option) is Instance:
            raise Refusal("`reversed` of an object is not supported")
        if type(option) is Range:
            stop = numbers.arithmetic(m, "-", option.start, option.step)
            reach = numbers.arithmetic(
                m, "*", value_of(iteration.range_length(option)), option.step
            )
            return _iter(m, Range(numbers.arithmetic(m, "+", stop, reach), stop, -option.step))
        if long_lists.any_among(m, [option]):
            return Iterator(partial(long_lists.push_reversed, m, option, option.value), m.now)
        forwards, require_unchanged = iteration.read_ahead(m, option)
        backwards = fold(forwards, lambda items: items[::-1])

        def push(visit: Visitor) -> None:
            iterate(m, backwards, lambda item: (require_unchanged(), visit(item)))
            require_unchanged()

        return Iterator(push, m.now)

    return m.split(items, reverse)


@BUILTINS.function("iter")
def _iter(m: Machine, items: Value, /) -> Value:
    return iteration.iterator_of(m, items)


@BUILTINS.function("next")
def _next(m: Machine, items: Value, default: Value = UNBOUND, /) -> Value:
    items = m.split(items, lambda one: one if model_of(one).is_iterator else reject(m, one))

    def first(found: int) -> Value:
        iterate(m, items, lambda item: m.leave_if(t.TRUE, found, item))
        if default is UNBOUND and m.open_iterators:
            m.give_up_if(t.TRUE, "a `StopIteration` inside an iterator is not modelled")
        return m.fail(StopIteration) if default is UNBOUND else default

    return m.catch(first)
