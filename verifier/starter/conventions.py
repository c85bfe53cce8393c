"""What an input's name suggests about its type and its values."""

import re
from datetime import date

from verifier.starter.protected import AGE, RACE, SEX, is_likely_protected, mentions, words_of

_BIRTH = r"\w*birth\w*|born|dob|yob|bday|geburt\w*|geboorte\w*|naissance|nacimiento"
_YEAR = r"\w*year|\w*jahr|yr|yob"
_FLAGS = (
    "female|male|married|pregnant|disabled|blind|black|white|hispanic|african|veteran|citizen"
    "|smoker|smoking|diabetes|diabetic|treated|treatment|hypertension|flag|enabled|eligible"
    "|student|employed|insured|retired|verheiratet|weiblich"
)
_MONEY = (
    r"\w*income|salary|wages?|pay|amount|price|cost|debt|balance|earnings|earned|expenses|assets"
    r"|savings|gains?|principal|gross|rent|revenue|\w*einkommen|\w*lohn|\w*gehalt|brutto|betrag"
)
MOST_MONEY = 1_000_000
_RANGES: tuple[tuple[str, str, float, float], ...] = (
    ("rate|ratio|fraction|share|probability|prob", "float", 0, 1),
    ("percent|percentage|pct", "float", 0, 100),
    (_MONEY, "float", 0, MOST_MONEY),
    (AGE, "int", 18, 100),
    ("children|kids|dependents|dependants|kinder|num|n|count", "int", 0, 20),
    ("years|jahre", "int", 0, 60),
    ("months|monate|term", "int", 0, 480),
    ("hours|weeks|days", "int", 0, 400),
    ("height", "float", 1, 250),
    (r"\w*weight|kg", "float", 1, 500),
    ("bp|sbp|dbp|systolic|diastolic", "float", 40, 250),
    ("bmi", "float", 10, 70),
    ("cholesterol|hdl|ldl|glucose|e?gfr", "float", 1, 500),
    ("total|sum", "float", 0, MOST_MONEY),
    ("month|monat", "int", 1, 12),
    ("day", "int", 1, 28),
)
_SEXES = (
    ("female", "male"),
    ("f", "m"),
    ("woman", "man"),
    ("women", "men"),
    ("weiblich", "männlich"),
    ("w", "m"),
)


def is_flag(name: str) -> bool:
    words = words_of(name)
    asks = words[1:] and words[0] in ("is", "has", "was", "use", "can", "allow", "ist", "hat")
    return bool(asks) or (mentions(name, _FLAGS) and not number_range(name))


def is_date(name: str) -> bool:
    is_part = mentions(name, f"{_YEAR}|month|weight|rate|place|country|{AGE}|ort")
    dated = mentions(name, r"date|\w*birthdate|\w+(?<!up|li|di|an)date|\w*datum|fecha|today")
    return dated or (mentions(name, _BIRTH) and not is_part and not mentions(name, r"\w*place"))


def is_calendar_year(name: str) -> bool:
    return mentions(name, _YEAR) and not mentions(name, f"{_BIRTH}|per|{_MONEY}")


def is_category(name: str) -> bool:
    kinds = r"status|type|kind|code|class|category|group|mode|\w*klasse"
    return not number_range(name) and (is_likely_protected(name) or mentions(name, kinds))


def is_word(name: str) -> bool:
    """Whether it is likely to hold a string."""
    words = "name|status|religion|nationality|country|city|state|postcode|zipcode|zip|occupation"
    return mentions(name, f"{SEX}|{RACE}|{words}") and not number_range(name)


def number_range(name: str) -> tuple[str, float, float] | None:
    """The usual type and the usual ends of a number of this name."""
    if mentions(name, _BIRTH) and mentions(name, _YEAR):
        return "int", 1900, 2030
    if is_calendar_year(name):
        return "int", 1990, 2040
    return next((found[1:] for found in _RANGES if mentions(name, found[0])), None)


def date_range(name: str) -> tuple[date, date]:
    if mentions(name, _BIRTH):
        return date(1920, 1, 1), date(2025, 12, 31)
    return date(1990, 1, 1), date(2040, 12, 31)


def usual_sets(name: str) -> list[tuple[str, ...]]:
    """The ways in which programs spell the groups of this attribute."""
    if mentions(name, SEX):
        return [("female", "male"), ("F", "M"), ("Female", "Male"), ("f", "m")]
    if mentions(name, RACE):
        return [("asian", "black", "white"), ("Asian", "Black", "White")]
    return []


def with_both_sexes(values: list[str]) -> list[str]:
    """Adds `Male` to `Female`, `f` to `m`, and so on."""
    folded = {value.casefold() for value in values}
    if any(folded.issuperset(pair) for pair in _SEXES):
        return values
    for pair in _SEXES:
        for value in (value for value in values if value.casefold() in pair):
            other = pair[1 - pair.index(value.casefold())]
            cased = other.upper() if value.isupper() else other.title()
            return [*values, other if re.match("[a-z]", value) else cased]
    return values
