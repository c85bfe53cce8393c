"""Built-in functions that make or go through collections."""

from collections.abc import Callable
from itertools import count

from verifier import terms as t
from verifier.execution.core.machine import Machine
from verifier.execution.core.merging import fold, holds
from verifier.execution.core.values import (
    UNBOUND,
    Cell,
    Iterator,
    Range,
    Table,
    Value,
    type_of,
    value_of,
)
from verifier.execution.data import iteration, numbers, operators, relations, sequences, tables
from verifier.execution.data.iteration import Visitor, iterate, iterate_in_any_order
from verifier.execution.data.scalars import as_index, by_cases, exact
from verifier.execution.library.registry import Library

BUILTINS = Library()


@BUILTINS.function("len")
def _len(m: Machine, value: Value, /) -> Value:
    return operators.length(m, value)


@BUILTINS.function("range", type_=Range)
def _range(m: Machine, first: Value, /, *rest: Value) -> Value:
    if len(rest) > 2:
        m.fail(TypeError)
    start, stop, *step = (as_index(m, bound) for bound in ((first, *rest) if rest else (0, first)))

    def make(stride: int) -> Range:
        return Range(start, stop, stride) if stride else m.fail(ValueError)

    return by_cases(m, step or (1,), make, "the step of this range")


@BUILTINS.function("tuple", type_=tuple)
def _tuple(m: Machine, items: Value = (), /) -> Value:
    return iteration.items_of(m, items)


@BUILTINS.function("list", type_=list)
def _list(m: Machine, items: Value = (), /) -> Value:
    return m.new_list(iteration.items_of(m, items))


def set_of(m: Machine, items: Value, type_: type = set) -> Table:
    table = m.new_table(type_)
    iterate_in_any_order(m, items, lambda item: tables.store(m, table, item))
    return table


BUILTINS.function("set", type_=set)(lambda m, items=(), /: set_of(m, items))
BUILTINS.function("frozenset", type_=frozenset)(lambda m, items=(), /: set_of(m, items, frozenset))


def update_dict(m: Machine, table: Table, source: Value = (), /, **named: Value) -> None:
    def add_pair(pair: sequences.Items) -> None:
        if len(pair) != 2:
            m.fail(ValueError)
        tables.store(m, table, *pair)

    def add_all(option: Value) -> None:
        if type_of(option) is dict:
            tables.update(m, table, option)
        else:
            iterate(m, option, lambda pair: m.split(iteration.items_of(m, pair), add_pair))

    m.split(source, add_all)
    for key, value in named.items():
        tables.store(m, table, key, value)


@BUILTINS.function("dict", type_=dict)
def _dict(m: Machine, source: Value = (), /, **named: Value) -> Value:
    table = m.new_table(dict)
    update_dict(m, table, source, **named)
    return table


def _lazy(m: Machine, source: Value, push: Callable[[Visitor], None]) -> Iterator:
    iteration.require_iterable(m, source)
    return Iterator(push, m.now)


@BUILTINS.function("enumerate")
def _enumerate(m: Machine, iterable: Value, start: Value = 0) -> Value:
    first = as_index(m, start)

    def push(visit: Visitor) -> None:
        counter = Cell(first, m.now)

        def number(item: Value) -> None:
            index = counter.value
            m.write(counter, numbers.arithmetic(m, "+", index, 1))
            visit((index, item))

        iterate(m, iterable, number)

    return _lazy(m, iterable, push)


@BUILTINS.function("zip")
def _zip(m: Machine, /, *iterables: Value, strict: Value = False) -> Value:
    for iterable in iterables:
        iteration.require_iterable(m, iterable)
    exacting = relations.truth(m, strict)

    def push(visit: Visitor) -> None:
        ahead = {
            position: iteration.read_ahead(m, iterable)
            for position, iterable in enumerate(iterables)
            if not sequences.is_sequence(iterable)
        }
        columns = [ahead[n][0] if n in ahead else column for n, column in enumerate(iterables)]

        def run(done: int) -> None:
            for index in count() if columns else ():
                m.tick()
                row = [iteration.item_if_any(m, column, index) for column in columns]
                ended = t.not_(t.all_of(present for present, _ in row))
                uneven = t.and_(ended, t.any_of(present for present, _ in row))
                m.fail_if(t.and_(exacting, uneven), ValueError)
                m.leave_if(ended, done)
                visit(tuple(item for _, item in row))
                for _, require_unchanged in ahead.values():
                    require_unchanged()

        m.catch(run)

    return Iterator(push, m.now)


@BUILTINS.function("map")
def _map(m: Machine, function: Value, first: Value, /, *others: Value) -> Value:
    rows = _zip(m, first, *others) if others else first

    def push(visit: Visitor) -> None:
        iterate(m, rows, lambda row: visit(m.call(function, row if others else (row,))))

    return _lazy(m, rows, push)


@BUILTINS.function("filter")
def _filter(m: Machine, function: Value, items: Value, /) -> Value:
    def push(visit: Visitor) -> None:
        def consider(item: Value) -> None:
            verdict = item if function is None else m.call(function, (item,))
            m.branch(relations.truth(m, verdict), lambda: visit(item))

        iterate(m, items, consider)

    return _lazy(m, items, push)


@BUILTINS.function("reversed")
def _reversed(m: Machine, items: Value, /) -> Value:
    def reverse(option: Value) -> Value:
        if type_of(option) in (set, frozenset, Iterator):
            m.fail(TypeError)
        if type(option) is Range:
            last = t.subtract(iteration.range_length(option), t.integer(1))
            start = t.weighted_sum(t.INT, ((exact(option.start), 1), (last, option.step)))
            stop = numbers.arithmetic(m, "-", option.start, option.step)
            return _iter(m, Range(value_of(start), stop, -option.step))
        forwards, require_unchanged = iteration.read_ahead(m, option)
        backwards = fold(forwards, lambda items: items[::-1])

        def push(visit: Visitor) -> None:
            iterate(m, backwards, lambda item: (require_unchanged(), visit(item)))
            require_unchanged()

        return Iterator(push, m.now)

    return m.split(items, reverse)


@BUILTINS.function("iter")
def _iter(m: Machine, items: Value, /) -> Value:
    return _lazy(m, items, lambda visit: iterate(m, items, visit))


@BUILTINS.function("next")
def _next(m: Machine, items: Value, default: Value = UNBOUND, /) -> Value:
    m.fail_if(holds(items, lambda option: type(option) is not Iterator), TypeError)

    def first(found: int) -> Value:
        iterate(m, items, lambda item: m.leave_if(t.TRUE, found, item))
        if default is UNBOUND and m.open_iterators:
            m.give_up_if(t.TRUE, "a `StopIteration` inside an iterator is not modelled")
        return m.fail(StopIteration) if default is UNBOUND else default

    return m.catch(first)


def _search(m: Machine, items: Value, wanted: bool) -> Value:
    def run(found: int) -> bool:
        def consider(item: Value) -> None:
            verdict = relations.truth(m, item)
            m.leave_if(verdict if wanted else t.not_(verdict), found, wanted)

        iterate_in_any_order(m, items, consider)
        return not wanted

    return m.catch(run)


BUILTINS.function("any")(lambda m, items, /: _search(m, items, wanted=True))
BUILTINS.function("all")(lambda m, items, /: _search(m, items, wanted=False))
