"""Methods of lists, tuples, dicts and sets."""

import sys
from functools import partial

from verifier import terms as t
from verifier.stdlib.aggregates import update_dict
from verifier.stdlib.ordering import sorted_list
from verifier.stdlib.registry import Library
from verifier.symex.core.entries import EMPTY
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, holds, merge, options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Instance,
    Iterator,
    List,
    Table,
    Value,
    View,
    type_of,
    value_of,
)
from verifier.symex.data import (
    iteration,
    long_lists,
    operators,
    permuting,
    relations,
    sequences,
    shuffled,
    tables,
)
from verifier.symex.data.scalars import as_index, count_true, exact
from verifier.symex.data.sequences import Items
from verifier.symex.language.comprehensions import set_of
from verifier.symex.summaries import lists

TUPLE, LIST, DICT, FROZENSET, SET = (Library() for _ in range(5))


@TUPLE.function("index")
def _index(m: Machine, sequence: Value, item: Value, /) -> Value:
    def search(items: Items, found: int) -> Value:
        for position, other in enumerate(items):
            m.leave_if(relations.same_item(m, other, item), found, position)
        m.fail(ValueError)

    if lists.growing(m, sequence):
        return long_lists.index_of(m, sequence, item)
    return m.split(
        sequences.contents(m, sequence), lambda items: m.catch(lambda n: search(items, n))
    )


@TUPLE.function("count")
def _count(m: Machine, sequence: Value, item: Value, /) -> Value:
    def tally(items: Items) -> Value:
        return value_of(count_true([relations.same_item(m, other, item) for other in items]))

    if lists.growing(m, sequence):
        return long_lists.count_of(m, sequence, item)
    return m.split(sequences.contents(m, shuffled.in_some_order(m, sequence)), tally)


LIST.update(TUPLE)
LIST.function("append")(lambda m, target, item, /: sequences.append(m, target, item))
LIST.function("copy")(lambda m, target, /: m.new_list(lists.growing(m, target) or m.read(target)))
LIST.function("clear")(lambda m, target, /: m.write(target, ()))


@LIST.function("extend")
def _extend(m: Machine, target: List, items: Value, /) -> None:
    operators.in_place(m, "+", target, items)


def _require_machine_word(m: Machine, index: Value) -> None:
    least, most = t.integer(-sys.maxsize - 1), t.integer(sys.maxsize)
    m.fail_if(t.or_(t.lt(exact(index), least), t.lt(most, exact(index))), OverflowError)


@LIST.function("insert")
def _insert(m: Machine, target: List, index: Value, item: Value, /) -> None:
    index = as_index(m, index)
    _require_machine_word(m, index)
    if lists.growing(m, target):
        sequences.append(m, target, item)
        m.write(target, target.value.rearranged("insert", target.value.length, exact(index)))
    else:
        operators.set_item(m, target, slice(index, index), (item,))


@LIST.function("pop")
def _pop(m: Machine, target: List, index: Value = -1, /) -> Value:
    _require_machine_word(m, as_index(m, index))
    item = operators.get_item(m, target, index)
    operators.delete_item(m, target, index)
    return item


@LIST.function("remove")
def _remove(m: Machine, target: List, item: Value, /) -> None:
    operators.delete_item(m, target, _index(m, target, item))


@LIST.function("reverse")
def _reverse(m: Machine, target: List, /) -> None:
    if grown := lists.growing(m, target):
        m.write(target, grown.rearranged("reverse", grown.length))
    else:
        m.write(target, fold(m.read(target), lambda items: items[::-1]))


