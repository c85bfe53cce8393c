"""Reads numbers, truth values and dates as people and spreadsheets spell them in a table.

A spelling with two readings is settled by the other cells of its column, or else refused.
"""

import re
from collections.abc import Iterable
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache

MISSING = ("", "none", "null", "na", "n/a", "#n/a")
"""The spellings of a missing value, in lower case."""
_TRUTHS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "wahr", "ja", "vrai", "oui"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "nein", "faux", "non"), False),
}
_MONTHS = (
    "january januar jänner janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_NUMBER = re.compile(r"([+-]?)([0-9.,' ]*[0-9][.,]?)([eE][+-]?[0-9]{1,4})?")
# The most common spelling, which cannot be a number with thousands set off.
_PLAIN_FRACTION = re.compile(r"-?[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,})")
_DATE = re.compile(r"(\w+)([-/. ]) ?(\w+)(?:\2|,) ?(\w+)\.?(?:,? (.+))?")
# Each turns another way of writing a date into one that `_DATE` knows.
_RESPELLINGS = (
    (re.compile(r"^(\d{4})(\d\d)(\d\d)$"), r"\1-\2-\3"),
    (re.compile(r"^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]"), r"\1-\2-\3"),
    (re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?,? "), ""),
    (re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b| de(?= )"), ""),
    (re.compile(r"(?<=[^\W\d])\.(?= )|\.(?= [^\W\d])"), ""),
    (re.compile(r"(?<=\d)t(?=\d)"), " "),
)
_TIME_ZONE = re.compile(r":\d\d(?:\.\d+)? ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)$")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_SPACING = _FULL_WIDTH | str.maketrans("\xa0\u202f\u2009\u2019\u2212", "   '-")


class BadCell(ValueError):
    """A cell cannot be read. The arguments are what is wrong with it, and a hint."""


def text_of(cell: str) -> str:
    """Strips outer spaces, and the `="007"` that keeps a spreadsheet from converting a text."""
    text = cell.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def truth_of(text: str) -> bool:
    if text.casefold() not in _TRUTHS:
        raise BadCell(
            f"`{text}` is not a truth value", "Write TRUE or FALSE, yes or no, or 1 or 0."
        )
    return _TRUTHS[text.casefold()]


def _readings(text: str) -> dict[str, Decimal]:
    """The number under each decimal mark with which the text is well formed."""
    if plain := _PLAIN_FRACTION.fullmatch(text):
        return {plain[1]: Decimal(text.replace(",", "."))}
    match = _NUMBER.fullmatch(text.translate(_SPACING))
    found = {}
    for mark, other in (".,", ",.") if match else ():
        assert match is not None
        whole, _, fraction = match[2].partition(mark)
        grouped = re.fullmatch(rf"[1-9]\d{{0,2}}([{other}' ])(\d{{2,3}}\1)*\d{{3}}|\d*", whole)
        if grouped and re.fullmatch(r"\d*", fraction):
            digits = re.sub(r"\D", "", whole) + (f".{fraction}" if fraction else "")
            found[mark] = Decimal(f"{match[1]}{digits}{match[3] or ''}")
    return found


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some of the numbers leave no doubt about."""
    marked = (_readings(text) for text in texts if "." in text or "," in text)
    return {mark for readings in marked if len(readings) == 1 for mark in readings}


def number_of(text: str, marks: set[str], *, whole: bool = False) -> Decimal:
    """`marks` are the decimal marks that the table is known to use."""
    if text.isascii() and text.isdigit():
        return Decimal(text)
    readings = _readings(text)
    if not readings:
        raise BadCell(f"`{text}` is not a number", "Write digits alone, without a unit or a `%`.")
    possible = set(readings.values())
    if len(possible) > 1 and len(marks) == 1:
        possible = {readings[mark] for mark in marks}
    if len(possible) > 1 and whole:
        possible = {number for number in possible if number == number.to_integral_value()}
    if len(possible) > 1:
        message = f"`{text}` could be {min(possible)} or {max(possible)}"
        raise BadCell(message, "Write numbers without separators between the thousands.")
    return possible.pop()


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    # A word that starts the names of no month, or of two, raises ValueError.
    (number,) = (n for n, names in enumerate(_MONTHS, 1) if word[2:] and f" {word}" in f" {names}")
    return number


@lru_cache(maxsize=1 << 16)
def _dates(text: str) -> dict[str, datetime]:
    """The moment under each order of day and month with which the text is well formed."""
    text = text.translate(_SPACING).lower()
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    match = _DATE.fullmatch(text) if "_" not in text else None
    if match is None:
        return {}
    a, separator, b, c, clock = match.groups()
    orders = {"day first": (c, b, a), "month first": (c, a, b)}
    if len(a) == 4 and a.isdigit():
        orders = dict.fromkeys(orders, (a, b, c))
    elif separator == "." or not b.isdigit() or not a.isdigit():
        orders = dict.fromkeys(orders, orders["day first" if a.isdigit() else "month first"])
    found = {}
    for order, (year, month, day) in orders.items() if len(a) == 4 or len(c) == 4 else ():
        try:
            found[order] = datetime.combine(date(int(year), _month(month), int(day)), _time(clock))
        except (ValueError, OverflowError):
            continue
    return found if all(len(year) == 4 for year, _, _ in orders.values()) else {}


def _time(clock: str | None) -> time:
    match = re.fullmatch(r"(\d\d?)(:[\d:.]+) ?([AP]M)?", (clock or "0:00").upper())
    if match is None:
        raise ValueError(clock)
    if match[3] and not 1 <= int(match[1]) <= 12:
        raise ValueError(clock)
    hour = int(match[1]) % 12 + 12 * (match[3] == "PM") if match[3] else int(match[1])
    return time.fromisoformat(f"{hour:02}{match[2]}")


def _separator(text: str) -> str:
    return text.lstrip("0123456789")[:1]


def date_orders(texts: Iterable[str]) -> set[tuple[str, str]]:
    """The orders of day and month that some dates leave no doubt about, with their separators."""
    readings = ((_separator(text), _dates(text)) for text in texts)
    return {(mark, order) for mark, found in readings if len(found) == 1 for order in found}


def moment_of(text: str, orders: set[tuple[str, str]]) -> datetime:
    readings, hint = _dates(text), "Write dates as in 1990-12-31."
    if not readings and _TIME_ZONE.search(text):
        raise BadCell(f"`{text}` has a time zone", "Write the time that the program is given.")
    if not readings and re.fullmatch(r"\d\d?([-/.])\w+\1\d\d\b.*", text):
        raise BadCell(f"`{text}` has no year of four digits", hint)
    if not readings:
        raise BadCell(f"`{text}` is not a date", hint)
    possible = set(readings.values())
    # Dates that are written in another way may come from another country.
    if len(possible) > 1 and len(orders) == 1 and min(orders)[0] == _separator(text):
        possible = {readings[min(orders)[1]]}
    if len(possible) > 1:
        raise BadCell(f"`{text}` could be {min(possible).date()} or {max(possible).date()}", hint)
    return possible.pop()
