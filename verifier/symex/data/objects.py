"""Looking things up in the program's own classes."""

from collections.abc import Sequence

from verifier.symex.core.machine import Machine
from verifier.symex.core.values import UNBOUND, Class, Instance, Record, Value


def inherited(m: Machine, classes: Sequence[Class], name: str) -> Value:
    for cls in classes:
        if cls.absent is not UNBOUND:
            m.require_known(cls)
    for cls in classes:
        if cls.peek(name) is not UNBOUND:
            return m.read(cls.cells[name])
    return UNBOUND


def special_method(m: Machine, value: Value, name: str) -> Value:
    """The function that Python would call for an operator, or None."""
    if not isinstance(value, Instance | Record):
        return None
    found = inherited(m, value.cls.ancestors, name)
    return None if found is UNBOUND else found


def compared_fields(m: Machine, instance: Instance) -> tuple[Value, ...]:
    return tuple(m.attribute(instance, f.name) for f in instance.cls.fields if f.compare)


def has_option(value: Value, option: str) -> bool:
    """Whether the value is an instance of a dataclass made with, or inheriting, this option."""
    return type(value) is Instance and value.cls.options.get(option, False)
