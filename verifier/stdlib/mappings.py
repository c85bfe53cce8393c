"""`defaultdict`, `Counter`, `OrderedDict` and `MappingProxyType`."""

from collections import OrderedDict

from verifier import terms as t
from verifier.stdlib import container_methods, records
from verifier.stdlib.aggregates import update_dict
from verifier.stdlib.ordering import sorted_list
from verifier.stdlib.registry import Library
from verifier.stdlib.summing import sum_of
from verifier.symex.core.entries import Entry
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of, select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Class,
    Function,
    Instance,
    Table,
    Value,
    View,
    type_of,
)
from verifier.symex.data import operators, permuting, relations, tables

COLLECTIONS, TYPES = Library(), Library()
COLLECTIONS.function("namedtuple")(records.namedtuple)
COUNTER, ORDERED = Library(container_methods.DICT), Library(container_methods.DICT)
METHODS = {"Counter": COUNTER, "OrderedDict": ORDERED}
"""The methods of each subclass of dict that has some of its own."""
_SECOND = Builtin("second", lambda m, pair, /: pair[1])


@COLLECTIONS.function("defaultdict")
def _defaultdict(m: Machine, factory: Value = None, source: Value = (), /, **named: Value) -> Table:
    if factory is not None and not isinstance(factory, Builtin | Class | Function):
        raise Refusal("the factory of a `defaultdict` must be a known function or class")
    table = m.new_table(dict)
    table.variant, table.factory = "defaultdict", factory
    update_dict(m, table, source, **named)
    return table


@COLLECTIONS.function("Counter")
def _counter(m: Machine, source: Value = None, /) -> Table:
    table = m.new_table(dict)
    table.variant = "Counter"
    m.split(source, lambda one: (update_dict if type_of(one) is dict else _tally)(m, table, one))
    return table


@COUNTER.function("update")
def _tally(m: Machine, table: Table, source: Value = None, /) -> None:
    def count(key: Value) -> None:
        tables.store(m, table, key, operators.binary(m, "+", tables.subscript(m, table, key), 1))

    def count_all(items: Value) -> None:
        if type_of(items) is dict or (type(items) is View and items.part == "mapping"):
            raise Refusal("adding the counts of a mapping to a `Counter` is not supported")
        if items is not None:
            permuting.for_each(m, items, count, m.span)

    m.split(source, count_all)


COUNTER.function("total")(lambda m, table, /: sum_of(m, View(table, "values")))


@COUNTER.function("most_common")
def _most_common(m: Machine, table: Table, /, n: Value = None) -> Value:
    if n is not None and (type(n) is not int or n < 0):
        raise Refusal("`most_common` needs a known count")
    ranked = sorted_list(m, View(table, "items"), _SECOND, True, may_raise=False)
    return operators.get_item(m, ranked, slice(n))


@COLLECTIONS.function("OrderedDict", type_=OrderedDict)
def _ordered(m: Machine, source: Value = (), /, **named: Value) -> Table:
    table = m.new_table(dict)
    table.variant = "OrderedDict"
    _update_ordered(m, table, source, **named)
    return table


COLLECTIONS["OrderedDict"].attributes = {
    "fromkeys": Builtin(
        "fromkeys",
        lambda m, iterable, value=None: _ordered(
            m, container_methods.from_keys(m, iterable, value)
        ),
    )
}


@ORDERED.function("update")
def _update_ordered(m: Machine, table: Table, source: Value = (), /, **named: Value) -> None:
    # Unlike a dict, it also looks for a method `items`.
    if any(isinstance(option, Instance) for option in options_of(source)):
        raise Refusal("filling an `OrderedDict` from an object is not supported")
    update_dict(m, table, source, **named)


@ORDERED.function("pop")
def _pop_ordered(m: Machine, table: Table, /, key: Value, default: Value = UNBOUND) -> Value:
    relations.require_hashable(m, key)  # An empty dict does not hash the key, but this does.
    return container_methods.pop_key(m, table, key, default)


@ORDERED.function("popitem")
def _pop_item(m: Machine, table: Table, /, last: Value = True) -> Value:
    def pop(step: int) -> Value:
        m.fail_if(t.not_(relations.truth(m, table)), KeyError)
        passed, choices, items = t.FALSE, [], []
        for entry in m.read(table).items[::step]:
            if (is_first := t.and_(entry.present, t.not_(passed))) is not t.FALSE:
                choices.append((is_first, (entry.key, entry.value)))
            items.append(entry._replace(present=t.and_(entry.present, passed)))
            passed = t.or_(passed, entry.present)
        m.write(table, table.value.updated(items[::step]))
        return select(choices)

    return m.branch(relations.truth(m, last), lambda: pop(-1), lambda: pop(1))


@ORDERED.function("move_to_end")
def _move_to_end(m: Machine, table: Table, /, key: Value, last: Value = True) -> None:
    to_back, entries = relations.truth(m, last), m.read(table)
    # The key is not hashed if there are no entries.
    m.fail_if(t.not_(relations.truth(m, table)), KeyError, (key,))
    value = tables.get_item(m, table, key)
    found = relations.matches(m, table, key)
    moved = Entry(select([(guard, entries.items[at].key) for at, guard in found]), t.TRUE, value)
    tables.remove(m, table, key)
    rest = m.read(table)

    def to_front() -> None:
        # Entries never change places, so all are removed and added again.
        gone = (entry._replace(present=t.FALSE) for entry in rest.items)
        kept = (entry for entry in rest.items if entry.present is not t.FALSE)
        m.write(table, rest.updated((*gone, moved, *kept)))

    m.branch(to_back, lambda: m.write(table, rest.updated((*rest.items, moved))), to_front)


@TYPES.function("MappingProxyType")
def _proxy(m: Machine, mapping: Value) -> View:
    if type_of(mapping) is not dict:
        raise Refusal("`MappingProxyType` needs a dict")
    return View(mapping, "mapping")
