"""Classes, fields and methods. Each part is read from the syntax tree when it is first needed."""

from __future__ import annotations

import keyword
import re
from functools import cached_property, partial
from typing import TYPE_CHECKING

from tree_sitter import Node

from verifier.frontends.java import generated, lombok
from verifier.frontends.java.image import CONSTRUCTOR as CONSTRUCTOR
from verifier.frontends.java.image import FACTORY
from verifier.frontends.java.syntax import Tree, child, dotted, field, parts, text_of
from verifier.frontends.java.types import (
    OBJECT,
    VOID,
    ArrayType,
    ClassType,
    Type,
    Unread,
    Variable,
    erased,
    spelled,
)
from verifier.syntax import InputError, SourceFile, Span

if TYPE_CHECKING:
    from verifier.frontends.java.classpath import Unit
    from verifier.frontends.java.scopes import Local, TypeScope

CLASS_KINDS = {
    "class_declaration": "class",
    "interface_declaration": "interface",
    "annotation_type_declaration": "interface",
    "enum_declaration": "enum",
    "record_declaration": "record",
}
_CONSTRUCTORS = ("constructor_declaration", "compact_constructor_declaration")
_IMPLICIT_SUPERCLASS = {"enum": "java.lang.Enum", "record": "java.lang.Record"}


def label_of(name: str) -> str:
    """How a spec writes a name: `from`, which it has as a keyword, is `from_`."""
    return f"{name}_" if keyword.iskeyword(name) else name


class Declaration:
    """What has modifiers and annotations."""

    def __init__(self, node: Node, tree: Tree) -> None:
        self.node, self.tree = node, tree
        first = node.child(0)
        given = first.children if first and first.type == "modifiers" else []
        self.modifiers = {each.type for each in given}
        self.annotations = [each for each in given if each.type.endswith("annotation")]

    @property
    def span(self) -> Span:
        return self.tree.span(self.node.child_by_field_name("name") or self.node)

    @property
    def is_static(self) -> bool:
        return "static" in self.modifiers

    def annotation(self, name: str) -> Node | None:
        named = (x for x in self.annotations if dotted(field(x, "name")).split(".")[-1] == name)
        return next(named, None)


class FieldInfo(Declaration):
    """A field, a record's component or an enum's constant."""

    def __init__(self, owner: ClassInfo, node: Node, declarator: Node, tree: Tree) -> None:
        super().__init__(node, tree)
        self.owner, self.declarator = owner, declarator
        self.name = text_of(field(declarator, "name"))
        self.label = label_of(self.name)
        self.is_enum_constant = node.type == "enum_constant"
        self.initialiser = declarator.child_by_field_name("value")
        if self.is_enum_constant or owner.kind == "interface":
            self.modifiers |= {"public", "static", "final"}
        if lombok.is_utility_class(owner):
            self.modifiers.add("static")
        if node.type == "formal_parameter":
            self.modifiers |= {"private", "final"}

    @property
    def span(self) -> Span:
        return self.tree.span(self.declarator)

    @cached_property
    def type(self) -> Type:
        if self.is_enum_constant:
            return ClassType(self.owner)
        return self.owner.scope.declared_type(field(self.node, "type"), self.declarator)

    @cached_property
    def slot(self) -> str:
        """Its name at run time: a global if it is static, and otherwise an attribute."""
        owner = self.owner
        if self.is_static:
            return f"{owner.qualified}.{self.name}"
        hides = any(self.name in cls.fields for cls in owner.ancestors[1:])
        # The interpreter gives some attributes of enums and exceptions a meaning of its own.
        reserved = owner.is_a("java.lang.Enum") or owner.is_a("java.lang.Throwable")
        plain = not (hides or reserved or self.name.startswith("__"))
        return self.name if plain else f"{owner.qualified}.{self.name}"


