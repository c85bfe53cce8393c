"""Computes how deep into a value a piece of code must reach before it could change anything.

This is an escape analysis, on the scale of `ir.Footprint.exposes`. A use that is not recognised
counts as an escape of the whole value.
"""

import ast
import math
from collections.abc import Mapping, Sequence, Set

from verifier import ir

_LOOKING = {"len", "str", "repr", "print", "isinstance", "bool", "any", "all"}
_PICKING = {"min", "max", "sum"}
_COPYING = {"list", "tuple", "set", "frozenset", "dict", "sorted", "reversed"}
READERS = frozenset(_LOOKING | _PICKING | _COPYING | {"enumerate", "zip"})
"""Built-in functions that leave their arguments as they are."""
_READING_METHODS = ("get", "items", "keys", "values", "copy", "index", "count")


class Exposure:
    """Finds the exposure of names. Values are tracked through the local names in `bindings`."""

    def __init__(
        self, parents: Mapping[ast.AST, ast.AST], bindings: Set[ast.AST], readers: Set[str]
    ) -> None:
        self._parents, self._bindings, self._readers = parents, bindings, readers
        self._depths: dict[str, float] = {}

    def of_names(self, uses: Sequence[tuple[str, ast.AST]]) -> dict[str, float]:
        before = None
        while before != (before := dict(self._depths)):
            for name, node in uses:
                if (depth := self._of_use(node)) < self._depths.get(name, math.inf):
                    self._depths[name] = depth
        return self._depths

    def _of_use(self, node: ast.AST) -> float:
        if isinstance(node, ast.alias):
            return self._of_target(node)
        if isinstance(node, ast.Name | ast.Attribute) and not isinstance(node.ctx, ast.Load):
            return 0 if isinstance(self._parents[node], ast.AugAssign) else math.inf
        return self._of_value(node) if isinstance(node, ast.expr) else 0

    def _of_target(self, node: ast.AST) -> float:
        if isinstance(node, ast.Tuple | ast.List):
            return 1 + min(map(self._of_target, node.elts), default=math.inf)
        if node not in self._bindings:
            return 0
        if isinstance(node, ast.alias):
            return self._depths.get(node.asname or node.name, math.inf)
        return self._depths.get(node.id, math.inf) if isinstance(node, ast.Name) else 0

    def _of_value(self, node: ast.AST) -> float:
        match user := self._parents.get(node):
            case ast.Compare() | ast.arg() | ast.FormattedValue() | ast.UnaryOp(op=ast.Not()):
                return math.inf
            case ast.If() | ast.While() | ast.Expr():
                return math.inf
            case ast.Call(func=callee) if callee is node:
                return 1
            case ast.Call(func=ast.Name(id=name)) if name in self._readers:
                return self._of_argument(name, user, node)
            case ast.For(iter=source) | ast.comprehension(iter=source) if source is node:
                return 1 + self._of_target(user.target)
            case ast.Assign():
                return min(map(self._of_target, user.targets))
            case ast.AnnAssign(value=value):
                return self._of_target(user.target) if value is node else math.inf
            case ast.Subscript(value=value, ctx=ast.Load()) if value is node:
                below = self._of_value(user)
                return max(1, below) if isinstance(user.slice, ast.Slice) else 1 + below
            case ast.Subscript(value=value) if value is node:
                return ir.USED
            case ast.Attribute(attr=name) if name in _READING_METHODS:
                return self._of_receiver(name, user)
            case ast.Attribute(attr=name) if not name.startswith("__") or name == "__name__":
                return ir.USED
        return 0

    def _of_argument(self, function: str, call: ast.Call, node: ast.AST) -> float:
        if function in _LOOKING:
            return math.inf
        if function in _PICKING and len(call.args) > 1:
            return 0
        if call.keywords or any(isinstance(each, ast.Starred) for each in call.args):
            return 1
        if function == "enumerate":
            return self._of_column(call, 1)
        if function == "zip":
            return self._of_column(call, [each is node for each in call.args].index(True))
        below = self._of_value(call)
        return 1 + below if function in _PICKING else max(1, below)

    def _of_column(self, call: ast.Call, index: int) -> float:
        """The exposure of a container whose items a call returns at one position of its tuples."""
        match self._parents.get(call):
            case (
                ast.For(target=ast.Tuple(elts=row)) | ast.comprehension(target=ast.Tuple(elts=row))
            ) as loop if loop.iter is call and index < len(row):
                if not any(isinstance(target, ast.Starred) for target in row):
                    return 1 + self._of_target(row[index])
        return max(1, self._of_value(call) - 1)

    def _of_receiver(self, method: str, attribute: ast.Attribute) -> float:
        call = self._parents.get(attribute)
        if not isinstance(call, ast.Call) or call.func is not attribute:
            return 1
        if method in ("index", "count"):
            return math.inf
        if method == "items":
            return self._of_column(call, 1)
        below = self._of_value(call)
        return 1 + below if method == "get" else max(1, below)
