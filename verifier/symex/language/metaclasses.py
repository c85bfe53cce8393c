"""Metaclasses that are written in plain Python, and the part that `type` plays for them."""

import sys
from collections.abc import Callable, Mapping, Sequence

from verifier import ir
from verifier import terms as t
from verifier.ir.scopes import descendants
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    Builtin,
    Class,
    Descriptor,
    Frame,
    Havocked,
    Table,
    Value,
)
from verifier.symex.data import tables
from verifier.symex.data.objects import inherited
from verifier.syntax import Diagnostic

Members = Mapping[str, Value]
Build = Callable[[Class | None, str, Sequence[Value], Members, Members], Class]
"""Makes a class from its metaclass, name, bases, members, and the keywords of its header."""

TYPE = Class("type", "builtins", 0)
ABC_META = Class("ABCMeta", "abc", 0, (TYPE,))
TYPE.kind = ABC_META.kind = "metaclass"
_DESCRIPTIVE = (
    *("__module__", "__qualname__", "__annotations__", "__doc__", "__classcell__"),
    *("__firstlineno__", "__static_attributes__"),
)
_statements: list[Build] = []
"""The `class` statements whose metaclasses are running."""


class _ClassCell:
    """What `super()` needs, and a metaclass must pass on."""


@models(_ClassCell)
class _ClassCellModel(Model[_ClassCell]):
    complete = True

    def references(self, value: _ClassCell, depth: float) -> References:
        return ()


def most_derived(candidates: Sequence[Class]) -> Class | None:
    """The metaclass of a new class: the one that inherits from all the others."""
    for candidate in candidates:
        if all(other in candidate.ancestors for other in candidates):
            return candidate
    if candidates:
        raise Refusal("the metaclasses of this class and its bases conflict")
    return None


def _namespace(m: Machine, node: ir.DefineClass, body: Frame, members: Members) -> Table:
    """The dict that CPython hands to a metaclass."""
    if sys.version_info >= (3, 14):
        raise Refusal("a metaclass with `__new__` or `__init__` is not supported on this Python")
    is_newer = sys.version_info >= (3, 13)
    unknown = Havocked(Diagnostic.at(node.span, "this entry of a class's dict is not modelled"))
    is_top_level = body.parent is not None and body.parent.kind == "module"
    names: dict[str, Value] = {"__module__": body.module.name}
    names["__qualname__"] = node.name if is_top_level else HIDDEN_TEXT
    if is_newer:
        names["__firstlineno__"] = unknown if node.decorators else node.span.line
    nodes = list(descendants(node.body, enter_definitions=False))
    if any(isinstance(each, ir.Annotate) for each in nodes):
        names["__annotations__"] = annotations = m.new_table(dict)
        lost = Havocked(Diagnostic.at(node.span, "the annotations of this class are not modelled"))
        m.write(annotations, lost)
    match node.body:
        case (ir.Evaluate(value=ir.Constant(value=str(text))), *_):
            names["__doc__"] = HIDDEN_TEXT if is_newer and text != " ".join(text.split()) else text
    names |= members
    words = {each.name for each in descendants(node.body) if isinstance(each, ir.Name)}
    if is_newer:
        names["__static_attributes__"] = unknown if "self" in words else ()
    if not {"super", "__class__"}.isdisjoint(words):
        if any(isinstance(each, ir.DefineClass) for each in nodes):
            raise Refusal("a class inside a class with such a metaclass is not supported")
        names["__classcell__"] = _ClassCell()
    return tables.from_pairs(m, dict, list(names.items()))


def create(
    m: Machine,
    meta: Class,
    node: ir.DefineClass,
    body: Frame,
    header: tuple[Sequence[Value], Members],
    members: Members,
    build: Build,
) -> Value:
    """Calls a metaclass for a `class` statement. `header` holds its bases and keywords."""
    bases, keywords = header
    new, initialise = (inherited(m, meta.ancestors, name) for name in ("__new__", "__init__"))
    if new is TYPE.peek("__new__") and initialise is TYPE.peek("__init__"):
        return build(meta, node.name, bases, members, keywords)
    namespace = _namespace(m, node, body, members)
    needs_cell = tables.lookup(m, namespace, "__classcell__")[0] is t.TRUE
    arguments = node.name, tuple(bases), namespace

    def checked(
        meta: Class | None, name: str, bases: Sequence[Value], given: Members, keywords: Members
    ) -> Class:
        if body.defines or (needs_cell and "__classcell__" not in given):
            raise Refusal("this use of `type.__new__` is not supported")
        kept = {key: value for key, value in given.items() if key not in _DESCRIPTIVE}
        return build(meta, name, bases, kept, keywords)

    _statements.append(checked)
    try:
        cls = m.call(m.attribute(meta, "__new__"), (meta, *arguments), keywords)
    finally:
        _statements.pop()
    if type(cls) is not Class or cls is not body.defines or cls.meta is not meta:
        raise Refusal("a metaclass must return the class that it is asked to make")
    if m.call(initialise, (cls, *arguments), keywords) is not None:
        raise Refusal("`__init__` must return None")
    return cls


def _new(
    m: Machine, meta: Value, name: Value, bases: Value, table: Value, /, **more: Value
) -> Class:
    entries = m.read(table).items if type(table) is Table and table.type is dict else None
    present = [each for each in entries or () if each.present is not t.FALSE]
    is_known = all(type(each.key) is str and each.present is t.TRUE for each in present)
    is_meta = type(meta) is Class and meta.kind == "metaclass"
    if not (_statements and is_meta and type(name) is str and type(bases) is tuple):
        raise Refusal("a class can be made only by a `class` statement")
    if entries is None or not is_known:
        raise Refusal("the names of a class's attributes must be known")
    return _statements[-1](meta, name, bases, {each.key: each.value for each in present}, more)


def declare(name: str, run: Callable[..., Value]) -> None:
    """Adds a method to `type`."""
    method = Builtin(name, run)
    method.binds = name != "__new__"
    TYPE.cell(name).value = method if method.binds else Descriptor("static", method)


declare("__new__", _new)
declare("__init__", lambda m, cls, name, bases, table, /, **keywords: None)
