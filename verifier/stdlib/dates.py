"""The `datetime` module. With known arguments, CPython does the work."""

import re
from collections.abc import Callable
from datetime import MAXYEAR, MINYEAR, UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache, partial, wraps

from verifier import terms as t
from verifier.stdlib import clocks
from verifier.stdlib.native import Known, attempted, on_known
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import models
from verifier.symex.core.settings import Setting
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    UNBOUND,
    Builtin,
    Class,
    RecordField,
    Value,
    model_of,
    record,
    term_of,
    type_of,
    value_of,
)
from verifier.symex.data import operators, text
from verifier.symex.data.scalars import as_index, by_cases, exact, reject
from verifier.symex.kinds import dates
from verifier.symex.kinds.dates import DAY, METHODS, SECOND, UNITS, moment, opened, outside
from verifier.terms import Op, Opaque, Term, calendar
from verifier.terms.core import ONE, ZERO

DATETIME = Library({"MINYEAR": MINYEAR, "MAXYEAR": MAXYEAR, "UTC": UTC})
INTRINSICS = Library()
_FIELDS = {date: ("year", "month", "day"), time: (*UNITS, "tzinfo")}
_FIELDS[datetime] = _FIELDS[date] + _FIELDS[time]
_SPANS = {"days": DAY, "seconds": SECOND, "microseconds": 1, "milliseconds": 1000}
_SPANS |= {"minutes": 60 * SECOND, "hours": 3600 * SECOND, "weeks": 7 * DAY}
_PORTABLE_FORMAT = re.compile(r"(?:[^%\0\ud800-\udfff]|%[aAbBdfGHIjmMpSuUVwWyYzZ%])*")
_ISO_DATE = "%Y-%m-%d"
_ISO_FORMATS: dict[type, str] = {date: _ISO_DATE, datetime: f"{_ISO_DATE}T%H:%M", time: "%H:%M"}
Implementation = Callable[..., Value]


