"""The types of inputs, from a spec's type names or a program's annotations."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from verifier import ir, limits
from verifier.ir.scopes import descendants
from verifier.spec.model import Lengths, TypeName
from verifier.symex.core.values import (
    SCALARS,
    UNBOUND,
    Builtin,
    Class,
    EnumMember,
    External,
    Frame,
    Function,
    Instance,
    List,
    Record,
    RecordField,
    Value,
    type_of,
)
from verifier.symex.data.objects import class_attribute, is_abstract
from verifier.symex.interpreter import Interpreter
from verifier.symex.language import flags
from verifier.symex.language.names import cell_for
from verifier.syntax import Diagnostic, InputError, did_you_mean

_SCALAR_NAMES = {
    int: "int",
    bool: "bool",
    float: "float",
    str: "str",
    Fraction: "real",
    Decimal: "decimal",
    date: "date",
    datetime: "datetime",
}
_TRANSPARENT = ("Annotated", "Final", "Required", "NotRequired", "ReadOnly")
_LISTS = ("list", "List", "Sequence", "Iterable", "Collection")
_DICTS = ("dict", "Dict", "Mapping")


class Type(NamedTuple):
    """`kind` is a scalar's spec name, or `choice`, `union`, `record`, `list`, `tuple`, `dict`."""

    kind: str
    places: int | None = None
    bits: int | None = None
    optional: bool = False
    choices: tuple[Value, ...] = ()
    cls: Class | None = None
    items: tuple["Type | None", ...] | None = None
    """The type of each item, where their number is known; or a union's alternatives."""
    item: "Type | None" = None
    """The type of every item or dict value."""
    lengths: Lengths = Lengths()
    """How long a list can be whose `items` are not known."""
    is_array: bool = False
    """Whether a list is handed to the program as a NumPy array."""
    set_type: type | None = None
    """The kind of set as which a list is handed to the program, without any None in it."""
    is_character: bool = False
    """Whether a string has just one character, of 16 bits."""
    unsigned: bool = False
    needs_length: bool = False
    """Whether a list stands for a pointer, behind which only the spec can say how much lies."""

    @property
    def integers(self) -> range | None:
        """The values of an integer of a fixed width."""
        least = -(2 ** (self.bits - 1)) if self.bits and not self.unsigned else 0
        return range(least, least + 2**self.bits) if self.bits else None

    @property
    def is_leaf(self) -> bool:
        return self.kind not in ("record", "list", "tuple", "dict")


class Declared(Class):
    """Stands for a class of another language, whose declarations give the types of its parts."""

    def __init__(
        self, name: str, parts: Mapping[str, Type | None], make: Callable[[dict[str, Value]], Value]
    ) -> None:
        super().__init__(name, "", 0)
        self.kind, self.parts, self.make = "dataclass", parts, make


class NamesType(ABC):
    """A value of another language that a spec can write as a type."""

    @abstractmethod
    def input_type(self) -> Type | None: ...


def type_from_spec(m: Interpreter, frame: Frame, name: TypeName) -> Type:
    result = (
        Type(name.name, name.places)
        if name.name in _SCALAR_NAMES.values()
        else _own_type(m, frame, name)
    )
    size, result = 1, result._replace(optional=result.optional or name.optional_items)
    for length in name.lengths:
        if not isinstance(length, int):
            result = Type("list", item=result, lengths=length)
            continue
        size *= max(length, 1)
        if size > limits.INPUTS:
            raise InputError.at(name.span, f"a spec can have at most {limits.INPUTS:,} inputs")
        result = Type("list", items=(result,) * length)
    return result._replace(optional=result.optional or name.optional)


def _own_type(m: Interpreter, frame: Frame, name: TypeName) -> Type:
    first, *rest = name.name.split(".")
    node: ir.Expression = ir.Name(name.span, first)
    for part in rest:
        node = ir.Attribute(name.span, node, part)
    found = type_from_annotation(m, node, frame, strict=True)
    if found is None and not rest:
        # The program need not import the type of its own parameter.
        homes = [module for module in m.importer.modules if type(module.peek(first)) is Class]
        found = _interpret(m, homes[0].peek(first), frame) if homes else None
    if found is None:
        known = [
            *_SCALAR_NAMES.values(),
            *(n for n, c in frame.module.cells.items() if type(c.value) is Class),
        ]
        hint = "Use int, bool, real, float, decimal, str, date, or a class of the program."
        raise InputError.at(
            name.span,
            f"`{name.name}` is not a type that an input can have",
            did_you_mean(name.name, known, hint),
        )
    return found


