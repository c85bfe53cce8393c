"""Reads the variables and constants that a file declares, with their initial values."""

import re
from fractions import Fraction
from typing import NamedTuple

from verifier.frontends.jvm.values import (
    BITS,
    BOOLEAN,
    DECIMAL,
    DOUBLE,
    INT,
    LONG,
    Known,
    Value,
    literal,
)
from verifier.frontends.wagetax.document import Element
from verifier.frontends.wagetax.expressions import Expressions, Scope, type_name
from verifier.frontends.wagetax.syntax import parse
from verifier.syntax import InputError, Span, did_you_mean

_ZEROS: dict[str, Known] = {INT: 0, LONG: 0, DOUBLE: 0.0, BOOLEAN: False, DECIMAL: Fraction(0)}
_IDENTIFIER = re.compile(r"([^\W\d]|\$)[\w$]*")
_RESERVED = (*_ZEROS, "true", "false", "null", "new", "this")


class Declaration(NamedTuple):
    name: str
    type: str
    element: Element

    @property
    def span(self) -> Span:
        return self.element.attributes["name"].span


def declared_name(element: Element, taken: dict[str, Element]) -> str:
    """Checks the name that an element declares, adds it to the names in use, and returns it."""
    attribute = element.attributes["name"]
    name = attribute.value.strip()
    if not _IDENTIFIER.fullmatch(name) or name in _RESERVED:
        raise InputError.at(attribute.span, f"`{name}` cannot be used as a name.")
    if taken.setdefault(name, element) is not element:
        message = f"`{name}` is already declared on line {taken[name].span.line}."
        raise InputError.at(attribute.span, message)
    return name


def declare(element: Element, taken: dict[str, Element]) -> Declaration:
    attribute = element.attributes["type"]
    type = type_name(attribute.value)
    if type.removesuffix("[]") not in _ZEROS:
        known = ", ".join(f"`{name}`" for name in _ZEROS)
        hint = did_you_mean(type, _ZEROS, f"The types are {known}.")
        raise InputError.at(attribute.span, f"The type `{type}` is not understood.", hint)
    if type.endswith("[]") and element.tag != "CONSTANT":
        raise InputError.at(attribute.span, "Only a constant can be a table.")
    return Declaration(declared_name(element, taken), type, element)


def first_value(declaration: Declaration, scope: Scope) -> Value | None:
    attributes = declaration.element.attributes
    attribute = attributes.get("value") or attributes.get("default")
    if attribute is None:
        return None
    java, syntax = Expressions(attribute, scope), parse(attribute, "initial")
    if declaration.type in BITS and syntax.rule == "double":
        # Official files have `type="int" default="1.0"`.
        number = java.lower(syntax).known
        if isinstance(number, float) and number.is_integer() and number < 2 ** (BITS[INT] - 1):
            return literal(attribute.span, declaration.type, int(number))
    if declaration.type == DECIMAL and re.fullmatch(r"\s*(0|[1-9][0-9]{0,8})\s*", attribute.value):
        # An official file has `type="BigDecimal" default="0"`.
        return literal(attribute.span, DECIMAL, Fraction(int(attribute.value)))
    return java.initial(syntax, declaration.type)


def zero(declaration: Declaration) -> Value:
    return literal(declaration.span, declaration.type, _ZEROS[declaration.type])
