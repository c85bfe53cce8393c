"""Plain values as people read them."""

from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from fractions import Fraction

from verifier.results.values import Member, Record

_LONGEST_POSITIONAL_EXPONENT = 60


def show(value: object) -> str:
    """Much as Python prints it, but with exact numbers bare and sets in a fixed order."""
    match value:
        case bool():
            return str(value)
        case int():
            # Decimal has no limit on digits, as `str` of an int has.
            return str(Decimal(value))
        case Decimal():
            return decimal_text(value)
        case Fraction():
            return _point_text(value) or fraction_text(value)
        case date() | time():
            return value.isoformat()
        case Member():
            return f"{value.type}.{value.name}"
        case Record():
            return f"{value.type}({', '.join(f'{k}={show(v)}' for k, v in value.fields)})"
        case tuple():
            return f"({', '.join(map(show, value))}{',' if len(value) == 1 else ''})"
        case list():
            return f"[{', '.join(map(show, value))}]"
        case frozenset() | set():
            return f"{{{', '.join(map(show, in_order(value)))}}}" if value else "set()"
        case dict():
            return f"{{{', '.join(f'{show(k)}: {show(v)}' for k, v in value.items())}}}"
    return repr(value)


def in_order(items: frozenset[object] | set[object]) -> list[object]:
    """Integers by size, then the rest by their text, whatever the hash seed."""
    return sorted(items, key=lambda item: (0, item) if isinstance(item, int) else (1, show(item)))


def decimal_text(value: Decimal) -> str:
    if value.is_finite() and abs(value.adjusted()) <= _LONGEST_POSITIONAL_EXPONENT:
        return format(value, "f")
    return str(value)


def fraction_text(value: Fraction) -> str:
    numerator = show(value.numerator)
    return numerator if value.denominator == 1 else f"{numerator}/{show(value.denominator)}"


def _point_text(value: Fraction) -> str | None:
    for places in range(1, 7):
        if value.denominator > 1 and 10**places % value.denominator == 0:
            return decimal_text(Decimal(f"{show(int(value * 10**places))}e-{places}"))
    return None


def assignments(values: Mapping[str, object]) -> str:
    """Names with their values, as in `age = 30, income = 1200`."""
    return ", ".join(f"{name} = {show(value)}" for name, value in values.items())
