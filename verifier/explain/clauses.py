"""The clauses of a condition on one input, and how each kind of clause is widened."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Self

from verifier import terms as t
from verifier.explain.leak import Leak
from verifier.harness.binding import known_values
from verifier.harness.inputs import Input
from verifier.results.display import show
from verifier.spec.model import Interval
from verifier.symex.core.values import EnumMember, Value

Suffices = Callable[[str], bool]
"""Tells whether the condition still implies the leak with this text in place of the clause."""

_MOST_LISTED = 16
_MOST_DOUBLINGS = 50
_MOST_CONSTANTS = 4
_ANOTHER = object()
"""Stands for all strings that the program does not mention."""


def literal(value: Value) -> str:
    if type(value) is str:
        return json.dumps(value, ensure_ascii=False)
    if type(value) is float:
        return repr(value)
    text = show(Fraction(value) if type(value) is Decimal else value)
    return f"Fraction({text.replace('/', ', ')})" if "/" in text else text


class OneOf(NamedTuple):
    """The clause that an input with few values has one of the allowed ones."""

    name: str
    options: tuple[Value, ...]
    allowed: frozenset[int]
    visible: bool
    """Whether a spec can name the enum that the options belong to."""

    def widened(self, suffices: Suffices) -> Self:
        others = (n for n in range(len(self.options)) if n not in self.allowed)
        more = [n for n in others if suffices(self._replace(allowed=frozenset((n,))).text)]
        return self._replace(allowed=self.allowed.union(more))

    @property
    def text(self) -> str:
        inside = [o for n, o in enumerate(self.options) if n in self.allowed]
        outside = [o for n, o in enumerate(self.options) if n not in self.allowed]
        if not outside:
            return "True"
        if self.options == (False, True) and type(inside[0]) is bool:
            return self.name if inside[0] else f"not {self.name}"
        if len(inside) > 1 and (stretch := self._stretch()):
            return stretch
        if _ANOTHER in inside or (len(outside) < len(inside) and _ANOTHER not in outside):
            return self._member(outside, "is not", "!=", "not in")
        return self._member(inside, "is", "==", "in")

    def _stretch(self) -> str | None:
        first, last = min(self.allowed), max(self.allowed)
        numbers = all(type(o) in (int, float, Decimal, Fraction) for o in self.options)
        if not numbers or last - first >= len(self.allowed):
            return None
        if list(self.options) != sorted(self.options):
            return None
        low = Bound(self.options[first]) if first else None
        high = Bound(self.options[last]) if last < len(self.options) - 1 else None
        return _between(self.name, low, high)

    def _member(self, values: list[Value], identical: str, equal: str, within: str) -> str:
        if values == [None]:
            return f"{self.name} {identical} None"
        name = self.name if self.visible else f"{self.name}.name"
        texts = [self._option(value) for value in values]
        if len(texts) == 1:
            return f"{name} {equal} {texts[0]}"
        return f"{name} {within} {{{', '.join(texts)}}}"

    def _option(self, value: Value) -> str:
        if type(value) is not EnumMember:
            return literal(value)
        return f"{value.cls.name}.{value.name}" if self.visible else literal(value.name)


class Bound(NamedTuple):
    value: Value
    strict: bool = False


def _between(name: str, low: Bound | None, high: Bound | None) -> str:
    if low and high and low.value == high.value:
        return f"{name} == {literal(low.value)}"
    upper = f"{name} {'<' if high.strict else '<='} {literal(high.value)}" if high else ""
    if low and high:
        return f"{literal(low.value)} {'<' if low.strict else '<='} {upper}"
    if low:
        return f"{name} {'>' if low.strict else '>='} {literal(low.value)}"
    return upper or "True"


class Between(NamedTuple):
    """The clause that a number lies between two bounds."""

    name: str
    low: Bound | None
    high: Bound | None
    unit: Fraction
    """The distance between the bounds that are tried."""
    constants: tuple[Value, ...] | None
    """For a type with values between the units, the program's own thresholds."""
    optional: bool

    @property
    def text(self) -> str:
        text = _between(self.name, self.low, self.high)
        is_equation = self.low and self.high and self.low.value == self.high.value
        if self.optional and not is_equation:
            return f"{self.name} is not None" + ("" if text == "True" else f" and {text}")
        return text

    def widened(self, suffices: Suffices) -> Self:
        low = self._furthest(self.low, -1, lambda end: suffices(self._replace(low=end).text))
        half = self._replace(low=low)
        high = self._furthest(self.high, 1, lambda end: suffices(half._replace(high=end).text))
        return half._replace(high=high)

    def _furthest(
        self, bound: Bound | None, sign: int, holds: Callable[[Bound | None], bool]
    ) -> Bound | None:
        if bound is None or holds(None):
            return None
        if isinstance(bound.value, date):
            return self._furthest_day(bound.value, sign, holds)
        origin = Fraction(bound.value)
        if self.constants is not None:
            origin = sign * math.floor(sign * origin / self.unit) * self.unit

        def multiple(n: int) -> Bound:
            return Bound(origin + sign * n * self.unit) if n else bound

        last = _last_that(lambda n: holds(multiple(n)))
        if self.constants is None:
            return multiple(last)
        nearer = self._between_multiples(multiple(last).value, multiple(last + 1).value, sign)
        return next(filter(holds, nearer), multiple(last))

    def _furthest_day(self, start: date, sign: int, holds: Callable[[Bound | None], bool]) -> Bound:
        def multiple(n: int) -> Bound:
            ordinal = start.toordinal() + sign * n * int(self.unit)
            return Bound(date.fromordinal(min(max(ordinal, 1), date.max.toordinal())))

        return multiple(_last_that(lambda n: holds(multiple(n))))

    def _between_multiples(self, inside: Value, outside: Value, sign: int) -> Iterator[Bound]:
        """The bounds to try between two neighbouring multiples of the unit, widest first."""
        yield Bound(outside, strict=True)
        between = [c for c in self.constants or () if sign * inside < sign * c < sign * outside]
        for constant in sorted(between, reverse=sign > 0)[:_MOST_CONSTANTS]:
            yield from (Bound(constant), Bound(constant, strict=True))