def type_from_annotation(
    m: Interpreter, node: ir.Expression | None, frame: Frame | None, *, strict: bool = False
) -> Type | None:
    """The input type that an annotation names, or None if it names none."""
    if node is None or frame is None:
        return None
    bare = _without_metadata(node)
    try:
        attempt = m.attempt(lambda: m.evaluate(bare, _with_deferred_imports(m, bare, frame)))
    except InputError:
        if strict:
            raise
        m.refusals.clear()
        return None
    return _interpret(m, attempt.value, frame) if attempt.completes else None


def obstacle_in(
    m: Interpreter, node: ir.Expression | None, frame: Frame | None
) -> Diagnostic | None:
    """The refusal that keeps an annotation from naming a type, such as that of its class."""
    if isinstance(node, ir.Constant) and type(node.value) is str:
        node = _unquoted(node.value)
    try:
        type_from_annotation(m, node, frame, strict=True)
    except InputError as error:
        m.refusals.clear()
        return error.diagnostics[0]
    return None


def _without_metadata(node: ir.Expression) -> ir.Expression:
    """Strips the metadata of `Annotated`, which is often a call into a library."""
    span = node.span
    match node:
        case ir.Subscript(value=head, index=ir.Display(items=[first, *_])) if (
            getattr(head, "name", "") == "Annotated"
        ):
            return _without_metadata(first)
        case ir.Subscript(value=head) if getattr(head, "name", "") == "NDArray":
            return head
        case ir.Subscript():
            return ir.Subscript(span, node.value, _without_metadata(node.index))
        case ir.Display():
            return ir.Display(span, node.kind, tuple(map(_without_metadata, node.items)))
        case ir.Binary():
            sides = _without_metadata(node.left), _without_metadata(node.right)
            return ir.Binary(span, node.operator, *sides)
    return node


def _with_deferred_imports(m: Interpreter, node: ir.Expression, frame: Frame) -> Frame:
    """A frame that also has those of the annotation's names that only type checkers import."""
    names = {part.name for part in descendants((node,)) if isinstance(part, ir.Name)}
    missing = {name for name in names if cell_for(frame, name).value is UNBOUND}
    for statement in m.importer.imports_for_annotations(frame.module) if missing else ():
        pairs = statement.modules if isinstance(statement, ir.Import) else statement.names
        bound = frozenset(alias or name.partition(".")[0] for name, alias in pairs)
        if not bound.isdisjoint(missing):
            frame = Frame("spec", frame.module, m.now, parent=frame)
            frame.local = bound
            m.execute((statement,), frame)
    return frame


def field_type(m: Interpreter, field: RecordField) -> Type | None:
    """A field's type. The class's own names come last, as a default may shadow the type."""
    if field.declared is not None and field.frame:
        return _interpret(m, field.declared, field.frame)
    found = type_from_annotation(m, field.annotation, field.frame and field.frame.parent)
    return found or type_from_annotation(m, field.annotation, field.frame)


def may_be_missing(field: RecordField) -> bool:
    """Whether a `TypedDict` can do without this key."""
    owner = field.frame and field.frame.defines
    if not owner or owner.kind != "typeddict" or not field.annotation:
        return False
    words = re.findall(r"\w+", field.annotation.span.text)
    return "NotRequired" in words or not (owner.options["total"] or "Required" in words)


def _interpret(m: Interpreter, value: Value, frame: Frame) -> Type | None:
    if type(value) is str:
        return type_from_annotation(m, _unquoted(value), frame)
    if isinstance(value, NamesType):
        return value.input_type()
    if type(value) is Class:
        if "flag" in value.options and value.members:
            every = flags.every_combination(value)
            return Type("choice", choices=every, cls=value) if every else None
        if value.kind == "enum" and value.members:
            return Type("choice", choices=tuple(dict.fromkeys(value.members.values())), cls=value)
        return Type("record", cls=value) if value.fields or can_be_made(value) else None
    if type(value) is Builtin:
        if value.name == "NewType":
            return _interpret(m, value.wrapped[0], frame)
        if value.name == "ndarray":
            return Type("list", is_array=True)
        if value.type in _SCALAR_NAMES:
            return Type(_SCALAR_NAMES[value.type])
        if value.type in (set, frozenset):
            return _set_of(value.type, None)
        return Type(value.name) if value.type in (list, tuple, dict) else None
    if type(value) is External and value.name.endswith(".InitVar") and value.arguments:
        return _interpret(m, value.arguments[0], frame)
    if type(value) is External and value.name in ("numpy.typing.NDArray", "typing.ndarray"):
        return Type("list", is_array=True)
    if type(value) is External and value.name.startswith(("typing.", "collections.abc.")):
        return _generic(m, value.name.rpartition(".")[2], value.arguments, frame)
    return None


