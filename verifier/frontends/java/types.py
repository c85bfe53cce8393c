"""Java's types, and the relations between them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verifier.frontends.java.declarations import ClassInfo

VOID, NULL = "void", "null"
UNSURE = "?"
"""A reference type that inference did not settle. Nothing may depend on which type it is."""
INTEGER, EXACT = "integer", "exact"
"""Unbounded whole and rational numbers, which only the library models can name."""

BOXES = {
    "boolean": "Boolean",
    "byte": "Byte",
    "short": "Short",
    "char": "Character",
    "int": "Integer",
    "long": "Long",
    "float": "Float",
    "double": "Double",
}
_UNBOXED = {f"java.lang.{box}": primitive for primitive, box in BOXES.items()}
WIDER = {
    "byte": ("short", "int", "long", "float", "double", INTEGER, EXACT),
    "short": ("int", "long", "float", "double", INTEGER, EXACT),
    "char": ("int", "long", "float", "double", INTEGER, EXACT),
    "int": ("long", "float", "double", INTEGER, EXACT),
    "long": ("float", "double", INTEGER, EXACT),
    "float": ("double",),
    "double": (),
    INTEGER: (EXACT,),
    EXACT: (),
}
"""Each numeric type, with those to which it converts without a cast."""
OBJECT, STRING = "java.lang.Object", "java.lang.String"


@dataclass(frozen=True)
class ClassType:
    cls: ClassInfo
    arguments: tuple[Type, ...] = ()
    """Empty for a raw type. A wildcard stands here as its bound."""

    @property
    def bindings(self) -> dict[Variable, Type]:
        variables = self.cls.variables.values()
        if len(self.arguments) == len(variables):
            return dict(zip(variables, self.arguments, strict=True))
        return {variable: erased(variable) for variable in variables}


@dataclass(frozen=True)
class ArrayType:
    item: Type


@dataclass(frozen=True)
class Unread:
    """A class whose source was not found. Its values can be passed around, but not used."""

    name: str


class Variable:
    """A type parameter."""

    def __init__(self, name: str, bounds: Callable[[], list[Type]]) -> None:
        self.name, self._bounds = name, bounds

    @cached_property
    def bounds(self) -> list[Type]:
        return self._bounds()


Type = str | ClassType | ArrayType | Unread | Variable


def is_primitive(type_: Type) -> bool:
    return isinstance(type_, str) and (type_ in WIDER or type_ == "boolean")


def is_class(type_: Type, name: str) -> bool:
    return isinstance(type_, ClassType) and type_.cls.qualified == name


def unboxed(type_: Type) -> str | None:
    """The primitive type that a value of this type is or holds, if any."""
    if isinstance(type_, str):
        return type_ if is_primitive(type_) else None
    type_ = erased(type_)
    return _UNBOXED.get(type_.cls.qualified) if isinstance(type_, ClassType) else None


def erased(type_: Type) -> Type:
    match type_:
        case ClassType(arguments=(_, *_)):
            return ClassType(type_.cls)
        case ArrayType():
            return ArrayType(erased(type_.item))
        case Variable():
            return erased(type_.bounds[0])
    return type_


def substituted(type_: Type, bindings: Mapping[Variable, Type]) -> Type:
    match type_:
        case ClassType(arguments=(_, *_)):
            return ClassType(type_.cls, tuple(substituted(x, bindings) for x in type_.arguments))
        case ArrayType():
            return ArrayType(substituted(type_.item, bindings))
        case Variable():
            return bindings.get(type_, type_)
    return type_


def mentions(type_: Type, test: Callable[[Type], bool]) -> bool:
    if isinstance(type_, ClassType):
        return any(mentions(argument, test) for argument in type_.arguments)
    return mentions(type_.item, test) if isinstance(type_, ArrayType) else test(type_)


def is_unsure(type_: Type) -> bool:
    return mentions(type_, lambda part: part == UNSURE)


def seen_as(type_: Type, ancestor: ClassInfo) -> ClassType | None:
    """The supertype that has this class, with its type arguments."""
    if isinstance(type_, Variable):
        return next(filter(None, (seen_as(bound, ancestor) for bound in type_.bounds)), None)
    if not isinstance(type_, ClassType) or ancestor not in type_.cls.ancestors:
        return None
    if type_.cls is ancestor:
        return type_
    above = next(each for each in type_.cls.supertypes if ancestor in each.cls.ancestors)
    is_raw = type_.cls.variables and not type_.arguments
    return seen_as(erased(above) if is_raw else substituted(above, type_.bindings), ancestor)


def is_raw_in(type_: Type, owner: ClassInfo) -> bool:
    """Whether the members that a type has from this class lose their type arguments."""
    seen = seen_as(type_, owner)
    return bool(seen and owner.variables and not seen.arguments and not owner.unit.is_library)


def is_subtype(a: Type, b: Type) -> bool:
    """Subtyping between erased types, and widening between primitive ones."""
    if a == b:
        return True
    if is_primitive(a) or is_primitive(b) or VOID in (a, b):
        return isinstance(a, str) and b in WIDER.get(a, ())
    b = erased(b)
    if a == NULL or b == UNSURE or is_class(b, OBJECT):
        return True
    if isinstance(a, Variable):
        return any(is_subtype(bound, b) for bound in a.bounds)
    if isinstance(a, ArrayType):
        if isinstance(b, ArrayType):
            return a.item == b.item if is_primitive(a.item) else is_subtype(a.item, b.item)
        return is_class(b, "java.lang.Cloneable") or is_class(b, "java.io.Serializable")
    if isinstance(a, ClassType) and isinstance(b, Unread):
        return any(b in cls.unread_supertypes for cls in a.cls.ancestors)
    return isinstance(a, ClassType) and isinstance(b, ClassType) and b.cls in a.cls.ancestors


def common_supertype(a: Type, b: Type) -> Type:
    """The least upper bound of two reference types, where that is one class."""
    if a == b or b == NULL:
        return a
    if a == NULL:
        return b
    if isinstance(a, ClassType) and isinstance(b, ClassType):
        shared = [cls for cls in a.cls.ancestors if cls in b.cls.ancestors]
        least = [c for c in shared if not any(c in other.ancestors[1:] for other in shared)]
        if len(least) != 1:
            return UNSURE
        x, y = seen_as(a, least[0]), seen_as(b, least[0])
        assert x and y
        pairs = zip(x.arguments, y.arguments, strict=False)
        return ClassType(x.cls, tuple(p if p == q else UNSURE for p, q in pairs))
    if UNSURE in (a, b):
        return UNSURE
    return b if is_subtype(a, b) else a if is_subtype(b, a) else UNSURE


def spelled(type_: Type, *, qualified: bool = False) -> str:
    """The type as Java writes it, without type arguments."""
    match type_:
        case ClassType():
            return type_.cls.qualified if qualified else type_.cls.name
        case ArrayType():
            return f"{spelled(type_.item, qualified=qualified)}[]"
        case Unread() | Variable():
            return type_.name
    return type_


def default_value(type_: Type) -> object:
    if not is_primitive(type_):
        return None
    return False if type_ == "boolean" else 0.0 if type_ in ("float", "double") else 0
