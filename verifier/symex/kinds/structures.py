"""The base model of immutable values that consist of their parts, as a tuple or a date does."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence

from verifier import terms as t
from verifier.results import values as plain
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.protocol import Convert, Model, Parts, V
from verifier.symex.core.values import Value, model_of
from verifier.symex.data import relations
from verifier.symex.data.likeness import may_differ
from verifier.terms import TRUE, Term


class Structure(Model[V], ABC):
    """Derives merging, equality, hashing, outcomes and reports from `parts` and `rebuilt`.

    Values of one form must have the same keys in `parts`, and be `==` exactly when their parts are.
    """

    by_value = True

    @abstractmethod
    def rebuilt(self, value: V, parts: Sequence[Value]) -> Value: ...

    def values(self, value: V) -> tuple[Value, ...]:
        return tuple(part for _, part in self.parts(value))

    def form(self, value: V) -> Hashable:
        type_: type = type(value)
        return type_, tuple(key for key, _ in self.parts(value))

    def merge(self, test: Term, a: V, b: V) -> Value:
        pairs = zip(self.values(a), self.values(b), strict=True)
        return self.rebuilt(a, [merge(test, x, y) for x, y in pairs])

    def may_differ(self, a: V, b: V) -> Term:
        if self.form(a) != model_of(b).form(b):
            return TRUE
        return t.any_of(map(may_differ, self.values(a), self.values(b)))

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        if type(a) is not type(b) or self.form(a) != self.form(b):
            return NotImplemented
        return relations.all_same(m, self.values(a), self.values(b))

    def require_hashable(self, m: Machine, value: V) -> None:
        for part in self.values(value):
            relations.require_hashable(m, part)

    def compared(self, m: Machine, value: V) -> tuple[str, Parts]:
        parts = list(self.parts(value))
        return f"{type(value)} {[key for key, _ in parts]}", parts

    def exported(self, value: V, convert: Convert, whole: bool) -> Value:
        fields = tuple((key, convert(part)) for key, part in self.parts(value))
        return plain.Record(self.python_type(value).__module__, self.name(value), fields)
