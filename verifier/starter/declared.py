"""The inputs of a program in a language where each has a declared type."""

from collections.abc import Container
from datetime import date

from verifier import ir
from verifier.harness.structures import parts_by_type
from verifier.harness.types import Type
from verifier.starter.draft import Absent, Draft, Guess, Items, Leaf, Parts, Shape
from verifier.starter.shaping import DEEPEST, shape_of
from verifier.starter.usage import Usage
from verifier.symex.interpreter import Interpreter

_CLOCKS = {
    "LocalDate.now": ("today", "date"),
    "LocalDateTime.now": ("now", "datetime"),
    "Date.new": ("clock", "datetime"),
    "System.currentTimeMillis": ("millis", "int"),
}


def add_clocks(draft: Draft, called: Container[str]) -> None:
    """In Java a clock is an input only if the spec makes it one."""
    for call, (name, kind) in _CLOCKS.items():
        if call in called:
            while name in draft.arguments:
                name = f"the_{name}"
            draft.sources[call] = name
            draft.arguments[name] = Leaf(name, Usage(Type(kind)), [_declared_guess(Type(kind))])


def _declared_guess(type_: Type) -> Guess:
    guess = Guess(type_.kind, type_.choices, optional=type_.optional, cls=type_.cls)
    if type_.kind == "datetime":
        # Java's `Date` is not modelled in the years of the Julian calendar.
        return guess._replace(
            low=date(1900, 1, 1), high=date(2100, 1, 1), note="The range is a guess."
        )
    return guess._replace(whole=bool(type_.choices))


def declared_shape(
    m: Interpreter, name: str, type_: Type | None, field: ir.Field | None = None, depth: int = 0
) -> Shape:
    if type_ is None or depth > DEEPEST:
        return shape_of(name, Usage(), depth)
    if field:
        # A model's feature can have a name that a spec writes only in quotes.
        name = " ".join([name, *(step for _, step in field.paths if isinstance(step, str))][-1:])
    if field and (strings := field.labels or field.known):
        return Leaf(name, Usage(Type("str")), [Guess("str", strings)])
    if type_.is_leaf:
        return Leaf(name, Usage(type_), [_declared_guess(type_)])
    if type_.kind == "dict":
        return Parts(
            "dict", {"key": declared_shape(m, name, type_.item, None, depth + 1)}, None, True
        )
    is_row = type_.item and type_.item.kind in ("int", "float", "bool")
    if not is_row and (parts := parts_by_type(m, type_)) is not None:
        shapes = {
            key: Absent()
            if type_.cls and _is_opaque(x)
            else declared_shape(m, str(key), x, None, depth + 1)
            for key, x in parts.items()
        }
        return Parts("record" if type_.cls else "tuple", shapes, type_.cls, True, type_.optional)
    item = declared_shape(m, name, type_.item, None, depth + 1)
    return Items(item, 1 if type_.needs_length and is_row else None, type_)


def _is_opaque(type_: Type | None) -> bool:
    """Whether a field is best left without a value, which is refused only where it is read."""
    if type_ and type_.kind == "list" and not type_.items:
        return _is_opaque(type_.item)
    return type_ is None or type_.kind == "dict"
