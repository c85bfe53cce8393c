"""Looking things up in the program's own classes."""

from collections.abc import Collection, Sequence
from copy import copy

from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, options_of
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    Function,
    Instance,
    Record,
    Union,
    Value,
)

ORDER_METHODS = frozenset(("__lt__", "__le__", "__gt__", "__ge__"))


def inherited(m: Machine, classes: Sequence[Class], name: str) -> Value:
    """The attribute of the first class that has it, which may differ from path to path."""
    for cls in classes:
        if cls.absent is not UNBOUND:
            m.require_known(cls)
    for cls in classes:
        if cls.peek(name) is not UNBOUND:
            found = m.read(cls.cells[name])
            if type(found) is not Union or not any(x is UNBOUND for x in options_of(found)):
                return found
            later = inherited(m, classes[classes.index(cls) + 1 :], name)
            return fold(found, lambda option: later if option is UNBOUND else option)  # noqa: B023
        if name in cls.native_names:
            break
    return UNBOUND


def class_attribute(cls: Class, name: str) -> Value:
    """What `inherited` finds once the import has ended. This does not count as a read."""
    found = (base.peek(name) for base in cls.ancestors)
    return next((value for value in found if value is not UNBOUND), UNBOUND)


def is_abstract(member: Value) -> bool:
    if type(member) is Descriptor:
        return member.kind != "cached" and any(map(is_abstract, (member.function, member.setter)))
    if type(member) is Builtin and member.binds and member.wrapped:
        return is_abstract(member.wrapped[0])
    return type(member) is Function and member.abstract


def give_slots(cls: Class, own: Collection[str]) -> None:
    """Instances do without a `__dict__` only if every base has slots too."""
    bases = [base.slots for base in cls.ancestors[1:] if base.slots is not None]
    if len(bases) == len(cls.ancestors[1:]) and "__dict__" not in own:
        cls.slots = frozenset(own).union(*bases)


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


def remade(cls: Class) -> Class:
    """The copy that a decorator makes to add slots. Code that saw the class keeps the first one."""
    twin = copy(cls)
    twin.ancestors, twin.origin, twin.cells = (twin, *cls.ancestors[1:]), twin, {}
    for name, cell in cls.cells.items():
        twin.cell(name).value = cell.value
    cls.label += " without slots"
    if cls.frame:
        cls.frame.defines = twin
    return twin


def is_library_container(value: Value) -> bool:
    """Whether it is an object such as a `deque`, whose methods are a model's and change it."""
    cls = value.cls if type(value) is Instance else None
    return bool(cls and cls.frame and cls.frame.module.hidden and "__setitem__" in cls.frame.cells)
