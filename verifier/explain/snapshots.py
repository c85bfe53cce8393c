"""What a value was at one moment, in a form that can be compared between runs."""

from collections.abc import Hashable
from typing import Any

from verifier.results import values as plain
from verifier.symex.core.protocol import Parts
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    EnumMember,
    Instance,
    List,
    Marker,
    Record,
    Table,
    Value,
    model_of,
)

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
        if type(part) is not EnumMember and next(budget, None) is None:
            raise _NotCopied
        made = part if type(part) in SCALARS else model_of(part).exported(part, copy, True)
        if made is NotImplemented:
            raise _NotCopied
        return made

    try:
        return copy(value)
    except (_NotCopied, Refusal, TypeError):
        return OPAQUE


def parts_of(value: Value) -> Parts:
    """The indices, keys or field names of a known value, each with what it holds."""
    try:
        return () if type(value) is EnumMember else model_of(value).parts(value)
    except Refusal:
        return ()  # Its snapshot is OPAQUE.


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
