"""Creates enum classes and looks up their members."""

import os
from collections.abc import Sequence

from verifier import ir
from verifier import terms as t
from verifier.ir.scopes import names_bound_by
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    SCALARS,
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    EnumMember,
    Frame,
    Function,
    Marker,
    SymbolicDecimal,
    Union,
    Value,
    View,
    type_of,
)
from verifier.symex.data import iteration, relations, text
from verifier.symex.data.objects import inherited
from verifier.symex.language import flags
from verifier.terms import Term

BASES: dict[str, Class] = {}


class Auto(Marker):
    """What `auto()` returns. It gets its value when a member's name is first bound to it."""

    def __init__(self) -> None:
        super().__init__("auto()")
        self.value: Value = UNBOUND


def _base(name: str, mixin: type | None, *bases: Class) -> Class:
    cls = BASES[name] = Class(name, "enum", 0, bases)
    cls.kind, cls.mixin, cls.prints_value = "enum", mixin, mixin is not None
    return cls


_ROOT = _base("Enum", None)
_base("IntEnum", int, _ROOT)
_base("StrEnum", str, _ROOT)
_FLAG = _base("Flag", None, _ROOT)
_base("IntFlag", int, _FLAG, _ROOT)


def _next_value(ancestors: Sequence[Class], name: str, earlier: list[Value]) -> Value:
    if BASES["StrEnum"] in ancestors:
        return name.lower()
    if not all(type(value) is int for value in earlier):
        raise Refusal("`auto()` is supported only after ints")
    if _FLAG in ancestors:
        return 1 << max(earlier, default=0).bit_length()
    if earlier != sorted(earlier):
        raise Refusal("`auto()` is supported only after rising ints")
    return max(earlier, default=0) + 1


def _is_member(owner: str, name: str, value: Value) -> bool:
    is_method = isinstance(value, Function | Descriptor) or (type(value) is Builtin and value.binds)
    return not (is_method or value is UNBOUND or name.startswith(("__", f"_{owner}__")))


def _resolved(ancestors: Sequence[Class], name: str, value: Value, earlier: list[Value]) -> Value:
    if type(value) is Auto and value.value is UNBOUND:
        value.value = _next_value(ancestors, name, earlier)
    return value.value if type(value) is Auto else value


def run_body(m: Machine, node: ir.DefineClass, body: Frame, ancestors: Sequence[Class]) -> None:
    """Gives each `auto()` its value at once, as a later line may use the member."""
    bound: set[str | None] = set()
    for statement in node.body:
        if type(statement) is ir.Assign:
            if not bound.isdisjoint(names := set(names_bound_by(statement))):
                raise Refusal("an enum cannot bind the name of a member twice")
            bound |= {x for x in names if x and not x.startswith("_")}
        m.execute((statement,), body)
        if any(type(cell.value) is Auto for cell in body.cells.values()):
            earlier: list[Value] = []
            for name, cell in body.cells.items():
                if _is_member(node.name, name, cell.value):
                    m.write(cell, _resolved(ancestors, name, cell.value, earlier))
                    earlier.append(cell.value)


def finish_enum(m: Machine, cls: Class) -> None:
    """Turns the plain attributes of a class body into members."""
    if any(base.members for base in cls.ancestors):
        m.fail(TypeError)
    initialiser = inherited(m, cls.ancestors, "__init__")
    for name, cell in list(cls.cells.items()):
        value = m.read(cell)
        if name == "_missing_" and type(value) is Descriptor:
            continue
        if name.startswith("_") and name.endswith("_") and not name.startswith("__"):
            raise Refusal(f"`{name}` is not supported in an enum")
        if not _is_member(cls.name, name, value):
            continue
        if type(value) in (Term, Union, SymbolicDecimal) or (
            type(value) is tuple and Auto in map(type, value)
        ):
            raise Refusal(f"the value of the enum member `{name}` is not supported")
        if type(value) is Auto:
            value = _resolved(cls.ancestors, name, value, [x.value for x in cls.members.values()])
        if (cls.mixin and type(value) is not cls.mixin) or type(value) is Class:
            raise Refusal(f"the value of the enum member `{name}` is not supported")
        member = EnumMember(cls, name, value, m.now)
        if initialiser is not UNBOUND:  # It also runs for an alias, whose object is then dropped.
            m.call(initialiser, (member, *(value if type(value) is tuple else (value,))))
        same = (x for x in cls.members.values() if relations.equal(m, x.value, value) is t.TRUE)
        cell.value = cls.members[name] = next(same, member)
    if _FLAG in cls.ancestors:
        cls.options = {"flag": True}
        if initialiser is not UNBOUND or inherited(m, cls.ancestors, "_missing_") is not UNBOUND:
            raise Refusal("a flag with `__init__` or `_missing_` is not supported")
        flags.require_plain(cls)


def from_names(m: Machine, base: Class, name: Value, members: Value) -> Class:
    """Creates an enum from a call such as `Enum("Colour", "RED GREEN")`, or a list or dict."""
    if type(members) is str:
        members = tuple(members.replace(",", " ").split())
    listed = iteration.items_of(m, View(members, "items") if type_of(members) is dict else members)
    rows = listed if type(listed) is tuple else ((),)
    pairs = [row if type(row) is tuple else (row, Auto()) for row in rows]
    known = all(len(pair) == 2 and type(pair[0]) is str for pair in pairs)
    if type(name) is not str or not known or len(dict(pairs)) < len(pairs):
        raise Refusal("this call of an enum class is not supported")
    module = os.path.splitext(os.path.basename(m.span.source.path))[0]
    cls = Class(name, module, m.now, base.ancestors)
    cls.kind, cls.mixin, cls.prints_value = "enum", base.mixin, base.prints_value
    cls.label = m.class_label(name, module, m.span.line)
    for member, value in pairs:
        cls.cell(member).value = value
    finish_enum(m, cls)
    return cls


def _complaint(m: Machine, cls: Class, value: Value) -> Value:
    if not (m.handlers and type_of(value) in SCALARS and cls.is_top_level):
        return HIDDEN_TEXT
    return (text.concatenate(text.convert(m, value, "r"), f" is not a valid {cls.name}"),)


def member_with_value(m: Machine, cls: Class, value: Value) -> Value:
    def find(option: Value) -> Value:
        if type(option) is EnumMember and option.cls is cls:
            return option
        choices = [
            (relations.equal(m, option, member.value), member) for member in cls.members.values()
        ]
        found = [choice for choice in choices if choice[0] is not t.FALSE]
        missing = t.not_(t.any_of(guard for guard, _ in found))
        if inherited(m, cls.ancestors, "_missing_") is not UNBOUND:
            return m.branch(missing, lambda: ask_class(option), lambda: select(found))
        m.fail_if(missing, ValueError, _complaint(m, cls, option))
        return select(found)

    def ask_class(option: Value) -> Value:
        def check(answer: Value) -> Value:
            if answer is None:
                m.fail(ValueError, _complaint(m, cls, option))
            return answer if type(answer) is EnumMember and answer.cls is cls else m.fail(TypeError)

        return m.split(m.call(m.attribute(cls, "_missing_"), (option,)), check)

    return flags.with_value(m, cls, value) if _FLAG in cls.ancestors else m.split(value, find)
