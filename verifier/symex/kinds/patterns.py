"""The patterns, flags and matches of `re`. Their methods are in `stdlib.regular_expressions`."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.protocol import Model, Parts, V, models
from verifier.symex.core.values import UNBOUND, Value
from verifier.terms import Term


class Spans(NamedTuple):
    string: Value
    marks: tuple[Value, ...]
    """The start and the end of each group in turn; -1 for one that took no part."""
    groups: tuple[Value, ...]
    """The text of each group, or None."""


class Match:
    def __init__(self, pattern: re.Pattern[str], spans: Spans) -> None:
        self.pattern, self.spans = pattern, spans


class _OfRe(Model[V]):
    by_value = True

    def parts(self, value: V) -> Parts:
        return ()

    def truth(self, m: Machine, value: V) -> Term:
        return t.TRUE

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        return t.FALSE if a is None or b is None else NotImplemented

    def attribute(self, m: Machine, value: V, name: str) -> Value:
        found = m.library.value_attribute(value, name)
        return super().attribute(m, value, name) if found is UNBOUND else found


@models(re.Pattern)
class PatternModel(_OfRe[re.Pattern[str]]):
    pass


@models(re.RegexFlag)
class FlagModel(Model[re.RegexFlag]):
    by_value = True

    def parts(self, value: re.RegexFlag) -> Parts:
        return ()

    def form(self, value: re.RegexFlag) -> Hashable:
        return re.RegexFlag, value.value

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        are_flags = all(type(side) in (int, re.RegexFlag) for side in (a, b))
        return a | b if symbol == "|" and are_flags else NotImplemented


@models(Match)
class MatchModel(_OfRe[Match]):
    def python_type(self, value: Match) -> type:
        return re.Match

    def parts(self, value: Match) -> Parts:
        return zip(Spans._fields, value.spans, strict=True)

    def rebuilt(self, value: Match, parts: Sequence[Value]) -> Value:
        return Match(value.pattern, Spans(*parts))

    def form(self, value: Match) -> Hashable:
        return Match, value.pattern

    def merge(self, test: Term, a: Match, b: Match) -> Value:
        return self.rebuilt(a, [merge(test, x, y) for x, y in zip(a.spans, b.spans, strict=True)])

    def get_item(self, m: Machine, value: Match, index: Value) -> Value:
        if type(index) is slice:
            self.reject(m, value)
        return m.call(self.attribute(m, value, "group"), (index,))
