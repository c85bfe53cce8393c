"""Dataclasses, dicts and lists that a round makes and hands on, taken as plain data.

A snapshot is a record of an object's parts. It says nothing of which object that was, so an object
that is made from one is sealed: changing it, or asking for its identity, is refused.
"""

import math
from collections.abc import Callable
from functools import cache

from verifier.symex.core.entries import EMPTY, Entries, Entry
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold
from verifier.symex.core.values import (
    Class,
    ClassKind,
    Havocked,
    Instance,
    List,
    Record,
    RecordField,
    Table,
    Value,
    map_parts,
    model_of,
    record,
)
from verifier.symex.data.objects import has_option
from verifier.terms import TRUE

_DEEPEST = 6


@cache
def _layout(kind: ClassKind, names: tuple[str, ...]) -> Class:
    cls = Class(kind, "", 0)
    cls.kind, cls.fields = kind, tuple(RecordField(name, None, None) for name in names)
    return cls


def _as_record(option: Value) -> Record | None:
    if has_option(option, "eq") and option.cls.kind == "dataclass":
        names, parts = [f.name for f in option.cls.fields], dict(model_of(option).parts(option))
        if parts.keys() == set(names) and not any(isinstance(x, Havocked) for x in parts.values()):
            return record(option.cls, [parts[name] for name in names])
    elif type(option) is List and type(option.value) is tuple:
        return record(_layout("list", tuple(map(str, range(len(option.value))))), option.value)
    elif type(option) is Table and option.type is dict and type(option.value) is Entries:
        entries = option.value.items
        if not option.variant and all(type(x.key) is str and x.present is TRUE for x in entries):
            return record(
                _layout("dict", tuple(x.key for x in entries)), (x.value for x in entries)
            )
    return None


def snapshot(value: Value, wanted: Callable[[Value], bool], depth: int = 0) -> Value:
    """The value with a snapshot in place of each wanted object that can have one."""

    def take(option: Value) -> Value:
        taken = _as_record(option) if depth < _DEEPEST else None
        option = taken if taken is not None and wanted(option) else option
        return map_parts(option, lambda _, part: snapshot(part, wanted, depth + 1))

    return fold(value, take)


def sealed_snapshot(m: Machine, value: Value, since: float = -math.inf) -> Value:
    """Takes a snapshot and seals the originals. Objects made before `since` stay as they are."""

    def seal(option: Value) -> bool:
        if option.born < since:
            return False
        m.sealed.add(option)
        return True

    return snapshot(value, seal)


def restored(m: Machine, value: Value) -> Value:
    def restore(option: Value) -> Value:
        option = map_parts(option, lambda _, part: restored(m, part))
        if type(option) is not Record or option.cls.kind not in ("dataclass", "dict", "list"):
            return option
        m.clock += 1
        made = _object_from(m, option)
        m.sealed.add(made)
        return made

    return fold(value, restore)


def _object_from(m: Machine, parts: Record) -> Value:
    named = model_of(parts).parts(parts)
    if parts.cls.kind == "list":
        return m.new_list(tuple(parts))
    if parts.cls.kind == "dict":
        return m.new_table(dict, EMPTY.updated(Entry(key, TRUE, part) for key, part in named))
    instance = Instance(parts.cls, m.now)
    for name, part in named:
        instance.cell(name).value = part
    return instance
