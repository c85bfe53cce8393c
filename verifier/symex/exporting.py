"""Converting known values to plain Python objects, for reports and for comparing replays."""

from collections.abc import Hashable
from decimal import Decimal
from functools import partial

from verifier import limits
from verifier import terms as t
from verifier.results.values import Record
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    SCALARS,
    Instance,
    List,
    Table,
    Value,
    model_of,
    observed,
    type_name,
)
from verifier.symex.data import shuffled
from verifier.symex.outcome_encoding import HIDDEN_OUTCOME, compared


def plain(
    m: Machine, value: Value, around: tuple[int, ...] = (), *, as_input: bool = False
) -> object:
    """The value as a report shows it. An input is shown as what its class was called with."""
    if type(value) in SCALARS:
        return value
    m.tick()
    if len(around) > limits.OUTCOME_DEPTH or id(value) in around:
        return "..."
    convert = partial(plain, m, around=(*around, id(value)), as_input=as_input)
    if isinstance(value, List | Table):
        m.read(value := shuffled.in_some_order(m, value))
    if as_input and type(value) is Instance and value.arguments is not None:
        given = tuple((name, convert(part)) for name, part in value.arguments.items())
        return Record(value.cls.module, value.cls.name, given)
    made = model_of(value).exported(value, convert, False)
    return f"<{type_name(value)}>" if made is NotImplemented else made


def is_long(value: Value) -> bool:
    """Whether it is a list or table with more items than a report would show."""
    if not isinstance(value, List | Table):
        return False
    items = getattr(value.value, "items", value.value)
    return type(items) is tuple and len(items) > limits.SHOWN_ITEMS


def comparable(m: Machine, value: Value) -> Hashable:
    """A Python object that equals another exactly when the two values count as the same."""
    value = observed(value)
    if type(value) in SCALARS:
        is_nan = value.is_nan() if type(value) is Decimal else value != value
        return ("nan",) if is_nan else value
    m.give_up_if(t.boolean(value is HIDDEN_TEXT), HIDDEN_OUTCOME)
    model = model_of(value)
    if type(value) is Table and value.variant == "OrderedDict":
        m.read(value)
        return (value.variant, *(comparable(m, pair) for pair in model.parts(value)))
    if type(value) is Table:
        m.read(value := shuffled.in_some_order(m, value))
        pairs = frozenset((comparable(m, k), comparable(m, v)) for k, v in model.parts(value))
        return ("dict" if value.type is dict else "set", pairs)
    label, parts = compared(m, value)
    return (label, *(comparable(m, part) for _, part in parts))
