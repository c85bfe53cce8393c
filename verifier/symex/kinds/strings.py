"""Strings, and the text whose content is not modelled."""

import operator

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, Parts, Visitor, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    Marker,
    Value,
    term_of,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import iteration, relations, sequences, text
from verifier.symex.data.scalars import as_index, by_cases, exact, has_few_values, reject
from verifier.symex.kinds.scalars import Scalar
from verifier.syntax import Span
from verifier.terms import Opaque, Term


def text_operator(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    """Concatenation and `%` formatting."""
    if symbol == "%" and text.is_text(a):
        return text.percent(m, a, b)
    if symbol == "+" and text.is_text(a) and text.is_text(b):
        return text.concatenate(a, b)
    return NotImplemented


@models(str)
class StrModel(Scalar):
    def truth(self, m: Machine, value: Value) -> Term:
        return t.not_(t.eq(term_of(value), term_of("")))

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        return t.eq(term_of(a), term_of(b)) if type_of(a) is type_of(b) else NotImplemented

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if type_of(a) is not type_of(b):
            return NotImplemented
        return Opaque(f"str {symbol}", t.BOOL, relations.ORDER[symbol])(term_of(a), term_of(b))

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if symbol != "*" or not (pair := sequences.with_count(a, b)):
            return text_operator(m, symbol, a, b)
        if all(map(has_few_values, pair)):
            return sequences.repeated(m, *pair)
        return text.repeated(m, pair[0], exact(pair[1]))

    def length(self, m: Machine, value: Value) -> Value:
        return text.length(value)

    def contains(self, m: Machine, value: Value, item: Value) -> Value:
        def has(part: Value) -> Value:
            return text.contains(value, part) if type_of(part) is str else reject(m, part)

        return m.split(item, lambda part: has(unwrap(part)))

    def get_item(self, m: Machine, value: Value, index: Value) -> Value:
        def cut(*bounds: Value) -> Value:
            known = slice(*bounds)
            m.natively(operator.getitem, "", known)
            return value_of(Opaque(f"str {known}", t.STR, lambda s: s[known])(term_of(value)))

        if type(index) is slice:
            parts = (index.start, index.stop, index.step)
            bounds = [None if part is None else as_index(m, part) for part in parts]
            return by_cases(m, bounds, cut, "this slice")
        if not has_few_values(value):
            return text.letter_at(m, value, exact(as_index(m, index)))
        return by_cases(m, (value,), lambda s: sequences.item_at(m, tuple(s), index), "this string")

    def iterable(self, m: Machine, value: Value) -> Value:
        return value

    def push(self, m: Machine, value: Value, visit: Visitor, span: Span) -> None:
        iteration.push_items(m, by_cases(m, (value,), tuple, "a string that is iterated"), visit)


@models(Marker)
class MarkerModel(Model[Marker]):
    """The only marker that a program can hold is `HIDDEN_TEXT`."""

    def abstract_type(self, m: Machine, value: Marker) -> type:
        return str if value is HIDDEN_TEXT else Marker

    def name(self, value: Marker) -> str:
        return value.name

    def refusal(self, value: Marker) -> Refusal:
        return Refusal("this text is not modelled, so it can only be printed or raised")

    def parts(self, value: Marker) -> Parts:
        return ()

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        return text_operator(m, symbol, a, b)

    def formatted(self, m: Machine, value: Marker, spec: str) -> Value:
        if value is not HIDDEN_TEXT:
            self.reject(m, value)
        m.natively(format, "", spec)
        return value
