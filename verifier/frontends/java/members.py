"""Looks up fields and methods through inheritance, and finds the method that overrides another."""

from collections.abc import Iterable

from verifier.frontends.java.declarations import CONSTRUCTOR, ClassInfo, FieldInfo, MethodInfo
from verifier.frontends.java.types import (
    OBJECT,
    ClassType,
    Type,
    erased,
    seen_as,
    substituted,
)

Member = FieldInfo | MethodInfo


def _outermost(cls: ClassInfo) -> ClassInfo:
    return _outermost(cls.outer) if cls.outer else cls


def _is_inherited(member: Member, heir: ClassInfo) -> bool:
    if member.owner is heir or member.modifiers & {"public", "protected"}:
        return True
    # The library's models are like one package among themselves.
    own, other = member.owner.unit, heir.unit
    is_near = own.package == other.package or (own.is_library and other.is_library)
    return is_near and "private" not in member.modifiers


def is_accessible(member: Member, user: ClassInfo) -> bool:
    owner = member.owner
    if "public" in member.modifiers or (owner.unit.is_library and user.unit.is_library):
        return True
    if "private" in member.modifiers:
        return _outermost(owner) is _outermost(user)
    if owner.unit.package == user.unit.package:
        return True
    is_heir = owner in user.ancestors or bool(user.outer and is_accessible(member, user.outer))
    return "protected" in member.modifiers and is_heir


def find_field(cls: ClassInfo, name: str) -> FieldInfo | None:
    if name in cls.fields:
        return cls.fields[name]
    inherited = filter(None, (find_field(above.cls, name) for above in cls.supertypes))
    return next((each for each in inherited if _is_inherited(each, cls)), None)


def _signature(method: MethodInfo, cls: ClassInfo) -> tuple[Type, ...]:
    """The erased parameter types of a method as a member of a class."""
    owner = seen_as(cls.type, method.owner)
    bindings = owner.bindings if owner else {}
    return tuple(erased(substituted(each, bindings)) for each in method.parameters)


def _overrides(method: MethodInfo, other: MethodInfo, cls: ClassInfo) -> bool:
    """Whether the method takes the place of the other among the members of a class."""
    if len(method.parameter_nodes) != len(other.parameter_nodes) or method.owner is other.owner:
        return method is other
    if _signature(method, cls) == _signature(other, cls):
        return True
    return tuple(map(erased, method.parameters)) in (
        tuple(map(erased, other.parameters)),
        _signature(other, method.owner),
    )


def find_methods(cls: ClassInfo, name: str) -> list[MethodInfo]:
    """The methods of this name that a class declares or inherits."""
    if name == CONSTRUCTOR:
        return cls.methods.get(name, [])
    found: list[MethodInfo] = []
    # A subtype has more ancestors than its supertypes, so it comes before them.
    for owner in sorted(cls.ancestors, key=lambda each: -len(each.ancestors)):
        for method in owner.methods.get(name, ()):
            is_foreign_static = method.is_static and owner.kind == "interface" and owner is not cls
            if _is_inherited(method, cls) and not is_foreign_static:
                found += [] if any(_overrides(each, method, cls) for each in found) else [method]
    return found


def implementation(cls: ClassInfo, method: MethodInfo) -> MethodInfo | None:
    """The method that a virtual call runs on an instance of the class."""
    overriding = [method]
    for owner in sorted(cls.ancestors, key=lambda each: len(each.ancestors)):
        for each in owner.methods.get(method.name, ()):
            if each.is_static or "private" in each.modifiers or each is method:
                continue
            if any(_is_inherited(x, owner) and _overrides(each, x, cls) for x in overriding):
                overriding.append(each)
    best = max(overriding, key=lambda x: (x.owner.kind != "interface", len(x.owner.ancestors)))
    return None if best.is_abstract else best


def initialised_interfaces(supertypes: Iterable[ClassInfo]) -> list[ClassInfo]:
    """The interfaces with default methods, parents first. A class initialises them with itself."""
    found = []
    for cls in (each for each in supertypes if each.kind == "interface"):
        found += initialised_interfaces(each.cls for each in cls.supertypes)
        if any(x.body and not x.is_static for group in cls.methods.values() for x in group):
            found.append(cls)
    return found


def functional_method(type_: Type) -> MethodInfo | None:
    """The one abstract method of a functional interface."""
    if not isinstance(type_, ClassType) or type_.cls.kind != "interface":
        return None
    cls = type_.cls
    names = {name for owner in cls.ancestors if owner.kind == "interface" for name in owner.methods}
    root = cls.unit.classpath.library(OBJECT)
    abstract = [
        method
        for name in names
        for method in find_methods(cls, name)
        if method.is_abstract
        and not any(_overrides(own, method, cls) for own in root.methods.get(name, ()))
    ]
    return abstract[0] if len(abstract) == 1 else None


def function_type(type_: ClassType, method: MethodInfo) -> tuple[list[Type], Type]:
    """The parameter types and the result type of a method as a member of a type."""
    owner = seen_as(type_, method.owner)
    bindings = owner.bindings if owner else {}
    parameters = [substituted(each, bindings) for each in method.parameters]
    return parameters, substituted(method.returns, bindings)
