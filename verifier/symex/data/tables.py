"""Dicts and sets, whose keys may be unknown and whose entries may be conditional."""

from collections.abc import Hashable

from verifier import terms as t
from verifier.symex.core.entries import Entries, Entry, known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge, select
from verifier.symex.core.values import Havocked, Table, Value, View, type_of, value_of
from verifier.symex.data import shuffled
from verifier.symex.data.likeness import may_differ
from verifier.symex.data.relations import matches, require_hashable
from verifier.symex.data.scalars import count_true
from verifier.symex.summaries import mappings
from verifier.terms import TRUE, Term


def _find(m: Machine, table: Table, key: Value) -> tuple[list[tuple[int, Term]], Term]:
    require_hashable(m, key)
    found = matches(m, table, key)
    return found, m.known(t.any_of(guard for _, guard in found))


def known_entry(m: Machine, table: Table, key: Value) -> tuple[Hashable, Entry | None] | None:
    """The quick way to a known key and its entry, if no input has a say in them."""
    known = known_key(key)
    if known is None or type(table.settled) is not Entries or m.observer:
        return None
    m.watch(table)
    if table.pending and known in table.pending:
        return known, table.pending[known]
    try:
        return known, table.settled.known_entry(known)
    except LookupError:
        return None


def lookup(m: Machine, table: Table, key: Value) -> tuple[Term, Value]:
    """Whether the key is there, and its value if so."""
    if quick := known_entry(m, table, key):
        return (TRUE, quick[1].value) if quick[1] else (t.FALSE, None)
    if held := shuffled.of(table):
        return lookup(m, shuffled.for_one_key(m, table, held, key, shuffled.READ), key)
    if changes := mappings.changes_of(m, table):
        require_hashable(m, key)
        return mappings.lookup(m, changes, key)
    found, present = _find(m, table, key)
    items = table.value.items
    return present, select([(guard, items[at].value) for at, guard in found]) if found else None


def get_item(m: Machine, table: Table, key: Value) -> Value:
    present, value = lookup(m, table, key)
    if present is not TRUE:
        m.fail_if(t.not_(present), KeyError, (key,))
    return value


def subscript(m: Machine, table: Table, key: Value) -> Value:
    """`table[key]`, which a `Counter` or `defaultdict` answers for a missing key too."""
    if table.variant != "Counter" and table.factory is None:
        return get_item(m, table, key)
    present, value = lookup(m, table, key)

    def missing() -> Value:
        if table.factory is None:
            return 0
        made = m.call(table.factory, ())
        store(m, table, key, made)
        return made

    return m.branch(present, lambda: value, missing)


def keys_as_set(m: Machine, value: Value) -> Value:
    """Converts the keys of a dict to a set, and returns any other value as it is."""
    if type(value) is not View or value.part != "keys":
        return value
    entries = shuffled.contents(m, value.table)
    return m.new_table(set, entries.updated(e._replace(value=None) for e in entries.items))


def require_same_keys(m: Machine, table: Table, original: Entries) -> None:
    """Raises RuntimeError if the table has changed size, as an iterator does."""
    now = m.read(table)
    if now is original:
        return
    resized = t.not_(t.eq(_count(now), _count(original)))
    if table.variant == "OrderedDict":  # Whether it raises depends on how far the iterator has got.
        m.give_up_if(resized, "an `OrderedDict` changes size while it is iterated over")
    m.fail_if(resized, RuntimeError)
    kept = [(e.key, e.present) for e in now.items[: len(original.items)]]
    moved = may_differ(tuple(kept), tuple((e.key, e.present) for e in original.items))
    m.give_up_if(moved, "keys are replaced while they are being iterated over")


def _noted(m: Machine, table: Table, key: Value, *value: Value) -> bool:
    """Makes a change if the table's keys or their order are not known, and says whether it did."""
    if held := shuffled.of(table):
        twin = shuffled.for_one_key(m, table, held, key, *value or (shuffled.REMOVED,))
        store(m, twin, key, *value) if value else remove(m, twin, key)
        m.write(table, held.holding(twin.value))
        return True
    if changes := mappings.changes_of(m, table):
        require_hashable(m, key)
        m.write(table, changes.noted(key, *value))
    return changes is not None


