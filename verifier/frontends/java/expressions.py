"""Lowers literals, names, operators, casts and arrays."""

import math
import re
from fractions import Fraction

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java import conversions, names, operators
from verifier.frontends.java.assignments import element
from verifier.frontends.java.body import EXPRESSIONS, Body, lowers
from verifier.frontends.java.code import Typed, derived
from verifier.frontends.java.conversions import assigned, condition, runtime_class
from verifier.frontends.java.declarations import with_dimensions
from verifier.frontends.java.syntax import child, field, is_false_cast, parts, string_value, text_of
from verifier.frontends.java.types import NULL, ArrayType, ClassType, Type, is_primitive
from verifier.frontends.jvm import numbers

_INTEGERS = tuple(f"{base}_integer_literal" for base in ("decimal", "hex", "octal", "binary"))
_HEX_FLOAT = re.compile(r"0x([0-9a-f]*)\.?([0-9a-f]*)p([+-]?\d{1,5})")
_FORMATS = {"float": (24, -149, 128), "double": (53, -1074, 1024)}
"""The precision, the exponent of the least value, and that of the first one too large."""


def _integer(b: Body, node: Node, *, negated: bool) -> Typed:
    text = text_of(node)
    if node.type == "binary_integer_literal":
        digits = text.rstrip("lL")
        text = hex(int(digits.replace("_", ""), 2)) + text[len(digits) :]
    value = numbers.integer_literal(b.span(node), text, negated)
    return Typed(value.type, value.code, True)


@lowers(EXPRESSIONS, *_INTEGERS)
def _integer_literal(b: Body, node: Node, expected: Type | None) -> Typed:
    return _integer(b, node, negated=False)


@lowers(EXPRESSIONS, "decimal_floating_point_literal", "hex_floating_point_literal")
def _floating_literal(b: Body, node: Node, expected: Type | None) -> Typed:
    text = text_of(node).lower().replace("_", "")
    type_, text = "float" if text[-1] == "f" else "double", text.rstrip("fd")
    if found := _HEX_FLOAT.fullmatch(text):
        whole, fraction, exponent = found.groups()
        exact = int(whole + fraction, 16) * Fraction(2) ** (int(exponent) - 4 * len(fraction))
    elif text.startswith("0x") or len(text.partition("e")[2]) > 6 or len(text) > 2000:
        raise b.error(node, "This number is not supported.")
    else:
        exact = Fraction(text)
    precision, least, most = _FORMATS[type_]
    size = exact.numerator.bit_length() - exact.denominator.bit_length()
    size += exact >= Fraction(2) ** size
    unit = max(size - precision, least)
    digits = round(exact / Fraction(2) ** unit)
    if digits.bit_length() + unit > most or (exact and not digits):
        raise b.error(node, f"This number is outside the range of the type `{type_}`.")
    return Typed(type_, b.at(node).constant(math.ldexp(digits, unit)), True)


@lowers(EXPRESSIONS, "true", "false", "null_literal")
def _keyword(b: Body, node: Node, expected: Type | None) -> Typed:
    if node.type == "null_literal":
        return Typed(NULL, b.at(node).constant(None))
    return Typed("boolean", b.at(node).constant(node.type == "true"), True)


@lowers(EXPRESSIONS, "string_literal", "character_literal")
def _text(b: Body, node: Node, expected: Type | None) -> Typed:
    build = b.at(node)
    text = string_value(text_of(node), build.span)
    if node.type == "string_literal":
        return operators.text_constant(b, build, text)
    if len(text) != 1 or ord(text) > 0xFFFF:
        raise b.error(node, "This is not a single character.", "Check the file's encoding.")
    return Typed("char", build.constant(ord(text)), True)


@lowers(EXPRESSIONS, "identifier", "field_access")
def _name(b: Body, node: Node, expected: Type | None) -> Typed:
    return names.value_of(b, node)


@lowers(EXPRESSIONS, "this")
def _this(b: Body, node: Node, expected: Type | None) -> Typed:
    return names.enclosing(b, b.at(node), b.cls)


@lowers(EXPRESSIONS, "class_literal")
def _class_literal(b: Body, node: Node, expected: Type | None) -> Typed:
    build, type_ = b.at(node), b.scope.type(parts(node)[0])
    mirror = b.library("Class", type_)
    b.linker.instantiate(mirror.cls)
    if isinstance(type_, ClassType) and type_.cls.kind == "enum":
        b.linker.guard(b, build, type_.cls)  # The collections of enums initialise it.
    return Typed(mirror, build.native("mirror", runtime_class(b, build, type_)))


@lowers(EXPRESSIONS, "parenthesized_expression")
def _parenthesized(b: Body, node: Node, expected: Type | None) -> Typed:
    return b.expression(parts(node)[0], expected)


