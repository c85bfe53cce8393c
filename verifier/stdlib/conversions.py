"""The numeric types as functions, and `round`, `abs`, `divmod` and `pow`."""

import decimal
import sys
from collections.abc import Callable
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial

from verifier import terms as t
from verifier.stdlib.pure import Pure
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    SCALARS,
    SORTS,
    SymbolicDecimal,
    Value,
    model_of,
    observed,
    type_of,
    value_of,
)
from verifier.symex.data import (
    decimals,
    floating,
    numbers,
    operators,
    relations,
    text,
    uninterpreted,
    unknown_text,
)
from verifier.symex.data.scalars import (
    as_float,
    as_index,
    as_number,
    by_cases,
    exact,
    finite_value,
    has_few_values,
    reject,
)
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import Op, Opaque, Rounding
from verifier.terms.strings import methods, structure

BUILTINS = Library()
DECIMAL = Library({name: name for name in dir(decimal) if name.startswith("ROUND_")})
FRACTIONS = Library()
_EVERYDAY_DIGITS = 1000


def to_integer(m: Machine, number: Value, mode: Rounding) -> Value:
    if type_of(number) not in NUMBERS:
        reject(m, number)
    if type(number) is Decimal and not number.is_finite():
        m.natively(int, number)
    return apply_primitive(m, "round", [value_of(finite_value(m, number)), mode.value])


def _parsed(m: Machine, type_: type, *arguments: Value) -> Value:
    def parse(*known: Value) -> Value:
        if not all(type(value) in SCALARS for value in known):
            raise Refusal(f"these arguments of `{type_.__name__}` are not supported")
        if type_ is Fraction and type(known[0]) is str and "e" in known[0].lower():
            exact(m.natively(Decimal, known[0]))
        return m.natively(type_, *known, verbatim=True)

    if type_ in (int, float) and len(arguments) == 1 and not has_few_values(arguments[0]):
        return _parsed_unknown(m, type_, arguments[0])
    if type_ is int and len(arguments) == 2 and type(arguments[0]) is t.Term:
        return Pure("int", int, int).call(m, *arguments)
    return by_cases(m, arguments, parse, "a string that is parsed as a number")


def _parsed_unknown(m: Machine, type_: type, spelled: t.Term) -> Value:
    def parse(known: str, default: Value = None) -> Value:
        try:
            return type_(known)
        except ValueError:
            return default

    if type_ is int:
        spelled = unknown_text.narrowed(m, spelled)
        m.fail_if(t.not_(methods.IS_INT(spelled)), ValueError)
        return value_of(methods.TO_INT(spelled))
    name = type_.__name__
    m.fail_if(Opaque(f"no {name}", t.BOOL, lambda s: parse(s) is None)(spelled), ValueError)
    return value_of(Opaque(f"{name} of str", SORTS[type_], lambda s: parse(s, type_()))(spelled))


def as_plain_float(value: Value) -> Value:
    """The float in an instance of a subclass, such as `numpy.float64`, or else the value."""
    return observed(value) if issubclass(type_of(value), float) else value


def _needs_parsing(value: Value) -> bool:
    return type_of(value) is str or (type(value) is Decimal and not value.is_finite())


@BUILTINS.function("bool", type_=bool)
def _bool(m: Machine, value: Value = False, /) -> Value:
    return value_of(relations.truth(m, value))


@BUILTINS.function("int", type_=int, scalar=True)
def _int(m: Machine, value: Value = 0, /, *base: Value) -> Value:
    if base or _needs_parsing(value):
        return _parsed(m, int, value, *base)
    return to_integer(m, as_number(m, value), Rounding.DOWN)


@BUILTINS.function("float", type_=float, scalar=True)
def to_float(m: Machine, value: Value = 0.0, /) -> Value:
    if type(value) in SCALARS or _needs_parsing(value):
        return _parsed(m, float, value)
    result = as_float(m, as_number(m, value))
    if type(value) is SymbolicDecimal:
        signed = Opaque("decimal sign", t.BOOL, lambda spelled: spelled.startswith("-"))(value.text)
        zero = t.ite(signed, t.double(-0.0), t.double(0.0))
        result = t.ite(t.eq(value.value, t.integer(0)), zero, result)
    return value_of(result)


@BUILTINS.function("str", type_=str)
def _str(m: Machine, value: Value = "", /) -> Value:
    return text.convert(m, value)


