"""Ranges and iterators."""

from functools import partial

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, References, Visitor, models
from verifier.symex.core.signals import Refusal, unsupported_use
from verifier.symex.core.values import (
    ABANDONED,
    SPENT,
    Iterator,
    Range,
    Union,
    Value,
    type_of,
    value_of,
)
from verifier.symex.data import iteration, operators, relations, sequences
from verifier.symex.data.scalars import as_index, exact
from verifier.syntax import Span
from verifier.terms import Op, Term
from verifier.terms.core import ZERO


@models(Range)
class RangeModel(Model[Range]):
    complete = True

    def refusal(self, value: Range) -> Refusal:
        return unsupported_use("range")

    def references(self, value: Range, depth: float) -> References:
        return ()

    def truth(self, m: Machine, value: Range) -> Term:
        start, stop = exact(value.start), exact(value.stop)
        return t.lt(start, stop) if value.step > 0 else t.lt(stop, start)

    def has_identity(self, value: Range) -> bool:
        return False

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        return relations.refuse_equality(a, b) if type(a) is type(b) else NotImplemented

    def length(self, m: Machine, value: Range) -> Value:
        count = iteration.range_length(value)
        m.fail_if(t.le(t.integer(2**63), count), OverflowError)
        return value_of(count)

    def contains(self, m: Machine, value: Range, item: Value) -> Value:
        if type(item) is Union:
            return m.split(item, partial(operators.contains, m, value))
        if type_of(item) not in (int, bool):
            return NotImplemented
        if Term not in map(type, (item, value.start, value.stop)):
            return item in range(value.start, value.stop, value.step)
        offset, step = t.subtract(exact(item), exact(value.start)), t.integer(value.step)
        position = t.divide(offset, step)
        inside = t.and_(t.le(ZERO, position), t.lt(position, iteration.range_length(value)))
        return t.and_(inside, t.eq(t.modulo(offset, step), ZERO))

    def get_item(self, m: Machine, value: Range, index: Value) -> Value:
        if type(index) is slice:
            self.reject(m, value)
        index = exact(as_index(m, index))
        position = sequences.position_in(m, iteration.range_length(value), index)
        if type(value.start) is int and position.op is Op.CONST:
            return value.start + position.payload * value.step
        return value_of(t.weighted_sum(t.INT, ((exact(value.start), 1), (position, value.step))))

    def iterable(self, m: Machine, value: Range) -> Value:
        return value

    def push(self, m: Machine, value: Range, visit: Visitor, span: Span) -> None:
        iteration.push_range(m, value, visit, span)


@models(Iterator)
class IteratorModel(Model[Iterator]):
    complete = is_iterator = True

    def references(self, value: Iterator, depth: float) -> References:
        return () if value.value == SPENT else super().references(value, depth)

    def iterable(self, m: Machine, value: Iterator) -> Value:
        return value

    def push(self, m: Machine, value: Iterator, visit: Visitor, span: Span) -> None:
        def start() -> None:
            m.write(value, ABANDONED)
            m.open_iterators += 1
            try:
                value.push(visit)
            finally:
                m.open_iterators -= 1
            m.write(value, SPENT)

        if value.resumes:
            value.push(visit)
        else:
            m.branch(t.not_(iteration.is_spent(m, value)), start)
