"""Dates, times of day and durations. A known one is CPython's own object."""

import operator
from collections.abc import Callable, Hashable, Sequence
from datetime import date, datetime, time, timedelta, timezone

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Convert, Parts, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import HIDDEN_TEXT, Method, Value, type_of, unwrap, value_of
from verifier.symex.data import operators, relations
from verifier.symex.data.scalars import OPERATORS, exact, finite_value
from verifier.symex.kinds.structures import Structure
from verifier.terms import Op, Opaque, Rounding, Term, calendar
from verifier.terms.calendar import LAST_ORDINAL, Day
from verifier.terms.core import ZERO

SECOND = 1_000_000
DAY = 86_400 * SECOND
UNITS = {"hour": (3600 * SECOND, 24), "minute": (60 * SECOND, 60), "second": (SECOND, 60)}
UNITS["microsecond"] = 1, SECOND
"""The fields of a time of day, each with its microseconds and its number of values."""
METHODS: dict[type, dict[str, Value]] = {date: {}, datetime: {}, time: {}, timedelta: {}}
"""The library fills these."""
_MOST_DAYS = 999_999_999


class Moment:
    """An unknown date, datetime or time. `micros` counts from midnight, and a time is on day 1."""

    def __init__(self, type_: type, day: Day, micros: Term, zone: Value) -> None:
        self.type, self.day, self.micros, self.zone = type_, day, micros, zone


class Duration:
    """An unknown timedelta. `micros` is at least zero, and less than a day."""

    def __init__(self, days: Term, micros: Term) -> None:
        self.days, self.micros = days, micros


def opened(value: Value) -> Moment:
    if type(value) is Moment:
        return value
    fields = (1, 1, 1, 1) if type(value) is time else (*value.timetuple()[:3], value.toordinal())
    micros = sum(getattr(value, name, 0) * size for name, (size, _) in UNITS.items())
    day = Day(*(t.integer(field) for field in fields))  # type: ignore[arg-type]
    return Moment(type(value), day, t.integer(micros), getattr(value, "tzinfo", None))


def real(type_: type, ordinal: int, micros: int, zone: Value) -> Value:
    """CPython's object. It is total, for the values that terms have on paths which raised."""
    whole = datetime.fromordinal(min(max(ordinal, 1), LAST_ORDINAL)).replace(tzinfo=zone)
    whole += timedelta(microseconds=micros % DAY)
    return whole.date() if type_ is date else whole.timetz() if type_ is time else whole


def moment(type_: type, day: Day, micros: Term = ZERO, zone: Value = None) -> Value:
    if all(term.op is Op.CONST for term in (*day[:4], micros)):
        return real(type_, day.ordinal.payload, micros.payload, zone)
    return Moment(type_, day, micros, zone)


def span_of(value: Value) -> Duration:
    if type(value) is Duration:
        return value
    return Duration(t.integer(value.days), t.integer(value.seconds * SECOND + value.microseconds))


def _carried(days: Term, micros: Term) -> tuple[Term, Term]:
    return t.add(days, t.divide(micros, t.integer(DAY))), t.modulo(micros, t.integer(DAY))


def outside(term: Term, low: int, high: int) -> Term:
    return t.or_(t.lt(term, t.integer(low)), t.lt(t.integer(high), term))


def _span(days: Term, micros: Term) -> Value:
    if days.op is micros.op is Op.CONST and abs(days.payload) <= _MOST_DAYS:
        return timedelta(days.payload, 0, micros.payload % DAY)
    return Duration(days, micros)


def duration(m: Machine, days: Term, micros: Term) -> Value:
    days, micros = _carried(days, micros)
    m.fail_if(outside(days, -_MOST_DAYS, _MOST_DAYS), OverflowError)
    return _span(days, micros)


def total_micros(value: Value) -> Term:
    span = span_of(value)
    return t.weighted_sum(t.INT, ((span.days, DAY), (span.micros, 1)))


def shifted(m: Machine, start: Moment, days: Term, micros: Term) -> Value:
    if micros is not ZERO:
        days, micros = _carried(days, t.add(start.micros, micros))
    else:
        micros = start.micros
    if days is ZERO:
        return moment(start.type, start.day, micros, start.zone)
    ordinal = t.add(start.day.ordinal, days)
    m.fail_if(outside(ordinal, 1, LAST_ORDINAL), OverflowError)
    return moment(start.type, calendar.from_ordinal(ordinal), micros, start.zone)


