"""What the name of a type means at a place in the source."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java.declarations import ClassInfo, with_dimensions
from verifier.frontends.java.syntax import Tree, child, dotted, field, parts, text_of
from verifier.frontends.java.types import (
    EXACT,
    INTEGER,
    UNSURE,
    ArrayType,
    ClassType,
    Type,
    Unread,
)

if TYPE_CHECKING:
    from verifier.frontends.java.classpath import Unit

_CONTAINERS = ("Iterable", "Iterator", "Map", "Entry", "Supplier")
_PRIMITIVE_NODES = ("integral_type", "floating_point_type", "boolean_type", "void_type")


@dataclass(eq=False)
class Local:
    """A local variable or a parameter."""

    name: str
    type: Type
    constant: ir.Constant | None = None
    pattern: Node | None = None
    """The `instanceof` that declares it, if one does."""


@dataclass(frozen=True)
class TypeScope:
    """One level of nesting: the members of a class, or some type parameters or local classes."""

    unit: Unit
    tree: Tree
    cls: ClassInfo | None = None
    names: Mapping[str, Type] | None = None
    parent: TypeScope | None = None

    def extended(self, names: Mapping[str, Type]) -> TypeScope:
        return TypeScope(self.unit, self.tree, self.cls, names, self)

    def inside(self, cls: ClassInfo) -> TypeScope:
        return TypeScope(self.unit, self.tree, cls, None, self)

    def within(self, tree: Tree) -> TypeScope:
        return replace(self, tree=tree)

    def simple(self, name: str) -> Type | None:
        if self.names is not None:
            if name in self.names:
                return self.names[name]
        elif self.cls and (found := member_class(self.cls, name)):
            return ClassType(found)
        return self.parent.simple(name) if self.parent else self.unit.find(name)

    def named(self, name: str) -> Type:
        """The type with a simple or qualified name."""
        first, *rest = name.split(".")
        if self.unit.is_library and name in (INTEGER, EXACT):
            return name
        found = self.simple(first)
        if found is None:
            cls = self.unit.classpath.qualified(name) if rest else None
            return ClassType(cls) if cls else Unread(name)
        for step in rest:
            cls = member_class(found.cls, step) if isinstance(found, ClassType) else None
            found = ClassType(cls) if cls else Unread(name)
        return found

    def type(self, node: Node) -> Type:
        kind = node.type
        if kind in _PRIMITIVE_NODES:
            return text_of(node)
        if kind == "array_type":
            return with_dimensions(self.type(field(node, "element")), field(node, "dimensions"))
        if kind == "annotated_type":
            return self.type(parts(node)[-1])
        if kind == "wildcard":
            return self.type(parts(node)[-1]) if child(node, "extends", "super") else UNSURE
        found = self.named(dotted(node))
        if kind == "generic_type" and isinstance(found, ClassType):
            given = parts(parts(node)[-1])
            return ClassType(found.cls, tuple(self._argument(found.cls, each) for each in given))
        return found

    def _argument(self, cls: ClassInfo, node: Node) -> Type:
        """A lower bound types a lambda's parameter, but not what is read out of a container."""
        is_container = cls.kind != "interface" or any(x.name in _CONTAINERS for x in cls.ancestors)
        is_lower_bound = node.type == "wildcard" and child(node, "super")
        return UNSURE if is_lower_bound and is_container else self.type(node)

    def declared_type(self, node: Node, declarator: Node) -> Type:
        """The type of a declaration, with the brackets that may follow its name."""
        return with_dimensions(self.type(node), declarator.child_by_field_name("dimensions"))

    def parameter_type(self, node: Node) -> Type:
        if node.type == "spread_parameter":
            return ArrayType(self.type(next(x for x in parts(node) if x.type != "modifiers")))
        return self.declared_type(field(node, "type"), node)


def member_class(cls: ClassInfo, name: str) -> ClassInfo | None:
    if name in cls.classes:
        return cls.classes[name]
    inherited = (each.classes[name] for each in cls.ancestors if name in each.classes)
    return next((each for each in inherited if "private" not in each.modifiers), None)
