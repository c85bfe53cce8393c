"""What the prelude needs beyond plain Python, as CPython runs it. `loader` has the models."""

import calendar
import sys
from collections.abc import Callable, Iterable
from typing import Any, NoReturn


def refuse(message: str, hint: str = "") -> NoReturn:
    """Refuses, at the program's line, a use that has not been compared with the real library."""
    raise NotImplementedError(message)


def fail(error: type[Exception]) -> NoReturn:
    """Raises an exception whose message is not modelled."""
    raise error


def opened(iterable: Iterable[Any]) -> Iterable[Any]:
    """Calls `iter` now, for a `for` loop that runs later."""
    return iter(iterable)


def read_ahead(iterable: Iterable[Any]) -> tuple[tuple[Any, ...], Callable[[], None]]:
    """All the items at once, and a function that refuses if they might by now be different.

    Making the items may have no effects and may not raise, as either would come too early.
    """
    try:
        return tuple(iterable), lambda: None
    except Exception as error:
        raise NotImplementedError from error


def by_cases(value: Any, function: Callable[[Any], Any], what: str) -> Any:
    """Calls the function on each value that a scalar can take, or each length of a tuple."""
    return function(value)


def fields_in_sys(name: str) -> tuple[Any, ...]:
    """The fields of a record such as `sys.version_info`, in the Python that runs the verifier."""
    return tuple(getattr(sys, name))


def add_months(moment: Any, years: int, months: int, checked: bool = True) -> Any:
    """Moves a date by whole months. `checked=False` promises that the year stays in range."""
    carried, month = divmod(moment.month - 1 + months, 12)
    return in_month_of(moment, moment.replace(moment.year + years + carried, month + 1, 1))


def in_month_of(moment: Any, other: Any) -> Any:
    """Moves a date to the month of another, or to that month's last day if it is too short."""
    last = calendar.monthrange(other.year, other.month)[1]
    return moment.replace(other.year, other.month, min(moment.day, last))
