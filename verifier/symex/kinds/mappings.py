"""Dicts and sets, their contents, and the views of a dict."""

import operator
from collections.abc import Hashable, Sequence
from functools import partial

from verifier import terms as t
from verifier.symex.core.entries import EMPTY, Entries, Entry, known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, merge
from verifier.symex.core.protocol import Convert, Fill, Model, Parts, References, Visitor, models
from verifier.symex.core.signals import Refusal, unsupported_use
from verifier.symex.core.values import HIDDEN_TEXT, Iterator, List, Table, Value, View, type_of
from verifier.symex.data import iteration, operators, relations, sequences, shuffled, tables, text
from verifier.symex.kinds.structures import BuiltInType
from verifier.symex.language import attributes
from verifier.symex.summaries import lists, mappings
from verifier.syntax import Span
from verifier.terms import TRUE, Term
from verifier.terms.core import ZERO

_SETS = (set, frozenset)


@models(Entries)
class EntriesModel(Model[Entries]):
    """The contents of a table. They are merged and widened, but a program never holds them."""

    by_value = True

    def parts(self, value: Entries) -> Parts:
        return ((entry.key, entry.value) for entry in value.items)

    def rebuilt(self, value: Entries, parts: Sequence[Value]) -> Value:
        pairs = zip(value.items, parts, strict=True)
        return value.updated(entry._replace(value=part) for entry, part in pairs)

    def with_terms(self, value: Entries, fill: Fill) -> Value:
        return value.updated(
            entry._replace(present=fill((n, "present"), entry.present))
            for n, entry in enumerate(value.items)
        )

    def form(self, value: Entries) -> Hashable:
        return Entries

    def merge(self, test: Term, a: Entries, b: Entries) -> Value:
        merged = []
        for x, y in zip(a.items, b.items, strict=False):
            if x is y:
                merged.append(x)
            elif x.key is y.key or (known_key(x.key) and known_key(x.key) == known_key(y.key)):
                present, key = t.ite(test, x.present, y.present), merge(test, x.key, y.key)
                merged.append(Entry(key, present, merge(test, x.value, y.value)))
            else:
                break
        common = len(merged)
        for guard, side in ((test, a), (t.not_(test), b)):
            merged += (e._replace(present=t.and_(guard, e.present)) for e in side.items[common:])
        return EMPTY.updated(merged)

    def may_differ(self, a: Entries, b: Entries) -> Term:
        same = len(a.items) == len(b.items) and all(map(operator.is_, a.items, b.items))
        return t.boolean(not same)


class _Keyed(Model[Value]):
    """What tables and views share."""

    def truth(self, m: Machine, value: Table | View) -> Term:
        if changes := mappings.changes_of(m, value):
            return t.lt(ZERO, mappings.size(changes))
        return t.any_of(
            entry.present for entry in shuffled.contents(m, shuffled.cell_of(value)).items
        )

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if symbol not in ("|", "&", "-", "^"):
            return NotImplemented
        first, second = tables.keys_as_set(m, a), tables.keys_as_set(m, b)
        if type_of(first) in _SETS and type_of(second) in _SETS:
            combined = tables.combine(m, symbol, first, second)
            return combined if second is b else m.new_table(set, combined.value)
        if symbol == "|" and type_of(a) is type_of(b) is dict and not (a.variant or b.variant):
            return tables.combine(m, symbol, a, b)
        return NotImplemented

    def length(self, m: Machine, value: Table | View) -> Value:
        return tables.size(m, shuffled.cell_of(value))

    def iterable(self, m: Machine, value: Table | View) -> Value:
        table = shuffled.cell_of(value)
        original = mappings.changes_of(m, table) or m.read(table)

        def push(visit: Visitor) -> None:
            if isinstance(original, lists.Growing):
                iteration.require_unchanged(table, original)
            else:
                tables.require_same_keys(m, table, original)
            iteration.push_items(m, value, visit)

        return Iterator(push, m.now, iteration.is_unordered(m, value))

    def push(self, m: Machine, value: Table | View, visit: Visitor, span: Span) -> None:
        table, wanted = shuffled.cell_of(value), "keys" if isinstance(value, Table) else value.part

        def part(key: Value, item: Value) -> Value:
            return {"values": item, "items": (key, item)}.get(wanted, key)

        if table.type is dict and (changes := mappings.changes_of(m, table)):
            size, pair = mappings.size(changes), partial(mappings.pair_at, m, changes)
            iteration.push_unknown(m, table, size, lambda index: part(*pair(index)), visit, span)
            return
        original = m.read(table)

        def visit_entry(position: int, entry: Entry) -> None:
            visit(part(entry.key, m.read(table).items[position].value))
            tables.require_same_keys(m, table, original)

        for position, entry in enumerate(original.items):
            m.tick()
            m.branch(entry.present, partial(visit_entry, position, entry))