def store(m: Machine, table: Table, key: Value, value: Value = None) -> None:
    if (quick := known_entry(m, table, key)) and m.may_grow_in_place(table):
        known, old = quick
        table.pending = table.pending or {}
        table.pending[known] = Entry(old.key if old else key, TRUE, value)
        return
    is_lost = m.policy.summarise and type_of(table.value) is Havocked and table not in m.sealed
    if is_lost and type_of(key) in (int, str):
        return  # A summarised loop fills it. That does no harm as long as no one reads it.
    if _noted(m, table, key, value):
        return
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
    if _noted(m, table, key):
        return
    found, _ = _find(m, table, key)
    items = list(table.value.items)
    for at, guard in found:
        items[at] = items[at]._replace(present=t.and_(items[at].present, t.not_(guard)))
    m.write(table, table.value.updated(items))


def _count(entries: Entries) -> Term:
    return count_true([entry.present for entry in entries.items])


def size(m: Machine, table: Table) -> Value:
    if table.pending and not m.observer:
        # Reading it would copy it, as often as a loop numbers its keys by `len`.
        m.watch(table)
        added = len(table.pending) - len(table.pending.keys() & table.settled.positions.keys())
        return value_of(count_true([*(x.present for x in table.settled.items), *[TRUE] * added]))
    changes = mappings.changes_of(m, table)
    return value_of(mappings.size(changes) if changes else _count(shuffled.contents(m, table)))


def with_ranks(m: Machine, table: Table) -> Table:
    """A plain dict whose values are paired with their positions, so that `==` sees the order."""
    entries, rank, ranked = m.read(table), t.integer(0), []
    for entry in entries.items:
        ranked.append(entry._replace(value=(value_of(rank), entry.value)))
        rank = t.add(rank, count_true([entry.present]))
    return m.new_table(dict, entries.updated(ranked))


def from_pairs(m: Machine, type_: type, pairs: list[tuple[Value, Value]]) -> Table:
    if entries := Entries.of_distinct_keys(pairs):
        return m.new_table(type_, entries)
    table = m.new_table(type_)
    for key, value in pairs:
        store(m, table, key, value)
    return table


def set_of(m: Machine, members: tuple[Value, ...]) -> Table:
    return from_pairs(m, set, [(member, None) for member in members])


def copy(m: Machine, table: Table) -> Table:
    shuffled.contents(m, table)
    twin = m.new_table(table.type, table.value)
    twin.variant, twin.factory = table.variant, table.factory
    return twin


def update(m: Machine, table: Table, other: Table) -> None:
    def add(entry: Entry) -> None:
        m.branch(entry.present, lambda: store(m, table, entry.key, entry.value))

    keys = len(m.read(table).items) if type(table.value) is Entries else None
    for entry in shuffled.contents(m, other).items:
        add(entry)
    if (held := shuffled.of(other)) and keys is not None:
        if len(m.read(table).items) > keys:
            m.write(table, held.holding(table.value))
    elif held and not shuffled.of(table):
        m.read(other)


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
    if symbol == "&":
        _require_alike_where_shared(m, a, b)
    result = copy(m, a) if symbol == "|" else filtered(m, a, b, inside=symbol == "&")
    if symbol in "|^":
        update(m, result, b if symbol == "|" else filtered(m, b, a, inside=False))
    return result


def _require_alike_where_shared(m: Machine, a: Table, b: Table) -> None:
    """Gives up where it matters from which set CPython takes a member, as with 1 and 1.0."""
    others = m.read(b).items
    for key, present, _ in m.read(a).items:
        for at, guard in matches(m, b, key):
            unlike = t.all_of((guard, may_differ(key, others[at].key), present))
            m.give_up_if(unlike, "these sets may share a member that each spells differently")
