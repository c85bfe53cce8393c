"""Strings. An unknown one is a category: all but equality is an opaque function of it."""

import operator
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial

from verifier import limits
from verifier import terms as t
from verifier.execution.core.machine import Machine
from verifier.execution.core.signals import Refusal
from verifier.execution.core.values import (
    HIDDEN_TEXT,
    NUMBERS,
    SCALARS,
    EnumMember,
    Instance,
    List,
    Record,
    SymbolicDecimal,
    Table,
    Union,
    Value,
    term_of,
    type_of,
    unwrap,
    value_of,
)
from verifier.execution.data.objects import special_method
from verifier.execution.data.scalars import as_float, by_cases, finite_value, reject
from verifier.terms import Opaque, Term

_CONCATENATE = Opaque("str +", t.STR, operator.add)
_CONVERSIONS: dict[str, Callable[[Value], str]] = {"s": str, "r": repr, "a": ascii}
_SAMPLES = {bool: True, int: 1, float: 1.0, str: "a", Fraction: Fraction(1), Decimal: Decimal(1)}
_MOST_COMBINATIONS = 256


def is_text(value: Value) -> bool:
    return value is HIDDEN_TEXT or type_of(value) is str


def concatenate(a: Value, b: Value) -> Value:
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
        return value_of(t.fold_leaves(x, lambda leaf: _CONCATENATE(leaf, y), t.ite))
    return value_of(_CONCATENATE(x, y))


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

    def total(value: Value, negative: bool = False) -> str:
        try:
            if type_ is float and value == 0:
                return render(-0.0 if negative else 0.0)
            return render(type_(value))
        except (ArithmeticError, ValueError):
            return ""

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
            m.numerals[text] = value
        return text
    return _object_text(m, value, conversion)


def _object_text(m: Machine, value: Value, conversion: str) -> Value:
    if conversion == "s" and (method := special_method(m, value, "__str__")):
        return _checked_text(m, m.call(method, (value,)))
    if conversion == "s" and type(value) is EnumMember:
        named = f"{value.cls.name}.{value.name}"
        return convert(m, value.value) if value.cls.prints_value else named
    if conversion == "s" and type(value) is Instance and value.cls.kind == "exception":
        return _message(m, value)
    if method := special_method(m, value, "__repr__"):
        text = _checked_text(m, m.call(method, (value,)))
        return HIDDEN_TEXT if conversion == "a" else text
    _require_no_custom_repr(m, value, set())
    return HIDDEN_TEXT


def _checked_text(m: Machine, result: Value) -> Value:
    return m.split(result, lambda text: text if is_text(unwrap(text)) else reject(m, text))


def _message(m: Machine, exception: Instance) -> Value:
    arguments = exception.peek("args")
    special = any(cls.name in ("KeyError", "OSError") for cls in exception.cls.ancestors)
    if type(arguments) is not tuple or special or len(arguments) > 1:
        _require_no_custom_repr(m, arguments, set())
        return HIDDEN_TEXT
    return convert(m, arguments[0]) if arguments else ""


def _require_no_custom_repr(m: Machine, value: Value, seen: set[int]) -> None:
    """The text of a container is not modelled, so the `__repr__` of its items would not run."""
    if id(value) in seen:
        return
    seen.add(id(value))
    if special_method(m, value, "__repr__"):
        raise Refusal("printing a container of objects with their own `__repr__` is not supported")
    parts: Sequence[Value] = ()
    if isinstance(value, Union):
        parts = list(value.options.values())
    elif isinstance(value, Table):
        parts = getattr(value.value, "items", ())
    elif isinstance(value, List):
        parts = (value.value,)
    elif isinstance(value, Instance):
        parts = [value.peek(field.name) for field in value.cls.fields]
    elif isinstance(value, tuple):
        parts = value
    for part in parts:
        _require_no_custom_repr(m, part, seen)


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
    if type(value) is EnumMember:
        value = value.value if value.cls.prints_value else convert(m, value)
    if value is HIDDEN_TEXT:
        m.natively(format, "", spec)
        return value
    if type_of(value) not in SCALARS:
        reject(m, value)
    if type(value) is Term and value.sort is t.INT and spec[-1] in "eEfFgG%":
        as_float(m, value)
    return _rendered(m, f"format {spec}", lambda scalar: format(scalar, spec), value)


_PERCENT_FIELD = re.compile(r"%([-+ #0]*\d{0,3}(?:\.\d{0,3})?)(.?)", re.DOTALL)


def percent(m: Machine, template: Value, arguments: Value) -> Value:
    """`template % arguments`."""
    if type(template) is not str or type_of(arguments) in (dict, list):
        raise Refusal("this use of `%` formatting is not supported", "Use an f-string.")
    remaining = list(arguments) if isinstance(arguments, Record | tuple) else [arguments]
    pieces = _PERCENT_FIELD.split(template)
    parts = [pieces[0]]
    for flags, kind, literal in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        if kind == "%" and not flags:
            parts.append("%")
        elif not kind or kind not in "sradifeg":
            raise Refusal(f"the format `%{flags}{kind}` is not supported", "Use an f-string.")
        else:
            value = remaining.pop(0) if remaining else m.fail(TypeError)
            parts.append(m.split(value, partial(_percent_field, m, flags, kind)))
        parts.append(literal)
    return m.fail(TypeError) if remaining else join(parts)


def _percent_field(m: Machine, flags: str, kind: str, value: Value) -> Value:
    if kind in _CONVERSIONS:
        value, kind = convert(m, value, kind), "s"
        if value is HIDDEN_TEXT or not flags:
            return value
    elif type_of(value := unwrap(value)) not in NUMBERS:
        reject(m, value)
    elif kind in "di":
        finite_value(m, value)
    else:
        as_float(m, value)
    field = f"%{flags}{kind}"
    return _rendered(m, field, lambda scalar: field % scalar, value)


def length(text: Value) -> Value:
    return value_of(Opaque("len", t.INT, len, lambda _: (0, None, False))(term_of(text)))


def contains(text: Value, part: Value) -> Term:
    return Opaque("str in", t.BOOL, operator.contains)(term_of(text), term_of(part))