@DECIMAL.function("Decimal", type_=Decimal, scalar=True)
def _decimal(m: Machine, value: Value = "0") -> Value:
    value = as_plain_float(value)
    if type_of(value) is float:
        m.fail_if(m.traps(decimal.FloatOperation), decimal.FloatOperation)
    return to_decimal(m, value)


def to_decimal(m: Machine, value: Value) -> Value:
    if type(value) is t.Term and value in m.numerals:
        return _decimal_from_numeral(m, value, *m.numerals[value])
    if type(value) is t.Term and value.sort is t.STR and value.op is Op.ITE and not value.leaves:
        test, *arms = value.args
        return m.branch(test, *(partial(_decimal, m, value_of(arm)) for arm in arms))
    if type_of(value) is str and not has_few_values(value):
        return _decimal_from_text(m, value)
    if type(value) in SCALARS or type_of(value) in (str, tuple, list):
        return _parsed(m, Decimal, value)
    if type_of(value) is float:
        spelled = Opaque("decimal of float", t.STR, _spell_float)(value, t.signbit(value))
        return _if_finite(m, value, SymbolicDecimal(t.to_real(value), spelled, decimals.INEXACT))
    return decimals.symbolic(value) if type_of(value) in (bool, int, Decimal) else reject(m, value)


def _spell_float(value: float, negative: bool) -> str:
    return str(Decimal(value)) if value else "-0" if negative else "0"


def _if_finite(m: Machine, value: Value, converted: SymbolicDecimal) -> Value:
    reason = "an infinity or NaN may be turned into a Decimal"
    special = partial(uninterpreted.operate, m, "Decimal", [value, converted.text])
    return uninterpreted.where(m, t.not_(t.isfinite(value)), reason, special, lambda: converted)


def _everyday_decimal(spelled: str) -> Decimal | None:
    """The Decimal that a string spells, unless there is none or it is infinite, NaN or extreme."""
    try:
        number = Decimal(spelled)
    except decimal.InvalidOperation:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < _EVERYDAY_DIGITS else None


def _spells_no_decimal(spelled: str) -> bool:
    try:
        Decimal(spelled)
    except decimal.InvalidOperation:
        return True
    return False


def _decimal_from_text(m: Machine, spelled: t.Term) -> Value:
    def of_number(name: str, sort: t.Sort, view: Callable[[Decimal | None], Value]) -> t.Term:
        return Opaque(f"{name} of str", sort, lambda s: view(_everyday_decimal(s)))(spelled)

    is_invalid = Opaque("no Decimal", t.BOOL, _spells_no_decimal)
    is_invalid.hints = ("1", "1.50", "Infinity")
    m.fail_if(is_invalid(spelled), decimal.InvalidOperation)
    amount = of_number("Decimal", t.REAL, lambda number: Fraction(number or 0))
    digits = of_number("Decimal text", t.STR, lambda number: "0" if number is None else str(number))
    return uninterpreted.where(
        m,
        of_number("special Decimal", t.BOOL, lambda number: number is None),
        "this string may spell an infinity, a NaN or an extreme Decimal",
        partial(uninterpreted.operate, m, "Decimal", [spelled]),
        lambda: SymbolicDecimal(amount, digits, decimals.INEXACT),
    )


def _decimal_from_numeral(m: Machine, numeral: t.Term, number: Value, places: int | None) -> Value:
    """Models `Decimal(str(number))`, or `Decimal(f"{number:.2f}")` if places are given."""
    if type_of(number) in (int, Decimal) and places is None:
        return decimals.symbolic(number)
    if type_of(number) not in (float, Decimal):
        return _parsed(m, Decimal, numeral)
    if places is None:
        value = t.shortest(number)
        places = t.places_of(value)
    else:
        amount = t.to_real(number) if type_of(number) is float else exact(number)
        value = t.as_real(t.round_to_places(amount, places, Rounding.HALF_EVEN))
    spelled = Opaque("decimal of numeral", t.STR, _spell_numeral)(numeral)
    converted = SymbolicDecimal(value, spelled, decimals.INEXACT if places is None else places)
    return _if_finite(m, number, converted) if type_of(number) is float else converted


def _spell_numeral(digits: str) -> str:
    """A solver may try any string here, although a run gives only the text of a number."""
    return "0" if _spells_no_decimal(digits) else str(Decimal(digits))


