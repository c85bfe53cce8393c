"""What a name means in an expression: a variable, a field, a class or a package."""

from typing import NamedTuple

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java.body import Body
from verifier.frontends.java.code import Code, Typed
from verifier.frontends.java.conversions import mismatch, trusted, unread
from verifier.frontends.java.declarations import ClassInfo, FieldInfo
from verifier.frontends.java.members import find_field
from verifier.frontends.java.patterns import is_in_scope
from verifier.frontends.java.scopes import Local, member_class
from verifier.frontends.java.syntax import child, dotted, field, text_of
from verifier.frontends.java.types import (
    ArrayType,
    ClassType,
    Type,
    Unread,
    erased,
    is_raw_in,
    seen_as,
    substituted,
)
from verifier.syntax import InputError


class FieldUse(NamedTuple):
    info: FieldInfo
    receiver: Typed | None
    """For a static field, the expression that is evaluated and ignored, if there is one."""

    @property
    def type(self) -> Type:
        if (
            self.receiver
            and not self.info.is_static
            and is_raw_in(self.receiver.type, self.info.owner)
        ):
            return erased(self.info.type)
        owner = self.receiver and seen_as(self.receiver.type, self.info.owner)
        return substituted(self.info.type, owner.bindings) if owner else self.info.type


Meaning = Typed | Local | FieldUse | ClassType | Unread
"""A name that is not known is `Unread`, since it may yet turn out to be a package."""


def outer_slot(cls: ClassInfo) -> str:
    return f"<outer {cls.qualified}>"


def captured_slot(cls: ClassInfo, name: str) -> str:
    return f"<{name} in {cls.qualified}>"


def enclosing(b: Body, build: Code, wanted: ClassInfo) -> Typed:
    """`Wanted.this`, for a class that lexically encloses the code."""
    code: ir.Expression = build.name("this")
    cls, has_instance = b.cls, not b.is_static
    while cls is not wanted and cls.outer:
        code = build.attribute(code, outer_slot(cls))
        has_instance, cls = has_instance and cls.has_outer_instance, cls.outer
    if not has_instance or cls is not wanted:
        raise InputError.at(build.span, f"There is no instance of `{wanted.name}` here.")
    return Typed(cls.type, code)


def enclosing_classes(cls: ClassInfo | None) -> list[ClassInfo]:
    return [cls, *enclosing_classes(cls.outer)] if cls else []


def read_local(b: Body, build: Code, local: Local) -> Typed:
    if local.constant:
        return Typed(local.type, build.constant(local.constant.value), True)
    if b.locals.get(local.name) is local:
        b.read.add(local)
        return Typed(local.type, build.name(local.name))
    for cls in enclosing_classes(b.cls):
        if cls.captured.get(local.name) is local:
            holder = enclosing(b, build, cls).code
            return Typed(local.type, build.attribute(holder, captured_slot(cls, local.name)))
    raise InputError.at(build.span, f"The variable `{local.name}` cannot be reached from here.")


def statically_imported(b: Body, name: str) -> list[list[ClassInfo | Unread]]:
    """The classes from which a member may be imported: by its name, and then by `*`."""
    unit = b.cls.unit
    return [
        [
            unit.classpath.qualified(x) or Unread(x)
            for x, member in unit.static_imports
            if member == key
        ]
        for key in (name, "*")
    ]


def _is_visible(b: Body, local: Local, use: Node) -> bool:
    if local.pattern is None:
        return True
    found = is_in_scope(local.pattern, use)
    fields = (find_field(cls, local.name) for cls in enclosing_classes(b.cls))
    is_outer = any(
        cls.captured.get(local.name, local) is not local for cls in enclosing_classes(b.cls)
    )
    if found is None and (any(fields) or is_outer or b.cls.unit.static_imports):
        raise b.error(use, "It is not clear whether this is the pattern's variable or a field.")
    return found is not False


def variable(b: Body, build: Code, node: Node) -> Local | FieldUse | None:
    name = text_of(node)
    if name in b.locals and _is_visible(b, b.locals[name], node):
        return b.locals[name]
    for cls in enclosing_classes(b.cls):
        if found := find_field(cls, name):
            return FieldUse(found, None if found.is_static else enclosing(b, build, cls))
        if name in cls.captured and _is_visible(b, cls.captured[name], node):
            return cls.captured[name]
    named, starred = statically_imported(b, name)
    for owner in (*named, *starred):
        if isinstance(owner, Unread):
            if owner in named:
                raise unread(build.span, owner)
        elif (found := find_field(owner, name)) and found.is_static:
            return FieldUse(found, None)
    return None