def _builtin(name: str, real: Implementation, model: Implementation) -> Builtin:
    """Calls the real function if every argument is known, and else the model."""

    @wraps(model)
    def run(m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
        if "fold" in keywords:
            raise Refusal("`fold` is not supported")
        given = (*arguments, *keywords.values())
        if all(type(one) in SCALARS or model_of(one).is_plain(one) for one in given):
            return attempted(m, partial(real, *arguments, **keywords))
        return model(m, *arguments, **keywords)

    return _scalar(name, run)


def _scalar(name: str, model: Implementation) -> Builtin:
    builtin = Builtin(name, model)
    builtin.scalar = True
    return builtin


def _method(name: str, *types: type) -> Callable[[Implementation], Implementation]:
    def register(model: Implementation) -> Implementation:
        for type_ in types:
            METHODS[type_][name] = _builtin(name, getattr(type_, name), model)
        return model

    return register


def c_int(m: Machine, value: Value) -> Term:
    """An argument that CPython converts to an `int` of C."""
    number = exact(as_index(m, value))
    m.fail_if(outside(number, -(2**31), 2**31 - 1), OverflowError)
    return number


def _named(names: tuple[str, ...], given: tuple[Value, ...], more: Value) -> dict[str, Value]:
    if len(given) > len(names) or not more.keys() <= set(names[len(given) :]):
        raise Refusal("these arguments do not fit a date or a duration")
    return dict(zip(names, given, strict=False), **more)


def _replace(m: Machine, base: Value, /, *arguments: Value, **keywords: Value) -> Value:
    old = opened(base)
    given = _named(_FIELDS[old.type], arguments, keywords)
    zone = dates.require_zone(given.get("tzinfo", old.zone))
    numbers = given.keys() - {"tzinfo"}
    new = {name: c_int(m, given[name]) for name in _FIELDS[old.type] if name in numbers}
    day = old.day
    if not new.keys().isdisjoint(_FIELDS[date]):
        year, month, number = (new.get(name, getattr(day, name)) for name in _FIELDS[date])
        exists = calendar.exists(year, month, number)
        if month is day.month and number is day.day:  # Only a leap day can fail.
            is_leap_day = t.and_(t.eq(month, t.integer(2)), t.eq(number, t.integer(29)))
            exists = t.or_(t.not_(is_leap_day), calendar.is_leap(year))
        m.fail_if(t.not_(exists), ValueError)
        m.fail_if(outside(year, MINYEAR, MAXYEAR) if "year" in new else t.FALSE, ValueError)
        day = calendar.from_fields(year, month, number)
    micros = old.micros
    if not new.keys().isdisjoint(UNITS):
        for name in filter(new.__contains__, UNITS):
            m.fail_if(outside(new[name], 0, UNITS[name][1] - 1), ValueError)
        fields = {name: exact(m.attribute(base, name)) for name in UNITS} | new
        micros = t.weighted_sum(t.INT, ((fields[name], size) for name, (size, _) in UNITS.items()))
    return moment(old.type, day, micros, zone)


_method("replace", date, datetime, time)(_replace)


def _construct(type_: Value, m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
    given = _named(_FIELDS[type_], arguments, keywords)
    if type_ is not time and not given.keys() >= set(_FIELDS[date]):
        m.fail(TypeError)
    return _replace(m, type_.min, **given)


def _timedelta(m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
    given = _named(tuple(_SPANS), arguments, keywords)
    for value in given.values():
        if type_of(value) not in (int, bool, float):
            reject(m, value)
    if any(type_of(value) is float for value in given.values()):
        return _inexact_timedelta(m, given)
    days = ((exact(x), _SPANS[name] // DAY) for name, x in given.items())
    micros = ((exact(x), _SPANS[name] % DAY) for name, x in given.items())
    return dates.duration(m, t.weighted_sum(t.INT, days), t.weighted_sum(t.INT, micros))


def _inexact_timedelta(m: Machine, given: dict[str, Value]) -> Value:
    """How CPython rounds fractions of a unit is left to CPython."""
    names = tuple(given)

    def micros(*values: Value) -> int:
        try:
            return timedelta(**dict(zip(names, values, strict=True))) // timedelta.resolution
        except (OverflowError, ValueError):
            return 2**40 * DAY

    amounts = [term_of(value) for value in given.values()]
    is_nan = t.any_of(t.isnan(amount) for amount in amounts if amount.sort is t.FLOAT)
    m.give_up_if(is_nan, "a duration of NaN is not modelled")
    return dates.duration(m, ZERO, Opaque(f"timedelta{names}", t.INT, micros)(*amounts))


def _declare(type_: Value, model: Implementation, **attributes: Value) -> None:
    made = DATETIME[type_.__name__] = _builtin(type_.__name__, type_, model)
    constants = {name: getattr(type_, name) for name in ("min", "max", "resolution")}
    made.type, made.attributes = type_, constants | attributes


def _from_ordinal(type_: Value, m: Machine, ordinal: Value, /) -> Value:
    number = c_int(m, ordinal)
    m.fail_if(outside(number, 1, calendar.LAST_ORDINAL), ValueError)
    return moment(type_, calendar.from_ordinal(number))


def _combine(m: Machine, day: Value, clock: Value, /) -> Value:
    if type_of(day) not in (date, datetime) or type_of(clock) is not time:
        reject(m, day, clock)
    return moment(datetime, opened(day).day, opened(clock).micros, opened(clock).zone)


def _parsed(
    m: Machine, type_: type, written: Value, how: str, parse: Callable[[str], Value]
) -> Value:
    """Parses an unknown text. A proof knows that equal texts give equal moments."""
    if type_of(written) is not str:
        reject(m, written)
    is_date = written.op is Op.CALL and written.function.name == "str of date"
    if is_date and type_ is not time and how in ("ISO", _ISO_DATE):
        return moment(type_, calendar.from_ordinal(written.args[0])._replace(simplest="either"))

    @lru_cache(1024)
    def numbers(known: str) -> tuple[int, int, int]:
        """The ordinal, the microseconds, and 0, or else 1 for an error and 2 for a time zone."""
        try:
            found = opened(parse(known))
        except (ValueError, OverflowError):
            return 1, 0, 1
        return found.day.ordinal.payload, found.micros.payload, 2 if found.zone else 0

    def part(at: int, low: int, high: int) -> Term:
        name = f"part {at} of a {type_.__name__} in the format {how}"
        function = Opaque(name, t.INT, lambda s: numbers(s)[at], lambda _: (low, high, False))
        function.example = partial(_example, _ISO_FORMATS[type_] if how == "ISO" else how)
        return function(written)

    problem = part(2, 0, 1 if how != "ISO" or type_ is date else 2)
    m.give_up_if(t.eq(problem, t.integer(2)), "a time zone in an unknown text is not modelled")
    m.fail_if(t.eq(problem, ONE), ValueError)
    day = calendar.from_ordinal(part(0, 1, calendar.LAST_ORDINAL))
    return moment(type_, day, ZERO if type_ is date else part(1, 0, DAY - 1))


def _example(pattern: str, number: int) -> str:
    """A moment in this format: in that year, on the day with that ordinal, or else any."""
    first, last = date(1900, 1, 1).toordinal(), date(2100, 1, 1).toordinal()
    day = datetime.fromordinal(first + (number - first) % (last - first))
    if 1000 <= number <= MAXYEAR:
        day = datetime(number, 1, 1)
    return (day + timedelta(seconds=number % (DAY // SECOND))).strftime(pattern)


def _from_iso(type_: Value) -> Builtin:
    def model(m: Machine, written: Value, /) -> Value:
        return _parsed(m, type_, written, "ISO", type_.fromisoformat)

    return _builtin("fromisoformat", type_.fromisoformat, model)


def _require_format(m: Machine, pattern: Value, unknown: str = "") -> None:
    if type(pattern) is not str or not _PORTABLE_FORMAT.fullmatch(pattern):
        raise Refusal("this format of a date is not supported")
    codes = re.findall("%(.)", pattern)
    if any(code in "aAbBpcxX" for code in codes):
        m.rely_on(Setting.LOCALE)
    if any(code in unknown for code in codes) or (unknown and len(set(codes)) < len(codes)):
        raise Refusal("this format of a date is not supported")


def _strptime(m: Machine, written: Value, pattern: Value, /) -> Value:
    def parse(known: Value) -> Value:
        # The names of time zones differ between machines.
        _require_format(m, known, "Z" if type(written) is str else "zZ")
        if type(written) is str:
            return attempted(m, datetime.strptime, written, known)
        return _parsed(m, datetime, written, known, lambda s: datetime.strptime(s, known))

    return by_cases(m, (pattern,), parse, "this format")


def _as_digits(m: Machine, day: calendar.Day, pattern: str) -> tuple[Value] | None:
    """The text for a pattern such as `%Y%m%d`, as that of a number, which `int` can then undo."""
    if not re.fullmatch("(%Y)?(%[md])*", pattern) or not pattern:
        return None
    if "Y" in pattern and (day.year.low is None or day.year.low < 1000):
        return None
    number = ZERO
    for code in pattern[1::2]:
        field = {"Y": day.year, "m": day.month, "d": day.day}[code]
        number = t.weighted_sum(t.INT, ((number, 100), (field, 1)))
    return (text.formatted(m, value_of(number), "" if "Y" in pattern else f"0{len(pattern)}d"),)


def _strftime(m: Machine, value: Value, format: Value) -> Value:
    def render(pattern: Value) -> Value:
        _require_format(m, pattern)
        year = opened(value).day.year
        # C libraries differ on whether they pad a short year.
        if pattern == _ISO_DATE and year.low is not None and year.low >= 1000:
            return dates.text_of(moment(date, opened(value).day), "str", str)
        if type_of(value) is not time and (digits := _as_digits(m, opened(value).day, pattern)):
            return digits[0]
        has_time = re.search("%[fHIMpSzZ]", pattern) or type_of(value) is time
        shown = value if has_time else moment(date, opened(value).day)
        return dates.text_of(shown, f"strftime {pattern!r}", lambda x: x.strftime(pattern))

    return by_cases(m, (format,), render, "this format")


for _type in (date, datetime, time):
    METHODS[_type]["strftime"] = _scalar("strftime", _strftime)
_method("isoformat", date)(lambda m, value, /: dates.text_of(value, "str", str))
_method("toordinal", date, datetime)(lambda m, value, /: value_of(opened(value).day.ordinal))
_method("weekday", date, datetime)(lambda m, x, /: value_of(calendar.weekday(opened(x).day)))
_method("date", datetime)(lambda m, value, /: moment(date, opened(value).day))
_method("time", datetime)(lambda m, x, /: moment(time, opened(time.min).day, opened(x).micros))


@_method("isoweekday", date, datetime)
def _iso_weekday(m: Machine, value: Value, /) -> Value:
    return value_of(t.add(calendar.weekday(opened(value).day), ONE))


_ISO_WEEK_DATE = Class("datetime.IsoCalendarDate", "datetime", 0)
_ISO_WEEK_DATE.kind, _ISO_WEEK_DATE.unmodelled = "namedtuple", ("_",)
_ISO_WEEK_DATE.fields = tuple(RecordField(x, None, None) for x in ("year", "week", "weekday"))


def _iso_calendar(m: Machine, value: Value, /) -> Value:
    year, week = map(value_of, calendar.iso_week(opened(value).day))
    return record(_ISO_WEEK_DATE, (year, week, _iso_weekday(m, value)))


_STRUCT_TIME = Class("time.struct_time", "time", 0)
_STRUCT_TIME.kind, _STRUCT_TIME.unmodelled = "namedtuple", ("_", "tm_", "n_")
_TIME_FIELDS = "year mon mday hour min sec wday yday isdst"
_STRUCT_TIME.fields = tuple(RecordField(f"tm_{x}", None, None) for x in _TIME_FIELDS.split())


def _time_tuple(m: Machine, value: Value, /) -> Value:
    day, has_time = opened(value).day, type_of(value) is datetime
    clock = [m.attribute(value, x) if has_time else 0 for x in ("hour", "minute", "second")]
    in_year = t.add(t.subtract(day.ordinal, calendar.from_fields(day.year, ONE, ONE).ordinal), ONE)
    fields = map(value_of, (day.year, day.month, day.day))
    places = map(value_of, (calendar.weekday(day), in_year))
    return record(_STRUCT_TIME, (*fields, *clock, *places, -1))


for _type in (date, datetime):
    METHODS[_type]["isocalendar"] = _scalar("isocalendar", _iso_calendar)
    METHODS[_type]["timetuple"] = _scalar("timetuple", _time_tuple)


@_method("isoformat", datetime, time)
def _isoformat(m: Machine, value: Value, /, *arguments: Value, **options: Value) -> Value:
    if any(type(option) is not str for option in (*arguments, *options.values())):
        raise Refusal("`isoformat` is not supported with these arguments")

    def render(known: Value) -> str:
        return str(known.isoformat(*arguments, **options))

    attempted(m, render, dates.real(type_of(value), 1, 0, None))
    return dates.text_of(value, f"isoformat {arguments} {options}", render)


@_method("total_seconds", timedelta)
def _total_seconds(m: Machine, value: Value, /) -> Value:
    return operators.binary(m, "/", value_of(dates.total_micros(value)), SECOND)


def _as_zone(m: Machine, value: Value, tz: Value = UNBOUND) -> Value:
    one = opened(value)
    if one.zone is None or type(tz) is not timezone:
        raise Refusal("this depends on the time zone of the machine")
    if tz == one.zone:
        m.give_up_if(outside(one.day.ordinal, 2, calendar.LAST_ORDINAL - 1), "this may overflow")
    for offset in (-dates.offset_of(one.zone), dates.offset_of(tz)) if tz != one.zone else ():
        one = opened(dates.shifted(m, one, ZERO, t.integer(offset)))
    return moment(datetime, one.day, one.micros, tz)


METHODS[datetime]["astimezone"] = _scalar("astimezone", _as_zone)
_declare(timedelta, _timedelta)
_declare(time, partial(_construct, time), fromisoformat=_from_iso(time))
for _type in (date, datetime):
    _declare(
        _type,
        partial(_construct, _type),
        fromisoformat=_from_iso(_type),
        fromordinal=_builtin("fromordinal", _type.fromordinal, partial(_from_ordinal, _type)),
        today=Builtin("today", partial(clocks.today, _type)),
    )
DATETIME["datetime"].attributes |= {
    "combine": _builtin("combine", datetime.combine, _combine),
    "strptime": _scalar("strptime", _strptime),
    "now": _scalar("now", clocks.now),
    "utcnow": Builtin("utcnow", clocks.utc_now),
}
DATETIME.function("timezone", type_=timezone)(on_known(timezone, "timezone"))
DATETIME["timezone"].attributes = {"utc": UTC}


@models(timezone)
class ZoneModel(Known[timezone]):
    def has_identity(self, value: timezone) -> bool:
        return value is UTC


@INTRINSICS.function("add_months", scalar=True)
def _add_months(
    m: Machine, value: Value, years: Value, months: Value, checked: bool = True
) -> Value:
    one = opened(value)
    day = calendar.add_months(one.day, exact(years), exact(months))
    if checked:
        m.fail_if(outside(day.year, -(2**31), 2**31 - 1), OverflowError)
        m.fail_if(outside(day.year, MINYEAR, MAXYEAR), ValueError)
    return moment(one.type, day, one.micros, one.zone)


@INTRINSICS.function("in_month_of", scalar=True)
def _in_month_of(m: Machine, value: Value, other: Value) -> Value:
    one, month = opened(value), opened(other).day[:2]
    return moment(one.type, calendar.in_month(one.day, *month), one.micros, one.zone)
