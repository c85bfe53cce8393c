"""The validators and converters of attrs."""

from collections.abc import Sequence
from functools import partial

from verifier import terms as t
from verifier.stdlib.registry import Library, Model, holding
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Builtin,
    Class,
    External,
    List,
    Table,
    Value,
    model_of,
    type_of,
)
from verifier.symex.data import iteration, operators, relations
from verifier.symex.language.instances import instance_test

VALIDATORS, CONVERTERS = Library(), Library()


def several(m: Machine, given: Value) -> tuple[Value, ...]:
    """A function, or a list of them."""
    items = iteration.items_of(m, given) if type_of(given) in (list, tuple) else (given,)
    if type(items) is not tuple:
        raise Refusal("this list of functions must not depend on the inputs")
    return () if given is None else items


def _validator(name: str, error: type[Exception], test: Model, limit: Value) -> Builtin:
    def check(m: Machine, instance: Value, attribute: Value, value: Value, /) -> None:
        m.fail_if(t.not_(relations.truth(m, test(m, value, limit))), error)

    return holding(name, check, limit)


def _declare_test(name: str, error: type[Exception], test: Model) -> None:
    VALIDATORS.function(name)(lambda m, limit, /: _validator(name, error, test, limit))


def _compared(symbol: str, m: Machine, value: Value, limit: Value) -> Value:
    return operators.compare(m, symbol, value, limit)


def _is_among(m: Machine, value: Value, options: Value) -> Value:
    if type_of(options) not in (list, tuple) and not (type(options) is Class and options.members):
        raise Refusal("`in_` needs a list, tuple or enum")
    return operators.compare(m, "in", value, options)


for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _declare_test(_name, ValueError, partial(_compared, _symbol))
_declare_test("instance_of", TypeError, instance_test)
_declare_test("min_len", ValueError, lambda m, x, n: _compared(">=", m, operators.length(m, x), n))
_declare_test("max_len", ValueError, lambda m, x, n: _compared("<=", m, operators.length(m, x), n))


@VALIDATORS.function("in_")
def _in(m: Machine, options: Value, /) -> Value:
    """attrs keeps a copy of a list, set or dict of options."""
    if type(options) in (List, Table):
        if m.releases.is_before("attrs", (24, 1)):  # These keep the list itself.
            m.sealed.add(options)
        options = iteration.items_in_any_order(m, options)
    return _validator("in_", ValueError, _is_among, options)


def _all_of(m: Machine, validators: Sequence[Value], *arguments: Value) -> None:
    for validator in validators:
        m.call(validator, arguments)


@VALIDATORS.function("and_")
def _and(m: Machine, /, *validators: Value) -> Builtin:
    return holding("and_", lambda m, /, *given: _all_of(m, validators, *given), *validators)


@VALIDATORS.function("optional")
def _optional_validator(m: Machine, validator: Value, /) -> Builtin:
    validators = several(m, validator)

    def check(m: Machine, instance: Value, attribute: Value, value: Value, /) -> None:
        given = partial(_all_of, m, validators, instance, attribute)
        m.split(value, lambda option: None if option is None else given(option))

    return holding("optional", check, *validators)


@CONVERTERS.function("optional")
def _optional_converter(m: Machine, converter: Value, /) -> Builtin:
    def convert(m: Machine, value: Value, /) -> Value:
        return m.split(value, lambda x: None if x is None else m.call(converter, (x,)))

    return holding("optional", convert, converter)


@CONVERTERS.function("default_if_none")
def _default_if_none(m: Machine, /, default: Value) -> Builtin:
    if not model_of(default).complete and not model_of(default).by_value:
        raise Refusal("`default_if_none` with this default is not supported")

    def convert(m: Machine, value: Value, /) -> Value:
        return m.split(value, lambda x: default if x is None else x)

    return holding("default_if_none", convert, default)


def _matches(m: Machine, value: Value, pattern: Value) -> Value:
    return m.call(m.attribute(External("re"), "fullmatch"), (pattern, value))


_declare_test("matches_re", ValueError, _matches)


@VALIDATORS.function("deep_iterable")
def _deep_iterable(
    m: Machine, /, member_validator: Value, iterable_validator: Value = None
) -> Builtin:
    of_member, of_whole = several(m, member_validator), several(m, iterable_validator)

    def check(m: Machine, instance: Value, attribute: Value, value: Value, /) -> None:
        _all_of(m, of_whole, instance, attribute, value)
        iteration.iterate(m, value, partial(_all_of, m, of_member, instance, attribute))

    return holding("deep_iterable", check, *of_member, *of_whole)