@lowers(EXPRESSIONS, "unary_expression")
def _unary(b: Body, node: Node, expected: Type | None) -> Typed:
    symbol, operand = text_of(field(node, "operator")), field(node, "operand")
    if symbol == "-" and operand.type in _INTEGERS:
        return _integer(b, operand, negated=True)
    return operators.unary(b, b.at(node), symbol, b.expression(operand))


@lowers(EXPRESSIONS, "binary_expression")
def _binary(b: Body, node: Node, expected: Type | None) -> Typed:
    left, right = b.expression(field(node, "left")), b.expression(field(node, "right"))
    return operators.binary(b, b.at(node), left, text_of(field(node, "operator")), right)


def _is_generic(b: Body, node: Node) -> bool:
    """A generic method's result makes a conditional one of references, even if they are boxes."""
    if node.type == "parenthesized_expression":
        return _is_generic(b, parts(node)[0])
    if node.type == "ternary_expression":
        return any(_is_generic(b, field(node, arm)) for arm in ("consequence", "alternative"))
    return node.type == "method_invocation" and b.span(node) in b.linker.generic_calls


@lowers(EXPRESSIONS, "ternary_expression")
def _conditional(b: Body, node: Node, expected: Type | None) -> Typed:
    test = b.expression(field(node, "condition"))
    arms = [b.expression(field(node, name), expected) for name in ("consequence", "alternative")]
    then, otherwise = operators.joined(b, arms, expected, ternary=not _is_generic(b, node))
    code = b.at(node).choose(condition(b, test), then.code, otherwise.code)
    return derived(then.type, code, test, then, otherwise)


@lowers(EXPRESSIONS, "cast_expression")
def _cast(b: Body, node: Node, expected: Type | None) -> Typed:
    written, *others = node.children_by_field_name("type")
    if others or is_false_cast(node):
        raise b.error(node, "This cast is not supported.")
    type_, operand = b.scope.type(written), field(node, "value")
    is_function = operand.type in ("lambda_expression", "method_reference")
    return conversions.cast(
        b, b.at(node), b.expression(operand, type_ if is_function else None), type_
    )


@lowers(EXPRESSIONS, "instanceof_expression")
def _instance_test(b: Body, node: Node, expected: Type | None) -> Typed:
    build, value = b.at(node), b.expression(field(node, "left"))
    if node.child_by_field_name("pattern") or is_primitive(value.type):
        raise b.error(node, "This pattern is not part of Java 17.")
    type_, code = b.scope.type(field(node, "right")), value.code
    code = conversions.for_class_test(b, code, type_)
    if binding := node.child_by_field_name("name"):
        name = text_of(binding)
        # It stays declared to the end of the block. `names` asks where Java has it in scope.
        local = b.declare(name, type_)
        local.pattern = node
        b.unset.add(local)
        held = build.name(b.temporary(node))
        own = ir.Walrus(build.span, held, code), runtime_class(b, build, type_)
        bound = ir.Walrus(build.span, b.at(binding).name(name), build.native("narrowed", *own))
        code = build.then(bound, held)
    return Typed("boolean", build.native("isInstance", code, runtime_class(b, build, type_)))


@lowers(EXPRESSIONS, "array_access")
def _array_access(b: Body, node: Node, expected: Type | None) -> Typed:
    item, array, index = element(b, node)
    return Typed(item, b.at(node).native("load", array, index))


def array_of(b: Body, node: Node, type_: ArrayType, items: list[ir.Expression]) -> Typed:
    build = b.at(node)
    return Typed(type_, build.native("arrayOf", runtime_class(b, build, type_), *items))


@lowers(EXPRESSIONS, "array_initializer")
def _array_initialiser(b: Body, node: Node, expected: Type | None) -> Typed:
    if not isinstance(expected, ArrayType):
        raise b.error(node, "These braces need an array type.")
    items = [assigned(b, b.expression(x, expected.item), expected.item).code for x in parts(node)]
    return array_of(b, node, expected, items)


@lowers(EXPRESSIONS, "array_creation_expression")
def _new_array(b: Body, node: Node, expected: Type | None) -> Typed:
    type_ = with_dimensions(b.scope.type(field(node, "type")), child(node, "dimensions"))
    if items := node.child_by_field_name("value"):
        return b.expression(items, type_)
    sizes = [parts(each)[-1] for each in parts(node) if each.type == "dimensions_expr"]
    for _ in sizes:
        type_ = ArrayType(type_)
    build, lengths = b.at(node), [assigned(b, b.expression(size), "int").code for size in sizes]
    return Typed(type_, build.native("newArray", runtime_class(b, build, type_), *lengths))
