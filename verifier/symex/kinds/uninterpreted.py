"""The results of operations that are not followed. What is computed from one is another."""

from collections.abc import Hashable

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Fill, Model, Parts, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Uninterpreted, Value
from verifier.symex.data import uninterpreted
from verifier.terms import Term


@models(Uninterpreted)
class UninterpretedModel(Model[Uninterpreted]):
    by_value = True

    def name(self, value: Uninterpreted) -> str:
        return value.name

    def parts(self, value: Uninterpreted) -> Parts:
        return ()

    def with_terms(self, value: Uninterpreted, fill: Fill) -> Value:
        return Uninterpreted(fill(("identity",), value.identity), value.scalar, value.cls)

    def compared(self, m: Machine, value: Uninterpreted) -> tuple[str, Parts] | None:
        return None if value.cls else ("uninterpreted", [("identity", value.identity)])

    def form(self, value: Uninterpreted) -> Hashable:
        return Uninterpreted, value.scalar, value.cls

    def merge(self, test: Term, a: Uninterpreted, b: Uninterpreted) -> Value:
        return Uninterpreted(t.ite(test, a.identity, b.identity), a.scalar, a.cls)

    def truth(self, m: Machine, value: Uninterpreted) -> Term:
        return uninterpreted.result(m, "is true", t.BOOL, [uninterpreted.apply(m, "bool", [value])])

    def compare(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        return uninterpreted.operate(m, symbol, (a, b))

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        return uninterpreted.operate(m, ("order", symbol), (a, b))

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        return uninterpreted.operate(m, symbol, (a, b))

    def in_place(self, m: Machine, symbol: str, value: Uninterpreted, other: Value) -> Value:
        if not value.scalar:
            raise Refusal(f"`{symbol}=` may change the {value.name} in place")
        return NotImplemented

    def unary(self, m: Machine, name: str, value: Uninterpreted) -> Value:
        return uninterpreted.operate(m, name, [value])

    def length(self, m: Machine, value: Uninterpreted) -> Value:
        size = uninterpreted.apply(m, "len", [value])
        return uninterpreted.result(m, "size", t.INT, [size], (0, None))

    def get_item(self, m: Machine, value: Uninterpreted, index: Value) -> Value:
        if type(index) is slice:
            return uninterpreted.apply(m, "slice", (value, index.start, index.stop, index.step))
        return uninterpreted.apply(m, "item", (value, index))

    def as_str(self, m: Machine, value: Uninterpreted) -> Value:
        return self._text(m, "str", value) if value.scalar else NotImplemented

    def formatted(self, m: Machine, value: Uninterpreted, spec: str) -> Value:
        return self._text(m, ("format", spec), value) if value.scalar else self.reject(m, value)

    def _text(self, m: Machine, how: Hashable, value: Uninterpreted) -> Term:
        return uninterpreted.result(m, "text", t.STR, [uninterpreted.apply(m, how, [value])])
