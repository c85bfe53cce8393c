"""Widening: finding one value with placeholders that stands for a variable in every iteration."""

from collections.abc import Mapping

from verifier import terms as t
from verifier.symex.core.entries import Entries
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.values import (
    Cell,
    Havocked,
    List,
    Method,
    Range,
    Record,
    SymbolicDecimal,
    Table,
    Value,
    View,
    model_of,
)
from verifier.symex.data.decimals import INEXACT
from verifier.symex.summaries.functions import Bounds
from verifier.symex.summaries.leaves import Path, leaves, options_in, rebuilt
from verifier.symex.summaries.lists import Growing, either
from verifier.symex.summaries.mappings import is_of_value
from verifier.symex.summaries.snapshots import restored, snapshot
from verifier.syntax import Diagnostic
from verifier.terms import Term

MOST_WIDENINGS = 64
_MOST_NEW_FORMS = 5
_LENGTH = ("length",)
_FILLERS = {t.BOOL: False, t.FLOAT: 0.0, t.STR: ""}


def fresh(m: Machine, sort: t.Sort, bounds: Bounds = (None, None)) -> Term:
    m.clock += 1
    name = f"round {m.clock}"
    return t.placeholder(name, sort) if sort is t.FLOAT else t.variable(name, sort, *bounds)


def filler(state: Term) -> Term:
    """Some value within a placeholder's bounds."""
    number = next(bound for bound in (state.low, state.high, 0) if bound is not None)
    return t.constant(state.sort, _FILLERS.get(state.sort, number))


def _leaves(value: Value) -> dict[Path, Term]:
    if type(value) is Growing:
        return {_LENGTH: value.length, **value.columns}
    return leaves(value)


def _form(value: Value) -> object:
    return value.form if type(value) is Growing else {path for path, _ in options_in(value)}


def _keys(value: Value) -> list[int]:
    return [id(entry.key) for entry in value.items] if type(value) is Entries else []


def _places(value: Value) -> dict[Path, int]:
    return {at: x.places for at, x in options_in(value) if type(x) is SymbolicDecimal}


