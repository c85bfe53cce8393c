"""The values that a variable can take."""

import math
from fractions import Fraction
from typing import Any

from verifier.terms import BOOL, FLOAT, INT, STR, Exact, Op, Term
from verifier.terms.floats import nearest_float
from verifier.terms.ranges import clamp
from verifier.terms.rounding import decimal_places

_DECIMAL_PLACES = 12
_MOST_CATEGORIES = 64


def fit(variable: Term, number: Any) -> Any:
    """A value of a numeric variable at or near a finite number."""
    number = clamp(number, (variable.low, variable.high))
    if variable.sort is FLOAT:
        value = number if isinstance(number, float) else nearest_float(number)
        return value if math.isfinite(value) else math.nextafter(value, 0.0)
    if variable.sort is INT:
        return round(number)
    exact = Fraction(number)
    if variable.payload.decimal and decimal_places(exact.denominator) is None:
        return _nearby_decimal(variable, exact)
    return exact


def _nearby_decimal(variable: Term, number: Fraction) -> Fraction:
    unit = Fraction(1, 10**_DECIMAL_PLACES)
    while variable.low is None or variable.low != variable.high:
        for steps in (math.floor(number / unit), math.ceil(number / unit)):
            if allows(variable, steps * unit):
                return steps * unit
        unit *= unit
    return number


def allows(variable: Term, value: Any) -> bool:
    if variable.sort is BOOL or variable.sort is STR:
        return True
    if variable.sort is FLOAT and not math.isfinite(value):
        return False
    if variable.payload.decimal and decimal_places(value.denominator) is None:
        return False
    above = variable.low is None or value >= variable.low
    return bool(above and (variable.high is None or value <= variable.high))


def is_amount(term: Term) -> bool:
    """Whether the term has too many values for random testing to hit a given one."""
    if term.sort is INT and term.low is not None and term.high is not None:
        return bool(term.high - term.low > _MOST_CATEGORIES)
    return term.sort is not BOOL and term.sort is not STR and term.op is not Op.CONST


def magnitude(number: Exact) -> int:
    """About the exponent of the leading decimal digit."""
    return math.floor(math.log10(abs(number.numerator)) - math.log10(number.denominator))


def default_value(variable: Term) -> Any:
    """The default for a variable that does not matter: the value nearest to zero, or empty."""
    return False if variable.sort is BOOL else "" if variable.sort is STR else fit(variable, 0)


def neighbours(variable: Term, number: Any) -> list[Any]:
    """The variable's values at a finite number and just to either side of it."""
    centre = fit(variable, number)
    if variable.sort is FLOAT:
        around = [math.nextafter(centre, side) for side in (-math.inf, math.inf)]
    else:
        step = 1 if variable.sort is INT else Fraction(1, 100)
        around = [centre - step, centre + step]
    return [centre, *(value for value in around if allows(variable, value))]


def fresh_strings(taken: list[str], how_many: int) -> list[str]:
    names = (f"other{number or ''}" for number in range(len(taken) + how_many))
    return [name for name in names if name not in taken][:how_many]
