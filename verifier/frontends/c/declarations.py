"""The state of lowering one function, and the types that declarations write."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from pycparser import c_ast

from verifier import ir, limits
from verifier.frontends.c import types as c
from verifier.frontends.c.parsing import Node, span_of
from verifier.frontends.c.symbols import Alias, Block, Callee, External, Symbol, Unit, tag_of
from verifier.frontends.c.types import Type
from verifier.frontends.c.values import Value, constant
from verifier.syntax import InputError, Span

if TYPE_CHECKING:
    from verifier.frontends.c.linker import Linker

_WIDTHS = {"char": 8, "short": 16, "long": 64}
_INTEGER_WORDS = {*_WIDTHS, "int", "signed", "unsigned"}
_NAMED: dict[str, Type] = {"void": c.VOID, "_Bool": c.BOOL, "float": c.FLOAT, "double": c.DOUBLE}


def _is_unnamed_member(node: Node) -> bool:
    return isinstance(node.type, c_ast.Struct | c_ast.Union) and not node.type.name


class Declarations(ABC):
    def __init__(self, linker: Linker, unit: Unit, function: str = "") -> None:
        self.linker, self.unit, self.function = linker, unit, function
        self.blocks = [unit.block]
        self.locals: set[str] = set()
        self.globals: set[str] = set()
        self.lives: list[str] = []
        self.calls = self.stores = 0
        """How many have been lowered so far. They tell which operands have effects."""

    @abstractmethod
    def value(self, node: Node) -> Value: ...

    @abstractmethod
    def initial(self, type_: Type, node: Node, span: Span) -> Value:
        """The value of an initialiser. Its type has the length that an array's lacked."""

    def local_name(self, name: str) -> str:
        """Variables keep their names, which traces show, except where two would clash."""
        while name in self.locals or name in self.globals or name in self.unit.declarations:
            name += "'"
        self.locals.add(name)
        return name

    def temporary(self, span: Span) -> ir.Name:
        return ir.Name(span, self.local_name(f"<{len(self.locals)}>"))

    def watch_life(self, block: Block, span: Span) -> None:
        """Lets a pointer into a block tell that the block has ended."""
        if not block.life:
            block.life = self.temporary(span).name
            self.lives.append(block.life)

    @contextmanager
    def scope(self) -> Iterator[Block]:
        self.blocks.append(Block())
        try:
            yield self.blocks[-1]
        finally:
            self.blocks.pop()

    def lookup(self, name: str) -> Symbol | None:
        for block in reversed(self.blocks):
            if name in block.names:
                return block.names[name]
        if name not in self.unit.declarations:
            return None
        inner, self.blocks = self.blocks, [self.unit.block]
        try:
            for node in self.unit.declarations[name]:
                is_type = isinstance(node, c_ast.Struct | c_ast.Union | c_ast.Enum)
                self.type_of(node) if is_type else self.declare(node)
        finally:
            self.blocks = inner
        return self.unit.block.names.get(name)

    def declare(self, node: Node) -> None:
        """Binds the name of a type, a function or a variable with linkage."""
        type_, names = self.type_of(node.type), self.blocks[-1].names
        if isinstance(node, c_ast.Typedef):
            names[node.name] = Alias(type_, self.is_const(node.type))
        elif not isinstance(type_, c.Function):
            names[node.name] = External(node.name, type_)
        elif type_.parameters is not None or node.name not in names:
            names[node.name] = Callee(node.name, type_)

    def declare_tag(self, node: Node) -> None:
        """`struct s;` in a block is a new type, even if an outer one has that tag."""
        is_forward = isinstance(node, c_ast.Struct | c_ast.Union) and node.decls is None
        if is_forward and tag_of(node) not in self.blocks[-1].names:
            type_ = c.Struct(node.name, is_union=isinstance(node, c_ast.Union))
            self.blocks[-1].names[tag_of(node)] = Alias(type_)
        self.type_of(node)

    def integer(self, node: Node) -> int:
        number = self.value(node).known
        if type(number) is not int:
            raise InputError.at(span_of(node), "only a constant integer is supported here")
        return number

    def is_const(self, node: Node) -> bool:
        """Whether the object that a declarator describes is read-only."""
        while isinstance(node, c_ast.ArrayDecl | c_ast.Typename):
            node = node.type
        if "const" in (getattr(node, "quals", None) or ()):
            return True
        words = getattr(node.type, "names", ()) if isinstance(node, c_ast.TypeDecl) else ()
        alias = self.lookup(words[0]) if words else None
        return isinstance(alias, Alias) and alias.is_const

    def type_of(self, node: Node) -> Type:
        match node:
            case c_ast.TypeDecl() | c_ast.Typename():
                return self.type_of(node.type)
            case c_ast.IdentifierType():
                return self._named(node.names)
            case c_ast.PtrDecl():
                return c.Pointer(self.type_of(node.type), self.is_const(node.type))
            case c_ast.ArrayDecl():
                length = self.integer(node.dim) if node.dim else None
                if length and not 0 < length <= limits.COLLECTION_ITEMS:
                    raise InputError.at(span_of(node.dim), f"{length:,} items are not supported")
                return c.Array(self.type_of(node.type), length)
            case c_ast.FuncDecl():
                return self._function(node)
            case c_ast.Struct() | c_ast.Union() | c_ast.Enum():
                return self._tagged(node)
        return c.Other(type(node).__name__.lower())

    def _named(self, words: list[str]) -> Type:
        if _INTEGER_WORDS.issuperset(words):
            bits = next((_WIDTHS[word] for word in words if word in _WIDTHS), 32)
            return c.Int(bits, "unsigned" not in words)
        name = " ".join(words)
        found = self.lookup(name)
        return found.type if isinstance(found, Alias) else _NAMED.get(name, c.Other(name))

    def parameter_type(self, node: Node) -> Type:
        if isinstance(node.type, c_ast.ArrayDecl):
            return c.Pointer(self.type_of(node.type.type), self.is_const(node.type))
        type_ = self.type_of(node.type)
        if isinstance(type_, c.Array):
            return c.Pointer(type_.item, self.is_const(node.type))
        return c.Pointer(type_) if isinstance(type_, c.Function) else type_

    def is_const_parameter(self, node: Node) -> bool:
        if isinstance(node.type, c_ast.ArrayDecl):
            return "const" in node.type.dim_quals
        return self.is_const(node.type) and not isinstance(self.type_of(node.type), c.Array)

    def _function(self, node: Node) -> c.Function:
        returns, nodes = self.type_of(node.type), node.args.params if node.args else []
        if not nodes or isinstance(nodes[0], c_ast.ID):
            return c.Function(returns, None)
        is_variadic = isinstance(nodes[-1], c_ast.EllipsisParam)
        types = tuple(map(self.parameter_type, nodes[: len(nodes) - is_variadic]))
        return c.Function(returns, () if types == (c.VOID,) else types, is_variadic)

    def _tagged(self, node: Node) -> Type:
        tag, names = tag_of(node), self.blocks[-1].names
        body = node.values if isinstance(node, c_ast.Enum) else node.decls
        if node in self.unit.types:
            return self.unit.types[node]
        if body is None and isinstance(found := self.lookup(tag), Alias):
            return found.type
        type_: Type = c.Other(tag)
        if isinstance(node, c_ast.Enum) and body:
            type_ = self._enumeration(node)
        elif not isinstance(node, c_ast.Enum):
            earlier = names[tag].type if node.name and tag in names else None
            is_forward = isinstance(earlier, c.Struct) and not earlier.members
            name = (node.name or tag.partition(" ")[0]).strip()
            fresh = c.Struct(name, is_union=isinstance(node, c_ast.Union))
            type_ = earlier if earlier and is_forward else fresh
        names[tag] = Alias(type_)
        self.unit.types[node] = type_
        if isinstance(type_, c.Struct):
            type_.spelling = "" if not node.name else type_.name if tag.endswith(" ") else tag
            self._complete(type_, [each for each in body or () if isinstance(each, c_ast.Decl)])
        return type_

    def _complete(self, struct: c.Struct, written: list[Node]) -> None:
        members: dict[str, Node] = {}
        for each in written:
            if each.name or _is_unnamed_member(each):
                members[each.name or f"<{len(members)}>"] = each
            elif not each.bitsize:
                self.type_of(each.type)  # It declares only a tag or constants.
        has_unnamed_bits = any(each.bitsize and not each.name for each in written)
        struct.has_layout = not (has_unnamed_bits or self.unit.changes_layout)
        struct.members = {name: self._member_type(each) for name, each in members.items()}
        struct.constant = frozenset(
            name
            for name, each in members.items()
            if not isinstance(struct.members[name], c.Other)
            and (self.is_const(each.type) if each.name else "const" in each.quals)
        )

    def _member_type(self, node: Node) -> Type:
        """A member that is not understood is refused only where it is used."""
        try:
            type_ = self.type_of(node.type)
            bits = self.integer(node.bitsize) if node.bitsize else None
        except InputError:
            return c.Other(f"the type of {node.name}")
        if node.align or (bits is not None and not 0 < bits <= 32):
            return c.Other(f"the type of {node.name}")
        return (
            replace(type_, bits=bits, unit=max(type_.bits, 8))
            if bits and isinstance(type_, c.Int)
            else type_
        )

    def _enumeration(self, node: Node) -> Type:
        members, number = dict[str, int](), 0
        for each in node.values.enumerators:
            number = self.integer(each.value) if each.value else number
            if c.INT.wrapped(number) != number:
                raise InputError.at(each.coord, f"the value of `{each.name}` is not an `int`")
            self.blocks[-1].names[each.name] = constant(each.coord, c.INT, number)
            members[each.name], number = number, number + 1
        enum = c.Enumeration((node.name or "enum").strip(), members)
        return c.Int(32, min(members.values()) < 0, enum=enum)
