"""Enums."""

from verifier import terms as t
from verifier.execution.core.machine import Machine
from verifier.execution.core.merging import select
from verifier.execution.core.signals import Refusal
from verifier.execution.core.values import (
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    EnumMember,
    Function,
    Marker,
    Value,
)
from verifier.execution.data import relations
from verifier.execution.data.objects import inherited
from verifier.execution.library.registry import Library

ENUM = Library()
_AUTO = Marker("auto()")


def _base(name: str, mixin: type | None, *bases: Class) -> Class:
    cls = ENUM[name] = Class(name, "enum", 0, bases)
    cls.kind, cls.mixin, cls.prints_value = "enum", mixin, mixin is not None
    return cls


_ROOT = _base("Enum", None)
_base("IntEnum", int, _ROOT)
_base("StrEnum", str, _ROOT)
ENUM.function("auto")(lambda m: _AUTO)
ENUM.function("unique")(lambda m, cls, /: cls)


def _next_value(cls: Class, name: str) -> Value:
    if ENUM["StrEnum"] in cls.ancestors:
        return name.lower()
    earlier = [member.value for member in cls.members.values()]
    if (
        cls.mixin is str
        or not all(type(value) is int for value in earlier)
        or earlier != sorted(earlier)
    ):
        raise Refusal("`auto()` is supported only after rising ints")
    return max(earlier, default=0) + 1


def finish_enum(m: Machine, cls: Class) -> None:
    """Turns the plain attributes of a class body into members."""
    initialiser = inherited(m, cls.ancestors, "__init__")
    for name, cell in list(cls.cells.items()):
        value = m.read(cell)
        if name.startswith("_") and name.endswith("_") and not name.startswith("__"):
            raise Refusal(f"`{name}` is not supported in an enum")
        is_method = isinstance(value, Function | Descriptor) or (
            type(value) is Builtin and value.binds
        )
        if is_method or value is UNBOUND or name.startswith(("__", f"_{cls.name}__")):
            continue
        if value is _AUTO:
            value = _next_value(cls, name)
        if (cls.mixin and type(value) is not cls.mixin) or type(value) is Class:
            raise Refusal(f"the value of the enum member `{name}` is not supported")
        member = next(
            (o for o in cls.members.values() if relations.equal(m, o.value, value) is t.TRUE), None
        )
        if member is None:
            member = EnumMember(cls, name, value, m.now)
            if initialiser is not UNBOUND:
                m.call(initialiser, (member, *(value if type(value) is tuple else (value,))))
        cell.value = cls.members[name] = member


def member_with_value(m: Machine, cls: Class, value: Value) -> Value:
    def find(option: Value) -> Value:
        if type(option) is EnumMember and option.cls is cls:
            return option
        choices = [
            (relations.equal(m, option, member.value), member) for member in cls.members.values()
        ]
        m.fail_if(t.not_(t.any_of(guard for guard, _ in choices)), ValueError)
        return select([choice for choice in choices if choice[0] is not t.FALSE])

    return m.split(value, find)
