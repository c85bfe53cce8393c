"""The methods and other attributes of built-in types."""

import re
from decimal import Decimal
from fractions import Fraction

from verifier.stdlib import (
    combinators,
    container_methods,
    mappings,
    records,
    scalar_methods,
    string_methods,
)
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Method,
    Record,
    Value,
    type_name,
    type_of,
    unwrap,
)

_METHODS = {
    list: container_methods.LIST,
    tuple: container_methods.TUPLE,
    dict: container_methods.DICT,
    set: container_methods.SET,
    frozenset: container_methods.FROZENSET,
    str: string_methods.STR,
    bool: scalar_methods.INT,
    int: scalar_methods.INT,
    Fraction: scalar_methods.FRACTION,
    float: scalar_methods.FLOAT,
    Decimal: scalar_methods.DECIMAL,
}


def of_type(value: Builtin, name: str) -> Value:
    if name in value.attributes:
        return value.attributes[name]
    if value.type and name == "__name__":
        return value.name
    if value.type is dict and name == "fromkeys":
        return Builtin(name, container_methods.from_keys)
    if value is combinators.ITERTOOLS["chain"] and name in combinators.CHAIN:
        return combinators.CHAIN[name]
    if value.type is Decimal and name == "from_float":
        return scalar_methods.DECIMAL_CLASS[name]
    if value.type is str and name in _METHODS[str]:
        return Builtin(name, lambda m, text, /, *rest: _on_string(m, text, name, rest))
    return UNBOUND


def _on_string(m: Machine, text: Value, name: str, arguments: tuple[Value, ...]) -> Value:
    def call(option: Value) -> Value:
        if type_of(unwrap(option)) is not str:
            raise Refusal(f"`str.{name}` is applied to a {type_name(option)}")
        return m.call(_METHODS[str][name], (unwrap(option), *arguments))

    return m.split(text, call)


def of_value(value: Value, name: str) -> Value:
    if isinstance(value, Record) and name in records.NAMED_TUPLE:
        return Method(records.NAMED_TUPLE[name], value)
    type_ = type_of(value)
    if type_ in (re.Pattern, re.Match):
        from verifier.stdlib import regular_expressions  # Loaded only by programs that use `re`.

        return regular_expressions.attribute(value, name)
    methods = mappings.METHODS.get(getattr(value, "variant", "")) or _METHODS.get(type_)
    if methods and name in methods:
        return Method(methods[name], value)
    if type_ in (bool, int, Fraction) and name in ("numerator", "denominator"):
        return scalar_methods.part_of_ratio(value, name)
    return UNBOUND