class MethodInfo(Declaration):
    """A method or a constructor."""

    def __init__(self, owner: ClassInfo, node: Node, tree: Tree) -> None:
        super().__init__(node, tree)
        self.owner = owner
        self.name = CONSTRUCTOR if node.type in _CONSTRUCTORS else text_of(field(node, "name"))
        self.body = node.child_by_field_name("body")
        self.is_compact = node.type == "compact_constructor_declaration"
        if self.is_compact and owner.kind != "record":
            raise InputError.at(self.span, "Only a record's constructor can omit its parameters.")
        listed = parts(field(owner.node if self.is_compact else node, "parameters"))
        self.parameter_nodes = [each for each in listed if each.type != "receiver_parameter"]
        self.is_variadic = bool(listed) and listed[-1].type == "spread_parameter"
        if owner.kind == "interface" and "private" not in self.modifiers:
            self.modifiers.add("public")
        if self.name != CONSTRUCTOR and lombok.is_utility_class(owner):
            self.modifiers.add("static")
        self.variables: dict[str, Variable] = {}
        self.scope: TypeScope = owner.scope
        if generic := node.child_by_field_name("type_parameters"):
            self.scope = owner.scope.extended(self.variables)
            self.variables.update(_type_parameters(generic, self.scope))

    @property
    def is_abstract(self) -> bool:
        return self.body is None and "native" not in self.modifiers

    @property
    def is_hidden(self) -> bool:
        """Whether it is a library model or generated code, which no trace shows."""
        return self.owner.unit.is_library or self.tree.origin is not None

    @cached_property
    def names(self) -> list[str]:
        named = (child(x, "variable_declarator") or x for x in self.parameter_nodes)
        return [text_of(field(each, "name")) for each in named]

    @property
    def labels(self) -> list[str]:
        return list(map(label_of, self.names))

    @cached_property
    def parameters(self) -> tuple[Type, ...]:
        return tuple(map(self.scope.parameter_type, self.parameter_nodes))

    @cached_property
    def returns(self) -> Type:
        if self.name == CONSTRUCTOR:
            return VOID
        return self.scope.declared_type(field(self.node, "type"), self.node)

    @cached_property
    def symbol(self) -> str:
        types = ",".join(spelled(erased(each), qualified=True) for each in self.parameters)
        return f"{self.owner.qualified}.{self.name}({types})"

    @property
    def title(self) -> str:
        name = "new" if self.name == FACTORY and self.owner.unit.is_library else self.name
        return self.owner.name + ("" if name == CONSTRUCTOR else f".{name}")


