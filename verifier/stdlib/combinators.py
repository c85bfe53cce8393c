"""The `itertools` module, as far as its iterators end."""

import itertools
from collections.abc import Callable, Iterable

from verifier import limits
from verifier import terms as t
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import UNBOUND, Cell, Iterator, Value
from verifier.symex.data import iteration, operators, relations, sequences
from verifier.symex.data.iteration import Visitor, iterate, opened
from verifier.symex.data.scalars import by_cases

ITERTOOLS, CHAIN = Library(), Library()


@CHAIN.function("from_iterable")
def _flatten(m: Machine, iterables: Value, /) -> Iterator:
    outer = opened(m, iterables)
    return Iterator(lambda visit: iterate(m, outer, lambda one: iterate(m, one, visit)), m.now)


ITERTOOLS.function("chain")(lambda m, /, *iterables: _flatten(m, iterables))


def _with_memory(
    m: Machine, iterable: Value, first: Value, step: Callable[[Value, Value, Visitor], Value]
) -> Iterator:
    """`step` takes what it returned for the item before, the item and the consumer."""
    items = opened(m, iterable)

    def push(visit: Visitor) -> None:
        memory = Cell(first, m.now)
        iterate(m, items, lambda item: m.write(memory, step(memory.value, item, visit)))

    return Iterator(push, m.now)


@ITERTOOLS.function("accumulate")
def _accumulate(m: Machine, iterable: Value, func: Value = None) -> Iterator:
    def combine(total: Value, item: Value) -> Value:
        if total is UNBOUND:
            return item
        return (
            operators.binary(m, "+", total, item) if func is None else m.call(func, (total, item))
        )

    def step(before: Value, item: Value, visit: Visitor) -> Value:
        total = m.split(before, lambda option: combine(option, item))
        visit(total)
        return total

    return _with_memory(m, iterable, UNBOUND, step)


@ITERTOOLS.function("pairwise")
def _pairwise(m: Machine, iterable: Value, /) -> Iterator:
    def step(before: Value, item: Value, visit: Visitor) -> Value:
        m.split(before, lambda held: held and visit((*held, item)))
        return (item,)

    return _with_memory(m, iterable, (), step)


@ITERTOOLS.function("takewhile")
def _takewhile(m: Machine, predicate: Value, iterable: Value, /) -> Iterator:
    items = opened(m, iterable)

    def run(visit: Visitor, done: int) -> None:
        def consider(item: Value) -> None:
            m.leave_if(t.not_(relations.truth(m, m.call(predicate, (item,)))), done)
            visit(item)

        iterate(m, items, consider)

    return Iterator(lambda visit: m.catch(lambda done: run(visit, done)), m.now)


@ITERTOOLS.function("islice")
def _islice(m: Machine, iterable: Value, stop: Value, /) -> Iterator:
    def first(count: Value) -> Iterator:
        if type(count) is not int or not 0 <= count < 2**31:
            raise Refusal("`islice` is supported with a count that is not negative")
        items = opened(m, iterable)

        def run(visit: Visitor, done: int) -> None:
            taken = Cell(0, m.now)

            def take(item: Value) -> None:
                visit(item)
                m.write(taken, operators.binary(m, "+", taken.value, 1))
                m.leave_if(relations.equal(m, taken.value, count), done)

            iterate(m, items if count else (), take)

        return Iterator(lambda visit: m.catch(lambda done: run(visit, done)), m.now)

    made: Iterator = by_cases(m, (stop,), first, "the count of `islice`")
    return made


def _arranged(m: Machine, arrange: Callable[..., Iterable[Value]], *given: Value) -> Iterator:
    """For functions that read their input at once, and only move its items around."""

    def listed(*pools: Value) -> tuple[Value, ...]:
        rows = tuple(itertools.islice(m.natively(arrange, *pools), limits.COLLECTION_ITEMS + 1))
        sequences.require_items(len(rows))
        return rows

    rows = by_cases(m, given, listed, "this argument")
    return Iterator(lambda visit: iterate(m, rows, visit), m.now)


@ITERTOOLS.function("product")
def _product(m: Machine, /, *iterables: Value) -> Iterator:
    return _arranged(m, itertools.product, *(iteration.items_of(m, each) for each in iterables))


@ITERTOOLS.function("combinations")
def _combinations(m: Machine, iterable: Value, r: Value) -> Iterator:
    if type(r) is not int or r > limits.COLLECTION_ITEMS:
        raise Refusal("`combinations` needs a known length")
    return _arranged(m, itertools.combinations, iteration.items_of(m, iterable), r)
