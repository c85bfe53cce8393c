"""What a top-level statement could touch, read from CPython's own syntax tree.

Proofs rest on these sets being complete, so each errs on the side of too much.
"""

import ast
from collections.abc import Iterator
from typing import NamedTuple

from verifier import ir
from verifier.frontends.python.mangling import mangled

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_NAMED_BINDERS = (*_FUNCTIONS, ast.ClassDef, ast.ExceptHandler, ast.MatchAs, ast.MatchStar)


class _Place(NamedTuple):
    module_scope: bool = True
    owner: str = ""
    """The innermost class, which mangles private names."""


def footprint(statement: ast.stmt) -> ir.Footprint:
    collector = _Collector()
    pending: list[tuple[ast.AST, _Place]] = [(statement, _Place())]
    while pending:
        node, place = pending.pop()
        collector.visit(node, place)
        for child, inner in _children(node, place):
            collector.parents[child] = node
            pending.append((child, inner))
    if not isinstance(statement, _FUNCTIONS) or statement.decorator_list:
        # It may call the functions that it defines.
        collector.binds |= collector.declares_global
    return ir.Footprint(
        binds=frozenset(collector.binds),
        exposes=collector.exposes,
        mentions=frozenset(collector.mentions),
        declares_global=frozenset(collector.declares_global),
        stores=frozenset(collector.stores),
        imports=tuple(sorted(collector.imports)),
    )


def _children(node: ast.AST, place: _Place) -> Iterator[tuple[ast.AST, _Place]]:
    for field in node._fields:
        value = getattr(node, field, None)
        inner = _place_of(node, field, place) if field in ("body", "target") else place
        for child in value if isinstance(value, list) else (value,):
            if isinstance(child, ast.AST) and child._fields:
                yield child, inner


def _place_of(node: ast.AST, field: str, place: _Place) -> _Place:
    if isinstance(node, _FUNCTIONS):
        return place._replace(module_scope=False)
    if isinstance(node, ast.ClassDef):
        return place._replace(module_scope=False, owner=node.name)
    if isinstance(node, ast.Lambda | ast.comprehension):
        return place._replace(module_scope=False)
    return place


class _Collector:
    def __init__(self) -> None:
        self.binds: set[str] = set()
        self.exposes: dict[str, int] = {}
        self.parents: dict[ast.AST, ast.AST] = {}
        self.mentions: set[str] = set()
        self.declares_global: set[str] = set()
        self.stores: set[str] = set()
        self.imports: set[tuple[str, int]] = set()

    def visit(self, node: ast.AST, place: _Place) -> None:
        for name in _used_names(node):
            self.mentions |= _spellings(name, place)
            depth = _exposed_depth(node, self.parents)
            for spelling in _spellings(name, place) if depth is not None else ():
                self.exposes[spelling] = min(depth or 0, self.exposes.get(spelling, depth or 0))
        if place.module_scope:
            self.binds.update(_bound_names(node))
        if isinstance(node, ast.Global):
            self.declares_global.update(*(_spellings(name, place) for name in node.names))
        elif isinstance(node, ast.Attribute) and type(node.ctx) is not ast.Load:
            self.stores |= _spellings(node.attr, place)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            self.imports.update(_imported_modules(node, place))


def _exposed_depth(node: ast.AST, parents: dict[ast.AST, ast.AST]) -> int | None:
    """How many subscripts are applied to a name before anything could change the result."""
    depth = 0
    while True:
        match parents.get(node):
            case ast.Compare() | ast.arg():
                return None
            case ast.Call(func=callee) if callee is node and isinstance(node, ast.Name):
                return depth + 1
            case ast.For(iter=iterable) | ast.comprehension(iter=iterable) if iterable is node:
                return depth + 1
            case ast.Subscript(value=value, slice=index, ctx=ast.Load()) as user if value is node:
                if isinstance(index, ast.Slice):
                    return depth + 1
                node, depth = user, depth + 1
            case ast.Attribute(attr="get" | "items" | "keys" | "values" | "copy"):
                return depth + 1
            case _:
                return depth


def _spellings(name: str, place: _Place) -> set[str]:
    return {name, mangled(name, place.owner)}


def _used_names(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Name):
        return [node.id]
    if isinstance(node, ast.Attribute):
        return [node.attr]
    if isinstance(node, ast.alias):
        return node.name.split(".")
    if isinstance(node, ast.MatchClass):
        return node.kwd_attrs
    if isinstance(node, ast.Global | ast.Nonlocal):
        return node.names
    return []


def _bound_names(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Name):
        return [] if isinstance(node.ctx, ast.Load) else [node.id]
    if isinstance(node, ast.alias):
        return [node.asname or node.name.partition(".")[0]]
    if isinstance(node, _NAMED_BINDERS) and node.name:
        return [node.name]
    if isinstance(node, ast.MatchMapping) and node.rest:
        return [node.rest]
    return []


def _imported_modules(node: ast.Import | ast.ImportFrom, place: _Place) -> set[tuple[str, int]]:
    names = {name for alias in node.names for name in _spellings(alias.name, place)} - {"*"}
    if isinstance(node, ast.Import):
        return {(name, 0) for name in names}
    parents = _spellings(node.module or "", place)
    members = {f"{parent}.{name}".lstrip(".") for parent in parents for name in names}
    return {(module, node.level) for module in parents | members}
