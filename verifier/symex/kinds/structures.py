"""Base models that several kinds of value share."""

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
from verifier.symex.language import attributes
from verifier.terms import TRUE, Term


class BuiltInType(Model[V]):
    """A scalar or container of Python's own, whose methods the library supplies."""

    complete = True

    def attribute(self, m: Machine, value: V, name: str) -> Value:
        return attributes.of_builtin_type(m, value, name)

    def set_attribute(self, m: Machine, value: V, name: str, item: Value) -> None:
        if not self.refusal(value):
            m.fail(AttributeError)
        super().set_attribute(m, value, name, item)


class Structure(Model[V], ABC):
    """An immutable value that consists of its parts, as a tuple or a date does.

    Merging, equality, hashing, outcomes and reports are derived from `parts` and `rebuilt`. So two
    values must be `==` exactly when their parts have the same keys and are `==`.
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
