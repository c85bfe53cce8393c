"""What a value was at one moment, in a form that can be compared between runs."""

from collections.abc import Hashable, Iterable
from typing import Any

from verifier.results import values as plain
from verifier.symex.core.values import (
    SCALARS,
    UNBOUND,
    EnumMember,
    Instance,
    List,
    Marker,
    Record,
    Table,
    Value,
)
from verifier.terms import TRUE

Path = tuple[Hashable, ...]
"""The indices, keys and field names that lead to a part of a value."""

OPAQUE = Marker("opaque")
"""A value that was not copied. It counts as different only if something behind it differs."""
ABSENT = Marker("absent")

_MOST_PARTS = 500


class _NotCopied(Exception):
    pass


def snapshot(value: Value, most_parts: int = _MOST_PARTS) -> object:
    """A plain value, or OPAQUE. Unlike `exporting.plain` it has a bounded cost, and reads no cell
    through the machine, which would count as a dependence."""
    if type(value) in SCALARS:
        return value
    budget = iter(range(most_parts))

    def copy(part: Value) -> Any:
        if type(part) is EnumMember:
            return plain.Member(part.cls.module, part.cls.name, part.name)
        if next(budget, None) is None:
            raise _NotCopied
        if type(part) in SCALARS:
            return part
        parts = parts_of(part)
        if isinstance(part, Instance | Record):
            fields = tuple((name, copy(field)) for name, field in parts)
            return plain.Record(part.cls.module, part.cls.name, fields)
        if type(part) is Table:
            pairs = {copy(key): copy(item) for key, item in parts}
            return pairs if part.type is dict else frozenset(pairs)
        if type(part) in (List, tuple):
            return (list if type(part) is List else tuple)(copy(item) for _, item in parts)
        raise _NotCopied

    try:
        return copy(value)
    except (_NotCopied, TypeError):
        return OPAQUE


def parts_of(value: Value) -> Iterable[tuple[Value, Value]]:
    """The indices, keys or field names of a known value, each with what it holds."""
    if type(value) is Record:
        return zip((field.name for field in value.cls.fields), value, strict=True)
    if type(value) is Instance:
        return ((n, cell.value) for n, cell in value.cells.items() if cell.value is not UNBOUND)
    if type(value) is Table:
        return ((entry.key, entry.value) for entry in value.value.items if entry.present is TRUE)
    items = value.value if type(value) is List else value
    return enumerate(items) if type(items) is tuple else ()


def slot_of(container: Value, index: Value) -> Hashable:
    """The step of a path that `container[index]` takes, or OPAQUE."""
    if type(container) is Table:
        return snapshot(index) if type(index) is not Instance else OPAQUE
    items = container.value if type(container) is List else container
    if not (isinstance(items, tuple) and type(index) is int and -len(items) <= index < len(items)):
        return OPAQUE
    return items.cls.fields[index].name if type(items) is Record else index % len(items)


def plain_parts(value: object) -> dict[Hashable, object] | None:
    if isinstance(value, plain.Record):
        return dict(value.fields)
    if isinstance(value, list | tuple):
        return dict(enumerate(value))
    return value if isinstance(value, dict) else None


def part_at(value: object, path: Path) -> object:
    """As far along the path as the value has parts."""
    for step in path:
        parts = plain_parts(value)
        if parts is None:
            break
        value = parts.get(step, ABSENT)
    return value


def alike(first: object, second: object) -> bool:
    # Equal text covers NaN.
    return first == second or repr(first) == repr(second)
