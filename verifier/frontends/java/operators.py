"""Java's operators on typed operands."""

from collections.abc import Sequence
from typing import Any

from verifier import ir
from verifier.frontends.java.body import Body
from verifier.frontends.java.code import Code, Typed, derived
from verifier.frontends.java.conversions import (
    BITS,
    FLOATING,
    assigned,
    boxed,
    cast,
    condition,
    for_text,
    mismatch,
    numeric_cast,
    primitive,
)
from verifier.frontends.java.types import (
    EXACT,
    INTEGER,
    NULL,
    STRING,
    UNSURE,
    WIDER,
    Type,
    common_supertype,
    is_class,
    is_primitive,
    is_subtype,
    unboxed,
)
from verifier.frontends.jvm import numbers
from verifier.frontends.jvm.float_text import float_text
from verifier.frontends.jvm.values import Value
from verifier.ir.primitives import PrimitiveName
from verifier.syntax import InputError

_PROMOTED = ("int", "long", "float", "double", INTEGER, EXACT)
_BITWISE: dict[str, PrimitiveName] = {"&": "and", "|": "or", "^": "xor"}


def promoted(*operands: Typed) -> list[Typed]:
    values = [primitive(each, "a number") for each in operands]
    for type_ in _PROMOTED:
        if all(is_subtype(each.type, type_) for each in values):
            return [numeric_cast(each, type_) for each in values]
    raise mismatch(next((x for x in values if x.type not in WIDER), values[0]), "a number")


def _integral(*operands: Typed) -> list[Typed]:
    values = promoted(*operands)
    if values[0].type not in BITS:
        raise mismatch(values[0], "a whole number")
    return values


def _wrapped(build: Code, code: ir.Expression, type_: Type) -> ir.Expression:
    return build.primitive("wrap", code, BITS[str(type_)]) if type_ in BITS else code


def unary(b: Body, build: Code, symbol: str, operand: Typed) -> Typed:
    if symbol == "!":
        return derived("boolean", build.negation(condition(b, operand)), operand)
    (value,) = _integral(operand) if symbol == "~" else promoted(operand)
    if symbol == "+":
        return value
    if symbol == "~":
        return derived(value.type, build.binary(-1, "-", value.code), value)
    is_known = isinstance(value.code, ir.Constant)
    code = build.constant(-value.known) if is_known else ir.Unary(build.span, "-", value.code)
    return derived(value.type, _wrapped(build, code, value.type), value)


def binary(b: Body, build: Code, left: Typed, symbol: Any, right: Typed) -> Typed:
    if symbol == "+" and is_concatenation(left, right):
        return concatenation(b, build, (left, right))
    if symbol in ("==", "!="):
        same = _equality(b, build, left, right)
        return derived("boolean", same if symbol == "==" else build.negation(same), left, right)
    if symbol in ("&&", "||"):
        tests = condition(b, left), condition(b, right)
        return derived(
            "boolean", build.logical("and" if symbol == "&&" else "or", *tests), left, right
        )
    if symbol in _BITWISE and unboxed(left.type) == "boolean":
        code = build.binary(condition(b, left), symbol, condition(b, right))
        return derived("boolean", code, left, right)
    if symbol in ("<<", ">>", ">>>"):
        return _shift(build, _integral(left)[0], symbol, _integral(right)[0])
    if symbol in _BITWISE:
        x, y = _integral(left, right)
        return derived(x.type, build.primitive(_BITWISE[symbol], x.code, y.code), x, y)
    x, y = promoted(left, right)
    if symbol in ("<", "<=", ">", ">="):
        return derived("boolean", build.compare(x.code, symbol, y.code), x, y)
    return derived(x.type, _arithmetic(build, x, symbol, y), x, y)


def _arithmetic(build: Code, x: Typed, symbol: ir.BinaryOp, y: Typed) -> ir.Expression:
    if x.type in (INTEGER, EXACT):
        # The library's unbounded integers divide by rounding down.
        return build.binary(x.code, "//" if (x.type, symbol) == (INTEGER, "/") else symbol, y.code)
    type_ = "double" if x.type in FLOATING else str(x.type)
    code = numbers.arithmetic(
        build, Value(type_, x.code), symbol, Value(type_, y.code, y.known)
    ).code
    # A double has so many more digits than a float that rounding twice is harmless here.
    return build.primitive("float32", code) if x.type == "float" else code


