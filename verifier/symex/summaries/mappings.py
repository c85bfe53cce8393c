"""Dicts and sets that gain keys in a summarised loop.

Such a table holds the list of what was done to it: `(key, value)` for a store and `(key,)` for a
removal. Whatever is asked of it is a function of that list.
"""

from collections.abc import Hashable, Sequence

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Table, Value, View
from verifier.symex.summaries.leaves import Path, leaves, rebuilt
from verifier.symex.summaries.lists import NO_ITEM, Growing, is_plain_key, require_current
from verifier.symex.summaries.snapshots import restored
from verifier.terms import Term


def changes_of(m: Machine, value: Value) -> Growing | None:
    """What was done to a table, or to the one behind a view, if its keys are not known."""
    table = value.table if type(value) is View else value
    if type(table) is Table and isinstance(changes := table.value, Growing):
        m.watch(table)
        require_current(m, table, changes)
        return changes
    return None


def is_of_value(path: Path) -> bool:
    """Whether a column is about the values, and so tells nothing of which keys there are."""
    return path[1:2] == (1,)


def _is_of_keys(path: Path) -> bool:
    return not is_of_value(path)


def size(changes: Growing) -> Term:
    changes.require_items()
    if _stored(changes) is None:
        return t.integer(0)
    return changes.determined("size", t.INT, _is_of_keys, bounds=(0, None))


def lookup(m: Machine, changes: Growing, key: Value) -> tuple[Term, Value]:
    if not is_plain_key(key):
        raise Refusal("a float or an object is looked up in a table that a loop fills")
    changes.require_items()
    if _stored(changes) is None:
        return t.FALSE, None
    parts = leaves(key)
    present = changes.determined(("has", *parts), t.BOOL, _is_of_keys, parts.values())
    return present, _pair(m, changes, ("under", *parts), [*parts.values()])[1]


def pair_at(m: Machine, changes: Growing, index: Term) -> Value:
    """The key and value at an index in the dict's order, from zero to below the size."""
    return _pair(m, changes, "at", [index])


def _stored(changes: Growing) -> Value:
    """A pair with the options of all that were stored, if any were."""
    options = () if changes.template is NO_ITEM else options_of(changes.template)
    return next((option for option in options if len(option) == 2), None)


def _pair(m: Machine, changes: Growing, how: Hashable, asked: Sequence[Term]) -> Value:
    def leaf(path: Path, old: Term) -> Term:
        return changes.determined(
            (how, path), old.sort, lambda other: other == path or _is_of_keys(other), asked
        )

    return restored(m, rebuilt(_stored(changes), leaf))
