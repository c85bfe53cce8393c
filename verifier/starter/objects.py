"""Looks up the attributes of objects, classes and modules for the analysis in `tracing`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from verifier.harness.types import can_be_made
from verifier.starter.abstract import (
    UNKNOWN,
    Bound,
    Made,
    Options,
    Ref,
    as_bag,
    class_member,
    inputs_in,
    members,
)
from verifier.starter.usage import Trait, Usage
from verifier.starter.variables import Variable
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    EnumMember,
    Function,
    Instance,
    Module,
    Value,
)

Call = Callable[[Value, Sequence[Options], Mapping[str, Options]], Options]
_BUILT_IN_METHODS = {
    x for kind in (str, float, list, dict, set, Decimal, datetime) for x in dir(kind)
}


@dataclass
class Super:
    """The result of `super()` in a method of `cls`."""

    cls: Class
    receiver: Value


@dataclass
class TypeOf:
    """The result of `type(value)`."""

    value: Value


def class_of(value: Value) -> Class | None:
    if type(value) is Ref and not value.derived:
        declared = value.usage.type or value.usage.passed_as
        return value.usage.constructor or (declared.cls if declared else None)
    return value.cls if type(value) in (Made, Instance, EnumMember) else None


def _is_own(cls: Class) -> bool:
    return bool(cls.frame and not cls.frame.module.hidden and (cls.fields or can_be_made(cls)))


class Objects:
    """Reading a property runs its code, which `call` analyses."""

    def __init__(self, call: Call, construct: Callable[[Class, Usage], object]) -> None:
        self._call, self._construct = call, construct
        self.made: dict[Usage, Made] = {}
        """The object that stands for each input that a constructor makes."""
        self.variables: dict[Variable, Usage | None] = {}
        """The module variables that have been read, with a usage for those that are inputs."""

    def variable(self, module: Module, name: str) -> Options:
        usage = None if module.hidden else self.variables.setdefault(Variable(module, name))
        return [Ref(usage) if usage else module.peek(name)]

    def note_class(self, options: Options, classes: Options) -> None:
        """Takes an untyped input for an object of the first class that the program can make."""
        known = (x for x in classes if type(x) is Class and x.kind != "enum" and _is_own(x))
        if cls := next(known, None):
            for usage in (ref.usage for ref in inputs_in(options)):
                is_scalar = usage.traits - {Trait.TRUTH} or usage.compared or usage.keys
                if not (usage.type or class_of(Ref(usage)) or usage.items or is_scalar):
                    self._construct(cls, usage)

    def note_tested(self, options: Options, classes: Options) -> None:
        """A test that also names a built-in type, as in `(Money, int)`, says nothing."""
        found = [x for each in classes for x in (members(each) if as_bag(each) else [each])]
        if all(type(each) is Class for each in found):
            self.note_class(options, found)

    def note_method(self, owner: Value, name: str, modules: Iterable[Module]) -> None:
        """A method that no built-in type has is one of the program's own classes."""
        if type(owner) is Ref and not class_of(owner) and name not in _BUILT_IN_METHODS:
            values = (cell.value for module in modules for cell in module.cells.values())
            classes = (x for x in values if type(x) is Class)
            self.note_class([owner], [x for x in classes if type(x.peek(name)) is Function])

    def attribute(self, owner: Value, name: str) -> Options:
        if type(owner) is Ref and owner.usage in self.made:
            owner = self.made[owner.usage]
        if type(owner) is Module:
            return self.variable(owner, name)
        if type(owner) is Class:
            return self._bound(class_member(owner, name), None, owner)
        if type(owner) is Super:
            found = (base.peek(name) for base in owner.cls.ancestors[1:])
            member = next((x for x in found if x is not UNBOUND), UNKNOWN)
            return self._bound(member, owner.receiver, owner.cls)
        if type(owner) is EnumMember and name in ("name", "value"):
            return [getattr(owner, name)]
        if type(owner) is Made and name in owner.attributes:
            return owner.attributes[name]
        if isinstance(owner, Instance) and owner.peek(name) is not UNBOUND:
            return [owner.peek(name)]
        cls = class_of(owner)
        is_field = type(owner) is Ref and cls and any(each.name == name for each in cls.fields)
        if cls and not is_field and class_member(cls, name) is not UNBOUND:
            return self._bound(class_member(cls, name), owner, cls)
        if type(owner) is not Ref:
            return [UNKNOWN]
        if owner.derived:
            # Only a difference of dates has days.
            if name == "days":
                owner.usage.traits.add(Trait.DATE)
            return [UNKNOWN]
        return [Ref(owner.usage.attribute(name))]

    def _bound(self, member: Value, receiver: Value, cls: Class) -> Options:
        if type(member) is Descriptor:
            if member.kind in ("property", "cached"):
                return self._call(member.function, [[receiver]], {})
            return [Bound(member.function, cls) if member.kind == "class" else member.function]
        binds = type(member) is Function or (type(member) is Builtin and member.binds)
        return [Bound(member, receiver) if binds and receiver is not None else member]