class AbstractValue:
    """An over-approximation of a variable's values. A value that it cannot represent havocs it.

    Terms newer than the placeholder `since`, and objects made from the time `born` on, belong to
    one iteration. `holder` is the type of the cell, if it is that of a collection.
    """

    def __init__(self, cause: Diagnostic, since: Term, born: int, holder: type = Cell) -> None:
        self._cause, self._since, self._born, self._holder = cause, since, born, holder
        self.empty, self.havocked = True, False
        self._template: Value = None
        self._fixed: dict[Path, Term] = {}
        self._varying: dict[Path, Bounds] = {}
        self._pinned = False
        self._new_forms = 0
        self._finer: set[Path] = set()

    def pin(self, bounds: Bounds) -> None:
        """Fixes the bounds of an int that are known from elsewhere, so that it is not widened."""
        (path,) = (path for path in self._fixed if path[-1] == "value")
        del self._fixed[path]
        self._varying[path], self._pinned = bounds, True

    def widen(self, value: Value) -> bool:
        """Makes it cover the value too, and returns whether that changed it."""
        if self.havocked or self._pinned:
            return False
        value = self.taken(value)
        if self._cannot_hold(value):
            self.havocked, self.empty = True, False
            return True
        if self.empty:
            self.empty, self._template, changed = False, value, True
        else:
            value, changed = self._widen_form(value)
        for path, term in _leaves(value).items():
            changed |= self._widen_leaf(path, term)
        return changed

    def taken(self, value: Value) -> Value:
        """The value with snapshots of the objects that this round made."""
        return snapshot(value, lambda made: made.born >= self._born)

    def _cannot_hold(self, value: Value) -> bool:
        if isinstance(value, Havocked):
            return type(value) is not Growing
        if self._new_forms > _MOST_NEW_FORMS:
            return True
        if not self.empty and self._grows(value):
            return False
        if not self.empty and _keys(value) != _keys(self._template):
            return True
        return any(self._is_new(option) for _, option in options_in(value))

    def _is_new(self, option: Value) -> bool:
        """Whether it is an object that each round would make anew."""
        if type(option) in (Range, View, Method):
            return not any(option is held for _, held in options_in(self._template))
        return type(option) is Havocked or getattr(option, "born", -1) >= self._born

    def _grows(self, value: Value) -> bool:
        if self._holder not in (List, Table):
            return False
        if Growing in (type(value), type(self._template)):
            return True
        if self._holder is Table:
            return _keys(value) != _keys(self._template)
        lengths = {len(items) for items in options_of(self._template)}
        return any(len(items) not in lengths for items in options_of(value))

    def _widen_form(self, value: Value) -> tuple[Value, bool]:
        old = self._template
        if self._grows(value):
            value = Growing.of(value, self._cause)
            self._template = either(old, value)
            if type(old) is not Growing:
                self._fixed = {}
                self._varying = dict.fromkeys(self._template.columns, (None, None))
                self._varying[_LENGTH] = 0, None
                return value, True
            return value, self._note_form(old)
        self._template = either(old, value)
        return value, self._note_form(old) | self._note_places(old)

    def _note_form(self, old: Value) -> bool:
        changed = _form(self._template) != _form(old)
        if type(old) is not Growing:
            # Older objects, such as the members of an enum, are finite in number.
            known = dict(options_in(old))
            new = (x for at, x in options_in(self._template) if at not in known)
            self._new_forms += any(not hasattr(option, "born") for option in new)
        return changed

    def _note_places(self, old: Value) -> bool:
        """A Decimal that gains places twice gains them in every round, until its digits run out."""
        before, changed = _places(old), False
        for at, option in options_in(self._template):
            if at in before and before[at] < min(option.places, INEXACT):
                changed = True
                if at in self._finer:
                    option.places = INEXACT  # It was just made by `either`, and is not shared.
                self._finer.add(at)
        return changed

    def _widen_leaf(self, path: Path, term: Term) -> bool:
        numeric = term.sort is t.INT or term.sort is t.REAL
        own = (term.low, term.high) if numeric else (None, None)
        if path in self._varying:
            (low, high), (least, most) = self._varying[path], own
            low = low if low is not None and least is not None and low <= least else None
            high = high if high is not None and most is not None and most <= high else None
            changed = (low, high) != self._varying[path]
            self._varying[path] = low, high
            return changed
        first = self._fixed.pop(path, None)
        if first is term or (first is None and self._is_outer(term)):
            self._fixed[path] = term
            return first is None
        if first is not None and numeric:
            lows, highs = (first.low, term.low), (first.high, term.high)
            own = None if None in lows else min(lows), None if None in highs else max(highs)
        # A kind is read through a tree that is total, so it needs no bounds.
        self._varying[path] = (None, None) if path[-1] == "kind" else own
        return True

    def _is_outer(self, term: Term) -> bool:
        since = self._since.id
        return term.id < since or all(v.id < since for v in t.variables_of((term,)))

    def placeholders(self, m: Machine) -> dict[Path, Term]:
        """Makes a new placeholder for each leaf that varies."""
        found = {} if self.havocked or self.empty else _leaves(self._template)
        varying = self._varying
        return {at: fresh(m, x.sort, varying[at]) for at, x in found.items() if at in varying}

    def value(self, m: Machine, varying: Mapping[Path, Term]) -> Value:
        if self.havocked:
            return Havocked(self._cause)
        given, template = {**self._fixed, **varying}, self._template
        if type(template) is Growing:
            return Growing(self._cause, given.pop(_LENGTH), given, template.template)
        return restored(m, rebuilt(template, lambda path, _: given[path]))

    def terms_in(self, value: Value, states: Mapping[Path, Term]) -> dict[Term, Term]:
        """Maps each placeholder to the term in its place in a covered value, if there is one."""
        if not states:
            return {}
        value = self.taken(value)
        if type(self._template) is Growing:
            value = Growing.of(value, self._cause)
        found = _leaves(value)
        return {state: found[path] for path, state in states.items() if path in found}

    def describe(self, name: str, path: Path) -> str:
        """Names a leaf as the program would write it."""
        if type(self._template) is not Growing:
            return _spelled(name, self._template, path)
        if path == _LENGTH:
            return f"len({name})" if self._holder is List else f"changes({name})"
        template = self._template.template
        if type(template) is Havocked:
            return f"type({name})"
        if self._holder is List:
            return _spelled(name if len(path) <= 2 else f"{name}[*]", template, path)
        part = "values" if is_of_value(path) else "keys"
        return _spelled(f"{name}.{part}()", template, path, skipped=1)


def _spelled(name: str, template: Value, path: Path, skipped: int = 0) -> str:
    options = dict(options_in(template))
    for depth in range(1 + 2 * skipped, len(path) - 1, 2):
        holder, position = options[path[:depth]], path[depth]
        assert isinstance(position, int)
        key, _ = list(model_of(holder).parts(holder))[position]
        copied = holder.cls.kind if type(holder) is Record else None
        if type(holder) is Entries or type(key) is int or copied in ("dict", "list"):
            name += f"[{key if copied and key.isdigit() else repr(key)}]"
        else:
            name += f".{key}"
    spellings = {"kind": "type({})", "text": "str({})", "present": "exists({})"}
    return spellings.get(str(path[-1]), "{}").format(name)
