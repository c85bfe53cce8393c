"""Instances of the program's own classes, enum members and named tuples included."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial

from verifier import terms as t
from verifier.results import values as plain
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Convert, Keywords, Model, Parts, References, models
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    EnumMember,
    Instance,
    Iterator,
    Record,
    Value,
    is_flag,
    model_of,
    record,
    term_of,
    type_name,
    type_of,
    unwrap,
)
from verifier.symex.data import numbers, operators, relations, text
from verifier.symex.data.objects import (
    compared_fields,
    has_option,
    is_library_container,
    special_method,
)
from verifier.symex.data.scalars import as_index, exact, reject
from verifier.symex.data.special_methods import arithmetic_offers, first_answer
from verifier.symex.kinds.sequences import TupleModel
from verifier.symex.kinds.strings import text_operator
from verifier.symex.language import attributes, calls, flags
from verifier.terms import TRUE, Term
from verifier.terms.core import ZERO


class _Object(Model[Value]):
    """What has a class of the program in `cls`."""

    complete = True

    def name(self, value: Instance | Record) -> str:
        return value.cls.name

    def refusal(self, value: Instance | Record) -> Refusal | None:
        lost = next((cls.absent for cls in value.cls.ancestors if cls.absent is not UNBOUND), None)
        if lost is None:
            return None
        refusal = Refusal("")
        refusal.cause = lost.cause
        return refusal

    def exported(self, value: Instance | Record, convert: Convert, whole: bool) -> Value:
        parts = dict(self.parts(value))
        names = parts if whole or not value.cls.fields else [f.name for f in value.cls.fields]
        fields = tuple((name, convert(parts[name])) for name in names if name in parts)
        return plain.Record(value.cls.module, value.cls.name, fields)

    def _method(self, m: Machine, value: Instance | Record, name: str) -> Value:
        return special_method(m, value, name) or self.reject(m, value)

    def attribute(self, m: Machine, value: Instance | Record, name: str) -> Value:
        return attributes.of_instance(m, value, name)

    def is_callable(self, m: Machine, value: Value) -> bool:
        return special_method(m, value, "__call__") is not None

    def call(
        self, m: Machine, value: Value, arguments: Sequence[Value], keywords: Keywords
    ) -> Value:
        return calls.call(m, self._method(m, value, "__call__"), (value, *arguments), keywords)


@models(Record)
class RecordModel(_Object, TupleModel):
    def parts(self, value: Record) -> Parts:
        return zip((field.name for field in value.cls.fields), value, strict=True)

    def rebuilt(self, value: Record, parts: Sequence[Value]) -> Value:
        return record(value.cls, parts)

    def references(self, value: Record, depth: float) -> References:
        return (value.cls, math.inf), *super().references(value, depth)

    def form(self, value: Record) -> Hashable:
        return value.cls.ancestors

    def as_repr(self, m: Machine, value: Record) -> Value:
        return text.record_repr(m, value, value.cls.fields)


def _truth_by(m: Machine, method: Value, instance: Instance, name: str, type_: type) -> Term:
    result = m.call(method, (instance,))
    if type_of(result) is not type_:
        raise Refusal(f"`{name}` returns a {type_name(result)}")
    m.fail_if(numbers.compare("<", result, 0), ValueError)
    return relations.truth(m, result)


def _repeatable(m: Machine, test: Callable[[], Term]) -> Term:
    """How often CPython asks for the truth of `a` in `if a or b` depends on its version."""
    region = m.enter(test)
    m.keep(region)
    if not region.alive:
        raise Halt
    answer = term_of(region.value)
    if any(m.is_older(cell, region) for cell in region.journal):
        reason = "asking twice whether this object is true may not be the same as asking once"
        m.give_up_if(t.not_(t.eq(answer, term_of(m.without_effects(test, reason)))), reason)
    return answer


@models(Instance)
class InstanceModel(_Object):
    def parts(self, value: Instance) -> Parts:
        return ((n, cell.value) for n, cell in value.cells.items() if cell.value is not UNBOUND)

    def references(self, value: Instance, depth: float) -> References:
        yield value.cls, math.inf
        if is_library_container(value):  # Its methods have no footprints that name its attributes.
            yield value, depth if depth >= 1 else 0
            yield from ((cell.value, depth) for cell in value.cells.values())
        if depth == 0:  # Otherwise its attributes are reached by their names.
            yield from ((cell.value, 0) for cell in value.cells.values())

    def abstract_type(self, m: Machine, value: Instance) -> type:
        if is_library_container(value):
            raise Refusal(f"this test of the type of a `{value.cls.name}` is not supported")
        return super().abstract_type(m, value)

    def compared(self, m: Machine, value: Instance) -> tuple[str, Parts] | None:
        if not has_option(value, "eq"):
            return None
        names = (field.name for field in value.cls.fields if field.compare)
        return value.cls.label, zip(names, compared_fields(m, value), strict=True)

    def truth(self, m: Machine, value: Instance) -> Term:
        for name, type_ in (("__bool__", bool), ("__len__", int)):
            if method := special_method(m, value, name):
                return _repeatable(m, partial(_truth_by, m, method, value, name, type_))
        return TRUE if unwrap(value) is value else relations.truth(m, unwrap(value))

    def require_hashable(self, m: Machine, value: Instance) -> None:
        if special_method(m, value, "__eq__") or special_method(m, value, "__hash__"):
            raise Refusal("an object with its own `__eq__` or `__hash__` cannot be a key here")
        if value in m.sealed and not has_option(value, "eq"):
            raise Refusal("which object this is, is not known after a round of a loop")
        value.is_hashed = has_option(value, "hash")
        if has_option(value, "eq"):
            if not has_option(value, "hash"):
                m.fail(TypeError)
            relations.require_hashable(m, compared_fields(m, value))

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        if has_option(a, "eq") and has_option(b, "eq") and a.cls.origin is b.cls.origin:
            return relations.all_same(m, compared_fields(m, a), compared_fields(m, b))
        return NotImplemented

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if has_option(a, "order") and has_option(b, "order") and a.cls is b.cls:
            return relations.lexicographic(m, symbol, compared_fields(m, a), compared_fields(m, b))
        return NotImplemented

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        offers = arithmetic_offers(m, symbol, a, b)
        if not offers:
            return NotImplemented
        if refusal := model_of(a).refusal(a):  # It may not pass the operation on.
            raise refusal
        return first_answer(m, offers, lambda: reject(m, a, b))

    def unary(self, m: Machine, name: str, value: Instance) -> Value:
        return m.call(self._method(m, value, f"__{name}__"), (value,))

    def length(self, m: Machine, value: Instance) -> Value:
        count = as_index(m, m.call(self._method(m, value, "__len__"), (value,)))
        m.fail_if(t.lt(exact(count), ZERO), ValueError)
        return count

    def contains(self, m: Machine, value: Instance, item: Value) -> Value:
        method = special_method(m, value, "__contains__")
        return relations.truth(m, m.call(method, (value, item))) if method else NotImplemented

    def get_item(self, m: Machine, value: Instance, index: Value) -> Value:
        return m.call(self._method(m, value, "__getitem__"), (value, operators.as_key(index)))

    def _editor(self, m: Machine, value: Instance, name: str, other: str) -> Value:
        """The two methods share a slot in CPython, so that either one changes the error."""
        if special_method(m, value, other) and not special_method(m, value, name):
            m.fail(AttributeError)
        return self._method(m, value, name)

    def set_item(self, m: Machine, value: Instance, index: Value, item: Value) -> None:
        method = self._editor(m, value, "__setitem__", "__delitem__")
        m.call(method, (value, operators.as_key(index), item))

    def delete_item(self, m: Machine, value: Instance, index: Value) -> None:
        method = self._editor(m, value, "__delitem__", "__setitem__")
        m.call(method, (value, operators.as_key(index)))

    def iterable(self, m: Machine, value: Instance) -> Value:
        if not special_method(m, value, "__iter__") and special_method(m, value, "__getitem__"):
            raise Refusal("iterating over an object through `__getitem__` is not supported")
        items = m.call(self._method(m, value, "__iter__"), (value,))
        return m.split(items, lambda one: one if type(one) is Iterator else reject(m, one))

    def as_str(self, m: Machine, value: Instance) -> Value:
        def message(arguments: Value) -> Value:
            if type(arguments) is not tuple or len(arguments) > 1:
                return text.convert(m, arguments)
            is_key = exception_class(KeyError) in value.cls.ancestors
            return text.convert(m, arguments[0], "r" if is_key else "s") if arguments else ""

        if value.cls.kind != "exception":
            return NotImplemented
        shown = m.split(m.read(value.cell("args")), message)
        # Such attributes as `filename` and `errno` become part of the text.
        own = {name for name, _ in self.parts(value)} - {"args"}
        return HIDDEN_TEXT if any(own & x.native_names for x in value.cls.ancestors) else shown

    def as_repr(self, m: Machine, value: Instance) -> Value:
        if value.cls.kind == "exception":
            text.convert(m, m.read(value.cell("args")), "r")  # That may run the program's code.
        return HIDDEN_TEXT

    def set_attribute(self, m: Machine, value: Instance, name: str, item: Value) -> None:
        if has_option(value, "namespace"):
            m.write(value.cell(name), item)
        elif value.cls.frame or value.cls.kind == "exception" or has_option(value, "frozen"):
            attributes.assign_to_instance(m, value, name, item)
        else:
            super().set_attribute(m, value, name, item)


@models(EnumMember)
class MemberModel(InstanceModel):
    def references(self, value: Value, depth: float) -> References:
        return *super().references(value, depth), (value.value, 0)

    def exported(self, value: Value, convert: Convert, whole: bool) -> Value:
        if value.name not in value.cls.members:
            return plain.Record(value.cls.module, value.cls.name, (("value", value.value),))
        return plain.Member(value.cls.module, value.cls.name, value.name)

    def compared(self, m: Machine, value: Value) -> tuple[str, Parts]:
        return f"{value.cls.label}.{value.name}", ()

    def truth(self, m: Machine, value: Value) -> Term:
        return t.boolean(bool(value.value)) if is_flag(value) else super().truth(m, value)

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if symbol in ("|", "&", "^") and (is_flag(a) or is_flag(b)):
            return flags.binary(m, symbol, a, b)
        return text_operator(m, symbol, unwrap(a), b) if symbol == "%" else NotImplemented

    def unary(self, m: Machine, name: str, value: Value) -> Value:
        if is_flag(value) and name == "invert":
            return flags.inverted(value)
        if unwrap(value) is value:
            return super().unary(m, name, value)
        return operators.unary(m, name, unwrap(value))

    def length(self, m: Machine, value: Value) -> Value:
        return len(flags.flags_in(value)) if is_flag(value) else super().length(m, value)

    def contains(self, m: Machine, value: Value, item: Value) -> Value:
        return flags.contains(m, value, item) if is_flag(value) else NotImplemented

    def iterable(self, m: Machine, value: Value) -> Value:
        return flags.flags_in(value) if is_flag(value) else super().iterable(m, value)

    def as_str(self, m: Machine, value: Value) -> Value:
        named = value.cls.name + (f".{value.name}" if value.name else "(0)")
        return text.convert(m, value.value) if value.cls.prints_value else named

    def as_repr(self, m: Machine, value: Value) -> Value:
        named = value.cls.name + (f".{value.name}" if value.name else "")
        return text.join([f"<{named}: ", *text.reprs(m, [value.value]), ">"])

    def formatted(self, m: Machine, value: Value, spec: str) -> Value:
        shown = value.value if value.cls.prints_value else text.convert(m, value)
        return text.formatted(m, shown, spec)


@models(attributes.Super)
class SuperModel(Model[attributes.Super]):
    complete = True

    def references(self, value: attributes.Super, depth: float) -> References:
        return [(value.receiver, 0)]

    def attribute(self, m: Machine, value: attributes.Super, name: str) -> Value:
        return attributes.of_super(m, value, name)
