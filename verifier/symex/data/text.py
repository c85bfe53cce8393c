"""Strings and formatting."""

import re
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import partial

from verifier import limits
from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.symex.core.decimal_context import DEFAULT, Settings
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    NUMBERS,
    SCALARS,
    Instance,
    List,
    Range,
    Record,
    RecordField,
    SymbolicDecimal,
    Union,
    Value,
    View,
    model_of,
    term_of,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import uninterpreted
from verifier.symex.data.objects import special_method
from verifier.symex.data.scalars import as_float, by_cases, finite_value, reject
from verifier.terms import Opaque, Term
from verifier.terms.strings import methods, structure

_CONVERSIONS: dict[str, Callable[[Value], str]] = {"s": str, "r": repr, "a": ascii}
_SAMPLES = {bool: True, int: 1, float: 1.0, str: "a", Fraction: Fraction(1), Decimal: Decimal(1)}
_MOST_COMBINATIONS = 256
_ZERO_PADDED = re.compile(r"s|r|format d|(?:format |%)0([1-5]?[0-9])d")
"""The names of the ways to print an int that give its plain digits."""
_FIXED = re.compile(r"\.[0-9]f")


def is_text(value: Value) -> bool:
    return value is HIDDEN_TEXT or type_of(value) is str


def concatenate(a: Value, b: Value) -> Value:
    if type(a) is Union or type(b) is Union:
        return fold(a, lambda x: fold(b, lambda y: concatenate(x, y)))
    if a is HIDDEN_TEXT or b is HIDDEN_TEXT:
        return HIDDEN_TEXT
    if type(a) is str and type(b) is str:
        if len(a) + len(b) > limits.FILE_BYTES:
            raise Refusal(f"this string has more than {limits.FILE_BYTES:,} characters")
        return a + b
    if "" in (a, b):
        return b if type(a) is str else a
    x, y = term_of(a), term_of(b)
    if 0 < x.leaves * y.leaves <= _MOST_COMBINATIONS:
        return value_of(t.fold_leaves(x, lambda leaf: structure.CONCATENATE(leaf, y), t.ite))
    return value_of(structure.CONCATENATE(x, y))


def join(parts: Sequence[Value]) -> Value:
    result: Value = ""
    for part in parts:
        result = concatenate(result, part)
    return result


def _rendered(m: Machine, name: str, render: Callable[[Value], str], scalar: Value) -> Value:
    """The text of a scalar. Whether rendering fails must depend on its type alone."""
    if type(scalar) in SCALARS:
        return m.natively(render, scalar)
    type_ = type_of(scalar)
    m.natively(render, _SAMPLES[type_])
    if type_ in (int, Fraction) and None in (scalar.low, scalar.high):
        m.assume(Assumption.INT_DIGITS)

    def total(value: Value, negative: bool = False) -> str:
        try:
            if type_ is float and value == 0:
                return render(-0.0 if negative else 0.0)
            return render(type_(value))
        except (ArithmeticError, ValueError):
            return ""

    if type_ is int and (digits := _ZERO_PADDED.fullmatch(name)):
        numeral, width = structure.NUMERAL(scalar), int(digits[1] or 0)
        return value_of(methods.padded("zfill", numeral, width) if width else numeral)
    function = Opaque(f"{name} of {type_.__name__}", t.STR, total)
    if type(scalar) is SymbolicDecimal:
        return value_of(function(scalar.text))
    if type_ is bool:
        return value_of(t.ite(scalar, function(t.TRUE), function(t.FALSE)))
    if type_ is float:
        lifted = t.lift(scalar, lambda value: term_of(render(value)))
        return value_of(function(scalar, t.signbit(scalar)) if lifted is None else lifted)
    return value_of(function(scalar))


def convert(m: Machine, value: Value, conversion: str = "s") -> Value:
    """`str()`, `repr()` or `ascii()`."""
    if type(value) is Union:
        return m.split(value, lambda option: convert(m, option, conversion))
    if conversion == "s" and is_text(value):
        return value
    if type_of(value) in SCALARS:
        text = _rendered(m, conversion, _CONVERSIONS[conversion], value)
        if type(text) is Term and conversion == "s" and not text.leaves:
            m.numerals[text] = (value, None)
        return text
    return _object_text(m, value, conversion)


def _object_text(m: Machine, value: Value, conversion: str) -> Value:
    if conversion == "s" and (method := special_method(m, value, "__str__")):
        return _checked_text(m, m.call(method, (value,)))
    model = model_of(value)
    if conversion == "s" and (text := model.as_str(m, value)) is not NotImplemented:
        return text
    method = special_method(m, value, "__repr__")
    with _inside(m, value):
        text = _checked_text(m, m.call(method, (value,))) if method else model.as_repr(m, value)
    return HIDDEN_TEXT if conversion == "a" or text is NotImplemented else text


def reprs(m: Machine, values: Iterable[Value]) -> list[Value]:
    return [convert(m, value, "r") for value in values]


def _checked_text(m: Machine, result: Value) -> Value:
    def check(text: Value) -> Value:
        if is_text(text):
            return text
        return HIDDEN_TEXT if is_text(unwrap(text)) else reject(m, text)

    return m.split(result, check)


