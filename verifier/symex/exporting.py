"""Known values, taken out of the interpreter."""

from collections.abc import Hashable
from decimal import Decimal

from verifier import limits
from verifier import terms as t
from verifier.results import values as plain_values
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    SCALARS,
    UNBOUND,
    EnumMember,
    Instance,
    List,
    Record,
    Table,
    Value,
    type_name,
    unwrap,
)
from verifier.symex.data.objects import compared_fields, has_option
from verifier.symex.outcome_encoding import HIDDEN_OUTCOME, not_comparable
from verifier.terms import TRUE


def _entries(m: Machine, table: Table) -> list[tuple[Value, Value]]:
    return [(entry.key, entry.value) for entry in m.read(table).items if entry.present is TRUE]


def plain(m: Machine, value: Value, around: tuple[int, ...] = ()) -> object:
    """The value as a report shows it."""

    def inner(part: Value) -> object:
        return plain(m, part, (*around, id(value)))

    if type(value) in SCALARS:
        return value
    m.tick()
    if len(around) > limits.OUTCOME_DEPTH or id(value) in around:
        return "..."
    if type(value) is EnumMember:
        return plain_values.Member(value.cls.module, value.cls.name, value.name)
    if type(value) is Record:
        fields = tuple(
            (f.name, inner(part)) for f, part in zip(value.cls.fields, value, strict=True)
        )
        return plain_values.Record(value.cls.module, value.cls.name, fields)
    if type(value) is Instance:
        names = [field.name for field in value.cls.fields] or list(value.cells)
        fields = tuple((n, inner(value.peek(n))) for n in names if value.peek(n) is not UNBOUND)
        return plain_values.Record(value.cls.module, value.cls.name, fields)
    if type(value) is tuple:
        return tuple(map(inner, value))
    if type(value) is List:
        return list(map(inner, m.read(value)))
    if type(value) is Table:
        pairs = {inner(key): inner(item) for key, item in _entries(m, value)}
        return pairs if value.type is dict else frozenset(pairs)
    return f"<{type_name(value)}>"


def comparable(m: Machine, value: Value) -> Hashable:
    """A Python object that equals another exactly when the two values count as the same."""
    value = unwrap(value)
    if type(value) in SCALARS:
        is_nan = value.is_nan() if type(value) is Decimal else value != value
        return ("nan",) if is_nan else value
    m.give_up_if(t.boolean(value is HIDDEN_TEXT), HIDDEN_OUTCOME)
    if type(value) is EnumMember:
        return ("member", value.cls.label, value.name)
    if isinstance(value, tuple | List):
        items = m.read(value) if isinstance(value, List) else value
        return (type(value) is List, *(comparable(m, item) for item in items))
    if type(value) is Table:
        pairs = frozenset((comparable(m, k), comparable(m, v)) for k, v in _entries(m, value))
        return ("dict" if value.type is dict else "set", pairs)
    if has_option(value, "eq"):
        return ("record", value.cls.label, comparable(m, compared_fields(m, value)))
    raise not_comparable(value)
