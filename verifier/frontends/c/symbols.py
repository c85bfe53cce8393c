"""What a name can stand for, and the files that declare names."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pycparser import c_ast

from verifier.frontends.c.parsing import Node
from verifier.frontends.c.preprocessing import HEADERS, Preprocessor
from verifier.frontends.c.types import Function, Type
from verifier.frontends.c.values import Value
from verifier.syntax import SourceFile, Span


@dataclass(eq=False)
class Block:
    """A scope. Tags are among its names, as `struct NAME` or `enum NAME`."""

    names: "dict[str, Symbol]" = field(default_factory=dict)
    life: str = ""
    """If a pointer to one of its variables is made, the variable that counts how often it ended."""
    has_labels: bool = False


@dataclass(eq=False)
class Variable:
    name: str
    symbol: str
    type: Type
    span: Span
    block: Block | None = None
    """None if its storage is static."""
    is_const: bool = False
    is_array: bool = False
    """Whether it is an array of variable length, which has the type of a pointer here."""
    may_be_unset: bool = False
    may_change: bool = False
    known: Value | None = None


class Callee(NamedTuple):
    name: str
    type: Function


class Alias(NamedTuple):
    """A `typedef` or a tag."""

    type: Type
    is_const: bool = False


class External(NamedTuple):
    """A variable at file scope. The linker finds its definition when it is used."""

    name: str
    type: Type


Symbol = Variable | Callee | Alias | External | Value


def tag_of(node: Node) -> str:
    return f"{type(node).__name__.lower()} {node.name}"


def is_old_style(declaration: Node) -> bool:
    """Whether a function's header has only the names of its parameters."""
    written = getattr(getattr(declaration.type, "args", None), "params", ())
    return any(isinstance(each, c_ast.ID) for each in written)


class Unit:
    """A translation unit. Its declarations are understood only when a name is used."""

    def __init__(self, preprocessor: Preprocessor, nodes: list[Node]) -> None:
        self.preprocessor, self.block = preprocessor, Block()
        self.declarations: dict[str, list[Node]] = {}
        self.types: dict[Node, Type] = {}
        """The type that each body of a struct or an enum has made."""
        self.changes_layout = False
        """Whether it packs or aligns anything. No struct of it then has a known size."""
        functions, self._prototypes, self._positions = {}, dict[str, int](), dict[str, int]()
        for position, node in enumerate(nodes):
            if isinstance(node, c_ast.FuncDef):
                functions[node.decl.name], self._positions[node.decl.name] = node, position
                node = node.decl
            if isinstance(node, c_ast.Decl | c_ast.Typedef):
                for name, declaration in ((node.name, node), *_declared_inside(node.type)):
                    self.declarations.setdefault(name, []).append(declaration)
                _name_anonymous_type(node)
                if not (is_old_style(node) or getattr(node.type, "args", True) is None):
                    self._prototypes.setdefault(node.name, position)
        self.functions: Mapping[str, Node] = functions

    @property
    def source(self) -> SourceFile:
        return next(iter(self.preprocessor.sources.values()))

    def has_prototype(self, name: str, caller: str) -> bool:
        """Whether the types of a function's parameters are declared before the caller's body."""
        first = self._prototypes.get(name)
        return first is not None and first <= self._positions.get(caller, first)

    def is_standard(self, name: str) -> bool:
        paths = (each.coord.source.path for each in self.declarations.get(name, ()))
        return any(path.startswith(HEADERS) for path in paths) and not self.definition(name)

    def never_returns(self, name: str) -> bool:
        return any("_Noreturn" in getattr(x, "funcspec", ()) for x in self.declarations[name])

    def is_static(self, name: str) -> bool:
        return any("static" in getattr(x, "storage", ()) for x in self.declarations.get(name, ()))

    def definition(self, name: str) -> Node:
        """The function's definition, or the declaration that defines the variable, or None."""
        found = [
            node
            for node in self.declarations.get(name, ())
            if isinstance(node, c_ast.Decl) and not isinstance(node.type, c_ast.FuncDecl)
            if node.init or "extern" not in node.storage
        ]
        return self.functions.get(name) or max(found, key=lambda x: bool(x.init), default=None)


def _name_anonymous_type(node: Node) -> None:
    inner = getattr(node.type, "type", None)
    is_direct = isinstance(node, c_ast.Typedef) and isinstance(node.type, c_ast.TypeDecl)
    if is_direct and isinstance(inner, c_ast.Struct | c_ast.Union | c_ast.Enum) and not inner.name:
        inner.name = f"{node.name} "  # No tag has a space, so this hides none.


def _declared_inside(node: Node) -> Iterator[tuple[str, Node]]:
    """The tags and enumerators that a type defines."""
    if isinstance(node, c_ast.Enum):
        names = [each.name for each in node.values.enumerators] if node.values else []
        yield from ((name, node) for name in (names and [tag_of(node), *names]))
    elif isinstance(node, c_ast.Struct | c_ast.Union):
        if node.decls is not None:
            yield tag_of(node), node
        for member in node.decls or ():
            yield from _declared_inside(member)
    elif hasattr(node, "type"):
        yield from _declared_inside(node.type)
