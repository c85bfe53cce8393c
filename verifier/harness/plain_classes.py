"""Classes that do not list their fields. Their `__init__` tells what an object is made from."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from verifier import ir
from verifier.harness.types import Type, type_from_annotation, type_of_value
from verifier.ir.scopes import descendants
from verifier.symex.core.values import UNBOUND, Class, Descriptor, Function, Instance, Value
from verifier.symex.data.objects import class_attribute
from verifier.symex.interpreter import Interpreter
from verifier.symex.language.decorators import signature_of


class Argument(NamedTuple):
    """A parameter of the constructor."""

    type: Type | None
    required: bool
    positional_only: bool


class Blueprint(NamedTuple):
    arguments: dict[str, Argument]
    stored: dict[str, str]
    """The attributes to which the constructor assigns a parameter as it is, with its name."""
    settings: dict[str, Type | None]
    """The attributes that start as a constant, or that the class only declares."""
    others: dict[str, Type | None]
    """The other attributes that a method assigns to."""

    def type_of(self, attribute: str) -> Type | None:
        argument = self.arguments.get(self.stored.get(attribute, attribute))
        declared = self.settings.get(attribute) or self.others.get(attribute)
        return declared or (argument.type if argument else None)


def is_plain(type_: Type | None) -> bool:
    return bool(type_ and type_.kind == "record" and type_.cls and _is_plain(type_.cls))


def _is_plain(cls: Class) -> bool:
    return cls.kind == "plain" and cls.frame is not None and not cls.fields


def is_property(cls: Class, name: str) -> bool:
    found = class_attribute(cls, name)
    return type(found) is Descriptor and found.kind == "property"


def blueprint_of(m: Interpreter, cls: Class) -> Blueprint:
    made = Blueprint({}, {}, {}, {})
    for base in reversed(cls.ancestors):
        for name, written in base.frame.annotations.items() if base.frame else ():
            declared = type_from_annotation(m, written, base.frame and base.frame.parent)
            is_open = class_attribute(cls, name) is UNBOUND
            (made.settings if is_open else made.others)[name] = declared
    signature = signature_of(m, class_attribute(cls, "__init__"))
    own = signature and signature.function
    for node in own.node.parameters[1:] if own else ():
        if own and node.kind not in ("*", "**"):
            type_ = type_from_annotation(m, node.annotation, own.frame)
            default = own.defaults.get(node.name, UNBOUND)
            type_ = type_ or (None if node.annotation else type_of_value(default))
            type_ = type_._replace(optional=True) if type_ and default is None else type_
            made.arguments[node.name] = Argument(
                type_, default is UNBOUND, node.kind == "positional"
            )
    counts: dict[str, int] = {}
    for method in _methods(cls):
        for name, annotation, value in _assignments(method):
            declared = type_from_annotation(m, annotation, method.frame)
            made.others[name] = declared or made.others.get(name) or made.settings.get(name)
            if method.node.name != "__init__":
                continue
            counts[name] = counts.get(name, 0) + 1
            made.settings.pop(name, None)
            made.stored.pop(name, None)
            if counts[name] > 1:
                continue
            if method is own and isinstance(value, ir.Name) and value.name in made.arguments:
                made.stored[name] = value.name
            elif isinstance(value, ir.Constant) and _is_unconditional(method, value):
                made.settings[name] = made.others[name] or type_of_value(value.value)
    return made


def left_to_the_caller(m: Interpreter, cls: Class) -> list[str]:
    """The attributes that start as a constant, and to which only the constructor assigns."""
    later = (method for method in _methods(cls) if method.node.name != "__init__")
    assigned = {name for method in later for name, _, _ in _assignments(method)}
    return [name for name in blueprint_of(m, cls).settings if name not in assigned]


def _methods(cls: Class) -> Iterator[Function]:
    values = (cell.value for base in cls.ancestors for cell in base.cells.values())
    return (value for value in values if type(value) is Function and value.node.parameters)


def _assignments(method: Function) -> Iterator[tuple[str, ir.Expression | None, ir.Node | None]]:
    """Each attribute of the receiver that a method sets, with its annotation and its value."""
    receiver = method.node.parameters[0].name
    for node in descendants(method.node.body):
        if isinstance(node, ir.Assign | ir.Annotate | ir.Update):
            targets = node.targets if isinstance(node, ir.Assign) else (node.target,)
            annotation = getattr(node, "annotation", None)
            for target in targets:
                for part, value in _paired(target, None if type(node) is ir.Update else node.value):
                    if getattr(part.value, "name", "") == receiver:
                        yield part.name, annotation, value


def _paired(
    target: ir.Node, value: ir.Node | None
) -> Iterator[tuple[ir.Attribute, ir.Node | None]]:
    if isinstance(target, ir.Attribute):
        yield target, value
    elif isinstance(target, ir.Display):
        items = value.items if isinstance(value, ir.Display) else ()
        fits = len(items) == len(target.items) and ir.Starred not in map(type, items)
        for position, item in enumerate(target.items):
            yield from _paired(item, items[position] if fits else None)


def _is_unconditional(method: Function, value: ir.Expression) -> bool:
    assigned = (x for x in method.node.body if isinstance(x, ir.Assign | ir.Annotate))
    return value in descendants(tuple(assigned))


def construct(
    m: Interpreter, cls: Class, blueprint: Blueprint, arguments: Mapping[str, Value]
) -> Value:
    leading = [name for name, each in blueprint.arguments.items() if each.positional_only]
    named = {name: value for name, value in arguments.items() if name not in leading}
    return m.call(cls, [arguments[name] for name in leading if name in arguments], named)


def bare(m: Interpreter, cls: Class, attributes: Mapping[str, Value]) -> Instance:
    """An object whose constructor has not run."""
    instance = Instance(cls, m.now)
    for name, value in attributes.items():
        instance.cell(name).value = value
    return instance