def super_of(b: Body, node: Node, qualifier: Node | None) -> Typed:
    """`super`, `Outer.super` or `Interface.super`, as `this` with the type of the supertype."""
    named = b.scope.named(dotted(qualifier)) if qualifier else b.cls.type
    if not isinstance(named, ClassType):
        raise b.error(node, "This use of `super` is not supported.")
    if qualifier and named.cls.kind == "interface":
        return Typed(seen_as(b.cls.type, named.cls) or named, enclosing(b, b.at(node), b.cls).code)
    return Typed(named.cls.supertypes[0], enclosing(b, b.at(node), named.cls).code)


def meaning(b: Body, node: Node) -> Meaning:
    build = b.at(node)
    if node.type == "identifier":
        name = text_of(node)
        if found := variable(b, build, node):
            return found
        type_ = b.scope.simple(name)
        return type_ if isinstance(type_, ClassType | Unread) else Unread(name)
    if node.type == "super":
        return super_of(b, node, None)
    if node.type != "field_access":
        return b.expression(node)
    head, name = field(node, "object"), text_of(field(node, "field"))
    if name == "this":
        outer = b.scope.named(dotted(head))
        if not isinstance(outer, ClassType):
            raise b.error(head, "This is not an enclosing class.")
        return enclosing(b, build, outer.cls)
    if head.type != "super" and child(node, "super"):
        return _member(b, node, super_of(b, node, head), name)
    owner = qualifier(b, head)
    if isinstance(owner, Unread):
        cls = b.linker.classpath.qualified(f"{owner.name}.{name}")
        return ClassType(cls) if cls else Unread(f"{owner.name}.{name}")
    if isinstance(owner, Typed):
        return _member(b, node, owner, name)
    if (info := find_field(owner.cls, name)) and info.is_static:
        return FieldUse(info, None)
    if nested := member_class(owner.cls, name):
        return ClassType(nested)
    raise missing(b, node, owner.cls, name)


def missing(b: Body, node: Node, cls: ClassInfo, name: str) -> InputError:
    if cls.unit.is_library:
        return b.error(node, f"`{cls.name}.{name}` is not modelled.", "docs/java.md lists what is.")
    if absent := [each for owner in cls.ancestors for each in owner.unread_supertypes]:
        return unread(b.span(node), absent[0])
    return b.error(node, f"`{cls.name}` has no member `{name}` that fits here.")


def _member(b: Body, node: Node, owner: Typed, name: str) -> Meaning:
    type_, build = erased(owner.type), b.at(node)
    if isinstance(type_, ArrayType) and name == "length":
        return Typed("int", build.attribute(build.non_null(owner.code), "length"))
    if not isinstance(type_, ClassType):
        raise mismatch(owner, "an object")
    if found := find_field(type_.cls, name):
        return FieldUse(found, owner)
    raise missing(b, node, type_.cls, name)


def qualifier(b: Body, node: Node) -> Typed | ClassType | Unread:
    """What stands before a dot."""
    found = meaning(b, node)
    if isinstance(found, Local):
        return read_local(b, b.at(node), found)
    return read_field(b, b.at(node), found) if isinstance(found, FieldUse) else found


def read_field(b: Body, build: Code, use: FieldUse) -> Typed:
    info, receiver = use
    constant = b.linker.constant(info)
    code: ir.Expression
    if constant:
        code = build.constant(constant.value)
        is_bare = receiver is None or receiver.code.span == build.span
        if is_bare or receiver is None:
            return Typed(info.type, code, True)
        ignored = receiver.code if info.is_static else build.non_null(receiver.code)
        return Typed(info.type, build.then(ignored, code))
    if info.is_static:
        code = build.name(b.linker.static_field(b.uses, info))
        if guard := b.linker.guard(b, build, info.owner):
            code = build.logical("and", guard, code)
        return Typed(info.type, build.then(receiver.code, code) if receiver else code)
    assert receiver is not None
    b.uses.reads.add(info)
    code = build.attribute(build.non_null(receiver.code), info.slot)
    return trusted(b, Typed(info.type, code), use.type)


def value_of(b: Body, node: Node) -> Typed:
    found = qualifier(b, node)
    if isinstance(found, Unread):
        raise unread(b.span(node), found)
    if isinstance(found, ClassType):
        raise b.error(node, f"`{found.cls.name}` is a class, where a value is needed.")
    return found
