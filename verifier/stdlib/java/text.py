"""Intrinsics for strings. A string is held as code points, and indexed by UTF-16 units."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import reduce

from verifier import limits
from verifier import terms as t
from verifier.frontends.java.image import TO_STRING
from verifier.frontends.jvm.float_text import float_text
from verifier.results.assumptions import Assumption
from verifier.stdlib.java.numbers import bounded_scale, pure
from verifier.stdlib.java.runtime import NATIVES, Runtime, native
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import HIDDEN_TEXT, Value, term_of, type_of, value_of
from verifier.symex.data import text
from verifier.symex.data.scalars import by_cases
from verifier.terms import Op, Term
from verifier.terms.strings import structure
from verifier.terms.strings.methods import CONTAINS

_CONTROLS = "".join(map(chr, range(33)))
_SPACES = "\t\n\v\f\r\x1c\x1d\x1e\x1f \u1680\u2028\u2029\u205f\u3000" + "".join(
    chr(code) for code in range(0x2000, 0x200B) if code != 0x2007
)
_NUMERALS = {
    "integer": re.compile(r"[+-]?\d+"),
    "decimal": re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"),
    "double": re.compile(
        r"[+-]?(NaN|Infinity|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?[fFdD]?)"
    ),
}
_UNUSUAL_NUMERAL = re.compile(
    r"[+-]?0[xX].*|.*[eE][+-]?\d{4}.*|.{2000,}|.*[^\0-\uffff].*", re.DOTALL
)
_NEWER = re.compile(
    "[\u0870-\u088e\u08b5\u08c8\u08c9\u0c5d\u0cdd\u170d\u171f\u1b4c\u1c89\u1c8a\u2c2f\u2c5f"
    "\u9ffd-\u9fff\ua7c0\ua7c1\ua7cb-\ua7dc\ua7f1-\ua7f4\u088f\u0c5c\u0cdc]"
)
"""The letters that Unicode has added since version 13, which is that of Java 17."""
_PORTABLE_PATTERN = re.compile(
    r"(\\[dDwWsS]|\\[^0-9A-Za-z]|\[\^?(\\[dws]|\\[^0-9A-Za-z]|[^\[\]\\&~|])+\]|\(\?:|\((?!\?)"
    r"|([*+?]|\{\d+(,\d*)?\})(?![+*{])|[^\\\[\]{}(*+?$])*\$?"
)
"""The regular expressions that mean the same in Java and in Python."""


def units(string: str) -> str:
    """The string with each character beyond U+FFFF as its two surrogates."""
    if string.isascii():
        return string
    data = string.encode("utf-16-be", "surrogatepass")
    return "".join(chr(int.from_bytes(data[at : at + 2])) for at in range(0, len(data), 2))


def _joined(string: str) -> str:
    return string.encode("utf-16-be", "surrogatepass").decode("utf-16-be", "surrogatepass")


def _readable(*strings: Value) -> None:
    if any(each is HIDDEN_TEXT for each in strings):
        raise Refusal("this text is not modelled, so it can only be printed or thrown")


def on_text(name: str, function: Callable[..., Value]) -> None:
    """Registers an intrinsic that looks into its strings."""

    def run(rt: Runtime, *values: Value) -> Value:
        def proceed(chosen: tuple[Value, ...]) -> Value:
            if len(chosen) < len(values):
                return rt.each(values[len(chosen)], lambda one: proceed((*chosen, one)))
            _readable(*chosen)
            return function(rt, *chosen)

        return proceed(())

    NATIVES[name] = run


def _has_pairs(string: Term) -> bool:
    """Whether a constant that the string is made from has a character beyond U+FFFF."""
    seen, pending = {string}, [string]
    while pending:
        term = pending.pop()
        if term.op is Op.CONST and max(term.payload, default="") > "\uffff":
            return True
        pending += (parts := {each for each in term.args if each.sort is t.STR} - seen)
        seen |= parts
    return False


def _by_units(
    name: str, sort: t.Sort, known: Callable[..., Value], direct: Callable[..., Term], *bounds: int
) -> None:
    """An unknown string is indexed by its code points, unless the program's own text has pairs."""

    def run(rt: Runtime, string: Value, *rest: Value) -> Value:
        term = term_of(string)
        if _has_pairs(term) or Term not in map(type, (string, *rest)):
            result = pure(name, sort, known, *bounds)(string, *rest)
            if sort is t.STR:
                is_split = pure(
                    "split pair", t.BOOL, lambda s: bool(re.search("[\ud800-\udfff]", s))
                )
                rt.m.give_up_if(term_of(is_split(result)), "half a surrogate pair is not modelled")
            return result
        if not term.leaves:
            rt.m.assume(Assumption.SINGLE_UNITS)
        return value_of(direct(term, *map(term_of, rest)))

    on_text(name, run)


_by_units("length", t.INT, lambda s: len(units(s)), structure.length, 0)
_by_units(
    "charAt", t.INT, lambda s, at: ord(units(s)[at : at + 1] or "\0"), structure.code_at, 0, 0xFFFF
)
_by_units("substring", t.STR, lambda s, a, b: _joined(units(s)[a:b]), structure.substring)


