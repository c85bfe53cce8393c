"""Where a name lives."""

import builtins
from collections.abc import Callable

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds, without
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Cell,
    External,
    Frame,
    Havocked,
    Module,
    Union,
    Value,
)


def _home(frame: Frame, name: str) -> Frame | None:
    """The frame that owns the name; None for the module."""
    current: Frame | None = frame
    while current and name not in current.declared_global:
        if name in current.local:
            return current
        current = current.parent
        while current and current.kind == "class":
            current = current.parent
    return None


def cell_for(frame: Frame, name: str) -> Cell:
    return (_home(frame, name) or frame.module).cell(name)


def or_else(m: Machine, value: Value, missing: Callable[[], Value]) -> Value:
    """The value, or what `missing` gives on the paths where it is unbound."""
    if value is UNBOUND:
        return missing()
    if type(value) is not Union or not any(o is UNBOUND for o in value.options.values()):
        return value
    return m.branch(holds(value, lambda o: o is UNBOUND), missing, lambda: without(value, UNBOUND))


def load(m: Machine, frame: Frame, name: str) -> Value:
    home = frame if name in frame.local else _home(frame, name)
    if home is None:
        return load_global(m, frame.module, name)
    value = m.read(home.cell(name))
    if value is not UNBOUND and type(value) is not Union:
        return value
    if home.kind == "class":
        return or_else(m, value, lambda: load_global(m, frame.module, name))
    owner = frame
    while owner is not home and owner.kind == "comprehension" and owner.parent:
        owner = owner.parent
    if owner is home and owner is not frame:
        # CPython 3.12 changed which of the two errors a comprehension raises.
        return or_else(m, value, lambda: m.give_up_if(t.TRUE, f"`{name}` may be unbound here"))
    return or_else(m, value, lambda: m.fail(UnboundLocalError if home is frame else NameError))


def load_global(m: Machine, module: Module, name: str) -> Value:
    value = m.read(module.cell(name))
    if value is UNBOUND:
        return _load_builtin(m, module, name)
    return or_else(m, value, lambda: _load_builtin(m, module, name))


def _load_builtin(m: Machine, module: Module, name: str) -> Value:
    if module.unknown_names:
        m.read(Cell(Havocked(module.unknown_names), 0))
    if name in m.library.builtins:
        return m.library.builtins[name]
    if name in m.stand_ins and hasattr(builtins, name):
        return External(name)
    if hasattr(builtins, name) or (name.startswith("__") and name.endswith("__")):
        raise Refusal(
            f"the built-in `{name}` is not supported", "See docs/language.md for those that are."
        )
    m.fail(NameError)
