"""Inputs with parts: which parts they have, and how they are put together."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from verifier import terms as t
from verifier.harness.types import Declared, Type, field_type, may_be_missing
from verifier.spec.model import InputPath
from verifier.symex.core.merging import holds
from verifier.symex.core.values import UNBOUND, Class, External, Havocked, Instance, Value
from verifier.symex.data import tables
from verifier.symex.interpreter import Interpreter
from verifier.syntax import Diagnostic


def parts_by_type(m: Interpreter, type_: Type) -> dict[str | int, Type | None] | None:
    """The types of a structure's parts; None where only a spec can list them."""
    if isinstance(type_.cls, Declared):
        return dict(type_.cls.parts.items())
    if type_.cls and type_.cls.kind == "plain" and not type_.cls.fields:
        has_state = any(base.peek("__init__") is not UNBOUND for base in type_.cls.ancestors)
        declares = any(base.frame and base.frame.annotations for base in type_.cls.ancestors)
        return None if has_state or declares else {}
    if type_.cls:
        parts: dict[str | int, Type | None] = {}
        for field in (field for field in type_.cls.parameters or type_.cls.fields if field.init):
            part = field_type(m, field)
            # None stands for a missing key.
            parts[field.name] = (
                part._replace(optional=True) if part and may_be_missing(field) else part
            )
        return parts
    return None if type_.items is None or type_.is_leaf else dict(enumerate(type_.items))


def defaults_of(cls: Class) -> dict[str, Value]:
    """The value of each field that may be left out."""
    defaults = {f.name: None if may_be_missing(f) else f.default for f in cls.fields}
    return {name: value for name, value in defaults.items() if value is not UNBOUND}


def _new_namespace_class() -> Class:
    cls = Class("SimpleNamespace", "types", 0)
    cls.options["namespace"] = True
    return cls


def namespace_class(words: Iterable[str], unlisted: Callable[[str], Diagnostic]) -> Class:
    """The class of an object that only the spec describes. Its other attributes are refused."""
    cls = _new_namespace_class()
    for word in words:
        if not word.startswith("__"):
            cls.cell(word).value = Havocked(unlisted(word))
    return cls


def namespace(m: Interpreter, values: Mapping[str, Value]) -> Instance:
    instance = Instance(_new_namespace_class(), m.now)
    for name, value in values.items():
        instance.cell(name).value = value
    return instance


def nested(m: Interpreter, values: Mapping[InputPath, Value]) -> dict[str, Value]:
    """Joins values by the first steps of their paths, into objects that have only those parts."""
    joined = {}
    for root in dict.fromkeys(path[0] for path in values):
        inner = {path[1:]: value for path, value in values.items() if path[0] == root}
        joined[str(root)] = inner[()] if () in inner else namespace(m, nested(m, inner))
    return joined


def class_notes(m: Interpreter, name: str, cls: Class) -> list[str]:
    values = (cell.value for module in m.importer.modules for cell in module.cells.values())
    notes = [
        f"the key {field.name!r} of {name} is missing where it is None"
        for field in cls.fields
        if may_be_missing(field) and (found := field_type(m, field)) and found.optional
    ]
    derived = any(type(value) is Class and cls in value.ancestors[1:] for value in values)
    if derived:
        notes.append(f"{name} is of the class {cls.name} itself, and not of a subclass")
    return notes


def _constructed(m: Interpreter, cls: Class, parts: Mapping[str | int, Value]) -> Value:
    keywords = {field.name: field.alias or field.name for field in cls.fields}
    given = {keywords.get(str(step), str(step)): part for step, part in parts.items()}
    made = m.call(cls, (), given)
    is_converted = "library" in cls.options or len(cls.parameters) > len(cls.fields)
    if is_converted and type(made) is Instance and made.born > 0:
        made.arguments = given
    return made


def assemble(m: Interpreter, type_: Type, parts: dict[str | int, Value]) -> Value:
    if isinstance(type_.cls, Declared):
        return type_.cls.make({str(step): part for step, part in parts.items()})
    if type_.cls and type_.cls.kind == "typeddict":
        table = m.new_table(dict)
        for field in type_.cls.fields:
            value = parts[field.name]
            given = holds(value, lambda one: one is not None) if may_be_missing(field) else t.TRUE
            m.branch(given, partial(tables.store, m, table, field.name, value))
        return table
    if type_.cls and type_.cls.frame is None and not type_.cls.fields:
        instance = Instance(type_.cls, m.now)
        for step, part in parts.items():
            instance.cell(str(step)).value = part
        return instance
    if type_.cls:
        return _constructed(m, type_.cls, parts)
    if type_.set_type:
        members = m.new_table(type_.set_type)
        for part in parts.values():
            m.split(part, lambda one: None if one is None else tables.store(m, members, one))
        return members
    if type_.is_array:
        return m.call(m.attribute(External("numpy"), "array"), (tuple(parts.values()),))
    if type_.kind == "dict":
        return tables.from_pairs(m, dict, list(parts.items()))
    return m.new_list(tuple(parts.values())) if type_.kind == "list" else tuple(parts.values())
