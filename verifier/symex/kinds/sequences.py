"""Tuples and lists."""

import operator
from collections.abc import Hashable, Sequence
from functools import partial

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, holds
from verifier.symex.core.protocol import Convert, Parts, References, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import HIDDEN_TEXT, List, NoneType, Value, type_of
from verifier.symex.data import (
    iteration,
    long_lists,
    operators,
    permuting,
    relations,
    sequences,
    shuffled,
    text,
)
from verifier.symex.data.scalars import as_index, exact
from verifier.symex.kinds.structures import BuiltInType, Structure
from verifier.symex.summaries import lists
from verifier.symex.summaries.items import item_of
from verifier.terms import Term
from verifier.terms.core import ZERO


class _Sequence(BuiltInType[Value]):
    """What tuples and lists share."""

    def made_of(self, m: Machine, items: Value) -> Value:
        return items

    def truth(self, m: Machine, value: Value) -> Term:
        if grown := lists.growing(m, value):
            return t.lt(ZERO, grown.length)
        return holds(sequences.contents(m, shuffled.in_some_order(m, value)), bool)

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if symbol == "+" and type_of(a) is type_of(b):
            rows = sequences.contents(m, a), sequences.contents(m, b)
            return self.made_of(m, sequences.concatenate(*rows))
        if symbol == "*" and (pair := sequences.with_count(a, b)):
            return self.made_of(m, sequences.repeated(m, sequences.contents(m, pair[0]), pair[1]))
        return NotImplemented

    def length(self, m: Machine, value: Value) -> Value:
        return sequences.length(m, value)

    def get_item(self, m: Machine, value: Value, index: Value) -> Value:
        items = sequences.contents(m, value)
        if type(index) is not slice:
            return m.split(items, lambda row: sequences.item_at(m, row, index))
        return self.made_of(m, m.split(items, lambda row: sequences.sliced(m, row, index)))

    def iterable(self, m: Machine, value: Value) -> Value:
        return value


@models(tuple)
class TupleModel(_Sequence, Structure[Value]):
    def python_type(self, value: Value) -> type:
        return tuple

    def parts(self, value: Value) -> Parts:
        return enumerate(value)

    def values(self, value: Value) -> sequences.Items:
        return tuple(value)

    def rebuilt(self, value: Value, parts: Sequence[Value]) -> Value:
        return tuple(parts)

    def references(self, value: Value, depth: float) -> References:
        return ((item, max(depth - 1, 0)) for item in value)

    def exported(self, value: Value, convert: Convert, whole: bool) -> Value:
        return tuple(map(convert, value))

    def compared(self, m: Machine, value: Value) -> tuple[str, Parts]:
        return f"tuple {len(value)}", enumerate(value)

    def form(self, value: Value) -> Hashable:
        return len(value)

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        alike = type_of(a) is type_of(b) and len(a) == len(b)
        return relations.all_same(m, a, b) if alike else NotImplemented

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        alike = type_of(a) is type_of(b)
        return relations.lexicographic(m, symbol, a, b) if alike else NotImplemented

    def as_repr(self, m: Machine, value: Value) -> Value:
        return text.listing("(", text.reprs(m, value), ",)" if len(value) == 1 else ")")


