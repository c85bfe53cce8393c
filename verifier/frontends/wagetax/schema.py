"""Which elements and attributes a wage-tax file may have, and where."""

from collections.abc import Iterator
from typing import NamedTuple

from verifier.frontends.wagetax.document import Element
from verifier.syntax import Diagnostic, did_you_mean


class _Shape(NamedTuple):
    children: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()


# Some years write ELSE after its IF, not inside it.
_STATEMENTS = ("EVAL", "EXECUTE", "IF", "ELSE")

# Official files have these two, always empty, and a misspelt `default`. Their Java ignores all.
_EMPTY = ("regex_test", "regex_transform")
_INERT_ON_INPUTS = (*_EMPTY, "defaul")

_SHAPES = {
    "PAP": _Shape(("VARIABLES", "CONSTANTS", "METHODS"), (), ("name", "version", "versionNummer")),
    "VARIABLES": _Shape(("INPUTS", "OUTPUTS", "INTERNALS", "INPUT", "OUTPUT", "INTERNAL")),
    "INPUTS": _Shape(("INPUT",)),
    "OUTPUTS": _Shape(("OUTPUT",), (), ("type",)),
    "INTERNALS": _Shape(("INTERNAL",)),
    "CONSTANTS": _Shape(("CONSTANT",)),
    "METHODS": _Shape(("MAIN", "METHOD")),
    "INPUT": _Shape((), ("name", "type"), ("default", *_INERT_ON_INPUTS)),
    "OUTPUT": _Shape((), ("name", "type"), ("default",)),
    "INTERNAL": _Shape((), ("name", "type"), ("default",)),
    "CONSTANT": _Shape((), ("name", "type", "value")),
    "MAIN": _Shape(_STATEMENTS),
    "METHOD": _Shape(_STATEMENTS, ("name",)),
    "EVAL": _Shape((), ("exec",)),
    "EXECUTE": _Shape((), ("method",)),
    "IF": _Shape(("THEN", "ELSE"), ("expr",)),
    "THEN": _Shape(_STATEMENTS),
    "ELSE": _Shape(_STATEMENTS),
}


def faults(root: Element) -> Iterator[Diagnostic]:
    if root.tag == "PAP":
        yield from _faults(root)
    else:
        message = f"This is not a wage-tax program: its root element is `<{root.tag}>`."
        yield Diagnostic.at(root.span, message, "The root element must be `<PAP>`.")


def _faults(root: Element) -> Iterator[Diagnostic]:
    pending = [root]
    while pending:
        element = pending.pop()
        shape = _SHAPES[element.tag]
        yield from _attribute_faults(element, shape)
        for child in element.children:
            if child.tag in shape.children:
                pending.append(child)
                continue
            allowed = ", ".join(f"`<{tag}>`" for tag in shape.children) or "nothing"
            hint = did_you_mean(child.tag, shape.children, f"It may hold {allowed}.")
            message = f"`<{child.tag}>` is not understood inside `<{element.tag}>`."
            yield Diagnostic.at(child.span, message, hint)


def _attribute_faults(element: Element, shape: _Shape) -> Iterator[Diagnostic]:
    known = (*shape.required, *shape.optional)
    for name, attribute in element.attributes.items():
        if name not in known:
            message = f"The attribute `{name}` of `<{element.tag}>` is not understood."
            spelt_well = (option for option in known if option not in _INERT_ON_INPUTS)
            yield Diagnostic.at(attribute.name_span, message, did_you_mean(name, spelt_well))
        elif name in _EMPTY and attribute.value:
            yield Diagnostic.at(attribute.span, f"`{name}` is understood only when it is empty.")
    for name in shape.required:
        if name not in element.attributes:
            yield Diagnostic.at(element.span, f"`<{element.tag}>` needs the attribute `{name}`.")
