"""The collection types, and `any` and `all`, which are native so that they can take a set."""

from verifier import terms as t
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Range, Table, Value, View, type_of
from verifier.symex.data import iteration, operators, permuting, relations, sequences, tables
from verifier.symex.data.iteration import iterate_in_any_order
from verifier.symex.data.objects import special_method
from verifier.symex.data.scalars import as_index, by_cases
from verifier.symex.language.comprehensions import set_of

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
    return iteration.list_of(m, items)


BUILTINS.function("set", type_=set)(lambda m, items=(), /: set_of(m, items))
BUILTINS.function("frozenset", type_=frozenset)(lambda m, items=(), /: set_of(m, items, frozenset))


def update_dict(m: Machine, table: Table, source: Value = (), /, **named: Value) -> None:
    def add_pair(pair: sequences.Items) -> None:
        if len(pair) != 2:
            m.fail(ValueError)
        tables.store(m, table, *pair)

    def add(pair: Value) -> None:
        m.split(iteration.items_of(m, pair), add_pair)

    def add_all(option: Value) -> None:
        if type(option) is View and option.part == "mapping":
            option = option.table
        if special_method(m, option, "keys"):
            raise Refusal("making a dict from an object with `keys` is not supported")
        if type_of(option) is dict:
            tables.update(m, table, option)
        else:
            permuting.for_each(m, option, add, m.span)

    m.split(source, add_all)
    for key, value in named.items():
        tables.store(m, table, key, value)


@BUILTINS.function("dict", type_=dict)
def _dict(m: Machine, source: Value = (), /, **named: Value) -> Value:
    table = m.new_table(dict)
    update_dict(m, table, source, **named)
    return table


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
