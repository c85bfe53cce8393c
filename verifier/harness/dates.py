"""Dates as inputs. One int counts the days, so that counting its values counts dates."""

from datetime import date, datetime
from fractions import Fraction
from importlib import import_module

from verifier import ir
from verifier import terms as t
from verifier.harness.domains import Encoding
from verifier.spec.model import Domain, Interval, Member
from verifier.symex.core.merging import fold, options_of
from verifier.symex.core.values import Value
from verifier.symex.data.scalars import exact
from verifier.terms import Term, calendar

KINDS: dict[str, type[date]] = {"date": date, "datetime": datetime}
EPOCH = date(2000, 1, 1).toordinal()
"""Days count from here, because a pair is shrunk towards zero."""


def holds_dates(part: Interval | Member) -> bool:
    if isinstance(part, Interval):
        return part.of_dates
    return isinstance(part.value, ir.Constant) and type(part.value.value) is date


def in_days(domain: Domain) -> Domain:
    """The same domain, with a number of days in place of each date."""

    def counted(part: Interval | Member) -> Interval | Member:
        if isinstance(part, Interval):
            low, high = part.low or 1, part.high or calendar.LAST_ORDINAL
            return Interval(Fraction(low - EPOCH), Fraction(high - EPOCH), part.step, part.weight)
        known = getattr(part.value, "value", None)
        days = known.toordinal() - EPOCH if type(known) is date else None
        return part._replace(value=ir.Constant(part.value.span, days))

    return domain._replace(parts=tuple(map(counted, domain.parts)))


def every_day() -> Interval:
    return Interval(Fraction(1 - EPOCH), Fraction(calendar.LAST_ORDINAL - EPOCH))


def dated(name: str, kind: str, days: Encoding) -> Encoding:
    """Turns an encoding of days into one of dates, or of all the moments of those days."""
    import_module("verifier.stdlib.dates")  # It has the methods, and is slow to import.
    from verifier.symex.kinds.dates import DAY, moment

    count = len(days.variables)

    def value(*terms: Term) -> Value:
        def on(number: Value) -> Value:
            day = calendar.from_ordinal(t.add(exact(number), t.integer(EPOCH)))
            return moment(KINDS[kind], day._replace(simplest="either"), *terms[count:])

        return fold(days.value(*terms[:count]), lambda one: None if one is None else on(one))

    clock = (t.variable(f"{name} (time)", t.INT, 0, DAY - 1),) if kind == "datetime" else ()
    # With None among the values, the time would count it many times over.
    finite = days.finite and not (clock and _has_none(days))
    return days._replace(variables=(*days.variables, *clock), value=value, finite=finite)


def _has_none(days: Encoding) -> bool:
    return any(option is None for option in options_of(days.value(*days.variables)))


def parsed(kind: str, text: str) -> date:
    """Reads an input in ISO format. It raises TypeError or ValueError."""
    found = KINDS[kind].fromisoformat(text)
    if getattr(found, "tzinfo", None):
        raise ValueError
    return found


def date_at(encoding: Encoding, index: int) -> date | None:
    """The day that an input has for a value of its first variable."""
    value = encoding.value(t.integer(index), *(t.integer(0) for _ in encoding.variables[1:]))
    return value and date.fromordinal(value.toordinal())
