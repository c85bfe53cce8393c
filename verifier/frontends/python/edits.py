"""Lists what a statement assigns to or calls a method of, where a dotted name says what that is."""

import ast
from collections import defaultdict
from collections.abc import Iterator, Set

from verifier import ir

Path = tuple[str, ...]


def edits_in(statement: ast.stmt, local: Set[str]) -> frozenset[ir.Edit]:
    """A name also stands for whatever the statement imports or assigns to it."""
    nodes, aliases = list(ast.walk(statement)), defaultdict[str, set[Path]](set)
    for name, path in (alias for node in nodes for alias in _aliases(node)):
        aliases[name].add(path)

    def meanings(path: Path, seen: Set[str]) -> Iterator[Path]:
        yield (f"{ir.LOCAL}{path[0]}", *path[1:]) if path[0] in local else path
        for start in aliases.get(path[0], ()) if path[0] not in seen and len(seen) < 4 else ():
            yield from meanings(start + path[1:], {*seen, path[0]})

    return frozenset(
        ir.Edit(meaning, action)
        for target, action in filter(None, map(_edit, nodes))
        if (path := _path(target))
        for meaning in meanings(path, set())
    )


def _edit(node: ast.AST) -> tuple[ast.expr, str] | None:
    match node:
        case ast.Attribute(ctx=ast.Store() | ast.Del()):
            return node.value, node.attr
        case ast.Subscript(ctx=ast.Store() | ast.Del()):
            return node.value, "__setitem__()"
        case ast.Call(func=ast.Name(id="setattr" | "delattr"), args=[target, name, *_]):
            return target, str(name.value) if isinstance(name, ast.Constant) else "__dict__"
        case ast.Call(func=ast.Attribute(value=target, attr=method)):
            return target, f"{method}()"
    return None


def _aliases(node: ast.AST) -> list[tuple[str, Path]]:
    match node:
        case ast.Import():
            return [
                (each.asname, ("", *parts)) if each.asname else (parts[0], ("", parts[0]))
                for each in node.names
                for parts in [each.name.split(".")]
            ]
        case ast.ImportFrom(module=str(module), level=0):
            return [(x.asname or x.name, ("", *module.split("."), x.name)) for x in node.names]
        case ast.Assign(targets=[ast.Name(id=name)]) if path := _path(node.value):
            return [(name, path)]
        case ast.For(target=ast.Name(id=name), iter=ast.Tuple(elts=items) | ast.List(elts=items)):
            return [(name, path) for path in map(_path, items) if path]
    return []


def _path(node: ast.expr) -> Path:
    parts: list[str] = []
    while isinstance(node, ast.Attribute | ast.Subscript):
        parts.append(node.attr if isinstance(node, ast.Attribute) else "[]")
        node = node.value
    return (node.id, *reversed(parts)) if isinstance(node, ast.Name) else ()
