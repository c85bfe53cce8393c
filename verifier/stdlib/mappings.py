"""`defaultdict`, `Counter` and `MappingProxyType`."""

from verifier.stdlib import container_methods, records
from verifier.stdlib.aggregates import update_dict
from verifier.stdlib.ordering import sorted_list
from verifier.stdlib.registry import Library
from verifier.stdlib.summing import sum_of
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, Class, Function, Table, Value, View, type_of
from verifier.symex.data import operators, permuting, tables

COLLECTIONS, TYPES = Library(), Library()
COLLECTIONS.function("namedtuple")(records.namedtuple)
COUNTER = Library(container_methods.DICT)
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


@TYPES.function("MappingProxyType")
def _proxy(m: Machine, mapping: Value) -> View:
    if type_of(mapping) is not dict:
        raise Refusal("`MappingProxyType` needs a dict")
    return View(mapping, "mapping")