@contextmanager
def _inside(m: Machine, value: Value) -> Generator[None]:
    if any(value is outer for outer in m.printing):
        raise Refusal("printing a value that contains itself is not supported")
    m.printing.append(value)
    try:
        yield
    finally:
        m.printing.pop()


def listing(opening: str, parts: Iterable[Value], closing: str) -> Value:
    return join([opening, *[piece for part in parts for piece in (", ", part)][1:], closing])


def record_repr(m: Machine, value: Instance | Record, fields: Iterable[RecordField]) -> Value:
    def shown(name: str) -> Value:
        return concatenate(f"{name}=", convert(m, m.attribute(value, name), "r"))

    text = listing(f"{value.cls.name}(", [shown(f.name) for f in fields if f.shown], ")")
    return text if value.cls.is_top_level else HIDDEN_TEXT


def formatted(m: Machine, value: Value, spec: Value) -> Value:
    """`format(value, spec)`."""
    if type(value) is Union:
        return m.split(value, lambda option: formatted(m, option, spec))
    if type(spec) is not str:
        if not is_text(spec) or spec is HIDDEN_TEXT:
            reject(m, spec)
        return by_cases(m, (spec,), lambda known: formatted(m, value, known), "this format")
    if not spec:
        return convert(m, value)
    if any(int(width) > 10_000 for width in re.findall(r"\d+", spec)) or spec[-1] in "cn":
        raise Refusal(f"the format `{spec}` is not supported")
    return model_of(value).formatted(m, value, spec)


def formatted_scalar(m: Machine, value: Value, spec: str) -> Value:
    if type(value) is Term and value.sort is t.INT and spec[-1] in "eEfFgG%":
        as_float(m, value)
    if type(value) is SymbolicDecimal:  # It is rounded as the context says.
        return m.in_decimal_context(partial(_formatted_number, m, value, spec))
    return _formatted_number(m, value, spec, DEFAULT)


def _formatted_number(m: Machine, value: Value, spec: str, context: Settings) -> Value:
    name = context.label(f"format {spec}")
    text = _rendered(m, name, lambda scalar: context.apply(format, scalar, spec), value)
    is_fixed = _FIXED.fullmatch(spec) and context.rounding == DEFAULT.rounding
    if type(text) is Term and type_of(value) in (float, Decimal) and is_fixed:
        m.numerals[text] = (value, int(spec[1:-1]))
    return text


_PERCENT_FIELD = re.compile(r"%([-+ #0]*\d{0,3}(?:\.\d{0,3})?)(.?)", re.DOTALL)


def percent(m: Machine, template: Value, arguments: Value) -> Value:
    """`template % arguments`."""
    if (
        type(template) is not str
        or type_of(arguments) in (dict, View)
        or special_method(m, arguments, "__getitem__")
    ):
        raise Refusal("this use of `%` formatting is not supported")
    remaining = list(arguments) if isinstance(arguments, Record | tuple) else [arguments]
    pieces = _PERCENT_FIELD.split(template)
    parts = [pieces[0]]
    for flags, kind, literal in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        if kind == "%" and not flags:
            parts.append("%")
        elif not kind or kind not in "sradifegxXo":
            raise Refusal(f"the format `%{flags}{kind}` is not supported")
        else:
            value = remaining.pop(0) if remaining else m.fail(TypeError)
            parts.append(m.split(value, partial(_percent_field, m, flags, kind)))
        parts.append(literal)
    # With no field to fill, anything that can be subscripted passes for a mapping.
    if remaining and not model_of(arguments).complete:
        reject(m, arguments)
    return m.fail(TypeError) if remaining and type(arguments) not in (List, Range) else join(parts)


def _as_plain_number(value: Value, kind: str) -> Value:
    """The decimal formats take a NumPy scalar as the number that it holds."""
    model = model_of(value)
    return model.observed(value) if model.by_value and kind in "difeg" else unwrap(value)


def _percent_field(m: Machine, flags: str, kind: str, value: Value) -> Value:
    if kind in _CONVERSIONS:
        value, kind = convert(m, value, kind), "s"
        if not flags:
            return value
        if type_of(value) is not str:
            return HIDDEN_TEXT
    elif type_of(value := _as_plain_number(value, kind)) not in NUMBERS:
        reject(m, value)
    elif kind in "di":
        finite_value(m, value)
    elif kind in "feg":
        as_float(m, value)
    field = f"%{flags}{kind}"
    return _rendered(m, field, lambda scalar: field % scalar, value)


def repeated(m: Machine, text: Value, count: Term) -> Value:
    most = limits.COLLECTION_ITEMS
    repeat = Opaque("str *", t.STR, lambda s, times: s * min(max(times, 0), most))
    return uninterpreted.where(
        m,
        t.lt(t.integer(most), t.absolute(count)),
        "this string can be very long",
        lambda: uninterpreted.apply(m, "str *", (text, value_of(count)), scalar=True),
        lambda: value_of(repeat(term_of(text), count)),
    )