def _last_that(holds: Callable[[int], bool]) -> int:
    """Finds the last number that passes a test which holds from 0 on, by exponential search."""
    good, bad = 0, 1
    while holds(bad):
        good, bad = bad, bad * 4
        if bad > 2**_MOST_DOUBLINGS:
            return good
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good


class Relation(NamedTuple):
    """A comparison that is kept as it is, or dropped."""

    text: str

    def widened(self, suffices: Suffices) -> Self:
        return self


Clause = OneOf | Between | Relation


def pin(leak: Leak, low: Input, constants: Sequence[t.Term]) -> Clause:
    """The clause that allows an input only the value that it has in the pair."""
    value = known_values([low], leak.assignment)[low.name]
    if low.type.choices == (None, True):
        return Relation(f"{low.name} {'is' if value is None else 'is not'} None")
    if low.domain and low.domain.pattern and low.encoding.variables[0].variable.name != low.name:
        return Relation(f"{low.name} == {value!r}")
    if low.type.kind == "datetime" and value is not None:
        day = Bound(value.date())
        return Between(f"{low.name}.date()", day, day, Fraction(1), None, optional=False)
    if has_few_values(low):
        options = _options(low, constants)
        module = leak.ctx.harness.entry.frame.module
        enums = {option.cls for option in options if type(option) is EnumMember}
        visible = all(module.peek(cls.name) is cls for cls in enums)
        index = options.index(value if value in options else _ANOTHER)
        return OneOf(low.name, options, frozenset((index,)), visible)
    if value is None:
        return Relation(f"{low.name} is None")
    unit = _unit(low)
    numbers = [c.payload for c in constants if c.sort in (t.INT, t.REAL, t.FLOAT)]
    thresholds = tuple(sorted({s * n for n in numbers if n == n for s in (1, -1)}))
    ends = Bound(value), Bound(value)
    dense = None if unit else thresholds
    return Between(low.name, *ends, unit or Fraction(1, 100), dense, low.type.optional)


def has_few_values(low: Input) -> bool:
    """Whether the program can tell so few values of the input apart that they can be listed."""
    variable = low.encoding.variables[0]
    if low.type.kind in ("str", "choice", "bool"):
        return True
    return (
        low.type.kind != "datetime"
        and low.encoding.finite
        and bool(variable.high - variable.low < _MOST_LISTED)
    )


def _options(low: Input, constants: Sequence[t.Term]) -> tuple[Value, ...]:
    variable = low.encoding.variables[0]
    if variable.sort is t.BOOL:
        return False, True
    if low.type.kind == "str" and not low.encoding.finite:
        mentioned = sorted({constant.payload for constant in constants if constant.sort is t.STR})
        return (*([None] if low.type.optional else []), *mentioned, _ANOTHER)
    indices = range(variable.low, variable.high + 1)
    return tuple(low.encoding.value(t.integer(index)) for index in indices)


def _unit(low: Input) -> Fraction | None:
    parts = low.domain.parts if low.domain else ()
    if len(parts) == 1 and isinstance(parts[0], Interval) and parts[0].step:
        return parts[0].step
    if low.type.kind in ("int", "date"):
        return Fraction(1)
    return None if low.type.places is None else Fraction(1, 10**low.type.places)
