"""Gives each argument its shape: one input, a list, or a structure of these."""

from collections.abc import Iterator

from verifier.harness.types import Type
from verifier.starter import docstrings
from verifier.starter.abstract import is_setting
from verifier.starter.draft import Absent, Items, Leaf, Parts, Shape
from verifier.starter.guessing import guesses_for, is_date_like
from verifier.starter.protected import is_likely_protected
from verifier.starter.usage import Key, Trait, Usage, is_constant
from verifier.symex.core.values import UNBOUND, Class, Value

DEEPEST = 6
FEWEST_ITEMS = 2
_INDEXED_LENGTH = 10
_LARGE_TABLE, _FEWEST_KEYS = 200, 3


def shape_of(name: str, usage: Usage, depth: int = 0) -> Shape:
    type_ = usage.type or usage.passed_as
    for key, part in (*usage.items.items(), *usage.attributes.items()):
        if isinstance(key, str) and not part.description:
            part.description = docstrings.described(usage.docstring, key)
        part.docstring = part.docstring or usage.docstring
    if depth > DEEPEST:
        return Absent(usage.default)
    if usage.constructor:
        parts = _parts(name, dict(usage.arguments.items()), depth, optional=True)
        return Parts("call", parts, usage.constructor, positional=usage.positional)
    if type_ and type_.is_leaf:
        return _leaf(name, usage)
    if usage.type and (usage.type.cls or usage.type.items):
        return _declared_parts(name, usage, usage.type, depth)
    if type_ and type_.cls and type_.cls.fields and type_.cls.kind != "typeddict":
        return _constructed(name, usage, type_.cls, depth)
    is_text = _holds_text(usage) or docstrings.stated_type(usage.description) == "str"
    has_keys = any(isinstance(key, str) for key in usage.items)
    if not (type_ or has_keys) and (
        is_text or type(usage.default) is str or is_date_like(name, usage)
    ):
        if usage.items or usage.each:
            usage.traits.add(Trait.SPELLING)
            usage.compared += usage.any_item().compared
        return _leaf(name, usage)
    if usage.attributes:
        return Parts("object", _parts(name, dict(usage.attributes.items()), depth))
    return _container(name, usage, type_, depth) or _leaf(name, usage)


def _leaf(name: str, usage: Usage) -> Leaf:
    return Leaf(name, usage, guesses_for(name, usage))


def _parts(
    name: str, usages: dict[Key, Usage], depth: int, *, optional: bool = False
) -> dict[Key, Shape]:
    """The first item of a tuple goes by the tuple's name, as in `age = (49, "years")`."""
    make = argument_shape if optional else shape_of
    return {
        key: make(key if isinstance(key, str) else "" if key else name, usage, depth + 1)
        for key, usage in usages.items()
    }


def argument_shape(name: str, usage: Usage, depth: int = 0) -> Shape:
    """An argument keeps its default unless that is a plain value, or it has a plain type."""
    shape, default = shape_of(name, usage, depth), usage.default
    if default is UNBOUND or (is_likely_protected(name) and not is_setting(default)):
        return shape
    is_plain = is_constant(default) or (usage.type is not None and usage.type.is_leaf)
    # A number whose default is None would otherwise be left out of the check, or make it fail.
    is_plain = is_plain or (default is None and Trait.NUMBER in usage.traits)
    if is_plain and isinstance(shape, Leaf):
        return shape
    is_object = default is None and isinstance(shape, Parts) and shape.cls is not None
    return Absent(default, shape if is_object else None)


