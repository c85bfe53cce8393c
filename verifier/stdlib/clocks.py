"""Clocks. The day is one input, and each reading of the time of day is another."""

from datetime import UTC, date, datetime

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.stdlib.draws import Kind, draw, require_run
from verifier.stdlib.registry import Library
from verifier.symex.core.ambient import Source
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import Value
from verifier.symex.data.scalars import exact
from verifier.symex.kinds import dates
from verifier.terms import Term, calendar
from verifier.terms.core import ZERO

TIME = Library()
_FIRST, _PLAIN, _LAST = (
    date(*day).toordinal() for day in ((1970, 1, 1), (2025, 1, 1), (2999, 12, 31))
)
_LOCAL, _UNIVERSAL = "date.today()", "datetime.now(UTC).date()"


def _day(m: Machine, name: str) -> Value:
    """Local time and UTC are independent here, which covers every time zone."""

    def value(days: Term) -> Value:
        day = calendar.from_ordinal(t.add(days, t.integer(_PLAIN)))
        return dates.moment(date, day._replace(simplest="either"))

    require_run(m)
    m.assume(Assumption.CLOCK)
    variable = t.variable(name, t.INT, _FIRST - _PLAIN, _LAST - _PLAIN)
    return m.ambient.read(
        name, Source((variable,), value, "date", lambda day: (day.toordinal() - _PLAIN,))
    )


def _reading(m: Machine, name: str, zone: Value = None) -> Value:
    day = dates.opened(_day(m, name)).day
    micros = draw(m, Kind("microseconds since midnight"), "time of day", t.integer(dates.DAY))
    return dates.moment(datetime, day, exact(micros), zone)


def today(type_: type, m: Machine) -> Value:
    return _day(m, _LOCAL) if type_ is date else _reading(m, _LOCAL)


def utc_now(m: Machine) -> Value:
    return _reading(m, _UNIVERSAL)


def now(m: Machine, tz: Value = None) -> Value:
    if dates.require_zone(tz) is None:
        return _reading(m, _LOCAL)
    universal = dates.opened(_reading(m, _UNIVERSAL, UTC))
    universal.zone = tz
    return dates.shifted(m, universal, ZERO, t.integer(dates.offset_of(tz)))


def _declare_counter(name: str, most_seconds: int) -> None:
    def read(kind: Kind, size: Term, m: Machine) -> Value:
        m.assume(Assumption.CLOCK)
        return draw(m, kind, kind.call, size)

    seconds = Kind(f"time.{name}()", 0.0, float(most_seconds))
    nanoseconds = Kind(f"time.{name}_ns()")
    TIME.function(name)(lambda m: read(seconds, ZERO, m))
    TIME.function(f"{name}_ns")(lambda m: read(nanoseconds, t.integer(most_seconds * 10**9), m))


for _name in ("time", "monotonic", "perf_counter", "process_time"):
    _declare_counter(_name, (_LAST + 1 - _FIRST) * 86_400)
