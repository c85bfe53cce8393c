"""Changing one item of a list of unknown length in place, as `rows[-1]["pay"] += 1` does.

Such a list holds snapshots, which do not tell whether two are of one object. So the change is
followed only if no object can be in a list twice, and every other copy of an object is then lost.
"""

from functools import partial

from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.paths import Paths
from verifier.symex.core.values import Cell, Havocked, Instance, List, Table, Value
from verifier.symex.summaries.lists import Growing, is_immutable
from verifier.symex.summaries.snapshots import snapshot
from verifier.syntax import Diagnostic
from verifier.terms import Term


def item_of(m: Machine, source: List, items: Growing, position: Term) -> Value:
    item = items.item(m, position)
    for option in options_of(item):
        if type(option) in (Table, Instance) and option in m.sealed:
            m.changeable[option] = partial(_change, m, source, items, position, option)
    return item


def _change(
    m: Machine, source: List, items: Growing, position: Term, item: Value, cell: Cell, value: Value
) -> bool:
    """Writes a cell of the item, and the item back to its list. False if that would be unsound."""
    is_alone = not (m.may_repeat_objects or m.summaries or m.policy.uninterpreted)
    if not is_alone or source.value is not items or source in m.sealed or items.form is None:
        return False
    Paths.write(m, cell, value)
    data = snapshot(item, lambda made: made is item)
    if not is_immutable(data):
        return False
    lost = Havocked(Diagnostic.at(m.span, "this changes an object that a loop has handed on"))
    for other in m.sealed - {item}:
        for each in other.cells.values() if isinstance(other, Instance) else (other,):
            if isinstance(each, Cell):
                Paths.write(m, each, lost)
    m.write(source, items.with_item(position, data, items.length))
    m.changeable[item] = partial(_change, m, source, source.value, position, item)
    m.clock += 1
    m.changed_items.append((source, m.clock))
    return True
