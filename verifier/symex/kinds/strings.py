"""Strings, and the text whose content is not modelled."""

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
from verifier.symex.data import iteration, sequences, text, unknown_text
from verifier.symex.data.scalars import by_cases, exact, has_few_values, reject
from verifier.symex.kinds.scalars import Scalar
from verifier.syntax import Span
from verifier.terms import Term
from verifier.terms.strings import methods, structure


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
        return t.not_(structure.equal(term_of(value), term_of("")))

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        return (
            structure.equal(term_of(a), term_of(b)) if type_of(a) is type_of(b) else NotImplemented
        )

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if type_of(a) is not type_of(b):
            return NotImplemented
        x, y = term_of(a), term_of(b)
        return methods.LESS(x, y) if symbol == "<" else t.not_(methods.LESS(y, x))

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if symbol != "*" or not (pair := sequences.with_count(a, b)):
            return text_operator(m, symbol, a, b)
        if all(map(has_few_values, pair)):
            return sequences.repeated(m, *pair)
        return text.repeated(m, pair[0], exact(pair[1]))

    def length(self, m: Machine, value: Value) -> Value:
        return len(value) if type(value) is str else value_of(structure.length(value))

    def contains(self, m: Machine, value: Value, item: Value) -> Value:
        def has(part: Value) -> Value:
            if type_of(part) is not str:
                reject(m, part)
            return methods.CONTAINS(term_of(value), term_of(part))

        return m.split(item, lambda part: has(unwrap(part)))

    def get_item(self, m: Machine, value: Value, index: Value) -> Value:
        if type(index) is slice:
            return unknown_text.sliced(m, term_of(value), index)
        if not has_few_values(value):
            return unknown_text.letter_at(m, value, index)
        return by_cases(m, (value,), lambda s: sequences.item_at(m, tuple(s), index), "this string")

    def iterable(self, m: Machine, value: Value) -> Value:
        return value

    def push(self, m: Machine, value: Value, visit: Visitor, span: Span) -> None:
        if not has_few_values(value):
            unknown_text.push_letters(m, value, visit, span)
            return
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