@LIST.function("sort")
def _sort(m: Machine, target: List, /, *, key: Value = None, reverse: Value = False) -> None:
    is_special = shuffled.of(target) or lists.growing(m, target)
    items = target.value if is_special else m.read(target)
    source = m.new_list(items) if is_special else items
    m.write(target, ())  # As in CPython, the list looks empty to the key function.

    def sort() -> None:
        result = sorted_list(m, source, key, reverse, may_raise=False).value
        m.give_up_if(holds(m.read(target), bool), "a list is changed while it is sorted")
        m.write(target, result)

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
def pop_key(m: Machine, table: Table, key: Value, default: Value = UNBOUND, /) -> Value:
    if not shuffled.of(table) and not m.read(table).items:
        return m.fail(KeyError, (key,)) if default is UNBOUND else default
    value = tables.get_item(m, table, key) if default is UNBOUND else _get(m, table, key, default)
    tables.remove(m, table, key)
    return value


def from_keys(m: Machine, keys: Value, value: Value = None, /) -> Value:
    table = m.new_table(dict)
    permuting.for_each(m, keys, lambda key: tables.store(m, table, key, value), m.span)
    return table


def _all_at_once(m: Machine, items: Value) -> Table:
    """Collects items into a set. The real method may stop early, so effects are given up."""
    if not any(type(option) in (Iterator, Instance) for option in options_of(items)):
        return set_of(m, items)
    table: Table = m.without_effects(lambda: set_of(m, items), "making these items has effects")
    return table


def _declare_combination(name: str, symbol: str) -> None:
    def combined(m: Machine, table: Table, /, *others: Value) -> Table:
        result = tables.copy(m, table)
        for other in others:
            result = tables.combine(m, symbol, result, _all_at_once(m, other))
        return result

    def change(m: Machine, table: Table, /, *others: Value) -> None:
        for other in others:
            if symbol in "|-" and other is not table:  # Each item takes effect as it comes.
                apply = tables.store if symbol == "|" else tables.remove
                if symbol == "|" and iteration.is_unordered(m, other):
                    other = set_of(m, other)  # It guards against equal items such as 1 and 1.0.
                iteration.iterate_in_any_order(m, other, partial(apply, m, table))
            else:
                m.write(table, combined(m, table, other).value)

    FROZENSET.function(name)(combined)
    SET.function(f"{name}_update" if symbol != "|" else "update")(change)


_declare_combination("union", "|")
_declare_combination("intersection", "&")
_declare_combination("difference", "-")


@FROZENSET.function("symmetric_difference")
def _symmetric_difference(m: Machine, table: Table, other: Value, /) -> Value:
    return tables.combine(m, "^", table, set_of(m, other))


@FROZENSET.function("issubset")
def _issubset(m: Machine, table: Table, other: Value, /) -> Value:
    return value_of(relations.included(m, table, _all_at_once(m, other)))


@FROZENSET.function("issuperset")
def _issuperset(m: Machine, table: Table, other: Value, /) -> Value:
    return value_of(relations.included(m, _all_at_once(m, other), table))


@FROZENSET.function("isdisjoint")
def _isdisjoint(m: Machine, table: Table, other: Value, /) -> Value:
    return value_of(
        t.not_(relations.truth(m, tables.filtered(m, table, _all_at_once(m, other), inside=True)))
    )


SET.update(FROZENSET)
SET.function("add")(lambda m, table, item, /: tables.store(m, table, item))


@SET.function("discard")
def _discard(m: Machine, table: Table, item: Value, /) -> None:
    if type_of(item) is set:
        raise Refusal("removing a set from a set is not supported")
    tables.remove(m, table, item)


@SET.function("pop")
def _pop_member(m: Machine, table: Table, /) -> Value:
    """Only a set with one member has a known first."""
    item = m.split(iteration.items_of(m, table), lambda xs: xs[0] if xs else m.fail(KeyError))
    m.write(table, EMPTY)
    return item


@SET.function("remove")
def _remove_member(m: Machine, table: Table, item: Value, /) -> None:
    m.fail_if(
        t.not_(relations.truth(m, operators.compare(m, "in", item, table))), KeyError, (item,)
    )
    _discard(m, table, item)
