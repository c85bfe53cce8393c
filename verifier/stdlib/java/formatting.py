"""`String.format`, for the conversions `s`, `d`, `f`, `b`, `c` and `n`, and `DecimalFormat`."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from verifier import terms as t
from verifier.frontends.jvm.float_text import float_text
from verifier.ir.primitives import compute
from verifier.stdlib.java.numbers import MODES, pure
from verifier.stdlib.java.runtime import Runtime, native
from verifier.stdlib.java.text import floating_text, text_of, units
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import HIDDEN_TEXT, UNBOUND, Record, Value
from verifier.symex.data import text
from verifier.symex.data.scalars import by_cases

_FIELD = re.compile(r"%([-+0,]*)([1-9]\d?)?(?:\.(\d\d?))?(.?)", re.DOTALL)
_FLAGS = {"s": "-", "b": "-", "c": "-", "d": "-+0,", "f": "-+0,", "n": "", "%": ""}
_WHOLE = ("Integer", "Long", "Short", "Byte", "BigInteger")


class _Field:
    def __init__(self, match: re.Match[str]) -> None:
        self.text, self.flags, self.kind = match[0], match[1], match[4]
        self.width, self.places = int(match[2] or 0), int(match[3] or 6)
        flags = set(self.flags)
        is_valid = (
            self.kind in _FLAGS
            and len(flags) == len(self.flags)
            and flags <= set(_FLAGS[self.kind])
            and len(flags & {"-", "0"}) <= bool(self.width)
            and not (match[3] and self.kind != "f")
            and not (self.width and self.kind in "n%")
        )
        if not is_valid:
            raise Refusal(f"the format `{self.text}` is not supported")

    def padded(self, string: str) -> str:
        spaces = " " * (self.width - len(units(string)))
        return string + spaces if "-" in self.flags else spaces + string

    def number(self, value: Fraction, is_negative: bool | None = None) -> str:
        places = self.places if self.kind == "f" else 0
        whole, rest = divmod(
            compute("round", abs(Fraction(value)) * 10**places, "half_up"), 10**places
        )
        digits = format(Decimal(whole), ",f" if "," in self.flags else "f")
        digits += f".{rest:0{places}}" if places else ""
        sign = "-" if value < 0 or is_negative else "+" * ("+" in self.flags)
        return self.padded(sign + digits.rjust((self.width - len(sign)) * ("0" in self.flags), "0"))

    def double(self, x: float) -> str:
        if not math.isfinite(x):
            return self.padded("+" * (x > 0 and "+" in self.flags) + float_text(x))
        return self.number(Fraction(float_text(x)), math.copysign(1, x) < 0)

    def of(self, rt: Runtime, value: Value) -> Value:
        name = "" if value is None else rt.class_of(value).name
        is_library = value is None or rt.described[rt.class_of(value)].is_library
        inside = value[0] if type(value) is Record else value
        if self.kind == "b":
            value = value if name == "Boolean" and is_library else value is not None
        if self.kind in "sb" or (self.kind, name, is_library) == ("c", "Character", True):
            shown = text_of(rt, value)
            if not self.width:
                return shown
            pad = pure(f"format {self.text}", t.STR, self.padded)
            return rt.m.split(shown, lambda one: one if one is HIDDEN_TEXT else pad(one))
        if is_library and self.kind == "f" and name in ("Double", "Float"):
            return floating_text(f"format {self.text}", self.double, inside)
        if is_library and name in {"d": _WHOLE, "f": ("BigDecimal",)}.get(self.kind, ()):
            return pure(f"format {self.text}", t.STR, self.number)(inside)
        return rt.give_up(f"`{self.text}` is given a value that does not fit it")


@native("format")
def _format(rt: Runtime, template: Value, array: Value) -> Value:
    def render(known: str, arguments: tuple[Value, ...]) -> Value:
        fields = [(match, _Field(match)) for match in _FIELD.finditer(known)]
        pieces, done, rest = list[Value](), 0, list(arguments)
        for match, field in fields:
            pieces.append(known[done : match.start()])
            done = match.end()
            if field.kind in "n%":
                pieces.append("\n" if field.kind == "n" else "%")
            elif rest:
                pieces.append(rt.m.split(rest.pop(0), lambda one, own=field: own.of(rt, one)))  # type: ignore[misc]
            else:
                rt.give_up("this format has more fields than arguments")
        return text.join([*pieces, known[done:]])

    def with_array(one: Value) -> Value:
        if one is None or one.peek("fill") is not UNBOUND or template is HIDDEN_TEXT:
            rt.give_up("this use of a format is not modelled")
        return by_cases(rt.m, (template, rt.m.read(one.peek("items"))), render, "this format")

    return rt.m.split(array, with_array)


def _patterned(pattern: str, value: Fraction, is_negative: bool, mode: int) -> str:
    whole, _, fraction = pattern.partition(".")
    units = abs(compute("round", Fraction(value) * 10 ** len(fraction), MODES[mode % len(MODES)]))
    before, after = divmod(units, 10 ** len(fraction))
    digits = f"{after:0{len(fraction)}}".rstrip("0").ljust(fraction.count("0"), "0")
    # A pattern without any zero still shows one before the point.
    is_bare = not before and "0" not in whole and "0" in fraction
    start = "" if is_bare else format(Decimal(before), ",f" if "," in whole else "f")
    return "-" * is_negative + "$" * ("$" in whole) + start + f".{digits}" * bool(digits)


@native("patterned")
def _decimal_format(rt: Runtime, pattern: Value, *rest: Value) -> Value:
    return pure("decimal format", t.STR, _patterned)(pattern, *rest)
