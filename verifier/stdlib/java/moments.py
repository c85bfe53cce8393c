"""Converts between a spec's dates and times and the library's records for them."""

from datetime import date, datetime
from importlib import import_module

from verifier import terms as t
from verifier.stdlib.java.runtime import Runtime
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Class, Value, record, term_of, value_of
from verifier.terms import calendar

KINDS = ("LocalDate", "LocalDateTime", "Date")
_MICROS = {"LocalDateTime": 1_000_000, "Date": 1_000}
"""The unit in which each counts the time of day."""


def imported(rt: Runtime, value: Value, cls: Class) -> Value:
    from verifier.symex.kinds.dates import opened

    given = opened(value)
    if given.zone is not None:
        raise Refusal(f"the spec gives a time with a zone where the program declares `{cls.name}`")
    day = record(rt.library("java.time.LocalDate"), map(value_of, given.day[:3]))
    if cls.name == "LocalDate":
        return day
    time = value_of(t.divide(given.micros, t.integer(_MICROS[cls.name])))
    if cls.name == "LocalDateTime":
        time = record(rt.library("java.time.LocalTime"), (time,))
    return record(cls, (day, time))


def exported(rt: Runtime, value: Value) -> Value:
    import_module("verifier.stdlib.dates")  # It has the methods, and is slow to import.
    from verifier.symex.kinds.dates import moment, outside

    kind = value.cls.name
    fields = [term_of(each) for each in (value if kind == "LocalDate" else value[0])]
    rt.m.give_up_if(outside(fields[0], 1, 9999), "a spec cannot see a year outside 1 to 9999")
    if kind == "LocalDate":
        return moment(date, calendar.from_fields(*fields))
    time = term_of(value[1] if kind == "Date" else value[1][0])
    micros = t.weighted_sum(t.INT, ((time, _MICROS[kind]),))
    return moment(datetime, calendar.from_fields(*fields), micros)
