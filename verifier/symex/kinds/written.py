"""A spec's numbers with a point: exact, except beside a float or a Decimal."""

from collections.abc import Hashable, Sequence

from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.protocol import Convert, Model, Parts, models
from verifier.symex.core.values import Value, Written
from verifier.symex.data import relations, text
from verifier.symex.data.likeness import may_differ
from verifier.terms import Term


@models(Written)
class WrittenModel(Model[Written]):
    by_value = True

    def name(self, value: Written) -> str:
        return "fraction"

    def parts(self, value: Written) -> Parts:
        return [("amount", value.amount)]

    def rebuilt(self, value: Written, parts: Sequence[Value]) -> Value:
        return Written(parts[0])

    def exported(self, value: Written, convert: Convert, whole: bool) -> Value:
        return convert(value.amount)

    def form(self, value: Written) -> Hashable:
        return Written

    def merge(self, test: Term, a: Written, b: Written) -> Value:
        return Written(merge(test, a.amount, b.amount))

    def may_differ(self, a: Written, b: Written) -> Term:
        return may_differ(a.amount, b.amount)

    def truth(self, m: Machine, value: Written) -> Term:
        return relations.truth(m, value.amount)

    def require_hashable(self, m: Machine, value: Written) -> None:
        pass

    def attribute(self, m: Machine, value: Written, name: str) -> Value:
        return m.attribute(value.amount, name)

    def as_str(self, m: Machine, value: Written) -> Value:
        return text.convert(m, value.amount)

    def as_repr(self, m: Machine, value: Written) -> Value:
        return text.convert(m, value.amount, "r")

    def formatted(self, m: Machine, value: Written, spec: str) -> Value:
        return text.formatted(m, value.amount, spec)
