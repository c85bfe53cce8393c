"""The state of lowering one method, initialiser or lambda."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java.code import Code, Typed
from verifier.frontends.java.declarations import ClassInfo, FieldInfo
from verifier.frontends.java.scopes import Local, TypeScope
from verifier.frontends.java.types import VOID, ClassType, Type
from verifier.syntax import InputError, Span

if TYPE_CHECKING:
    from verifier.frontends.java.linker import Linker

F = TypeVar("F")
EXPRESSIONS: dict[str, Callable[[Body, Node, Type | None], Typed]] = {}
"""For each kind of node, its lowering. The last argument is the type that the context expects."""
STATEMENTS: dict[str, Callable[[Body, Node], list[ir.Statement]]] = {}


def lowers(table: dict[str, F], *kinds: str) -> Callable[[F], F]:
    def register(function: F) -> F:
        table.update(dict.fromkeys(kinds, function))
        return function

    return register


@dataclass
class Uses:
    """What a function touches directly. `effects` draws its conclusions from these."""

    functions: set[str] = field(default_factory=set)
    statics: set[FieldInfo] = field(default_factory=set)
    reads: set[FieldInfo] = field(default_factory=set)
    writes: set[FieldInfo] = field(default_factory=set)
    """The instance fields that it reads and writes."""
    initialises: set[ClassInfo] = field(default_factory=set)
    has_effects: bool = False
    """Whether it can exit, or uses a source, a sink or an input field."""
    has_stores: bool = False
    """Whether it assigns to a field or to an item of an array."""
    exposes: set[ClassInfo] = field(default_factory=set)
    """The classes whose code the objects and lambdas that it makes can run."""


@dataclass
class Target:
    """A statement or switch expression that `break`, `continue` or `yield` can leave."""

    kind: str
    """One of `loop`, `switch`, `labelled` and `expression`."""
    label: str
    names: tuple[str, ...] = ()
    is_left: bool = False
    is_continued: bool = False
    expected: Type | None = None
    results: list[tuple[ir.Jump, Typed]] = field(default_factory=list)


class Body:
    def __init__(self, linker: Linker, scope: TypeScope, *, is_static: bool) -> None:
        assert scope.cls is not None
        self.linker, self.scope, self.cls, self.is_static = linker, scope, scope.cls, is_static
        self.uses = Uses()
        self.locals: dict[str, Local] = {}
        self.read: set[Local] = set()
        self.unset: set[Local] = set()
        """The variables in scope that may not have been given a value."""
        self.globals: set[str] = set()
        """The static fields that it assigns."""
        self.targets: list[Target] = []
        self.labels: tuple[str, ...] = ()
        """The labels before the loop that is about to be lowered."""
        self.returns: Type | None = VOID
        """None in a lambda whose result type is being inferred."""
        self.returned: list[Type] = []
        self.is_constructor = False

    def for_lambda(self) -> Body:
        inner = copy(self)
        inner.locals, inner.read, inner.globals = dict(self.locals), set(), set()
        inner.targets, inner.returned, inner.is_constructor = [], [], False
        return inner

    @contextmanager
    def block_scope(self) -> Generator[None]:
        outer = self.locals, self.scope
        self.locals = dict(self.locals)
        try:
            yield
        finally:
            self.locals, self.scope = outer

    @contextmanager
    def target(self, kind: str, node: Node) -> Generator[Target]:
        target = Target(kind, f"{kind} {node.start_byte}", self.labels)
        self.labels = ()
        self.targets.append(target)
        try:
            yield target
        finally:
            self.targets.pop()

    def span(self, node: Node) -> Span:
        return self.scope.tree.span(node)

    def at(self, node: Node) -> Code:
        return Code(self.scope.tree.span(node))

    def error(self, node: Node, message: str, hint: str = "") -> InputError:
        return InputError.at(self.span(node), message, hint)

    def library(self, name: str, *arguments: Type) -> ClassType:
        """A class of the library. A simple name is one in `java.lang`."""
        qualified = name if "." in name else f"java.lang.{name}"
        return ClassType(self.linker.classpath.library(qualified), arguments)

    def declare(self, name: str, type_: Type) -> Local:
        local = self.locals[name] = Local(name, type_)
        return local

    def temporary(self, node: Node, role: str = "value") -> str:
        return f"<{role} {node.start_byte}-{node.end_byte}>"

    def expression(self, node: Node, expected: Type | None = None) -> Typed:
        if node.type not in EXPRESSIONS:
            raise self.error(node, f"This {node.type.replace('_', ' ')} is not supported.")
        return EXPRESSIONS[node.type](self, node, expected)

    def statements(self, nodes: list[Node]) -> list[ir.Statement]:
        """Lowers a sequence. What is not understood is refused only if a run gets there."""
        code: list[ir.Statement] = []
        for node in nodes:
            try:
                if node.type not in STATEMENTS:
                    raise self.error(node, f"This {node.type.replace('_', ' ')} is not supported.")
                code += STATEMENTS[node.type](self, node)
            except InputError as error:
                return [*code, self.refusal(self.span(node), error)]
        return code

    def block(self, node: Node | None) -> ir.Block:
        with self.block_scope():
            return tuple(self.statements([node] if node else []))

    def refusal(self, span: Span, error: InputError) -> ir.Statement:
        build, found = Code(span), error.diagnostics[0]
        self.linker.refusals += 1
        if self.cls.unit.is_library:
            return build.evaluate(build.native("refuse", found.message))
        return build.evaluate(build.native("refuseAt", build.constant(found)))

    def function(
        self, span: Span, title: str, names: list[str], code: list[ir.Statement]
    ) -> ir.Function:
        parameters = tuple(ir.Parameter(span, name) for name in names)
        declared = [ir.Declare(span, "global", tuple(sorted(self.globals)))] if self.globals else []
        return ir.Function(span, title, parameters, (*declared, *code))
