"""The values of the analysis in `tracing`. An expression stands for a list of possible ones.

A value that the import has made, such as a table or a function, stands for itself.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from verifier.starter.usage import Trait, Usage, is_constant, is_number
from verifier.symex.core.entries import Entries
from verifier.symex.core.values import (
    SCALARS,
    Class,
    Function,
    List,
    Marker,
    Range,
    Table,
    Value,
)
from verifier.symex.data.objects import class_attribute

Options = list[Value]
UNKNOWN = Marker("unknown")
_MOST_OPTIONS = 80
_MOST_ENTRIES = 2000


@dataclass(frozen=True)
class Ref:
    """An input plus `shift`, or with `derived`, some number that is computed from it."""

    usage: Usage
    shift: float = 0
    derived: bool = False


@dataclass(eq=False)
class Made:
    """An object that the analysed code constructs."""

    cls: Class
    attributes: dict[str, Options] = field(default_factory=dict)


@dataclass(eq=False)
class Bag:
    """A list, tuple, set or dict that the analysed code builds, as keys with their values."""

    entries: list[tuple[Value, Options]]
    is_dict: bool = False
    rest: Options = field(default_factory=list)
    """For a dict, the others that were merged into it."""


@dataclass(frozen=True)
class Bound:
    function: Function
    receiver: Value


def identity(value: Value) -> object:
    return (type(value), value) if type(value) in (*SCALARS, Ref, Bound) else id(value)


def union(groups: Iterable[Options]) -> Options:
    found = {identity(value): value for group in groups for value in group}
    inputs_first = sorted(found.values(), key=lambda value: type(value) is not Ref)
    return inputs_first[:_MOST_OPTIONS] or [UNKNOWN]


def sequence(items: Iterable[Options]) -> Bag:
    return Bag(list(enumerate(items)))


def as_bag(value: Value) -> Bag | None:
    """The contents of a container, whether the import or the analysed code has made it."""
    if type(value) is Bag:
        return value
    if type(value) is Table and isinstance(value.value, Entries):
        entries = value.value.items[:_MOST_ENTRIES]
        if value.type is dict:
            return Bag([(entry.key, [entry.value]) for entry in entries], is_dict=True)
        return sequence([key] for key in sorted((entry.key for entry in entries), key=_order))
    if type(value) is Class and value.members:
        return sequence([member] for member in value.members.values())
    if type(value) is Range and type(value.start) is type(value.stop) is int:
        return sequence([n] for n in range(value.start, value.stop, value.step)[:_MOST_ENTRIES])
    items = value.value if type(value) is List else value
    return sequence([item] for item in items[:_MOST_ENTRIES]) if isinstance(items, tuple) else None


def _order(value: Value) -> tuple[float, str]:
    return (float(value), "") if is_number(value) else (0, str(getattr(value, "name", value)))


def members(value: Value) -> Options:
    """All that a loop over the value can yield."""
    if type(value) is Ref and not value.derived:
        value.usage.traits.add(Trait.SEQUENCE)
        return [Ref(value.usage.any_item())]
    bag = as_bag(value)
    if bag is None:
        return [UNKNOWN]
    if bag.is_dict:
        return [key for key, _ in bag.entries]
    return [option for _, options in bag.entries for option in options]


def inputs_in(options: Options) -> list[Ref]:
    """The options that are an input itself, but for a shift."""
    return [option for option in options if type(option) is Ref and not option.derived]


def mark(options: Options, *traits: Trait) -> None:
    for ref in inputs_in(options):
        ref.usage.traits.update(traits)


def derived_from(*groups: Options) -> Options:
    refs = (option for group in groups for option in group if type(option) is Ref)
    return union([[Ref(ref.usage, derived=True) for ref in refs], [UNKNOWN]])


def unshifted(ref: Ref, constants: Iterable[Value]) -> Options:
    """The values of the input at which the reference equals one of the constants."""
    if not ref.shift:
        return [value for value in constants if is_constant(value)]
    return [value - ref.shift for value in constants if type(value) in (int, float)]


def note_equal(options: Options, constants: Options, *, as_keys: bool = False) -> None:
    """Notes what the options are tested against. Tuples are matched item by item."""
    for option in options:
        if type(option) is Ref and not option.derived:
            found = option.usage.keys if as_keys else option.usage.compared
            found += unshifted(option, constants)
        elif type(option) is Bag and not option.is_dict:
            rows = [bag.entries for bag in map(as_bag, constants) if bag]
            for at, parts in option.entries if rows else ():
                if type(at) is int and inputs_in(parts):
                    column = [x for row in rows if at < len(row) for x in row[at][1]]
                    note_equal(parts, column, as_keys=as_keys)


def class_member(cls: Class, name: str) -> Value:
    return cls.members.get(name) or class_attribute(cls, name)


def is_setting(default: Value) -> bool:
    """Whether a default is a table or a function, which callers seldom replace."""
    bag = as_bag(default)
    return type(default) is Function or bool(bag and bag.entries)