def _declared_parts(name: str, usage: Usage, type_: Type, depth: int) -> Parts:
    cls = type_.cls
    if cls is None:
        items = {key: part for key, part in usage.items.items() if isinstance(key, int)}
        shapes = _parts(name, dict(items.items()), depth)
        return Parts("tuple", shapes, declared=True, optional=type_.optional)
    given = {str(key): part for key, part in usage.items.items()} | usage.attributes
    fields = [field for field in cls.fields if field.init and field.name in given]
    parts = _parts(name, {field.name: given[field.name] for field in fields}, depth)
    for field in fields:
        part = given[field.name]
        may_go = field.default is not UNBOUND or field.factory is not None
        if may_go and not (part.type and (part.type.is_leaf or part.type.cls)) and is_unused(part):
            parts[field.name] = Absent(field.default)
    return Parts("record", parts, cls, declared=True, optional=type_.optional)


def _constructed(name: str, usage: Usage, cls: Class, depth: int) -> Parts:
    """An object whose class is known only from a function that it is passed to."""
    fields = (field for field in cls.fields if field.init)
    wanted = [x.name for x in fields if x.name in usage.attributes or x.default is UNBOUND]
    return Parts("call", _parts(name, {key: usage.attribute(key) for key in wanted}, depth), cls)


def is_unused(usage: Usage) -> bool:
    return not (usage.traits or usage.attributes or usage.items or usage.compared or usage.keys)


def _container(name: str, usage: Usage, type_: Type | None, depth: int) -> Shape | None:
    kind, traits = type_.kind if type_ else "", usage.traits
    keys = [key for key in usage.items if isinstance(key, str)]
    if keys or kind == "dict" or Trait.MAPPING in traits:
        return _mapping(name, usage, keys, depth)
    places = [key for key in usage.items if isinstance(key, int)]
    is_list = kind == "list" or docstrings.stated_type(usage.description) == "list"
    is_mixed = len({_holds_text(part) for part in usage.items.values()}) > 1
    is_pair = is_mixed or not usage.each or any(part.examples for part in usage.items.values())
    if places and max(places) < _INDEXED_LENGTH and is_pair:
        # A docstring's example tells how many items there are.
        last = max([at for at in places if usage.item(at).examples] or places)
        parts: dict[Key, Usage] = {at: usage.item(at) for at in range(last + 1)}
        each = usage.each or Usage()
        for part in filter(_holds_text, parts.values()):
            part.compared += (*each.compared, *each.any_item().compared)
            part.compared += docstrings.stated_values(usage.description)
        return Parts("list" if is_list else "tuple", _parts(name, parts, depth))
    if not (kind or is_list or places or Trait.SEQUENCE in traits):
        return None
    each = usage.any_item()
    for part in usage.items.values():
        _absorb(each, part)
    item = shape_of(name, each, depth + 1)
    if isinstance(item, Absent):
        return Parts("list", {})
    is_indexed = isinstance(item, Leaf) and (places or Trait.INDEXED in traits)
    length = max([_INDEXED_LENGTH, *(at + 1 for at in places)]) if is_indexed else None
    # Each item that is looked up in a large table multiplies the work of a check.
    is_costly = len(each.keys) > _LARGE_TABLE and not length
    if is_costly and isinstance(item, Leaf):
        item.guesses = [x._replace(values=x.values[:_FEWEST_KEYS]) for x in item.guesses]
    return Items(item, length, usage.type, FEWEST_ITEMS if is_costly else None)


def _holds_text(usage: Usage) -> bool:
    return Trait.TEXT in usage.traits or any(type(value) is str for value in usage.compared)


def _mapping(name: str, usage: Usage, keys: list[str], depth: int) -> Parts:
    each = usage.each or Usage()
    tested: Iterator[Value] = (key for key in each.compared if isinstance(key, str))
    parts: dict[Key, Usage] = {key: usage.item(key) for key in (*keys, *tested)}
    if not parts:
        parts = {"key": each}
    for part in parts.values():
        part.type = part.type or each.type
    return Parts("dict", _parts(name, parts, depth))


def _absorb(usage: Usage, other: Usage) -> None:
    usage.traits |= other.traits
    usage.compared += other.compared
    usage.thresholds += other.thresholds
    usage.items = other.items | usage.items
    usage.attributes = other.attributes | usage.attributes
