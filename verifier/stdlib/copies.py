"""The module `copy`."""

from collections.abc import Callable

from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    Builtin,
    Cell,
    External,
    Instance,
    List,
    Method,
    Table,
    Value,
    map_parts,
    model_of,
    type_name,
    type_of,
)
from verifier.symex.data.objects import has_option, inherited

COPY = Library()


def shallow_copy(m: Machine, value: Value, part: Callable[[Value], Value] = lambda v: v) -> Value:
    """Copies one object. `part` makes the copy's items or attributes from the original's."""
    if type(value) is List:
        return m.new_list(m.split(m.read(value), lambda items: tuple(map(part, items))))
    if type(value) is Table:
        entries = m.read(value)
        copied = (entry._replace(value=part(entry.value)) for entry in entries.items)
        table = m.new_table(value.type, entries.updated(copied))
        table.variant, table.factory = value.variant, value.factory
        return table
    if type(value) is Instance and value.cls.kind != "exception":
        if inherited(m, value.cls.ancestors, "__new__") is not UNBOUND:
            raise Refusal("copying an object whose class has its own `__new__` is not supported")
        twin = Instance(value.cls, m.now)
        for name, cell in list(value.cells.items()):
            twin.cell(name).value = m.split(m.read(cell), lambda x: x if x is UNBOUND else part(x))
        return twin
    if _is_array(value):
        return m.call(m.attribute(External("numpy"), "array"), (value,))
    is_known = model_of(value).complete or model_of(value).by_value or value is HIDDEN_TEXT
    if not is_known or isinstance(value, Cell) or type(value) is Instance:
        raise Refusal(f"a {type_name(value)} cannot be copied")
    return value


def _is_array(value: Value) -> bool:
    return type_of(value).__name__ == "ndarray"


@COPY.function("deepcopy")
def deep_copy(m: Machine, value: Value, /) -> Value:
    seen: set[int] = set()

    def copy(item: Value) -> Value:
        return m.split(item, copy_option)

    def copy_option(item: Value) -> Value:
        if isinstance(item, Cell) or type(item) is Instance or _is_array(item):
            if id(item) in seen:
                raise Refusal("`deepcopy` of a value that holds one object twice is not supported")
            seen.add(id(item))
        if type(item) is Method and type(item.receiver) is Instance:
            return Method(item.function, copy(item.receiver))
        if model_of(item).by_value:
            return map_parts(item, lambda _, part: copy(part))
        require_nothing_shared(m, item)
        return shallow_copy(m, item, copy)

    return copy(value)


def require_nothing_shared(m: Machine, value: Value) -> None:
    """A copy keeps the keys of a table and the arguments of a `partial`, unlike a deep one."""
    if type(value) is Table:
        kept = tuple(entry.key for entry in m.read(value).items)
    else:
        kept = value.wrapped if type(value) is Builtin else ()
    if not all(map(_is_like_its_copy, kept)):
        raise Refusal(f"a deep copy of the objects in this {type_name(value)} is not supported")


def _is_like_its_copy(value: Value) -> bool:
    def test(one: Value) -> bool:
        model = model_of(one)
        if model.by_value or (has_option(one, "eq") and has_option(one, "frozen")):
            return all(_is_like_its_copy(part) for _, part in model.parts(one))
        if type(one) is Builtin:
            return all(map(_is_like_its_copy, one.wrapped))
        return model.complete and not (isinstance(one, Cell) or type(one) in (Instance, Method))

    return all(map(test, options_of(value)))


COPY.function("copy")(lambda m, value, /: m.split(value, lambda one: shallow_copy(m, one)))