def can_be_made(cls: Class) -> bool:
    """Whether a class without listed fields is the program's own, and not abstract."""
    names = {name for base in cls.ancestors for name in base.cells}
    if cls.options.get("protocol") or any(is_abstract(class_attribute(cls, x)) for x in names):
        return False
    return bool(cls.kind == "plain" and cls.frame and not cls.frame.module.hidden)


def type_of_value(value: Value) -> Type | None:
    """The type that an input takes from the value whose place it has."""
    if type(value) is EnumMember:
        members = tuple(dict.fromkeys(value.cls.members.values()))
        return Type("choice", choices=members, cls=value.cls)
    if type(value) is List and type(value.value) is tuple:
        items = {type_of_value(item) for item in value.value}
        return Type("list", item=items.pop() if len(items) == 1 else None)
    if type(value) in (Instance, Record) and (value.cls.fields or can_be_made(value.cls)):
        return Type("record", cls=value.cls)
    own = type_of(value)
    return Type(_SCALAR_NAMES[own]) if own in _SCALAR_NAMES else None


def _unquoted(text: str) -> ir.Expression | None:
    from verifier.frontends.python.modules import parse_annotation

    node = parse_annotation(text)
    return None if isinstance(node, ir.Constant) else node


def _generic(m: Interpreter, name: str, arguments: tuple[Value, ...], frame: Frame) -> Type | None:
    if name == "TypeAliasType" and arguments and type(lazy := arguments[0]) is Function:
        return type_from_annotation(m, getattr(lazy.node.body[0], "value", None), lazy.frame)
    if name == "Literal":
        plain = all(type(value) in SCALARS or type(value) is EnumMember for value in arguments)
        return Type("choice", choices=arguments) if plain and arguments else None
    parts = [_interpret(m, argument, frame) for argument in arguments if argument is not None]
    if name in ("Optional", "Union"):
        return _union(parts, optional=name == "Optional" or any(a is None for a in arguments))
    if name in _TRANSPARENT and parts:
        return parts[0]
    if name.lower() in ("set", "frozenset"):
        return _set_of(set if name.lower() == "set" else frozenset, parts[0] if parts else None)
    if name in ("tuple", "Tuple") and parts and arguments[-1] is not Ellipsis:
        return Type("tuple", items=tuple(parts))
    if name in ("tuple", "Tuple", *_LISTS):
        return Type("list" if name in _LISTS else "tuple", item=parts[0] if parts else None)
    return Type("dict", item=parts[-1] if parts else None) if name in _DICTS else None


def _set_of(kind: type, item: Type | None) -> Type | None:
    """A set of choices has one input for each, which is that choice or None."""
    if item is None or (item.kind != "choice" and not item.optional):
        return Type("list", item=item, set_type=kind)
    if item.optional or any(choice is None for choice in item.choices):
        return None
    members = (Type("choice", choices=(choice,), optional=True) for choice in item.choices)
    return Type("list", items=tuple(members), set_type=kind)


def _union(parts: list[Type | None], *, optional: bool) -> Type | None:
    known = [part for part in parts if part is not None]
    if not known or len(known) < len(parts):
        return None
    optional = optional or any(part.optional for part in known)
    if len(known) > 1 and all(part.kind == "choice" for part in known):
        return Type(
            "choice", choices=tuple(c for part in known for c in part.choices), optional=optional
        )
    if len(known) == 1:
        return known[0]._replace(optional=optional)
    if not all(part.is_leaf for part in known):
        return None
    parts = [each for part in known for each in part.items or (part._replace(optional=False),)]
    return Type("union", items=tuple(dict.fromkeys(parts)), optional=optional)


def spelled(type_: Type | None) -> str | None:
    """How a spec writes a leaf's type; None if only the program can say it."""
    if type_ is None or not type_.is_leaf or (type_.kind in ("choice", "union") and not type_.cls):
        return None
    name = type_.cls.name if type_.cls else type_.kind
    name += "" if type_.places is None else f"({type_.places})"
    return f"{name} | None" if type_.optional else name
