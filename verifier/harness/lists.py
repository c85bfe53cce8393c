"""Inputs that are lists whose length varies.

Such a list has an input for its length, and inputs for its first few items: its capacity. A run
is given up where the list is longer. A list that can be longer is *open*. It has one more set of
inputs, under the step `[*]`: for each scalar of an item, a number that stands for its values at
all indices. A run that summarises its loops uses those in place of the first items.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from verifier import ir
from verifier import terms as t
from verifier.harness.domains import Encoding
from verifier.harness.formulas import conditions_of, pair_formulas
from verifier.harness.inputs import Builder, Values
from verifier.results.reasons import Unknown
from verifier.spec.model import EACH, InputPath, Lengths, Spec
from verifier.symex.copying import copied
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Havocked, Value, value_of
from verifier.symex.data.scalars import exact
from verifier.symex.interpreter import Interpreter
from verifier.symex.summaries.leaves import leaves
from verifier.symex.summaries.lists import Given, Growing, function_of, is_immutable
from verifier.symex.summaries.snapshots import snapshot
from verifier.syntax import Diagnostic, Span
from verifier.terms import Term

FIRST_CAPACITY = 3
LISTED_IN_FULL = 12
"""A list that is at most this long has inputs for all its items from the start."""
EVERY_LENGTH = 32
"""Beyond this capacity, a symbolic run of an open list tries its least and two greatest lengths."""


class InputList(NamedTuple):
    name: str
    family: str
    """Its name, with `[*]` for the indices of the lists of varying length around it."""
    lengths: Lengths
    capacity: int
    span: Span
    items: tuple[str, ...] | None
    """The inputs that are its first items, if those are scalars."""

    @property
    def length(self) -> str:
        return f"len({self.name})"

    @property
    def is_open(self) -> bool:
        return self.lengths.most is None or self.lengths.most > self.capacity


def matches(written: InputPath, path: InputPath) -> bool:
    """Whether a path lies under one that a spec writes, which may leave out or star indices."""
    rest = list(written)
    for step in path:
        is_item = step == EACH or isinstance(step, int)
        if rest and (rest[0] == step or (is_item and rest[0] == EACH)):
            del rest[0]
        elif rest and not (is_item and isinstance(rest[0], str)):
            return False
    return not rest


def assumed_limits(spec: Spec) -> Iterator[tuple[str, int]]:
    """The greatest lengths that assumptions such as `len(ages) <= 6` state."""
    nodes = [formula.node for formula in spec.assumptions]
    for node in nodes:
        if isinstance(node, ir.Logical) and node.operator == "and":
            nodes += node.operands
        elif found := re.fullmatch(
            r"(?:\d+\s*<=?\s*)?len\(([\w.]+)\)\s*(<=|<|==)\s*(\d{1,4})", node.span.text
        ):
            yield found[1], int(found[3]) - (found[2] == "<")


def can_be_extended(spec: Spec, name: str) -> bool:
    """Whether the spec is known to treat a list with more items at its end as it does the list."""
    length = rf"(\d+\s*<=?\s*)?len\({name}\)\s*[<>=]=?\s*\d{{1,4}}"
    of_each = rf"all\(((?!\b{name}\b).)* for \w+ in {name}\)"
    formulas = [x for x in spec.assumptions if not re.fullmatch(f"{length}|{of_each}", x.text)]
    formulas += (let.value for let in spec.lets)
    for check in spec.checks:
        formulas += (*conditions_of(check), *pair_formulas(check))
    return not any(re.search(rf"\b{name}\b(?!\[\d+\])", x.text) for x in formulas)


def scalar_of(encoding: Encoding, column: Value) -> Value:
    """A scalar of some item: any value of its domain, as a function of a number."""
    return encoding.value(*(_within_bounds(v, exact(column)) for v in encoding.variables))


def _within_bounds(variable: Term, column: Term) -> Term:
    name, low, high = ("scalar", variable.payload.name), variable.low, variable.high
    if variable.sort is not t.FLOAT:
        return function_of(name, variable.sort, (column,), (low, high))
    number = function_of(name, t.FLOAT, (column,))
    fits = [t.isfinite(number)]
    fits += [] if low is None else [t.fle(t.double(low), number)]
    fits += [] if high is None else [t.fle(number, t.double(high))]
    some = next((end for end in (low, high) if end is not None), 0.0)
    return t.ite(t.all_of(fits), number, t.double(some))


def first_items(
    m: Machine, listed: InputList, items: Sequence[Builder], values: Values, size: Term
) -> Value:
    """A tuple for each length within the capacity. An item is built only where it is there."""
    capacity = len(items)
    outside = t.lt(t.integer(capacity), size)
    least = size.payload if size.op is t.Op.CONST else listed.lengths.least
    lengths: Sequence[int] = range(least, capacity + 1)
    if listed.is_open and capacity > EVERY_LENGTH and size.op is not t.Op.CONST and lengths[3:]:
        lengths = least, capacity - 1, capacity
        is_between = t.and_(t.lt(t.integer(least), size), t.lt(size, t.integer(capacity - 1)))
        outside = t.or_(outside, is_between)
    reason = f"`{listed.name}` may have more than {capacity} items"
    m.give_up_if(outside, reason, listed.span, Unknown.UNROLL_BOUND)

    def extended(row: tuple[Value, ...], lengths: Sequence[int]) -> Value:
        row += tuple(build(values) for build in items[len(row) : lengths[0]])
        if len(lengths) == 1:
            return row
        is_all = t.le(size, t.integer(len(row)))
        return m.branch(is_all, lambda: row, lambda: extended(row, lengths[1:]))

    return extended((), lengths or (capacity,))


def any_items(
    m: Interpreter,
    listed: InputList,
    item: Builder,
    names: Sequence[str],
    values: Values,
    size: Term,
) -> Growing:
    """The contents of an open list, whatever its length. `names` are the inputs under `[*]`.

    One item is built from those inputs. Each item of the list is a copy of it, in which a function
    of the index has taken their places. Items that their class would reject are not left out.
    """
    m.clock += 1
    start = m.clock

    def build() -> Value:
        made = item(values)
        if any(m.is_older(cell, m.region) for cell in m.region.journal):
            raise Refusal(f"making an item of `{listed.name}` has effects")
        return copied(m, made, since=start)

    built = m.attempt(build)
    if not built.completes or built.stuck is not t.FALSE:
        raise Refusal(f"making an item of `{listed.name}` cannot be followed")
    variables = tuple(exact(values[name]) for name in names)
    cause = Diagnostic.at(listed.span, f"this use of `{listed.name}` needs its length to be known")
    template, columns = snapshot(built.value, lambda made: made.born >= start), {}
    if is_immutable(template):
        for path, leaf in leaves(template).items():
            used = t.variables_of((leaf,))
            columns[path] = function_of(("column", listed.name, path), t.INT, used)
    else:
        template = Havocked(cause)
    grown = Growing(cause, size, columns, template)
    grown.given = Given(partial(_item_at, listed.name, built.value, start, variables), variables)
    return grown


def _item_at(
    name: str,
    template: Value,
    since: int,
    variables: Sequence[Term],
    m: Machine,
    columns: Sequence[Term],
    index: Term,
) -> Value:
    at = {
        variable: function_of(("at", name, number), t.INT, (column, index))
        for number, (variable, column) in enumerate(zip(variables, columns, strict=True))
    }
    m.clock += 1
    return copied(m, template, t.Substitution(at), since=since, seal=True)


def column_encoding(name: str) -> Encoding:
    return Encoding((t.variable(name, t.INT),), value_of, finite=False)


def length_encoding(name: str, lengths: Lengths) -> Encoding:
    variable = t.variable(name, t.INT, lengths.least, lengths.most)
    return Encoding((variable,), value_of, finite=lengths.most is not None)