def _compare(a: str, b: str) -> int:
    pairs = zip(a := units(a), b := units(b), strict=False)
    return next((ord(x) - ord(y) for x, y in pairs if x != y), len(a) - len(b))


def _hash(string: str) -> int:
    total = reduce(lambda hashed, unit: (31 * hashed + ord(unit)) % 2**32, units(string), 0)
    return total - (total >> 31 << 32)


def _with_case(letter: str, upper: bool) -> str:
    """Unicode's simple case mapping, which keeps one character."""
    if _NEWER.match(letter):
        return letter
    options = (letter.upper(), letter.title()) if upper else (letter.lower(), letter.lower()[0])
    return next((each for each in options if len(each) == 1), letter)


def _is_character(code: int, kind: str) -> bool:
    letter = chr(min(max(code, 0), 0xFFFF))
    tests = {
        "digit": str.isdecimal,
        "letter": str.isalpha,
        "upper": str.isupper,
        "lower": str.islower,
    }
    if kind == "space" or _NEWER.match(letter) or (letter in "\u10fc\uab69" and kind == "lower"):
        return kind == "space" and letter in _SPACES
    return tests[kind](letter)


def _numeral(string: str) -> Decimal:
    is_valid = _NUMERALS["decimal"].fullmatch(string) and not _UNUSUAL_NUMERAL.fullmatch(string)
    return Decimal(string if is_valid else 0)


def _parsed(string: str) -> float:
    return float(string.rstrip("fFdD")) if _NUMERALS["double"].fullmatch(string) else 0.0


def _register(name: str, sort: t.Sort, function: Callable[..., Value], *bounds: int) -> None:
    apply = pure(name, sort, function, *bounds)
    on_text(name, lambda rt, *values: apply(*values))


_INT = (-(2**31), 2**31 - 1)
_register(
    "indexOf",
    t.INT,
    lambda s, x, at: units(s).find(units(x), min(max(at, 0), len(units(s)))),
    -1,
    _INT[1],
)
_register("lastIndexOf", t.INT, lambda s, x: units(s).rfind(units(x)), -1, _INT[1])
_register("compare", t.INT, _compare, *_INT)
_register("hash", t.INT, _hash, *_INT)
_register("isCharacter", t.BOOL, _is_character)
_register("withCase", t.INT, lambda c, upper: ord(_with_case(chr(c % 0x10000), upper)), 0, 0xFFFF)
_register("numeral", t.REAL, lambda s: Fraction(_numeral(s)))
_register("parsed", t.FLOAT, _parsed)
_register("radixText", t.STR, lambda n, radix: format(n, "b" if radix == 2 else "x"))
on_text("numeralScale", bounded_scale("scale", lambda s: -int(_numeral(s).as_tuple().exponent)))


def _is_numeral(rt: Runtime, string: Value, kind: str) -> Value:
    is_valid = pure(f"is {kind}", t.BOOL, lambda s: bool(_NUMERALS[kind].fullmatch(s)))
    if (
        type(string) is str
        and _UNUSUAL_NUMERAL.fullmatch(string)
        and re.match(r"[+-]?[\d.]", string)
    ):
        rt.give_up("this way to write a number is not modelled")
    return is_valid(string)


def _method(rt: Runtime, string: Value, name: str, *arguments: Value) -> Value:
    """Uses the model of one of Python's methods, where that means the same."""
    return rt.m.call(rt.m.attribute(string, name), arguments)


_CHANGES: dict[str, Callable[[Runtime, Value], Value]] = {
    "trim": lambda rt, s: _method(rt, s, "strip", _CONTROLS),
    "strip": lambda rt, s: _method(rt, s, "strip", _SPACES),
    "upper": lambda rt, s: _method(rt, s, "upper"),
    "lower": lambda rt, s: _method(rt, s, "lower"),
    "reverse": lambda rt, s: pure("reverse", t.STR, lambda x: x[::-1])(s),
    "fold": lambda rt, s: pure(
        "fold", t.STR, lambda x: "".join(_with_case(_with_case(c, True), False) for c in x)
    )(s),
}


def _replace(rt: Runtime, string: Value, old: Value, new: Value) -> Value:
    rt.m.give_up_if(t.eq(term_of(old), term_of("")), "replacing the empty string is not modelled")
    return _method(rt, string, "replace", old, new)


def _repeat(rt: Runtime, string: Value, count: Value) -> Value:
    return text.repeated(rt.m, string, term_of(count))


def _with_pattern(rt: Runtime, pattern: Value, action: Callable[[re.Pattern[str]], Value]) -> Value:
    def run(source: str) -> Value:
        if _PORTABLE_PATTERN.fullmatch(source):
            # Java's dot leaves out more line ends than Python's.
            portable = re.sub(
                r"(\\.|\[(?:\\.|[^\]])*\])|\.", lambda x: x[1] or "[^\n\r\x85\u2028\u2029]", source
            )
            try:
                return action(re.compile(portable, re.ASCII))
            except re.error:
                pass
        raise Refusal(f"the regular expression `{source}` is not supported")

    return by_cases(rt.m, (pattern,), run, "this regular expression")