def offset_of(zone: Value) -> int:
    return int(zone.utcoffset(None) // timedelta.resolution) if zone else 0


def _in_utc(value: Moment) -> tuple[Term, Term]:
    if not offset_of(value.zone):
        return value.day.ordinal, value.micros
    return _carried(value.day.ordinal, t.subtract(value.micros, t.integer(offset_of(value.zone))))


def text_of(value: Value, name: str, render: Callable[[Value], str]) -> Value:
    """A function from moments to text, of which a proof knows only that it is a function."""
    one = opened(value)
    type_, zone = one.type, one.zone
    label = f"{name} of {type_.__name__}" + (f" in {zone!r}" if zone else "")
    function = Opaque(label, t.STR, lambda *at: render(real(type_, at[0], at[1], zone)))
    return value_of(function(one.day.ordinal, one.micros))


def _precedes(symbol: str, a: Sequence[Term], b: Sequence[Term]) -> Term:
    result = t.boolean(symbol == "<=")
    for x, y in zip(reversed(a), reversed(b), strict=True):
        if x is not y:
            settled = result.op is Op.CONST
            last = t.le(x, y) if result is t.TRUE else t.lt(x, y)
            result = last if settled else t.or_(last, t.and_(t.le(x, y), result))
    return result


class _Temporal(Structure[Value]):
    complete = True

    def is_plain(self, value: Value) -> bool:
        return type(value) not in (Moment, Duration)

    def exported(self, value: Value, convert: Convert, whole: bool) -> Value:
        return value if self.is_plain(value) else NotImplemented

    def _keys(self, a: Value, b: Value) -> tuple[Sequence[Term], Sequence[Term]] | None:
        """Rows that compare as two values of one type do, or None if they do not compare."""
        raise NotImplementedError

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        if type_of(a) is not type_of(b):
            return NotImplemented
        if self.is_plain(a) and self.is_plain(b):
            return t.boolean(a == b)
        keys = self._keys(a, b)
        return t.all_of(map(t.eq, *keys)) if keys else t.FALSE

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if type_of(a) is not type_of(b):
            return NotImplemented
        if self.is_plain(a) and self.is_plain(b):
            return m.natively(relations.ORDER[symbol], a, b)
        return _precedes(symbol, *(self._keys(a, b) or m.fail(TypeError)))

    def attribute(self, m: Machine, value: Value, name: str) -> Value:
        if name in METHODS[type_of(value)]:
            return Method(METHODS[type_of(value)][name], value)
        if not hasattr(type_of(value), name):
            m.fail(AttributeError)
        return super().attribute(m, value, name)


@models(date, datetime, time, Moment)
class MomentModel(_Temporal):
    def python_type(self, value: Value) -> type:
        return value.type if type(value) is Moment else type(value)

    def parts(self, value: Value) -> Parts:
        one = opened(value)
        names = ("year", "month", "day", "toordinal()", "microseconds")
        return zip(names, map(value_of, (*one.day[:4], one.micros)), strict=True)

    def rebuilt(self, value: Value, parts: Sequence[Value]) -> Value:
        one, (year, month, day, ordinal, micros) = opened(value), map(exact, parts)
        return moment(one.type, Day(year, month, day, ordinal, one.day.simplest), micros, one.zone)

    def form(self, value: Value) -> Hashable:
        return Moment.__name__, type_of(value).__name__, repr(opened(value).zone)

    def merge(self, test: Term, a: Value, b: Value) -> Value:
        if opened(a).day.simplest == "either":
            test, a, b = t.not_(test), b, a
        return super().merge(test, a, b)

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        holds = super().order(m, symbol, a, b)
        is_unknown = type(a) is type(b) is Moment and (a.type, a.zone) == (b.type, b.zone)
        if not (m.policy.is_premise and is_unknown):
            return holds
        # A solver finds it hard to derive the order of the fields from that of the day numbers.
        x, y = ((*one.day[:3], one.micros) for one in (a, b))
        return t.and_(holds, _precedes(symbol, x, y))

    def compared(self, m: Machine, value: Value) -> tuple[str, Parts]:
        one = opened(value)
        label = f"{'aware ' if one.zone else ''}{one.type.__name__}"
        return label, zip(("day", "time"), map(value_of, _in_utc(one)), strict=True)

    def _keys(self, a: Value, b: Value) -> tuple[Sequence[Term], Sequence[Term]] | None:
        x, y = opened(a), opened(b)
        if (x.zone is None) != (y.zone is None):
            return None
        if x.zone != y.zone:
            return _in_utc(x), _in_utc(y)
        first, second = calendar.sort_keys(x.day, y.day)
        return (*first, x.micros), (*second, y.micros)

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if symbol == "+" and type_of(a) is timedelta:
            a, b = b, a
        if symbol not in ("+", "-") or type_of(a) not in (date, datetime):
            return NotImplemented
        if type_of(b) is not timedelta and (symbol, type_of(b)) != ("-", type_of(a)):
            return NotImplemented
        if self.is_plain(a) and self.is_plain(b):
            return m.natively(OPERATORS[symbol], a, b)
        start = opened(a)
        if type_of(b) is timedelta:
            span = span_of(b)
            steps = span.days, ZERO if start.type is date else span.micros
            return shifted(m, start, *(steps if symbol == "+" else map(t.negate, steps)))
        if (start.zone is None) != (opened(b).zone is None):
            m.fail(TypeError)
        return duration(m, *map(t.subtract, _in_utc(start), _in_utc(opened(b))))

    def attribute(self, m: Machine, value: Value, name: str) -> Value:
        one = opened(value)
        if name in ("year", "month", "day") and one.type is not time:
            return value_of(getattr(one.day, name))
        if name in UNITS and one.type is not date:
            size, count = map(t.integer, UNITS[name])
            return value_of(t.modulo(t.divide(one.micros, size), count))
        if name == "tzinfo" and one.type is not date:
            return one.zone
        return super().attribute(m, value, name)

    def as_str(self, m: Machine, value: Value) -> Value:
        return text_of(value, "str", str)

    def as_repr(self, m: Machine, value: Value) -> Value:
        return text_of(value, "repr", repr)

    def formatted(self, m: Machine, value: Value, spec: str) -> Value:
        return m.call(METHODS[type_of(value)]["strftime"], (value, spec))


def _scaled(m: Machine, symbol: str, span: Value, number: Value) -> Value:
    """A duration times, or divided by, an int or float."""
    if symbol == "*" and type_of(number) is not float:
        parts = span_of(span).days, span_of(span).micros
        return duration(m, *(t.multiply(part, exact(number)) for part in parts))
    amount, total = finite_value(m, number), total_micros(span)
    if symbol != "*":
        m.fail_if(t.eq(amount, ZERO), ZeroDivisionError)
    result = t.multiply(total, amount) if symbol == "*" else t.ratio(total, amount)
    mode = Rounding.FLOOR if symbol == "//" else Rounding.HALF_EVEN
    return duration(m, ZERO, t.round_to_int(result, mode))


@models(timedelta, Duration)
class DurationModel(_Temporal):
    def python_type(self, value: Value) -> type:
        return timedelta

    def parts(self, value: Value) -> Parts:
        span = span_of(value)
        return ("days", value_of(span.days)), ("microseconds", value_of(span.micros))

    def rebuilt(self, value: Value, parts: Sequence[Value]) -> Value:
        return _span(*map(exact, parts))

    def form(self, value: Value) -> Hashable:
        return Duration.__name__

    def compared(self, m: Machine, value: Value) -> tuple[str, Parts]:
        return "timedelta", self.parts(value)

    def truth(self, m: Machine, value: Value) -> Term:
        return t.not_(self.equal(m, value, timedelta()))

    def _keys(self, a: Value, b: Value) -> tuple[Sequence[Term], Sequence[Term]]:
        x, y = span_of(a), span_of(b)
        return (x.days, x.micros), (y.days, y.micros)

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        a, b = unwrap(a), unwrap(b)
        if symbol == "*" and type_of(b) is timedelta:
            a, b = b, a
        others = {"*": (int, bool, float), "/": (int, bool, float, timedelta)}
        others |= {"//": (int, bool, timedelta), **dict.fromkeys("+-%", (timedelta,))}
        if type_of(a) is not timedelta or type_of(b) not in others.get(symbol, ()):
            return NotImplemented
        if self.is_plain(a) and self.is_plain(b) and type(b) is not Term:
            return m.natively(OPERATORS[symbol], a, b)
        if type_of(b) is not timedelta:
            return _scaled(m, symbol, a, b)
        if symbol in "+-":
            return duration(m, *map(t.add if symbol == "+" else t.subtract, *self._keys(a, b)))
        result = operators.binary(m, symbol, value_of(total_micros(a)), value_of(total_micros(b)))
        return duration(m, ZERO, exact(result)) if symbol == "%" else result

    def unary(self, m: Machine, name: str, value: Value) -> Value:
        span = span_of(value)
        if name == "invert":
            m.fail(TypeError)
        if self.is_plain(value):
            return m.natively(getattr(operator, name), value)
        flips = t.lt(span.days, ZERO) if name == "abs" else t.boolean(name == "neg")
        parts = t.negate(span.days), t.negate(span.micros)
        return m.branch(flips, lambda: duration(m, *parts), lambda: value)

    def attribute(self, m: Machine, value: Value, name: str) -> Value:
        span = span_of(value)
        if name == "days":
            return value_of(span.days)
        if name in ("seconds", "microseconds"):
            part = t.divide if name == "seconds" else t.modulo
            return value_of(part(span.micros, t.integer(SECOND)))
        return super().attribute(m, value, name)

    def as_str(self, m: Machine, value: Value) -> Value:
        return str(value) if self.is_plain(value) else HIDDEN_TEXT

    def as_repr(self, m: Machine, value: Value) -> Value:
        return repr(value) if self.is_plain(value) else HIDDEN_TEXT


def require_zone(zone: Value) -> Value:
    if zone is not None and type(zone) is not timezone:
        raise Refusal("only the fixed time zones of `datetime.timezone` are supported")
    return zone
