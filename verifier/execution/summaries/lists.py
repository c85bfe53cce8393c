"""Lists to which a summarised loop appends, so that their length is not known."""

from __future__ import annotations

from functools import reduce

from verifier import terms as t
from verifier.execution.core.machine import Machine
from verifier.execution.core.merging import fold, merge
from verifier.execution.core.signals import Refusal
from verifier.execution.core.values import (
    SCALARS,
    EnumMember,
    List,
    Tainted,
    Value,
    type_of,
)
from verifier.execution.summaries.functions import Summary, with_signs
from verifier.execution.summaries.leaves import Path, leaves, options_in, rebuilt
from verifier.execution.summaries.snapshots import restored, sealed_snapshot
from verifier.source import Diagnostic
from verifier.terms import Term
from verifier.terms.core import ONE, ZERO

SAME_ITEMS = Summary("same items", t.INT)
"""Of a history: a number that two lists share exactly when they are `==`."""
_NO_ITEM = object()


def either(a: Value, b: Value) -> Value:
    """A value with the options of both. Its leaves mean nothing."""
    return merge(t.placeholder("either", t.BOOL), a, b)


class Growing(Tainted):
    """What such a list holds. Code that does not know of it is refused when it reads the list.

    `history` stands for all that was appended. `sample` has the options that an item can have; it
    is tainted if an item can change, as the history then does not tell what the list holds.
    """

    cause: Diagnostic

    def __init__(self, cause: Diagnostic, length: Term, history: Term, sample: Value) -> None:
        super().__init__(cause)
        self.length, self.history, self.sample = length, history, sample

    @staticmethod
    def of(contents: Value, cause: Diagnostic) -> Growing:
        if type(contents) is Growing:
            return contents
        empty = Growing(cause, ZERO, ZERO, _NO_ITEM)
        grown: Growing = fold(contents, lambda items: reduce(Growing.appended, items, empty))
        return grown

    def appended(self, item: Value) -> Growing:
        length = t.add(self.length, ONE)
        if not all(_is_immutable(option) for _, option in options_in(item)):
            return Growing(self.cause, length, self.history, Tainted(self.cause))
        parts = leaves(item)
        history = Summary(("append", *parts), t.INT)(self.history, *with_signs(parts.values()))
        return Growing(self.cause, length, history, self._sample_with(item))

    def _sample_with(self, other: Value) -> Value:
        if self.sample is _NO_ITEM or other is _NO_ITEM:
            return other if self.sample is _NO_ITEM else self.sample
        return either(self.sample, other)

    def unless(self, test: Term, other: Value) -> Value:
        other = Growing.of(other, self.cause)
        length = t.ite(test, other.length, self.length)
        history = t.ite(test, other.history, self.history)
        return Growing(self.cause, length, history, self._sample_with(other.sample))

    @property
    def form(self) -> frozenset[Path] | None:
        if type(self.sample) is Tainted:
            return None
        return frozenset(() if self.sample is _NO_ITEM else dict(options_in(self.sample)))

    def identity(self) -> Term:
        self._require_items()
        return SAME_ITEMS(self.history)

    def _require_items(self) -> None:
        if type(self.sample) is Tainted:
            refusal = Refusal("")
            refusal.cause = self.cause
            raise refusal

    def item(self, m: Machine, index: Term) -> Value:
        """Meaningful for an index from zero to below the length."""
        self._require_items()
        if self.sample is _NO_ITEM:
            return None

        def leaf(path: Path, old: Term) -> Term:
            return Summary(("item", path), old.sort)(self.history, index)

        return restored(m, rebuilt(self.sample, leaf))


def _is_immutable(option: Value) -> bool:
    return type_of(option) in (*SCALARS, tuple, EnumMember)


def growing(m: Machine, value: Value) -> Growing | None:
    """What the value holds, if it is a list of unknown length."""
    if type(value) is List and type(value.value) is Growing:
        m.watch(value)
        return value.value
    return None


def append(m: Machine, target: List, items: Growing, item: Value) -> None:
    m.write(target, items.appended(sealed_snapshot(m, item)))


def item_at(m: Machine, items: Growing, index: Term) -> Value:
    inside = t.and_(t.le(t.negate(items.length), index), t.lt(index, items.length))
    m.fail_if(t.not_(inside), IndexError)
    return items.item(m, t.ite(t.lt(index, ZERO), t.add(index, items.length), index))
