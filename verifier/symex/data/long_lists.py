"""Operations on lists of unknown length, written as loops that can then be summarised."""

from collections.abc import Callable, Sequence
from functools import reduce

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Visitor
from verifier.symex.core.values import Cell, List, Range, Value, model_of, value_of
from verifier.symex.data import iteration, relations, sequences
from verifier.symex.data.scalars import exact
from verifier.symex.summaries.lists import growing
from verifier.terms import Term
from verifier.terms.core import ONE, ZERO


def any_among(m: Machine, values: Sequence[Value]) -> bool:
    return m.policy.summarise and any(growing(m, value) for value in values)


def _size(m: Machine, sequence: Value) -> Term:
    return exact(sequences.length(m, sequence))


def _each_index(
    m: Machine, sources: Sequence[Value], indices: Range, visit: Callable[[Value, Value], object]
) -> None:
    """Visits each index with the row of the sequences' items there."""
    contents = {each: each.value for each in sources if type(each) is List}

    def step(index: Value) -> None:
        rows = (m.split(x, lambda one: model_of(one).get_item(m, one, index)) for x in sources)
        visit(index, tuple(rows))
        for cell, before in contents.items():
            iteration.require_unchanged(cell, before)

    iteration.push_range(m, indices, step, m.span)


def push_zipped(m: Machine, sources: Sequence[Value], strict: Term, visit: Visitor) -> None:
    sizes = [_size(m, each) for each in sources]
    least = reduce(lambda a, b: t.ite(t.le(a, b), a, b), sizes)
    _each_index(m, sources, Range(0, value_of(least), 1), lambda _, row: visit(row))
    m.fail_if(t.and_(strict, t.not_(t.all_of(t.eq(size, least) for size in sizes))), ValueError)


def push_reversed(m: Machine, source: List, contents: Value, visit: Visitor) -> None:
    iteration.require_unchanged(source, contents)
    last = value_of(t.subtract(_size(m, source), ONE))
    _each_index(m, [source], Range(last, -1, -1), lambda _, row: visit(row[0]))


def equal(m: Machine, a: List, b: List) -> Value:
    def compare(differ: int) -> bool:
        m.leave_if(t.not_(t.eq(_size(m, a), _size(m, b))), differ, False)
        size = value_of(_size(m, b if growing(m, a) else a))

        def step(_: Value, row: Value) -> None:
            m.leave_if(t.not_(relations.same_item(m, *row)), differ, False)

        _each_index(m, [a, b], Range(0, size, 1), step)
        return True

    return m.catch(compare)


def index_of(m: Machine, source: List, item: Value) -> Value:
    def search(found: int) -> Value:
        def step(index: Value, row: Value) -> None:
            m.leave_if(relations.same_item(m, row[0], item), found, index)

        _each_index(m, [source], Range(0, sequences.length(m, source), 1), step)
        m.fail(ValueError)

    return m.catch(search)


def count_of(m: Machine, source: List, item: Value) -> Value:
    count = Cell(0, m.now)

    def step(other: Value) -> None:
        more = t.ite(relations.same_item(m, other, item), ONE, ZERO)
        m.write(count, value_of(t.add(exact(m.read(count)), more)))

    iteration.iterate(m, source, step)
    return m.read(count)
