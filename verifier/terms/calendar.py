"""The proleptic Gregorian calendar, as arithmetic on int terms. Day 1 is 1 January of the year 1.

The formulas count years from 1 March, so that a leap day is the last of its year.
"""

from itertools import accumulate
from typing import Literal, NamedTuple

from verifier.terms.arithmetic import divide, modulo
from verifier.terms.choice import ite
from verifier.terms.comparison import eq, le, lt
from verifier.terms.core import INT, Term, integer
from verifier.terms.linear import weighted_sum
from verifier.terms.logic import and_, any_of, not_, or_

LAST_ORDINAL = 3_652_059
"""31 December 9999."""
_LENGTHS_FROM_MARCH = (31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31)
_STARTS_FROM_MARCH = (0, *accumulate(_LENGTHS_FROM_MARCH))
_MARCH_TO_JANUARY = _STARTS_FROM_MARCH[10]


class Day(NamedTuple):
    """One day in both forms. Only the terms that a program uses reach a solver."""

    year: Term
    month: Term
    day: Term
    ordinal: Term
    simplest: Literal["fields", "ordinal", "either"] = "either"
    """The form to compare by. Both give the same answer, but one may spare a conversion."""


def _line(term: Term, factor: int, offset: int = 0) -> Term:
    return weighted_sum(INT, ((term, factor),), offset)


def _over(term: Term, divisor: int) -> Term:
    return divide(term, integer(divisor))


def _rest(term: Term, divisor: int) -> Term:
    return modulo(term, integer(divisor))


def _is(term: Term, value: int) -> Term:
    return eq(term, integer(value))


def is_leap(year: Term) -> Term:
    by_four = _is(_rest(year, 4), 0)
    if year.low is not None and year.high is not None and year.low > 1900 and year.high < 2100:
        return by_four
    return and_(by_four, or_(not_(_is(_rest(year, 100), 0)), _is(_rest(year, 400), 0)))


def days_in_month(year: Term, month: Term) -> Term:
    is_short = any_of(_is(month, short) for short in (4, 6, 9, 11))
    february = ite(is_leap(year), integer(29), integer(28))
    return ite(_is(month, 2), february, ite(is_short, integer(30), integer(31)))


def exists(year: Term, month: Term, day: Term) -> Term:
    """Whether the month and the day are in range. Any year is."""
    is_month = and_(le(integer(1), month), le(month, integer(12)))
    return and_(is_month, and_(le(integer(1), day), le(day, days_in_month(year, month))))


def from_fields(year: Term, month: Term, day: Term) -> Day:
    """The day with this year, month and day. It has a meaning only where the day `exists`."""
    years = weighted_sum(INT, ((year, 1), (ite(le(month, integer(2)), integer(1), integer(0)), -1)))
    start = integer(_STARTS_FROM_MARCH[9])
    for number in range(11, 0, -1):
        start = ite(le(month, integer(number)), integer(_STARTS_FROM_MARCH[number - 3]), start)
    parts = (years, 365), (_over(years, 4), 1), (_leap_days_dropped(_over(years, 100)), -1)
    ordinal = weighted_sum(INT, (*parts, (start, 1), (day, 1)), -_MARCH_TO_JANUARY)
    return Day(year, month, day, ordinal, "fields")


def _leap_days_dropped(centuries: Term) -> Term:
    """Three in every four centuries. It is one constant from 1900 to 2099."""
    return _over(_line(centuries, 3, 3), 4)


def from_ordinal(ordinal: Term) -> Day:
    days = _line(ordinal, 1, _MARCH_TO_JANUARY - 1)
    dropped = _leap_days_dropped(_over(_line(days, 4, 3), 146_097))
    # With the dropped leap days put back, every four years have 1,461 days.
    quarters = weighted_sum(INT, ((days, 4), (dropped, 4)), 3)
    into_year = _over(_rest(quarters, 1461), 4)
    month, start = integer(2), integer(_STARTS_FROM_MARCH[11])
    for passed in range(10, -1, -1):
        ends = integer(_STARTS_FROM_MARCH[passed + 1])
        month = ite(lt(into_year, ends), integer((passed + 2) % 12 + 1), month)
        start = ite(lt(into_year, ends), integer(_STARTS_FROM_MARCH[passed]), start)
    day = weighted_sum(INT, ((into_year, 1), (start, -1)), 1)
    # These two change no value, and give the term its bounds.
    day = ite(le(day, integer(1)), integer(1), day)
    day = ite(le(day, integer(31)), day, integer(31))
    year = _over(_line(quarters, 1, 4 * (365 - _MARCH_TO_JANUARY) + 1), 1461)
    return Day(year, month, day, ordinal, "ordinal")


def weekday(day: Day) -> Term:
    """0 for Monday to 6 for Sunday."""
    return _rest(_line(day.ordinal, 1, 6), 7)


def iso_week(day: Day) -> tuple[Term, Term]:
    """The ISO year and week, which are those of the week's Thursday."""
    thursday = weighted_sum(INT, ((day.ordinal, 1), (weekday(day), -1)), 3)
    year = from_ordinal(thursday).year
    new_year = from_fields(year, integer(1), integer(1)).ordinal
    weeks = _over(weighted_sum(INT, ((thursday, 1), (new_year, -1))), 7)
    return year, _line(_rest(weeks, 53), 1, 1)  # The remainder only gives the term its bounds.


def in_month(day: Day, year: Term, month: Term) -> Day:
    """The same day of another month, or that month's last day if it is too short."""
    if month is day.month:
        is_lost = and_(and_(_is(month, 2), _is(day.day, 29)), not_(is_leap(year)))
        return from_fields(year, month, ite(is_lost, integer(28), day.day))
    last = days_in_month(year, month)
    return from_fields(year, month, ite(le(day.day, last), day.day, last))


def add_months(day: Day, years: Term, months: Term) -> Day:
    if months is integer(0):
        return in_month(day, weighted_sum(INT, ((day.year, 1), (years, 1))), day.month)
    passed = weighted_sum(INT, ((day.month, 1), (months, 1)), -1)
    year = weighted_sum(INT, ((day.year, 1), (years, 1), (_over(passed, 12), 1)))
    return in_month(day, year, _line(_rest(passed, 12), 1, 1))


def sort_keys(a: Day, b: Day) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """Two rows of terms whose lexicographic order is that of the days."""
    if "fields" in (a.simplest, b.simplest) and "ordinal" not in (a.simplest, b.simplest):
        return a[:3], b[:3]
    return (a.ordinal,), (b.ordinal,)
