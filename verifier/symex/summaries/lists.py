"""Lists whose length a summarised loop changes, so that it is not known."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.entries import Entries
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, merge
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Cell,
    EnumMember,
    Havocked,
    List,
    Record,
    Value,
    model_of,
    type_of,
)
from verifier.symex.summaries.functions import Bounds, Summary, is_summary, with_signs
from verifier.symex.summaries.leaves import Path, leaves, options_in, rebuilt
from verifier.symex.summaries.snapshots import restored, sealed_snapshot, snapshot
from verifier.syntax import Diagnostic
from verifier.terms import Term
from verifier.terms.core import ONE, ZERO

NO_ITEM = object()
_SAME_ITEMS = "same items"

Columns = Mapping[Path, Term]


def either(a: Value, b: Value) -> Value:
    """Joins the forms of two values. The leaves of the result mean nothing."""
    return merge(t.placeholder("either", t.BOOL), a, b)


def function_of(
    name: Hashable, sort: t.Sort, arguments: Iterable[Term], bounds: Bounds = (None, None)
) -> Term:
    """Applies the uninterpreted function of this name to the arguments."""
    return Summary(name, sort, bounds)(*with_signs(arguments))


class Given(NamedTuple):
    """What is known of the items of an input list, for as long as it is not changed."""

    item: Callable[[Machine, Sequence[Term], Term], Value]
    """Takes the terms below, and an index."""
    terms: tuple[Term, ...]


class Growing(Havocked):
    """The contents of a list of unknown length. Code that reads it as a plain list is refused.

    Each leaf that an item can have has a column: a number that stands for its values at all
    indices. `template` has the options that an item can have; it is havocked if an item can change,
    as the columns then do not tell what the list holds.
    """

    cause: Diagnostic
    given: Given | None = None

    def __init__(self, cause: Diagnostic, length: Term, columns: Columns, template: Value) -> None:
        super().__init__(cause)
        self.length, self.columns, self.template = length, columns, template

    @staticmethod
    def of(contents: Value, cause: Diagnostic) -> Growing:
        """Converts the contents of a collection. A dict or set becomes the list of its pairs."""
        if type(contents) is Growing:
            return contents
        grown: Growing = Growing(cause, ZERO, {}, NO_ITEM)
        if type(contents) is Entries:
            for key, present, value in contents.items:
                grown = merge(present, grown.noted(key, value), grown)
        else:
            grown = fold(contents, lambda items: reduce(Growing.appended, items, grown))
        return grown

    def with_terms(self, replace: Callable[[Term], Term]) -> Growing:
        columns = {path: replace(column) for path, column in self.columns.items()}
        made = Growing(self.cause, replace(self.length), columns, self.template)
        if self.given:
            made.given = Given(self.given.item, tuple(map(replace, self.given.terms)))
        return made

    def appended(self, item: Value) -> Growing:
        return self.with_item(self.length, item, t.add(self.length, ONE))

    def noted(self, key: Value, *value: Value) -> Growing:
        """Records that a key of a dict or set is given a value or, without one, is removed."""
        return self.appended((key, *value) if is_plain_key(key) else Havocked(self.cause))

    def with_item(self, index: Term, item: Value, length: Term) -> Growing:
        if not is_immutable(item):
            return Growing(self.cause, length, self.columns, Havocked(self.cause))
        stored = {
            path: function_of("store", t.INT, (self.columns.get(path, ZERO), index, leaf))
            for path, leaf in leaves(item).items()
        }
        return Growing(self.cause, length, {**self.columns, **stored}, self._template_with(item))

    def rearranged(self, how: Hashable, length: Term, *causes: Term) -> Growing:
        """Selects and reorders items, in a way that the old length and the causes determine."""
        columns = {
            path: function_of(how, t.INT, (column, self.length, *causes))
            for path, column in self.columns.items()
        }
        return Growing(self.cause, length, columns, self.template)

    def _template_with(self, other: Value) -> Value:
        if self.template is NO_ITEM or other is NO_ITEM:
            return other if self.template is NO_ITEM else self.template
        return either(self.template, other)

    def unless(self, test: Term, other: Value) -> Value:
        if isinstance(other, Havocked) and type(other) is not Growing:
            return Havocked(other.cause)
        other = Growing.of(other, self.cause)
        columns = {
            path: t.ite(test, other.columns.get(path, ZERO), self.columns.get(path, ZERO))
            for path in {**self.columns, **other.columns}
        }
        length = t.ite(test, other.length, self.length)
        return Growing(self.cause, length, columns, self._template_with(other.template))

    @property
    def form(self) -> frozenset[Path] | None:
        if type(self.template) is Havocked:
            return None
        return frozenset(() if self.template is NO_ITEM else dict(options_in(self.template)))

    def determined(
        self,
        name: Hashable,
        sort: t.Sort,
        wanted: Callable[[Path], bool] = lambda path: True,
        others: Iterable[Term] = (),
        bounds: Bounds = (None, None),
    ) -> Term:
        """An uninterpreted function of the length, the wanted columns and the other terms."""
        self.require_items()
        paths = sorted(filter(wanted, self.columns), key=str)
        arguments = (self.length, *(self.columns[path] for path in paths), *others)
        return function_of((name, *paths), sort, arguments, bounds)

    def identity(self) -> Term:
        """A number that two lists share only if they are `==`."""
        return self.determined(_SAME_ITEMS, t.INT)

    def require_items(self) -> None:
        if type(self.template) is Havocked:
            refusal = Refusal("")
            refusal.cause = self.cause
            raise refusal

    def item(self, m: Machine, index: Term) -> Value:
        """The item at an index, which must be from zero to below the length."""
        if self.given:
            return self.given.item(m, self.given.terms, index)
        self.require_items()
        if self.template is NO_ITEM:
            return None

        def leaf(path: Path, old: Term) -> Term:
            return function_of("item", old.sort, (self.columns.get(path, ZERO), index))

        return restored(m, rebuilt(self.template, leaf))


def is_identity(term: Term) -> bool:
    return is_summary(term) and term.payload.definition[0] == _SAME_ITEMS


def is_immutable(value: Value) -> bool:
    return all(_is_immutable(option) for _, option in options_in(value))


def _is_immutable(option: Value) -> bool:
    return model_of(option).by_value or type(option) is EnumMember


def is_plain_key(key: Value) -> bool:
    """Whether a key is matched by value alone. A NaN is not: it is matched by identity."""
    return all(
        _is_immutable(option) and type_of(option) is not float and option == option
        for _, option in options_in(key)
    )


def growing(m: Machine, value: Value) -> Growing | None:
    """What the value holds, if it is a list of unknown length."""
    if type(value) is List and type(value.value) is Growing:
        m.watch(value)
        require_current(m, value, value.value)
        return value.value
    return None


def require_current(m: Machine, cell: Cell, items: Growing) -> None:
    """Refuses snapshots that are older than a change to an item of another list."""
    is_older = any(cell is not other and cell.born < time for other, time in m.changed_items)
    if is_older and (items.form is None or any(type(x) is Record for _, x in _options(items))):
        raise Refusal("this may hold an object that was changed through another list")


def _options(items: Growing) -> Iterable[tuple[Path, Value]]:
    return () if items.template is NO_ITEM else options_in(items.template)


def note_repeats(m: Machine, items: Iterable[Value]) -> None:
    """Notes whether an object that goes into a list is already in one."""
    found = [x for item in items for _, x in options_in(item) if not _is_immutable(x)]
    is_new = len(set(map(id, found))) == len(found) and not any(x in m.sealed for x in found)
    is_flat = all(is_immutable(snapshot(x, partial(operator.is_, x))) for x in found)
    m.may_repeat_objects |= not (is_new and is_flat)


def append(m: Machine, target: List, items: Growing, item: Value) -> None:
    note_repeats(m, [item])
    m.write(target, items.appended(sealed_snapshot(m, item)))


def replace(m: Machine, target: List, items: Growing, position: Term, item: Value) -> None:
    note_repeats(m, [item])
    m.write(target, items.with_item(position, sealed_snapshot(m, item), items.length))


def delete(m: Machine, target: List, items: Growing, position: Term) -> None:
    shorter = t.ite(t.le(items.length, ZERO), ZERO, t.subtract(items.length, ONE))
    m.write(target, items.rearranged("without", shorter, position))


def sliced(items: Growing, bounds: Iterable[Term | None]) -> Growing:
    """Slices the list. The bounds are the start, the stop and a step that is not zero."""
    bounds = tuple(bounds)
    how = ("slice", *(bound is None for bound in bounds))
    given = [bound for bound in bounds if bound is not None]
    length = function_of((*how, "length"), t.INT, (items.length, *given), (0, None))
    return items.rearranged(how, length, *given)
