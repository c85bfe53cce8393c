"""The inputs that a run really has: a list has no items beyond its length."""

from collections.abc import Iterable

from verifier import terms as t
from verifier.harness.binding import Harness, copies_of, known_values, symbolic_values
from verifier.harness.inputs import Input, Values
from verifier.symex.core.merging import merge
from verifier.symex.core.values import Value
from verifier.symex.data.scalars import exact
from verifier.symex.exporting import plain
from verifier.terms import Assignment, Term


def _exists(each: Input, lengths: Values) -> Term:
    known = ((name, index) for name, index in each.needs if name in lengths)
    return t.all_of(t.lt(t.integer(index), exact(lengths[name])) for name, index in known)


def _lengths(harness: Harness) -> list[Input]:
    names = {listed.length for listed in harness.lists}
    return [each for each in harness.inputs if each.name in names]


def group_of(harness: Harness, assignment: Assignment | None = None) -> tuple[Value, ...]:
    """The values of the high inputs, with None for the items that a list does not have."""
    inputs = [*harness.high, *_lengths(harness)]
    values = symbolic_values(inputs) if assignment is None else known_values(inputs, assignment)
    return tuple(merge(_exists(each, values), values[each.name], None) for each in harness.high)


def shown_values(
    harness: Harness, inputs: Iterable[Input], assignment: Assignment
) -> dict[str, object]:
    """The inputs' values as a report shows them. A list of scalars with one label is one value."""
    inputs, by_name = list(inputs), {each.name: each for each in harness.inputs}
    own, longer = {}, {}
    for each in (x for x in _lengths(harness) if x.encoding.variables[0] in assignment):
        ((variable, primed),) = copies_of(each.encoding.variables, "'").items()
        own[each.name] = assignment[variable]
        # The two runs share a low item if either has it.
        longer[each.name] = max(own[each.name], assignment.get(primed, 0) if each.high else 0)
    there = (
        x for x in inputs if not x.is_column and _exists(x, own if x.high else longer) is t.TRUE
    )
    known = known_values(there, assignment)
    shown = {name: plain(harness.machine, value) for name, value in known.items()}
    renamed = {}
    for listed in (x for x in harness.lists if x.length in shown and x.items is not None):
        items = listed.items or ()
        if all(by_name[name].high == by_name[listed.length].high for name in items):
            whole = [shown.pop(name) for name in items if name in shown][: own[listed.length]]
            shown[listed.length] = whole if shown.pop(listed.name, True) else None
            renamed[listed.length] = listed.name
    return {renamed.get(name, name): value for name, value in shown.items()}
