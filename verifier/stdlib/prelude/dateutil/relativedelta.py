"""`relativedelta` of whole years, months, weeks and days, and the one between two dates."""

from datetime import date, datetime, timedelta
from typing import Any

from verifier.stdlib.intrinsics import add_months, fail, in_month_of, refuse

__all__ = ["relativedelta"]


def _split(amount: int, unit: int) -> tuple[int, int]:
    """The quotient and the remainder, both with the sign of the amount."""
    whole = amount // unit if amount >= 0 else -(-amount // unit)
    return whole, amount - whole * unit


def _as_datetime(value: Any) -> Any:
    return value if isinstance(value, datetime) else datetime.combine(value, datetime.min.time())


def _whole_months(end: Any, start: Any) -> Any:
    """How many whole months lie between two moments, as years and further months."""
    years, months = end.year - start.year, end.month - start.month
    reached = in_month_of(start, end)
    if end >= start:
        months -= end < reached
        return (years - 1, months + 12) if months < 0 else (years, months)
    months += end > reached
    return (years + 1, months - 12) if months > 0 else (years, months)


class relativedelta:
    def __init__(
        self,
        dt1: Any = None,
        dt2: Any = None,
        years: Any = 0,
        months: Any = 0,
        days: Any = 0,
        *,
        weeks: Any = 0,
        year: Any = None,
        month: Any = None,
        day: Any = None,
    ) -> None:
        self._rest = timedelta()
        """The part that is shorter than a day, with the sign of the whole."""
        if dt1 and dt2:
            self.year = self.month = self.day = None
            self._measure(dt1, dt2)
            return
        for amount in (years, months, days, weeks, year or 0, month or 0, day or 0):
            if type(amount) is not int:
                refuse("`relativedelta` is supported only with ints")
        carried, self.months = _split(months, 12)
        self.years, self.days = years + carried, days + 7 * weeks
        self.year, self.month, self.day = year, month, day

    def _measure(self, end: Any, start: Any) -> None:
        if not (isinstance(end, date) and isinstance(start, date)):
            fail(TypeError)
        if isinstance(end, datetime) or isinstance(start, datetime):
            end, start = _as_datetime(end), _as_datetime(start)
            if end.tzinfo is not None or start.tzinfo is not None:
                if end.tzinfo is None or start.tzinfo is None:
                    fail(TypeError)
                if end.tzinfo != start.tzinfo:
                    refuse("`relativedelta` between two time zones is not supported")
        self.years, self.months = _whole_months(end, start)
        # The result lies between the two, so it cannot be out of range.
        left = end - add_months(start, self.years, self.months, checked=False)
        self.days = left.days
        if isinstance(end, datetime):
            self.days = _split(left.days * 86_400 + left.seconds, 86_400)[0]
            self._rest = left - timedelta(self.days)

    @property
    def weeks(self) -> int:
        return _split(self.days, 7)[0]

    def _require_whole_days(self) -> None:
        if self._rest:
            refuse("this use of a `relativedelta` with hours or minutes is not supported")

    def _scaled(self, factor: int) -> "relativedelta":
        self._require_whole_days()
        years, months, days = self.years * factor, self.months * factor, self.days * factor
        return relativedelta(
            None, None, years, months, days, year=self.year, month=self.month, day=self.day
        )

    def __neg__(self) -> "relativedelta":
        return self._scaled(-1)

    def __add__(self, other: Any) -> Any:
        self._require_whole_days()
        if not isinstance(other, date):
            refuse("a `relativedelta` can only be added to a date")
        if not (self.year or self.month or self.day):
            return add_months(other, self.years, self.months) + timedelta(self.days)
        if not (1 <= (self.month or 1) <= 12 and 1 <= (self.year or 1) <= 9999):
            refuse("this `relativedelta` sets a year or month that does not exist")
        first = other.replace(self.year or other.year, self.month or other.month, 1)
        first = add_months(first, self.years, self.months)
        last = in_month_of(date(1, 1, 31), first).day
        return first.replace(day=min(self.day or other.day, last)) + timedelta(self.days)

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __sub__(self, other: Any) -> Any:
        refuse("nothing can be subtracted from a `relativedelta` here")

    def __mul__(self, factor: Any) -> "relativedelta":
        # The real class multiplies floats, which are exact for numbers of this size.
        if type(factor) is not int or not (abs(factor) < 2**20 > abs(self.years) + abs(self.days)):
            refuse("a `relativedelta` can only be multiplied by a small int")
        return self._scaled(factor)

    def __rmul__(self, factor: Any) -> Any:
        return self * factor

    def __truediv__(self, other: Any) -> Any:
        refuse("dividing a `relativedelta` is not supported")

    def __abs__(self) -> Any:
        refuse("`abs` of a `relativedelta` is not supported")

    def __eq__(self, other: object) -> bool:
        refuse("comparing a `relativedelta` is not supported")

    def __bool__(self) -> bool:
        is_set = self.year is not None or self.month is not None or self.day is not None
        return bool(self.years or self.months or self.days or self._rest or is_set)
