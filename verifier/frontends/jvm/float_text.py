"""The text that OpenJDK 17 gives a double or a float. It is not always the shortest."""

import math
from fractions import Fraction


def float_text(x: float, *, single: bool = False) -> str:
    if not math.isfinite(x):
        return "NaN" if math.isnan(x) else "Infinity" if x > 0 else "-Infinity"
    sign = "-" if math.copysign(1, x) < 0 else ""
    if x == 0:
        return f"{sign}0.0"
    digits, exponent = decimal_digits(abs(x), single=single)
    if not -3 <= exponent < 7:
        return f"{sign}{digits[0]}.{digits[1:] or 0}E{exponent}"
    if exponent < 0:
        return f"{sign}0.{'0' * (-exponent - 1)}{digits}"
    return f"{sign}{digits[: exponent + 1].ljust(exponent + 1, '0')}.{digits[exponent + 1 :] or 0}"


def decimal_digits(x: float, *, single: bool = False) -> tuple[str, int]:
    """The digits of a positive number, and the power of ten of the first."""
    fraction, size = math.frexp(x)
    precision = min(24, size + 149) if single else min(53, size + 1074)
    if x == math.floor(x) and size <= 63:
        # A whole number keeps all its digits, but for those below a quarter of its last bit.
        lost = len(str(2 ** (size - precision - 2))) - 1 if size - precision > 3 else 0
        whole = str((int(x) + 10**lost // 2) // 10**lost * 10**lost)
        return whole.rstrip("0"), len(whole) - 1
    margin = Fraction(2) ** (size - precision - 1 - (fraction == 0.5))
    return _free_format(Fraction(x), margin)


def _free_format(x: Fraction, margin: Fraction) -> tuple[str, int]:
    """Steele and White's method: stops at the first digit that comes within the margin."""
    exponent = math.floor(math.log10(x)) + 1
    while Fraction(10) ** exponent > x + margin:
        exponent -= 1
    unit, count = Fraction(10) ** exponent, 1
    while True:
        whole, rest = divmod(x, unit)
        is_low, is_high = rest < margin, rest + margin > unit
        # Scientific notation has at least two digits.
        if (is_low or is_high) and (count > 1 or -3 <= exponent < 8 or not whole):
            break
        unit, count = unit / 10, count + 1
    if is_high and (not is_low or 2 * rest > unit or (2 * rest == unit and whole % 2)):
        whole += 1
    text = str(whole)
    return text.rstrip("0").ljust(min(count, len(text)), "0"), exponent + len(text) - count