@models(Table)
class TableModel(_Keyed, BuiltInType[Value]):
    def python_type(self, value: Table) -> type:
        return value.type

    def name(self, value: Table) -> str:
        return value.variant or value.type.__name__

    def refusal(self, value: Table) -> Refusal | None:
        return unsupported_use(value.variant) if value.variant else None

    def parts(self, value: Table) -> Parts:
        if type(value.value) is not Entries:
            return super().parts(value)
        return ((entry.key, entry.value) for entry in value.value.items if entry.present is TRUE)

    def references(self, value: Table, depth: float) -> References:
        entries = held.contents if (held := shuffled.of(value)) else value.value
        if type(entries) is Entries:
            # Exposure is tracked through the values of a dict, and not through its keys.
            yield from ((entry.key, 0) for entry in entries.items)
            yield from ((entry.value, max(depth - 1, 0)) for entry in entries.items)
            yield value.factory, 0

    def exported(self, value: Table, convert: Convert, whole: bool) -> Value:
        pairs = {convert(key): convert(item) for key, item in self.parts(value)}
        return pairs if value.type is dict else frozenset(pairs)

    def has_identity(self, value: Table) -> bool:
        return value.type is not frozenset

    def require_hashable(self, m: Machine, value: Table) -> None:
        if value.type is not frozenset:
            self.reject(m, value)

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        if type(a) is not type(b) or (a.type is dict) != (b.type is dict):
            return NotImplemented
        if a.variant == b.variant == "Counter":
            raise Refusal("comparing two Counters is not supported")
        if a is b:
            return TRUE
        if a.variant == b.variant == "OrderedDict":
            a, b = tables.with_ranks(m, a), tables.with_ranks(m, b)
        a, b = shuffled.in_some_order(m, a), shuffled.in_some_order(m, b)
        return t.and_(relations.included(m, a, b), relations.included(m, b, a))

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if type_of(a) not in _SETS or type_of(b) not in _SETS:
            return NotImplemented
        subset = relations.included(m, a, b)
        return subset if symbol == "<=" else t.and_(subset, t.not_(relations.included(m, b, a)))

    def in_place(self, m: Machine, symbol: str, value: Table, other: Value) -> Value:
        if value.type is frozenset or type(other) is View:
            return NotImplemented
        if value.type is dict and type_of(other) is not dict:
            raise Refusal("a dict can be updated in place only from another dict")
        is_alike = type_of(other) is value.type and not (value.variant or other.variant)
        if symbol == "|" and is_alike and (shuffled.of(value) or shuffled.of(other)):
            tables.update(m, value, other)
            return value
        m.write(value, fold(operators.binary(m, symbol, value, other), m.read))
        return value

    def contains(self, m: Machine, value: Table, item: Value) -> Value:
        def has_member(one: Value) -> Term:
            key = m.new_table(frozenset, m.read(one)) if type_of(one) is set else one
            return tables.lookup(m, value, key)[0]

        return tables.lookup(m, value, item)[0] if value.type is dict else m.split(item, has_member)

    def _key(self, m: Machine, value: Table, index: Value) -> Value:
        return operators.as_key(index) if value.type is dict else self.reject(m, value)

    def get_item(self, m: Machine, value: Table, index: Value) -> Value:
        return tables.subscript(m, value, self._key(m, value, index))

    def set_item(self, m: Machine, value: Table, index: Value, item: Value) -> None:
        tables.store(m, value, self._key(m, value, index), item)

    def delete_item(self, m: Machine, value: Table, index: Value) -> None:
        if value.variant != "Counter":
            tables.get_item(m, value, self._key(m, value, index))
        tables.remove(m, value, index)

    def as_repr(self, m: Machine, value: Table) -> Value:
        def add(parts: List, entry: Entry) -> None:
            key, item = text.reprs(m, (entry.key, entry.value))
            sequences.append(m, parts, text.join([key, ": ", item]))

        def as_dict() -> Value:
            parts = m.new_list(())
            for entry in shuffled.contents(m, value).items:
                m.branch(entry.present, partial(add, parts, entry))
            return fold(parts.value, lambda items: text.listing("{", items, "}"))

        if value.type is dict and not (value.variant or shuffled.of(value)):
            return as_dict()
        m.without_effects(as_dict, "printing these items has effects, and their order is not known")
        return HIDDEN_TEXT


@models(View)
class ViewModel(_Keyed):
    def abstract_type(self, m: Machine, value: View) -> type:
        return dict if value.part == "mapping" else View

    def references(self, value: View, depth: float) -> References:
        return [(value.table, max(depth - 1, 1))]

    def has_identity(self, value: View) -> bool:
        return True

    def compare(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        x, y = tables.keys_as_set(m, a), tables.keys_as_set(m, b)
        return NotImplemented if x is a and y is b else operators.compare(m, symbol, x, y)

    def contains(self, m: Machine, value: View, item: Value) -> Value:
        def has_pair(pair: Value) -> Value:
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise Refusal("this use of `in` is not supported")
            present, found = tables.lookup(m, value.table, pair[0])
            return m.branch(present, lambda: relations.same_item(m, found, pair[1]), lambda: False)

        if value.part == "items":
            return m.split(item, has_pair)
        return NotImplemented if value.part == "values" else tables.lookup(m, value.table, item)[0]

    def get_item(self, m: Machine, value: View, index: Value) -> Value:
        if value.part != "mapping":
            self.reject(m, value)
        return operators.get_item(m, value.table, index)

    def as_repr(self, m: Machine, value: View) -> Value:
        m.without_effects(lambda: text.reprs(m, [value.table]), "printing this view has effects")
        return HIDDEN_TEXT

    def attribute(self, m: Machine, value: View, name: str) -> Value:
        if value.part == "mapping" and name in ("copy", "get", "items", "keys", "values"):
            return attributes.get_attribute(m, value.table, name)
        return super().attribute(m, value, name)
