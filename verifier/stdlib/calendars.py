"""The `calendar` module."""

import calendar as real
from enum import IntEnum

from verifier import terms as t
from verifier.stdlib.dates import c_int
from verifier.stdlib.registry import Library
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, Class, EnumMember, Value, type_of, value_of
from verifier.symex.data.scalars import exact
from verifier.symex.kinds.dates import outside
from verifier.symex.language.enums import BASES
from verifier.terms import Term, calendar
from verifier.terms.core import ONE

CALENDAR = Library({"IllegalMonthError": exception_class(real.IllegalMonthError)})
_WEEKDAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")


def _declare(enum: type[IntEnum]) -> None:
    """Adds an enum whose members are also names of the module, and are shown as such."""
    cls = CALENDAR[enum.__name__] = Class(enum.__name__, "calendar", 0, BASES["IntEnum"].ancestors)
    cls.kind, cls.mixin, cls.prints_value = "enum", int, True
    cls.label = f"{cls.name} calendar"
    shown = cls.cell("__repr__").value = Builtin("__repr__", _shown)
    shown.binds = True
    for each in enum:
        member = EnumMember(cls, each.name, each.value, 0)
        CALENDAR[each.name] = cls.cell(each.name).value = cls.members[each.name] = member


def _shown(m: Machine, member: Value, /) -> Value:
    if type(member) is not EnumMember or member.cls.module != "calendar":
        raise Refusal("this use of `__repr__` is not supported")
    return f"calendar.{member.name}"


# Weekdays are ints up to Python 3.11. Later they are members of `Day`, and there is a `Month`.
CALENDAR.update((name, number) for number, name in enumerate(_WEEKDAYS))
for _name in vars(real).keys() & {"Day", "Month"}:
    _declare(getattr(real, _name))


def _as_weekday(number: Term) -> Value:
    if "Day" not in CALENDAR:
        return value_of(number)
    return select([(t.eq(number, t.integer(n)), CALENDAR[x]) for n, x in enumerate(_WEEKDAYS)])


def _whole(number: Value) -> Term:
    if type_of(number) not in (int, bool):
        raise Refusal("a year or a month must be an int")
    return exact(number)


@CALENDAR.function("isleap", scalar=True)
def _is_leap(m: Machine, year: Value) -> Value:
    return value_of(calendar.is_leap(_whole(year)))


@CALENDAR.function("weekday", scalar=True)
def _weekday(m: Machine, year: Value, month: Value, day: Value) -> Value:
    fields = _whole(year), c_int(m, month), c_int(m, day)
    m.fail_if(t.not_(calendar.exists(*fields)), ValueError)
    return _as_weekday(calendar.weekday(calendar.from_fields(*fields)))


@CALENDAR.function("monthrange", scalar=True)
def _month_range(m: Machine, year: Value, month: Value) -> Value:
    number = _whole(month)
    m.fail_if(outside(number, 1, 12), real.IllegalMonthError)
    first = calendar.from_fields(_whole(year), number, ONE)
    return _as_weekday(calendar.weekday(first)), value_of(calendar.days_in_month(*first[:2]))