@FRACTIONS.function("Fraction", type_=Fraction, scalar=True)
def _fraction(m: Machine, numerator: Value = 0, denominator: Value = None) -> Value:
    if denominator is None:
        if _needs_parsing(numerator):
            return _parsed(m, Fraction, numerator)
        if type_of(numerator) not in NUMBERS:
            reject(m, numerator)
        return apply_primitive(m, "exact", [value_of(finite_value(m, numerator))])
    if not {type_of(numerator), type_of(denominator)} <= {bool, int, Fraction}:
        reject(m, numerator, denominator)
    return operators.binary(m, "/", apply_primitive(m, "exact", [numerator]), denominator)


@BUILTINS.function("round", scalar=True)
def _round(m: Machine, number: Value, ndigits: Value = None) -> Value:
    if type_of(number) not in NUMBERS:
        return model_of(number).rounded(m, number, ndigits)
    if ndigits is None:
        return to_integer(m, number, Rounding.HALF_EVEN)
    digits = as_index(m, ndigits)
    return by_cases(m, (digits,), lambda known: _round_to(m, number, known), "the number of digits")


def _round_to(m: Machine, number: Value, digits: int) -> Value:
    if abs(digits) > 1000:
        raise Refusal("rounding to more than 1,000 digits is not supported")
    if type(number) in NUMBERS:
        return m.natively(round, number, digits)
    if type(number) is SymbolicDecimal:
        return decimals.quantize(m, number, Decimal(1).scaleb(-digits), None)
    if type_of(number) is float:
        return value_of(floating.round_to_digits(m, number, digits))
    rounded = t.round_to_places(exact(number), digits, Rounding.HALF_EVEN)
    whole = type_of(number) is not Fraction
    return value_of(t.round_to_int(rounded, Rounding.FLOOR) if whole else rounded)


@BUILTINS.function("abs")
def _abs(m: Machine, number: Value, /) -> Value:
    return operators.unary(m, "abs", number)


@BUILTINS.function("divmod", scalar=True)
def _divmod(m: Machine, a: Value, b: Value, /) -> Value:
    if type_of(a) is type_of(b) is timedelta:
        return operators.binary(m, "//", a, b), operators.binary(m, "%", a, b)
    if not {type_of(a), type_of(b)} <= NUMBERS:
        reject(m, a, b)
    if float in (type_of(a), type_of(b)) and Decimal not in (type_of(a), type_of(b)):
        a, b = (value_of(as_float(m, number)) for number in (a, b))
    if Decimal not in (type_of(a), type_of(b)):
        m.fail_if(numbers.compare("==", b, 0), ZeroDivisionError)
    # The remainder comes first: its error is the one that `divmod` of a Decimal by zero raises.
    remainder = operators.binary(m, "%", a, b)
    return operators.binary(m, "//", a, b), remainder


@BUILTINS.function("pow", scalar=True)
def _pow(m: Machine, base: Value, exp: Value, mod: Value = None) -> Value:
    if mod is None:
        return operators.binary(m, "**", base, exp)
    if any(type_of(each) not in (int, bool) for each in (base, exp, mod)):
        raise Refusal("`pow` with a modulus is supported only for ints")
    return Pure("pow", pow, int, (ValueError,)).call(m, base, exp, mod)


@BUILTINS.function("format")
def _format(m: Machine, value: Value, spec: Value = "", /) -> Value:
    return m.split(spec, lambda option: text.formatted(m, value, option))


def _on_few_values(m: Machine, function: Callable[..., Value], value: Value) -> Value:
    def apply(known: Value) -> Value:
        return m.natively(function, known) if type(known) in SCALARS else reject(m, known)

    return by_cases(m, (value,), apply, "this argument")


@BUILTINS.function("ord", scalar=True)
def _ord(m: Machine, letter: Value, /) -> Value:
    if type_of(letter) is not str or has_few_values(letter):
        return _on_few_values(m, ord, letter)
    m.fail_if(t.not_(t.eq(structure.length(letter), t.integer(1))), TypeError)
    return value_of(structure.code_at(letter, t.integer(0)))


@BUILTINS.function("chr", scalar=True)
def _chr(m: Machine, code: Value, /) -> Value:
    if type_of(code) is not int or has_few_values(code):
        return _on_few_values(m, chr, code)
    m.give_up_if(t.le(t.integer(2**31), t.absolute(code)), "`chr` may be given a huge number")
    m.fail_if(t.or_(t.lt(code, t.integer(0)), t.lt(t.integer(sys.maxunicode), code)), ValueError)
    return value_of(structure.row([code]))


@BUILTINS.function("repr")
def _repr(m: Machine, value: Value, /) -> Value:
    return text.convert(m, value, "r")
