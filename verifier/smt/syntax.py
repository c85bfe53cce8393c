"""Writing SMT-LIB's literals, and reading the values that a solver prints."""

import math
import re
import struct
from decimal import Decimal
from fractions import Fraction
from typing import Any

from verifier.terms import Exact

_TOKEN = re.compile(r"[()]|[^\s()]+")
_SPECIAL_FLOATS = {"+zero": 0.0, "-zero": -0.0, "+oo": math.inf, "-oo": -math.inf, "NaN": math.nan}


def _digits(number: int) -> str:
    # str() refuses ints of more than 4,300 digits.
    return str(number) if number.bit_length() < 2000 else f"{Decimal(number):f}"


def int_literal(number: int) -> str:
    return _digits(number) if number >= 0 else f"(- {_digits(-number)})"


def real_literal(number: Exact) -> str:
    text = f"{_digits(abs(number.numerator))}.0"
    if number.denominator != 1:
        text = f"(/ {text} {_digits(number.denominator)}.0)"
    return text if number >= 0 else f"(- {text})"


def float_literal(number: float) -> str:
    if math.isnan(number):
        return "(_ NaN 11 53)"
    bits = f"{int.from_bytes(struct.pack('>d', number), 'big'):064b}"
    return f"(fp #b{bits[0]} #b{bits[1:12]} #b{bits[12:]})"


def read_values(reply: str) -> list[Any]:
    """The values in a reply to `get-value`: bools, Fractions and floats, or None if irrational."""
    stack: list[list[Any]] = [[]]
    for token in _TOKEN.findall(reply):
        if token == "(":
            stack.append([])
        elif token == ")":
            finished = stack.pop()
            stack[-1].append(finished)
        else:
            stack[-1].append(token)
    return [_value(value) for _, value in stack[0][0]]


def _value(tree: Any) -> Any:
    match tree:
        case "true" | "false":
            return tree == "true"
        case str() if tree[0].isdigit():
            return Fraction(Decimal(tree))
        case ["-", operand] if (number := _value(operand)) is not None:
            return -number
        case ["/", top, bottom] if (number := _value(top)) is not None and _value(bottom):
            return number / _value(bottom)
        case ["_", name, _, _]:
            return _SPECIAL_FLOATS.get(name)
        case ["fp", sign, exponent, fraction]:
            high, middle, low = (int(f"0{part[1:]}", 0) for part in (sign, exponent, fraction))
            return struct.unpack(">d", (high << 63 | middle << 52 | low).to_bytes(8, "big"))[0]
    return None