class ClassInfo(Declaration):
    """A class, interface, enum or record. An anonymous one is given its supertype."""

    def __init__(
        self, node: Node, unit: Unit, around: TypeScope, anonymous: ClassType | None = None
    ) -> None:
        super().__init__(node, around.tree)
        self.unit, self.outer, self._anonymous = unit, around.cls, anonymous
        self.kind = CLASS_KINDS.get(node.type, "class")
        self.name: str = anonymous.cls.name if anonymous else text_of(field(node, "name"))
        self.body = node if node.type == "class_body" else child(node, "class_body")
        self.body = self.body or node.child_by_field_name("body")
        above = node.parent.type if node.parent else ""
        self.is_local = bool(anonymous) or not (
            above in ("program", "enum_body_declarations")
            or above in ("class_body", "interface_body", "annotation_type_body")
        )
        prefix = self.outer.qualified if self.outer else unit.package
        own = f"{self.name}${node.start_byte}" if self.is_local else self.name
        self.qualified: str = f"{prefix}.{own}" if prefix else own
        self.has_outer_instance = bool(
            self.outer
            and self.kind == "class"
            and not self.is_static
            and (self.is_local or self.outer.kind != "interface")
        )
        self.captured: dict[str, Local] = {}
        """For a local class, the variables around it that it may use."""
        self.variables: dict[str, Variable] = {}
        self.header_scope = around.extended(self.variables)
        self.scope: TypeScope = self.header_scope.inside(self)
        generic = node.child_by_field_name("type_parameters")
        self.variables.update(_type_parameters(generic, self.scope))
        self._resolving = False

    @property
    def is_anonymous(self) -> bool:
        return self._anonymous is not None

    @property
    def is_value(self) -> bool:
        """Whether its objects have no identity, which holds for the library's records."""
        return self.kind == "record" and self.unit.is_library

    @property
    def type(self) -> ClassType:
        return ClassType(self, tuple(self.variables.values()))

    @property
    def binary_name(self) -> str:
        return f"{self.outer.binary_name}${self.name}" if self.outer else self.qualified

    def is_a(self, qualified: str) -> bool:
        return any(cls.qualified == qualified for cls in self.ancestors)

    @cached_property
    def _written_supertypes(self) -> list[Type]:
        if self._anonymous:
            return [self._anonymous]
        nodes = parts(self.node.child_by_field_name("superclass"))
        for group in parts(child(self.node, "super_interfaces", "extends_interfaces")):
            nodes += parts(group)
        return [self.header_scope.type(each) for each in nodes]

    @property
    def unread_supertypes(self) -> list[Unread]:
        return [each for each in self._written_supertypes if isinstance(each, Unread)]

    @property
    def extends_unread(self) -> bool:
        has_superclass = self.node.child_by_field_name("superclass") is not None
        return has_superclass and isinstance(self._written_supertypes[0], Unread)

    @cached_property
    def supertypes(self) -> list[ClassType]:
        """The direct supertypes, with the superclass first. That of an interface is `Object`."""
        found = [each for each in self._written_supertypes if isinstance(each, ClassType)]
        if self.qualified == OBJECT or (found and found[0].cls.kind != "interface"):
            return found
        name = OBJECT if self.is_value else _IMPLICIT_SUPERCLASS.get(self.kind, OBJECT)
        arguments = (ClassType(self),) if self.kind == "enum" else ()
        return [ClassType(self.unit.classpath.library(name), arguments), *found]

    @property
    def superclass(self) -> ClassInfo | None:
        return self.supertypes[0].cls if self.supertypes else None

    @cached_property
    def ancestors(self) -> list[ClassInfo]:
        """The class itself, then its superclasses, and then its interfaces."""
        if self._resolving:
            raise InputError.at(self.span, f"`{self.name}` inherits from itself.")
        self._resolving = True
        try:
            above = [cls for each in self.supertypes for cls in each.cls.ancestors]
        finally:
            self._resolving = False
        return [self, *sorted(dict.fromkeys(above), key=lambda cls: cls.kind == "interface")]

    @cached_property
    def member_nodes(self) -> list[Node]:
        nodes = parts(self.body)
        if nodes and nodes[-1].type == "enum_body_declarations":
            nodes += parts(nodes.pop())
        return nodes

    @cached_property
    def _generated(self) -> list[tuple[Node, Tree]]:
        code = generated.members(self)
        if not code:
            return []
        tree = Tree(SourceFile(self.tree.source.path, f"class Generated {{ {code} }}"), self.span)
        tree.require_valid()
        return [(node, tree) for node in parts(field(parts(tree.root)[0], "body"))]

    @cached_property
    def written_fields(self) -> dict[str, FieldInfo]:
        components = parts(field(self.node, "parameters")) if self.kind == "record" else []
        if any(each.type == "spread_parameter" for each in components):
            raise InputError.at(self.span, "A record with variable arity is not supported.")
        return self._fields([(node, self.tree) for node in (*components, *self.member_nodes)])

    @cached_property
    def fields(self) -> dict[str, FieldInfo]:
        return self.written_fields | self._fields(self._generated if self.annotations else [])

    def _fields(self, nodes: list[tuple[Node, Tree]]) -> dict[str, FieldInfo]:
        found = []
        for node, tree in nodes:
            if node.type in ("field_declaration", "constant_declaration"):
                declarators = node.children_by_field_name("declarator")
                found += [FieldInfo(self, node, each, tree) for each in declarators]
            elif node.type in ("enum_constant", "formal_parameter"):
                found.append(FieldInfo(self, node, node, tree))
        return {each.name: each for each in found}

    @cached_property
    def instance_fields(self) -> list[FieldInfo]:
        """The fields of an instance, with the inherited ones first."""
        owners = reversed(self.ancestors)
        return [each for cls in owners for each in cls.fields.values() if not each.is_static]

    @cached_property
    def written_methods(self) -> dict[str, list[MethodInfo]]:
        return self._methods([(node, self.tree) for node in self.member_nodes])

    @cached_property
    def methods(self) -> dict[str, list[MethodInfo]]:
        found = dict(self.written_methods)
        for name, more in self._methods(self._generated).items():
            written = found.get(name, [])
            symbols = {each.symbol for each in written}
            found[name] = written + [each for each in more if each.symbol not in symbols]
        return found

    def _methods(self, nodes: list[tuple[Node, Tree]]) -> dict[str, list[MethodInfo]]:
        found: dict[str, list[MethodInfo]] = {}
        for node, tree in nodes:
            if node.type == "method_declaration" or node.type in _CONSTRUCTORS:
                method = MethodInfo(self, node, tree)
                found.setdefault(method.name, []).append(method)
        return found

    @cached_property
    def classes(self) -> dict[str, ClassInfo]:
        nodes = [(node, self.tree) for node in self.member_nodes]
        nodes += self._generated if re.search(rb"@[\w.]*Builder", self.node.text or b"") else []
        found = (
            ClassInfo(node, self.unit, self.scope.within(tree))
            for node, tree in nodes
            if node.type in CLASS_KINDS
        )
        return {cls.name: cls for cls in found}


def _type_parameters(node: Node | None, scope: TypeScope) -> dict[str, Variable]:
    def bounds(parameter: Node) -> list[Type]:
        written = [scope.type(each) for each in parts(child(parameter, "type_bound"))]
        return written or [ClassType(scope.unit.classpath.library(OBJECT))]

    names = ((text_of(child(each, "type_identifier") or each), each) for each in parts(node))
    return {name: Variable(name, partial(bounds, each)) for name, each in names}


def with_dimensions(type_: Type, dimensions: Node | None) -> Type:
    for token in dimensions.children if dimensions else ():
        type_ = ArrayType(type_) if token.type == "[" else type_
    return type_
