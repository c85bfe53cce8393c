"""Methods of lists, tuples, dicts and sets."""

from verifier import terms as t
from verifier.execution.core.entries import EMPTY
from verifier.execution.core.machine import Machine
from verifier.execution.core.merging import fold, merge
from verifier.execution.core.signals import Refusal
from verifier.execution.core.values import UNBOUND, List, Table, Value, View, type_of, value_of
from verifier.execution.data import iteration, operators, relations, sequences, tables
from verifier.execution.data.scalars import as_index
from verifier.execution.data.sequences import Items
from verifier.execution.library.aggregates import set_of, update_dict
from verifier.execution.library.ordering import sorted_list
from verifier.execution.library.registry import Library
from verifier.terms.core import ONE, ZERO

TUPLE, LIST, DICT, FROZENSET, SET = (Library() for _ in range(5))


@TUPLE.function("index")
def _index(m: Machine, sequence: Value, item: Value, /) -> Value:
    def search(items: Items, found: int) -> Value:
        for position, other in enumerate(items):
            m.leave_if(relations.same_item(m, other, item), found, position)
        m.fail(ValueError)

    return m.split(
        sequences.contents(m, sequence), lambda items: m.catch(lambda n: search(items, n))
    )


@TUPLE.function("count")
def _count(m: Machine, sequence: Value, item: Value, /) -> Value:
    def tally(items: Items) -> Value:
        hits = ((t.ite(relations.same_item(m, other, item), ONE, ZERO), 1) for other in items)
        return value_of(t.weighted_sum(t.INT, hits))

    return m.split(sequences.contents(m, sequence), tally)


LIST.update(TUPLE)
LIST.function("append")(lambda m, target, item, /: sequences.append(m, target, item))
LIST.function("copy")(lambda m, target, /: m.new_list(m.read(target)))
LIST.function("clear")(lambda m, target, /: m.write(target, ()))


@LIST.function("extend")
def _extend(m: Machine, target: List, items: Value, /) -> None:
    operators.in_place(m, "+", target, items)


@LIST.function("insert")
def _insert(m: Machine, target: List, index: Value, item: Value, /) -> None:
    index = as_index(m, index)
    operators.set_item(m, target, slice(index, index), (item,))


@LIST.function("pop")
def _pop(m: Machine, target: List, index: Value = -1, /) -> Value:
    item = operators.get_item(m, target, index)
    operators.delete_item(m, target, index)
    return item


@LIST.function("remove")
def _remove(m: Machine, target: List, item: Value, /) -> None:
    operators.delete_item(m, target, _index(m, target, item))


@LIST.function("reverse")
def _reverse(m: Machine, target: List, /) -> None:
    m.write(target, fold(m.read(target), lambda items: items[::-1]))


@LIST.function("sort")
def _sort(m: Machine, target: List, /, *, key: Value = None, reverse: Value = False) -> None:
    items = m.read(target)
    m.write(target, ())  # As in CPython, the list looks empty to the key function.

    def sort() -> None:
        m.write(target, sorted_list(m, items, key=key, reverse=reverse).value)

    def restore(label: int, exception: Value) -> None:
        m.write(target, items)
        m.throw(exception)

    m.intercept(sort, restore, lambda: None, every_exit=False)


DICT.function("keys")(lambda m, table, /: View(table, "keys"))
DICT.function("values")(lambda m, table, /: View(table, "values"))
DICT.function("items")(lambda m, table, /: View(table, "items"))
DICT.function("update")(update_dict)
for _library in (DICT, FROZENSET):
    _library.function("copy")(lambda m, table, /: tables.copy(m, table))
for _library in (DICT, SET):
    _library.function("clear")(lambda m, table, /: m.write(table, EMPTY))


@DICT.function("get")
def _get(m: Machine, table: Table, key: Value, default: Value = None, /) -> Value:
    present, value = tables.lookup(m, table, key)
    return merge(present, value, default)


@DICT.function("setdefault")
def _setdefault(m: Machine, table: Table, key: Value, default: Value = None, /) -> Value:
    value = _get(m, table, key, default)
    tables.store(m, table, key, value)
    return value


@DICT.function("pop")
def _pop_key(m: Machine, table: Table, key: Value, default: Value = UNBOUND, /) -> Value:
    if not m.read(table).items:
        return m.fail(KeyError) if default is UNBOUND else default
    value = tables.get_item(m, table, key) if default is UNBOUND else _get(m, table, key, default)
    tables.remove(m, table, key)
    return value


def from_keys(m: Machine, keys: Value, value: Value = None, /) -> Value:
    table = m.new_table(dict)
    iteration.iterate(m, keys, lambda key: tables.store(m, table, key, value))
    return table


def _declare_combination(name: str, symbol: str, mutator: str) -> None:
    def combined(m: Machine, table: Table, /, *others: Value) -> Table:
        result = tables.copy(m, table)
        for other in others:
            result = tables.combine(m, symbol, result, set_of(m, other))
        return result

    FROZENSET.function(name)(combined)
    SET.function(mutator)(
        lambda m, table, /, *others: m.write(table, combined(m, table, *others).value)
    )


_declare_combination("union", "|", "update")
_declare_combination("intersection", "&", "intersection_update")
_declare_combination("difference", "-", "difference_update")


@FROZENSET.function("issubset")
def _issubset(m: Machine, table: Table, other: Value, /) -> Value:
    return value_of(relations.included(m, table, set_of(m, other)))


@FROZENSET.function("issuperset")
def _issuperset(m: Machine, table: Table, other: Value, /) -> Value:
    return value_of(relations.included(m, set_of(m, other), table))


@FROZENSET.function("isdisjoint")
def _isdisjoint(m: Machine, table: Table, other: Value, /) -> Value:
    return value_of(t.not_(relations.truth(m, tables.combine(m, "&", table, set_of(m, other)))))


SET.update(FROZENSET)
SET.function("add")(lambda m, table, item, /: tables.store(m, table, item))


@SET.function("discard")
def _discard(m: Machine, table: Table, item: Value, /) -> None:
    if type_of(item) is set:
        raise Refusal("removing a set from a set is not supported")
    tables.remove(m, table, item)


@SET.function("remove")
def _remove_member(m: Machine, table: Table, item: Value, /) -> None:
    m.fail_if(t.not_(relations.truth(m, operators.compare(m, "in", item, table))), KeyError)
    _discard(m, table, item)
