"""Dicts and sets, whose keys may be unknown and whose entries may be conditional."""

from verifier import terms as t
from verifier.execution.core.entries import EMPTY, Entry, known_key
from verifier.execution.core.machine import Machine
from verifier.execution.core.merging import merge, select
from verifier.execution.core.values import Table, Value, value_of
from verifier.execution.data.relations import matches, require_hashable
from verifier.terms import TRUE, Term
from verifier.terms.core import ONE, ZERO


def _find(m: Machine, table: Table, key: Value) -> tuple[list[tuple[int, Term]], Term]:
    require_hashable(m, key)
    found = matches(m, table, key)
    return found, m.known(t.any_of(guard for _, guard in found))


def lookup(m: Machine, table: Table, key: Value) -> tuple[Term, Value]:
    """Whether the key is there, and its value if so."""
    found, present = _find(m, table, key)
    items = table.value.items
    return present, select([(guard, items[at].value) for at, guard in found]) if found else None


def get_item(m: Machine, table: Table, key: Value) -> Value:
    present, value = lookup(m, table, key)
    m.fail_if(t.not_(present), KeyError)
    return value


def store(m: Machine, table: Table, key: Value, value: Value = None) -> None:
    found, present = _find(m, table, key)
    items = list(table.value.items)
    for at, guard in found:
        certain = len(found) == 1 and present is TRUE
        items[at] = items[at]._replace(
            value=merge(TRUE if certain else guard, value, items[at].value)
        )
    if present is not TRUE:
        items.append(Entry(key, t.not_(present), value))
    m.write(table, table.value.updated(items))


def remove(m: Machine, table: Table, key: Value) -> None:
    found, _ = _find(m, table, key)
    items = list(table.value.items)
    for at, guard in found:
        items[at] = items[at]._replace(present=t.and_(items[at].present, t.not_(guard)))
    m.write(table, table.value.updated(items))


def size(m: Machine, table: Table) -> Value:
    counted = ((t.ite(entry.present, ONE, ZERO), 1) for entry in m.read(table).items)
    return value_of(t.weighted_sum(t.INT, counted))


def from_pairs(m: Machine, type_: type, pairs: list[tuple[Value, Value]]) -> Table:
    keys = {known_key(key) for key, _ in pairs}
    if len(keys) == len(pairs) and None not in keys:
        return m.new_table(type_, EMPTY.updated(Entry(key, TRUE, value) for key, value in pairs))
    table = m.new_table(type_)
    for key, value in pairs:
        store(m, table, key, value)
    return table


def copy(m: Machine, table: Table) -> Table:
    return m.new_table(table.type, m.read(table))


def update(m: Machine, table: Table, other: Table) -> None:
    def add(entry: Entry) -> None:
        m.branch(entry.present, lambda: store(m, table, entry.key, entry.value))

    for entry in m.read(other).items:
        add(entry)


def filtered(m: Machine, table: Table, other: Table, *, inside: bool) -> Table:
    """The entries whose keys are, or are not, in the other table."""
    entries = m.read(table)
    kept = []
    for entry in entries.items:
        shared, _ = lookup(m, other, entry.key)
        kept.append(
            entry._replace(present=t.and_(entry.present, shared if inside else t.not_(shared)))
        )
    return m.new_table(table.type, entries.updated(kept))


def combine(m: Machine, symbol: str, a: Table, b: Table) -> Table:
    """`|`, `&`, `-` or `^`."""
    result = copy(m, a) if symbol == "|" else filtered(m, a, b, inside=symbol == "&")
    if symbol in "|^":
        update(m, result, b if symbol == "|" else filtered(m, b, a, inside=False))
    return result
