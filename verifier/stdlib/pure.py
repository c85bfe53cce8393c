"""Pure functions of the standard library that have no exact model.

Every run computes them with the real library. A proof knows only that equal arguments give equal
outcomes, so they stop one only where a high input reaches them.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import lru_cache, partial
from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.decimal_context import Settings
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    List,
    Uninterpreted,
    Union,
    Value,
    type_name,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import uninterpreted
from verifier.symex.data.scalars import by_cases, few_values
from verifier.symex.summaries.functions import with_signs
from verifier.terms import Opaque, Term

Real = Callable[..., Value]
_SORTS = {bool: t.BOOL, int: t.INT, float: t.FLOAT, str: t.STR}
_MOST_CASES = 64
USUAL_ERRORS = (ValueError, OverflowError, TypeError)


class Pure(NamedTuple):
    name: str
    real: Real
    result: type | None
    """The type of every result on ints, floats and strings, or None if that varies."""
    errors: tuple[Value, ...] = USUAL_ERRORS
    """All that it can raise on these."""

    def call(self, m: Machine, /, *arguments: Value) -> Value:
        return _opened(m, arguments, partial(self._in_context, m))

    def _in_context(self, m: Machine, arguments: Value) -> Value:
        """What a function makes of Decimals depends on the current context too."""

        def under(context: Settings) -> Value:
            name, real = context.label(self.name), partial(context.apply, self.real)
            return self._replace(name=name, real=real)._on_scalars(m, arguments)

        if any(type_of(x) is Decimal or type(x) is Uninterpreted for x in _flat(arguments)):
            return m.in_decimal_context(under)
        return self._on_scalars(m, arguments)

    def _on_scalars(self, m: Machine, arguments: Value) -> Value:
        unknown = [part for part in _flat(arguments) if type(part) not in SCALARS]
        for part in unknown:
            if type_of(part) not in SCALARS and not (type(part) is Uninterpreted and part.scalar):
                raise Refusal(f"`{self.name}` is not supported with this {type_name(part)}")

        def real(*values: Value) -> Value:
            given = iter(values)
            return self.real(
                *_mapped(arguments, lambda x: x if type(x) in SCALARS else next(given))
            )

        are_plain = all(type(part) is Term and type_of(part) in _SORTS for part in unknown)
        if are_plain and count_of_cases(unknown) <= _MOST_CASES:
            return by_cases(
                m, unknown, partial(self._known, m, real), f"an argument of `{self.name}`"
            )
        if self.result and are_plain and all(type_of(x) in _SORTS for x in _flat(arguments)):
            form = _mapped(arguments, lambda x: repr(x) if type(x) in SCALARS else type_of(x))
            return self._opaque(m, f"{self.name}{form}", real, self.result, unknown)
        return unfollowed(m, self.name, t.TRUE, arguments, lambda: None)

    def _known(self, m: Machine, real: Real, *values: Value) -> Value:
        code, result = self._outcome(real, values)
        return m.fail(self.errors[code - 1]) if code else result

    def _outcome(self, real: Real, values: Sequence[Value]) -> tuple[int, Value]:
        """The number of the error, counted from one, or else 0 and the result."""
        try:
            return 0, real(*values)
        except Exception as error:
            raised = type(error).__name__
        names = [each.__name__ if isinstance(each, type) else each.name for each in self.errors]
        if raised not in names:
            raise Refusal(f"`{self.name}` is not supported where it raises {raised}")
        return names.index(raised) + 1, None

    def _opaque(self, m: Machine, name: str, real: Real, result: type, terms: list[Term]) -> Value:
        @lru_cache(256)
        def outcome(*values: Value) -> tuple[int, Value]:
            signs = iter(values[len(terms) :])
            signed = [
                math.copysign(x, -1 if next(signs) else 1) if term.sort is t.FLOAT else x
                for x, term in zip(values, terms, strict=False)
            ]
            code, found = self._outcome(real, signed)
            return code, result() if code else found

        def part(at: int, *values: Value) -> Value:
            return outcome(*values)[at]

        given = with_signs(terms)  # `atan2` tells 0.0 from -0.0, and an `Opaque` alone may not.
        codes = (0, len(self.errors), False)
        ending = Opaque(f"end of {name}", t.INT, partial(part, 0), lambda *_: codes)(*given)
        for code, error in enumerate(self.errors, 1):
            m.fail_if(t.eq(ending, t.integer(code)), error)
        ends = (-math.inf, math.inf, True) if result is float else (None, None, False)
        return value_of(Opaque(name, _SORTS[result], partial(part, 1), lambda *_: ends)(*given))


def count_of_cases(values: Sequence[Value]) -> float:
    return math.prod(len(few_values(x) or ()) or math.inf for x in values if type(x) is Term)


def unfollowed(m: Machine, name: str, test: Term, arguments: Value, otherwise: Real) -> Value:
    """Where the test holds, not even the type of the result is known."""
    unknown = partial(uninterpreted.apply, m, name, arguments, scalar=True)
    return uninterpreted.where(m, test, f"`{name}` is not followed here", unknown, otherwise)


def _opened(m: Machine, value: Value, action: Real) -> Value:
    """Runs the action on each form that the value can have, with tuples in place of lists."""
    if type(value) is Union:
        return m.split(value, lambda option: _opened(m, option, action))
    if type(value) is List:
        return _opened(m, m.read(value), action)
    for at, item in enumerate(value if type(value) is tuple else ()):
        if any(type(x) in (Union, List) or unwrap(x) is not x for x in _flat(item)):
            before, after = value[:at], value[at + 1 :]
            return _opened(m, item, lambda x: _opened(m, (*before, x, *after), action))  # noqa: B023
    return action(unwrap(value))


def _flat(value: Value) -> list[Value]:
    return [x for item in value for x in _flat(item)] if type(value) is tuple else [value]


def _mapped(value: Value, function: Real) -> Value:
    return tuple(_mapped(x, function) for x in value) if type(value) is tuple else function(value)