@models(List)
class ListModel(_Sequence):
    def made_of(self, m: Machine, items: Value) -> Value:
        return m.new_list(items)

    def python_type(self, value: List) -> type:
        return list

    def parts(self, value: List) -> Parts:
        return enumerate(value.value) if type(value.value) is tuple else super().parts(value)

    def references(self, value: List, depth: float) -> References:
        return [(value.value, depth)]

    def exported(self, value: List, convert: Convert, whole: bool) -> Value:
        return [convert(item) for _, item in self.parts(value)]

    def compared(self, m: Machine, value: List) -> tuple[str, Parts]:
        return f"list {len(m.read(value))}", self.parts(value)

    def require_hashable(self, m: Machine, value: List) -> None:
        self.reject(m, value)

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if symbol == "+" and type(a) is type(b) and long_lists.any_among(m, (a, b)):
            return self.in_place(m, "+", m.new_list(lists.growing(m, a) or m.read(a)), b)
        held = shuffled.of(a) or shuffled.of(b)
        if not (held and symbol == "+" and type(a) is type(b)):
            return super().binary(m, symbol, a, b)
        joined = sequences.concatenate(shuffled.contents(m, a), shuffled.contents(m, b))
        return m.new_list(held.holding(joined))

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        if a is b or type(a) is not type(b):
            return NotImplemented
        if any(type(x.value) is tuple and not x.value for x in (a, b)):
            a, b = shuffled.in_some_order(m, a), shuffled.in_some_order(m, b)
        if long_lists.any_among(m, (a, b)):
            return long_lists.equal(m, a, b)
        return relations.equal(m, m.read(a), m.read(b))

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        alike = type(a) is type(b)
        return relations.ordered(m, symbol, m.read(a), m.read(b)) if alike else NotImplemented

    def in_place(self, m: Machine, symbol: str, value: List, other: Value) -> Value:
        if symbol == "+" and lists.growing(m, other):
            iteration.iterate(m, other, partial(sequences.append, m, value))
            return value
        if symbol != "+":
            m.write(value, fold(operators.binary(m, symbol, value, other), m.read))
        elif iteration.is_unordered(m, other):
            permuting.for_each(m, other, partial(sequences.append, m, value), m.span)
        elif lists.growing(m, value) or shuffled.of(value) or not sequences.is_sequence(other):
            extra = sequences.contents(m, other) if sequences.is_sequence(other) else other
            iteration.iterate(m, extra, partial(sequences.append, m, value))
        else:
            m.write(value, sequences.concatenate(m.read(value), sequences.contents(m, other)))
        return value

    def get_item(self, m: Machine, value: List, index: Value) -> Value:
        if not (grown := lists.growing(m, value)):
            return super().get_item(m, value, index)
        if type(index) is slice:
            return m.new_list(lists.sliced(grown, _slice_bounds(m, index)))
        return item_of(m, value, grown, _position(m, grown, index))

    def set_item(self, m: Machine, value: List, index: Value, item: Value) -> None:
        if type(index) is slice:
            new = iteration.items_of(m, item)
            m.split(new, lambda items: _edit_slice(m, value, index, operator.setitem, items))
        elif grown := lists.growing(m, value):
            lists.replace(m, value, grown, _position(m, grown, index), item)
        else:
            sequences.edit(m, value, lambda items: sequences.replaced(m, items, index, item))

    def delete_item(self, m: Machine, value: List, index: Value) -> None:
        if type(index) is slice:
            _edit_slice(m, value, index, operator.delitem)
        elif grown := lists.growing(m, value):
            lists.delete(m, value, grown, _position(m, grown, index))
        else:
            sequences.edit(m, value, lambda items: sequences.without(m, items, index))

    def as_repr(self, m: Machine, value: List) -> Value:
        if shuffled.of(value):
            twin = shuffled.in_some_order(m, value)
            m.without_effects(lambda: self.as_repr(m, twin), shuffled.SET_ORDER)
            return HIDDEN_TEXT
        return m.split(m.read(value), lambda items: text.listing("[", text.reprs(m, items), "]"))


def _position(m: Machine, items: lists.Growing, index: Value) -> Term:
    return sequences.position_in(m, items.length, exact(as_index(m, index)))


def _slice_bounds(m: Machine, bounds: slice) -> list[Term | None]:
    parts = (bounds.start, bounds.stop, bounds.step)
    if any(type_of(part) not in (int, NoneType) for part in parts):
        raise Refusal("a list of unknown length can be sliced only with ints")
    if bounds.step is not None:
        m.fail_if(t.eq(exact(bounds.step), ZERO), ValueError)
    return [None if part is None else exact(part) for part in parts]


def _edit_slice(m: Machine, target: List, bounds: slice, change: Value, *new: Value) -> None:
    def apply(items: sequences.Items) -> Value:
        edit = partial(sequences.edited_natively, m, items, change)
        return sequences.with_bounds(m, len(items), bounds, lambda known: edit(known, *new))

    sequences.edit(m, target, apply)
