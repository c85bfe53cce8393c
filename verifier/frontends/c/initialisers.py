"""Lowers initialisers, with their designators and the braces that they leave out."""

from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Any

from pycparser import c_ast

from verifier import ir, limits
from verifier.frontends.c import types as c
from verifier.frontends.c.expressions import Expressions
from verifier.frontends.c.parsing import Node, span_of
from verifier.frontends.c.types import Array, Struct, Type
from verifier.frontends.c.values import Value, characters, constant, converted, intrinsic
from verifier.syntax import InputError, Span

Path = tuple[int, ...]


def _parts(type_: Type) -> int:
    if isinstance(type_, Array):
        return limits.COLLECTION_ITEMS if type_.length is None else type_.length
    return len(type_.members) if isinstance(type_, Struct) else 0


def _is_last(type_: Type, position: int) -> bool:
    return position + 1 >= _parts(type_) or (isinstance(type_, Struct) and type_.is_union)


def _type_at(type_: Type, path: Path) -> Type:
    for step in path:
        if isinstance(type_, Array | Struct):
            type_ = type_.item if isinstance(type_, Array) else list(type_.members.values())[step]
    return type_


def _is_string_for(type_: Type, node: Node) -> bool:
    is_bytes = isinstance(type_, Array) and type_.item in c.BYTES
    return is_bytes and isinstance(node, c_ast.Constant) and node.type == "string"


class Initialisers(Expressions):
    def initial(self, type_: Type, node: Node, span: Span) -> Value:
        if isinstance(type_, c.Other):
            raise InputError.at(span, f"a value of the type `{type_.name}` is not supported")
        if not (isinstance(node, c_ast.InitList) or _is_string_for(type_, node)):
            return converted(self.value(node), type_)
        given: dict[Path, Node] = {}
        for path, item in self._flattened(type_, node, ()):
            if any(path[:n] in given for n in range(len(path))):
                raise InputError.at(span, "initialising a part of an object twice is not supported")
            if _parts(_type_at(type_, path)):
                given = {at: each for at, each in given.items() if at[: len(path)] != path}
            given |= {path: item} if item is not None else {}
        if isinstance(type_, Array) and type_.length is None:
            type_ = Array(type_.item, self._length if self._length else 0)

        def build(*values: Value) -> Value:
            tree: dict[Any, Any] = {}
            for path, value in zip(given, values, strict=True):
                branch = tree
                for step in (0, *path)[:-1]:
                    branch = branch.setdefault(step, {})
                branch[(0, *path)[-1]] = converted(value, _type_at(type_, path)).code
            return Value(type_, self.filled(span, type_, tree.get(0, {})))

        def lowered(item: Node) -> Value:
            return item if isinstance(item, Value) else self.value(item)

        return self.unordered(span, [partial(lowered, x) for x in given.values()], build)

    def filled(self, span: Span, type_: Type, given: Any, *, unset: bool = False) -> ir.Expression:
        """An object from the parts that are given. The others are zero, or else unset."""
        if isinstance(given, ir.Expression):
            return given
        if isinstance(type_, Struct) and type_.is_union and not unset:
            return self._union(span, type_, given)
        if isinstance(type_, Struct):
            types = enumerate(type_.members.values())
            members = (self.filled(span, x, given.get(n, {}), unset=unset) for n, x in types)
            return intrinsic(span, "struct", *members, data=type_)
        if isinstance(type_, Array):
            blank = self.filled(span, type_.item, {}, unset=unset)
            count = max(given, default=-1) + 1
            items = [self.filled(span, type_.item, given.get(n, blank)) for n in range(count)]
            if all(isinstance(each, ir.Constant) for each in (*items, blank)):
                known = [vars(each)["value"] for each in (*items, blank)]
                return ir.Constant(span, (*known[:-1], *known[-1:] * ((type_.length or 0) - count)))
            return intrinsic(span, "array", *items, blank, data=type_.length or 0)
        if unset or isinstance(type_, c.Other):
            return intrinsic(span, "unset")
        return converted(constant(span, c.INT, 0), type_).code

    def _union(self, span: Span, type_: Struct, given: dict[int, Any]) -> ir.Expression:
        if len(given) > 1:
            raise InputError.at(span, "initialising two members of a union is not supported")
        at = next(iter(given), 0)
        member = self.filled(span, _type_at(type_, (at,)), given.get(at, {}))
        return intrinsic(span, "union", member, data=(type_, at))

    def _flattened(self, type_: Type, node: Node, base: Path) -> Iterator[tuple[Path, Node]]:
        """Each expression with the part that it sets. None sets a part back to zero."""
        span = span_of(node)
        items = deque(node.exprs if isinstance(node, c_ast.InitList) else [node])
        yield base, None
        if len(items) == 1 and _is_string_for(type_, items[0]):
            codes = [*characters(span, items[0].value), 0]
            if len(codes) - 1 > _parts(type_):
                raise InputError.at(span, "this string is too long for its array")
            yield from (
                ((*base, n), constant(span, c.INT, x)) for n, x in enumerate(codes[: _parts(type_)])
            )
            self._length = len(codes)
            return
        at: Path = (0,) if isinstance(type_, Array | Struct) else ()
        length, is_full = 0, False
        for item in items:
            if isinstance(item, c_ast.NamedInitializer):
                at, item, is_full = self._designated(type_, item.name, span), item.expr, False
            if is_full or (at and at[0] >= _parts(type_)):
                raise InputError.at(
                    span_of(item), "there are more values here than the object has parts"
                )
            while not self._sets(_type_at(type_, at), item):
                at += (0,)
            if isinstance(item, c_ast.InitList) or _is_string_for(_type_at(type_, at), item):
                yield from self._flattened(_type_at(type_, at), item, base + at)
            else:
                yield base + at, item
            length, is_full = max(length, at[0] + 1 if at else 0), not at
            while len(at) > 1 and _is_last(_type_at(type_, at[:-1]), at[-1]):
                at = at[:-1]
            at = at and (*at[:-1], at[-1] + 1)
        self._length = length

    def _sets(self, type_: Type, node: Node) -> bool:
        """Whether an item stands for a whole object of the type, and not for its first part."""
        if isinstance(node, c_ast.InitList) or _is_string_for(type_, node) or not _parts(type_):
            return True
        return isinstance(type_, Struct) and c.compatible(self.operand(node).type, type_)

    def _designated(self, type_: Type, designators: list[Node], span: Span) -> Path:
        path: Path = ()
        for each in designators:
            whole, step = _type_at(type_, path), -1
            if isinstance(each, c_ast.ArrayDesignator) and isinstance(whole, Array):
                step = self.integer(each.expr)
            elif isinstance(whole, Struct) and getattr(each, "name", "") in whole.members:
                step = list(whole.members).index(each.name)
            if not 0 <= step < _parts(whole):
                raise InputError.at(span, "this initialiser names a part that the object lacks")
            path += (step,)
        return path
