"""Moves the dates of a witness to the first of a year, or else of a month, where it stays one."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import Any

from verifier.kernel.goal import Goal
from verifier.provers.values import allows
from verifier.terms import Assignment, Term, and_, compile_terms
from verifier.terms.calendar import LAST_ORDINAL

DateAt = Callable[[int], date | None]
"""The date that an input has for a value of its variable."""


def rounded(goal: Goal, witness: Assignment, dates: Mapping[Term, DateAt]) -> dict[Term, Any]:
    """`dates` has the low variables first. A step of one in a variable is taken to be a day."""
    current = {variable: witness[variable] for variable in goal.variables}
    holds = compile_terms(goal.variables, [and_(goal.assumptions, goal.violation)])
    free = [v for v in dates if v in current and dates[v](current[v])]

    def move(variables: list[Term], days: int) -> bool:
        moved = current | {variable: current[variable] + days for variable in variables}
        if works := all(allows(v, moved[v]) for v in variables) and holds(*moved.values())[0]:
            current.update(moved)
        return bool(works)

    for at, variable in enumerate(free):
        twins = [v for v in free if goal.primed.get(variable) is v]
        alike = [variable, *(v for v in twins if current[v] == current[variable])]
        # Ages stay the same if the dates that are still to be rounded move along.
        for days in _steps(dates[variable](current[variable])):
            if not days or move(alike, days) or move(free[at:], days):
                break
    return current


def _steps(day: date | None) -> Iterator[int]:
    if day is not None:
        to_year, to_month = 1 - day.timetuple().tm_yday, 1 - day.day
        yield to_year
        if day.toordinal() + 366 < LAST_ORDINAL:
            yield (date(day.year + 1, 1, 1) - day).days
            yield to_month
            yield (date(day.year + day.month // 12, day.month % 12 + 1, 1) - day).days
