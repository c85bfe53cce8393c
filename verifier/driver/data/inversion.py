"""Finds the values of an input's variables that give a known value, if its domain has it."""

import math
from collections.abc import Callable, Iterator
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.harness.domains import Encoding
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Decision
from verifier.provers.values import allows
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import Value, type_of
from verifier.symex.exporting import comparable, plain
from verifier.symex.outcome_encoding import same, shape_of, terms_of
from verifier.terms import Term

Values = tuple[Any, ...]

_MOST_LISTED = 300


class _Line(NamedTuple):
    """A stretch of the domain along which one variable moves the value at a steady rate."""

    base: Values
    at: int
    origin: Fraction
    rate: Fraction


def every_value(variables: tuple[Term, ...], most: int) -> list[Values] | None:
    """All assignments of the variables, or None if there are more than `most`."""
    columns: list[Any] = []
    for v in variables:
        if v.sort is not t.BOOL and (
            v.sort is not t.INT or None in (v.low, v.high) or v.high - v.low >= most
        ):
            return None
        columns.append((False, True) if v.sort is t.BOOL else range(v.low, v.high + 1))
    return list(product(*columns)) if math.prod(map(len, columns)) <= most else None


class Inversion:
    """Asks the provers about a few values, extrapolates to the rest, and checks each answer."""

    def __init__(self, m: Machine, encoding: Encoding, decide: Callable[[Goal], Decision]) -> None:
        self._m, self._encoding, self._decide = m, encoding, decide
        listed = every_value(encoding.variables, _MOST_LISTED)
        self._listed = listed and {comparable(m, self._value(row)): row for row in reversed(listed)}
        self._lines: list[_Line] = []
        first, *others = encoding.variables or (None,)
        is_bare = first is not None and not others and encoding.value(first) is first
        self._bare_type = type_of(first) if is_bare else None
        """The input's type, if the input is just its variable."""

    def __call__(self, value: Value) -> Values | None:
        if type(value) is self._bare_type and self._is_allowed((value,)):
            return (value,)
        key = comparable(self._m, value)
        if self._listed:
            return self._listed.get(key)
        for guess in self._guesses(value):
            if self._is_allowed(guess) and comparable(self._m, self._value(guess)) == key:
                return guess
        return self._solve(value)

    def _value(self, values: Values) -> Value:
        sorts = (variable.sort for variable in self._encoding.variables)
        return self._encoding.value(*map(t.constant, sorts, values))

    def _is_allowed(self, values: Values) -> bool:
        return all(map(allows, self._encoding.variables, values))

    def _guesses(self, value: Value) -> Iterator[Values]:
        number = self._number(value)
        for base, at, origin, rate in self._lines:
            sort = self._encoding.variables[at].sort
            if sort is t.STR or sort is t.FLOAT:
                if type(value) is (str if sort is t.STR else float):
                    yield (*base[:at], value, *base[at + 1 :])
            elif number is not None:
                moved = base[at] + (number - origin) / rate
                yield (*base[:at], round(moved) if sort is t.INT else moved, *base[at + 1 :])

    def _number(self, value: Value) -> Fraction | None:
        shown = plain(self._m, value)
        if isinstance(shown, datetime):
            return Fraction((shown - datetime.min) // datetime.resolution)
        if isinstance(shown, date):
            return Fraction(shown.toordinal())
        if isinstance(shown, int | float | Decimal | Fraction) and -math.inf < shown < math.inf:
            return Fraction(shown)
        return None

    def _solve(self, value: Value) -> Values | None:
        variables, switch = self._encoding.variables, t.variable("is the known value", t.BOOL)
        shape = terms_of(shape_of(self._m, merge(switch, value, self._encoding.value(*variables))))
        sides = (t.Substitution({switch: truth}).each(shape) for truth in (t.TRUE, t.FALSE))
        found = self._decide(Goal(variables, t.TRUE, t.all_of(map(same, *sides))))
        if found.status == "unknown":
            raise Exhausted("it is not known whether a value of the data is in its domain")
        if found.status == "unsat":
            return None
        base = tuple(found.witness[variable] for variable in variables)
        self._lines += self._lines_through(base, self._number(value))
        return base

    def _lines_through(self, base: Values, origin: Fraction | None) -> Iterator[_Line]:
        for at, variable in enumerate(self._encoding.variables):
            if variable.sort is t.STR or variable.sort is t.FLOAT or variable.sort is t.REAL:
                yield _Line(
                    base, at, base[at] if variable.sort is t.REAL else Fraction(0), Fraction(1)
                )
            elif variable.sort is t.INT and origin is not None:
                step = 1 if allows(variable, base[at] + 1) else -1
                moved = (*base[:at], base[at] + step, *base[at + 1 :])
                other = self._number(self._value(moved)) if self._is_allowed(moved) else None
                if other is not None and other != origin:
                    yield _Line(base, at, origin, (other - origin) / step)