def _shift(build: Code, value: Typed, symbol: str, distance: Typed) -> Typed:
    bits = BITS[str(value.type)]
    count = build.primitive("unsigned", distance.code, bits.bit_length() - 1)
    code = build.primitive("unsigned", value.code, bits) if symbol == ">>>" else value.code
    code = build.binary(code, "<<" if symbol == "<<" else ">>", count)
    return derived(value.type, _wrapped(build, code, value.type), value, distance)


def _equality(b: Body, build: Code, left: Typed, right: Typed) -> ir.Expression:
    if is_primitive(left.type) or is_primitive(right.type):
        if unboxed(left.type) == unboxed(right.type) == "boolean":
            return build.compare(condition(b, left), "==", condition(b, right))
        x, y = promoted(left, right)
        return build.compare(x.code, "==", y.code)
    if NULL in (left.type, right.type):
        return build.is_null(left.code if right.type == NULL else right.code)
    if left.is_constant and right.is_constant:
        return build.constant(left.known == right.known)
    if is_class(left.type, STRING) or is_class(right.type, STRING):
        message = "`==` on strings compares their identity, which is not modelled."
        raise InputError.at(build.span, message)
    return build.native("same", left.code, right.code)


def is_concatenation(left: Typed, right: Typed) -> bool:
    return any(
        is_class(x.type, STRING) or any(is_class(t, STRING) for t in getattr(x.type, "bounds", ()))
        for x in (left, right)
    )


def concatenation(b: Body, build: Code, operands: Sequence[Typed]) -> Typed:
    string = b.library("String")
    if all(each.is_constant for each in operands):
        text = "".join(map(_constant_text, operands)).encode("utf-16-le", "surrogatepass")
        return text_constant(b, build, text.decode("utf-16-le", "surrogatepass"))
    codes = (for_text(b, each) for each in operands)
    return Typed(string, build.native("concat", *codes))


def text_constant(b: Body, build: Code, text: str) -> Typed:
    if any(0xD800 <= ord(letter) <= 0xDFFF for letter in text):
        raise InputError.at(build.span, "A string with half a surrogate pair is not supported.")
    return Typed(b.library("String"), build.constant(text), True)


def _constant_text(value: Typed) -> str:
    if value.type in FLOATING:
        return float_text(value.known, single=value.type == "float")
    if value.type == "boolean":
        return str(value.known).lower()
    return chr(value.known) if value.type == "char" else str(value.known)


def compound(b: Body, build: Code, old: Typed, symbol: str, right: Typed) -> Typed:
    """The new value after `old op= right`."""
    result = binary(b, build, old, symbol, right)
    if (inside := unboxed(old.type)) and is_primitive(result.type):
        return assigned(b, numeric_cast(result, inside), old.type)
    return cast(b, build, result, old.type)


def joined(
    b: Body, values: Sequence[Typed], expected: Type | None, *, ternary: bool
) -> list[Typed]:
    """Converts the results of a conditional or a switch expression to their common type."""
    if any(each.type == UNSURE for each in values) and any(unboxed(x.type) for x in values):
        raise mismatch(next(each for each in values if each.type == UNSURE), "")
    inside = [unboxed(each.type) for each in values]
    is_standalone = ternary and all(inside) and len({x == "boolean" for x in inside}) == 1
    # javac also gives `c ? 1 : null` a type of its own, so a conditional around it unboxes.
    has_null = ternary and any(inside) and any(each.type == NULL for each in values)
    is_standalone |= has_null and not (expected and unboxed(expected))
    if expected is not None and expected != UNSURE and not is_standalone:
        return [assigned(b, each, expected) for each in values]
    if len({each.type for each in values}) == 1:
        return list(values)
    if all(each == "boolean" for each in inside):
        return [primitive(each) for each in values]
    if all(each in WIDER for each in inside):
        return _numeric_choice(b, [primitive(each) for each in values])
    references = [boxed(b, each) for each in values]
    type_ = references[0].type
    for each in references:
        type_ = common_supertype(type_, each.type)
    return [Typed(type_, each.code) for each in references]


def _numeric_choice(b: Body, values: list[Typed]) -> list[Typed]:
    """A narrow type wins over int constants that fit in it."""
    flexible = [each for each in values if each.type == "int" and each.is_constant]
    types = {each.type for each in values if each not in flexible}
    for narrow in ("byte", "short", "char"):
        fit = all(numeric_cast(each, narrow).known == each.known for each in flexible)
        if fit and narrow in types and all(is_subtype(each, narrow) for each in types):
            return [numeric_cast(each, narrow) for each in values]
    return promoted(*values)
