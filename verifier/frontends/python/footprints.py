"""What a top-level statement could touch, read from CPython's own syntax tree.

Proofs rest on these sets being complete, so each errs on the side of too much.
"""

import ast
from collections.abc import Iterator
from typing import NamedTuple

from verifier import ir
from verifier.frontends.python.edits import edits_in
from verifier.frontends.python.exposure import READERS, Exposure
from verifier.frontends.python.mangling import mangled

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_NAMED_BINDERS = (*_FUNCTIONS, ast.ClassDef, ast.ExceptHandler, ast.MatchAs, ast.MatchStar)

_LONGEST_PATH = 260
_CLASS_DECORATORS = ("dataclass", "total_ordering")


class _Place(NamedTuple):
    scope: str = "module"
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
    readers = READERS.intersection(collector.variables) - collector.bound_anywhere
    return ir.Footprint(
        binds=frozenset(collector.binds),
        exposes=Exposure(collector.parents, collector.followed(), readers).of_names(collector.uses),
        readers=readers,
        variables=frozenset(collector.variables),
        strings=frozenset(collector.strings),
        annotations=frozenset(collector.annotations),
        mentions=frozenset(collector.mentions),
        declares_global=frozenset(collector.declares_global),
        stores=frozenset(collector.stores),
        defines=frozenset(collector.defines),
        imports=tuple(sorted(collector.imports)),
        edits=edits_in(statement, collector.bound_anywhere - collector.binds),
    )


def _children(node: ast.AST, place: _Place) -> Iterator[tuple[ast.AST, _Place]]:
    for field in node._fields:
        value = getattr(node, field, None)
        inner = _place_of(node, field, place) if field in ("body", "target") else place
        for child in value if isinstance(value, list) else (value,):
            if isinstance(child, ast.AST) and child._fields:
                yield child, inner


def _place_of(node: ast.AST, field: str, place: _Place) -> _Place:
    if isinstance(node, ast.ClassDef):
        return _Place("class", node.name)
    if isinstance(node, (*_FUNCTIONS, ast.Lambda, ast.comprehension)):
        return place._replace(scope="function")
    return place


class _Collector:
    def __init__(self) -> None:
        self.binds: set[str] = set()
        self.bound_anywhere: set[str] = set()
        self.uses: list[tuple[str, ast.AST]] = []
        self.parents: dict[ast.AST, ast.AST] = {}
        self.mentions: set[str] = set()
        self.variables: set[str] = set()
        self.strings: set[str] = set()
        self.annotations: set[str] = set()
        self.declares_global: set[str] = set()
        self.stores: set[str] = set()
        self.defines: set[str] = set()
        self.imports: set[tuple[str, int]] = set()
        self._local_bindings: dict[ast.AST, str] = {}
        self._shared: set[str] = set()
        self._lists_locals = False

    def visit(self, node: ast.AST, place: _Place) -> None:
        for name in _used_names(node):
            self.mentions.update(_implied_by(name, node, self.parents.get(node)))
            spellings = _spellings(name, place)
            self.mentions |= spellings
            self.uses += ((spelling, node) for spelling in spellings)
            if not isinstance(node, ast.Attribute):
                self.variables |= spellings
        for name in _bound_names(node):
            self.bound_anywhere.add(name)
            if place.scope == "class" or isinstance(node, _FUNCTIONS):
                self.defines.add(name)
            if place.scope == "module":
                self.binds.add(name)
            elif place.scope == "function":
                self._local_bindings[node] = name
        if isinstance(node, ast.arg | ast.AnnAssign) and node.annotation:
            names = (name for part in ast.walk(node.annotation) for name in _used_names(part))
            self.annotations.update(each for name in names for each in _spellings(name, place))
        match node:
            case ast.Global() | ast.Nonlocal():
                self._shared.update(node.names)
                for name in node.names if isinstance(node, ast.Global) else ():
                    self.declares_global |= _spellings(name, place)
            case ast.Attribute(ctx=ast.Store() | ast.Del()):
                self.stores |= _spellings(node.attr, place)
            case ast.Import() | ast.ImportFrom():
                self.imports.update(_imported_modules(node, place))
            case ast.keyword(arg="allow_pickle"):
                self.mentions.add("allow_pickle")
            case ast.arg():
                self.bound_anywhere.add(node.arg)
            case ast.Constant(value=str(text)) if len(text) <= _LONGEST_PATH:
                self.strings.add(text)
            case ast.Name(id="locals" | "vars", ctx=ast.Load()):
                self._visit_listing(node, place)

    def _visit_listing(self, node: ast.Name, place: _Place) -> None:
        """Visits `locals()` or `vars()`, which mean `globals()` outside a function."""
        call = self.parents[node]
        if not isinstance(call, ast.Call) or call.func is not node:
            self.variables.add("globals")
        elif not call.args or isinstance(call.args[0], ast.Starred):
            self._lists_locals = True
            if place.scope != "function":
                self.variables.add("globals")

    def followed(self) -> set[ast.AST]:
        """The nodes that bind names whose every use is inside this statement."""
        bindings = {} if self._lists_locals else self._local_bindings
        return {node for node, name in bindings.items() if name not in self._shared}


def _implied_by(name: str, node: ast.AST, user: ast.AST | None) -> list[str]:
    """What a library function may do, where that depends on how it is called."""
    call = user if isinstance(user, ast.Call) and user.func is node else None
    if name in _CLASS_DECORATORS and call and call.args:
        return ["__dataclass_fields__"]  # It edits a class that exists already.
    is_plain_import = isinstance(node, ast.alias) and node.asname is None
    if name.endswith("FileHandler") and call and any(x.arg == "delay" for x in call.keywords):
        return [ir.LATE_LOG_FILE]
    if name == "seterr" and not is_plain_import:
        modes = [*call.args, *(each.value for each in call.keywords)] if call else [node]
        quiet = all(isinstance(x, ast.Constant) and x.value in ("ignore", "warn") for x in modes)
        return [] if quiet else [ir.RAISING_FLOATS]
    if name not in ir.WARNING_FILTERS or is_plain_import:
        return []
    if call is None:
        return [ir.RAISING_FILTER]
    actions = [
        *call.args[:1],
        *(each.value for each in call.keywords if each.arg in ("action", None)),
    ]
    quiet = all(
        isinstance(x, ast.Constant) and not str(x.value).startswith("error") for x in actions
    )
    return [] if quiet else [ir.RAISING_FILTER]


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