def _matches(rt: Runtime, string: Value, pattern: Value) -> Value:
    from verifier.terms.strings.patterns import Matcher

    def run(compiled: re.Pattern[str]) -> Value:
        return value_of(Matcher(compiled, "fullmatch").matches(term_of(string)))

    return _with_pattern(rt, pattern, run)


def _searching(compiled: re.Pattern[str]) -> re.Pattern[str]:
    """The two languages step over an empty match differently, and disagree on `$`."""
    if (
        compiled.fullmatch("")
        or compiled.pattern.endswith("$")
        or "(" in compiled.pattern.replace("(?:", "").replace("\\(", "")
    ):
        raise Refusal(f"searching for the regular expression `{compiled.pattern}` is not supported")
    return compiled


def _replace_all(rt: Runtime, string: Value, pattern: Value, new: Value) -> Value:
    if type(new) is not str or "$" in new or "\\" in new:
        raise Refusal("`replaceAll` is modelled with a plain, constant replacement only")

    def run(compiled: re.Pattern[str]) -> Value:
        name, regex = f"replace {compiled.pattern!r} by {new!r}", _searching(compiled)
        return pure(name, t.STR, lambda s: regex.sub(new, s))(string)

    return _with_pattern(rt, pattern, run)


def _split(rt: Runtime, string: Value, pattern: Value) -> Value:
    def pieces(compiled: re.Pattern[str], known: str) -> tuple[str, ...]:
        found = _searching(compiled).split(known)
        while known and found and not found[-1]:
            found.pop()
        return tuple(found)

    def run(compiled: re.Pattern[str]) -> Value:
        return by_cases(
            rt.m, (string,), lambda known: pieces(compiled, known), "a string that is split"
        )

    return rt.m.new_list(_with_pattern(rt, pattern, run))


on_text("isNumeral", _is_numeral)
on_text("changed", lambda rt, string, how: _CHANGES[how](rt, string))
on_text("contains", lambda rt, string, part: value_of(CONTAINS(term_of(string), term_of(part))))
on_text("startsWith", lambda rt, string, part: _method(rt, string, "startswith", part))
on_text("endsWith", lambda rt, string, part: _method(rt, string, "endswith", part))
on_text("replace", _replace)
on_text("repeat", _repeat)
on_text("matches", _matches)
on_text("replaceAll", _replace_all)
on_text("split", _split)


@native("text")
def integer_text(rt: Runtime, value: Value) -> Value:
    if type(value) is int and value.bit_length() > 3 * limits.SPEC_DIGITS:
        rt.give_up("the text of so long a number is not modelled")
    return text.convert(rt.m, value)


def floating_text(name: str, render: Callable[[float], str], value: Value) -> Value:
    """The text of a double. Its sign is passed on too, as the two zeros are equal."""
    if type(value) is float:
        return render(value)
    if (lifted := t.lift(value, lambda known: term_of(render(known)))) is not None:
        return value_of(lifted)
    signed = pure(name, t.STR, lambda x, minus: render(math.copysign(x, -1 if minus else 1)))
    return signed(value, t.signbit(value))


NATIVES["doubleText"] = lambda rt, x: floating_text("double text", float_text, x)
NATIVES["floatText"] = lambda rt, x: floating_text(
    "float text", lambda y: float_text(y, single=True), x
)


@native("charText")
def char_text(rt: Runtime, code: Value) -> Value:
    term = term_of(code)
    is_half = t.and_(t.le(t.integer(0xD800), term), t.le(term, t.integer(0xDFFF)))
    if type(code) is int:
        rt.m.give_up_if(is_half, "half a surrogate pair is not modelled")
    else:
        rt.m.assume(Assumption.SINGLE_UNITS)
    return value_of(structure.row([term]))


def _decimal_text(value: Fraction, scale: int, plain: bool) -> str:
    scale = min(max(scale, -limits.SPEC_DIGITS), limits.SPEC_DIGITS)
    sign, digits, _ = Decimal(int(value * Fraction(10) ** scale)).as_tuple()
    return format(Decimal((sign, digits, -scale)), "f" if plain else "")


@native("decimalText")
def decimal_text(rt: Runtime, value: Value, scale: Value, plain: bool) -> Value:
    if type(scale) is int and abs(scale) > limits.SPEC_DIGITS:
        rt.give_up("the text of so long a number is not modelled")
    return pure("decimal text", t.STR, _decimal_text)(value, scale, plain)


def text_of(rt: Runtime, value: Value) -> Value:
    """What string concatenation makes of a value."""

    def convert(one: Value) -> Value:
        if one is None or text.is_text(one):
            return "null" if one is None else one
        if type_of(one) is bool:
            return value_of(t.ite(term_of(one), term_of("true"), term_of("false")))
        if type_of(one) in (int, float):
            return NATIVES["text" if type_of(one) is int else "doubleText"](rt, one)
        return text_of(rt, rt.invoke(TO_STRING, one))

    return rt.m.split(value, convert)


@native("concat")
def _concatenate(rt: Runtime, *values: Value) -> Value:
    return text.join([text_of(rt, each) for each in values])
