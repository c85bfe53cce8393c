"""Lowers Java's `BigDecimal` to Fractions. An operation that needs an unknown scale is refused."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial

from verifier import ir
from verifier.frontends.jvm import numbers
from verifier.frontends.jvm.values import (
    ARITHMETIC_EXCEPTION,
    BITS,
    BOOLEAN,
    DECIMAL,
    DOUBLE,
    INT,
    LONG,
    MODE,
    STRING,
    Builder,
    Value,
    expect,
    literal,
)
from verifier.ir.primitives import PrimitiveName
from verifier.syntax import InputError, Span, did_you_mean

# In the order of the numbers that `BigDecimal.ROUND_UP` and its fellows stand for.
MODES = ("UP", "DOWN", "CEILING", "FLOOR", "HALF_UP", "HALF_DOWN", "HALF_EVEN", "UNNECESSARY")

_CONSTANTS = {"ZERO": 0, "ONE": 1, "TWO": 2, "TEN": 10}
_LARGEST_SCALE = 1000
_NUMBER = re.compile(r"[+-]?([0-9]{1,1000}\.?|[0-9]{0,1000}\.[0-9]{1,1000})([eE][+-]?[0-9]{1,3})?")


def static_fields(span: Span, owner: str) -> dict[str, Value]:
    if owner == MODE:
        return {name: literal(span, MODE, number) for number, name in enumerate(MODES)}
    modes = {f"ROUND_{name}": literal(span, INT, number) for number, name in enumerate(MODES)}
    return modes | {name: literal(span, DECIMAL, Fraction(n), 0) for name, n in _CONSTANTS.items()}


def construct(build: Builder, arguments: list[Value]) -> Value:
    """`new BigDecimal(...)`, which keeps the binary error of a double."""
    if len(arguments) != 1:
        raise InputError.at(build.span, "`new BigDecimal` is understood with one argument only.")
    argument = expect(arguments[0], *numbers.NUMERIC, STRING)
    if argument.type == DOUBLE:
        return _from_double(build, argument, "exact")
    if argument.type != STRING:
        return _from_integer(build, argument)
    if not isinstance(argument.known, str) or not _NUMBER.fullmatch(argument.known):
        raise InputError.at(argument.span, "This is not a number that BigDecimal can read.")
    number = Decimal(argument.known)
    return literal(build.span, DECIMAL, Fraction(number), -int(number.as_tuple().exponent))


def value_of(build: Builder, arguments: list[Value]) -> Value:
    """`BigDecimal.valueOf(...)`, which reads a double as it is printed."""
    if len(arguments) == 2:
        unscaled = _from_integer(build, expect(arguments[0], INT, LONG))
        scale = _constant(arguments[1])
        return Value(DECIMAL, _shifted(build, unscaled.code, -scale), scale=scale)
    if len(arguments) != 1:
        raise InputError.at(build.span, "`BigDecimal.valueOf` takes one or two arguments.")
    if expect(arguments[0], *numbers.NUMERIC).type == DOUBLE:
        return _from_double(build, arguments[0], "shortest")
    return _from_integer(build, arguments[0])


def _from_integer(build: Builder, integer: Value) -> Value:
    if isinstance(integer.known, int):
        return literal(build.span, DECIMAL, Fraction(integer.known), 0)
    return Value(DECIMAL, build.primitive("exact", integer.code), scale=0)


def _from_double(build: Builder, double: Value, reading: PrimitiveName) -> Value:
    if isinstance(double.known, float):
        known = Fraction(double.known if reading == "exact" else repr(double.known))
        return literal(build.span, DECIMAL, known)
    finite = build.share(
        lambda x: build.require(build.primitive("finite", x), "NumberFormatException", x),
        double.code,
    )
    return Value(DECIMAL, build.primitive(reading, finite))


def call(build: Builder, receiver: Value, name: str, where: Span, arguments: list[Value]) -> Value:
    if name not in _METHODS:
        message = f"The BigDecimal method `{name}` is not understood."
        raise InputError.at(where, message, did_you_mean(name, _METHODS))
    method, counts = _METHODS[name]
    if len(arguments) not in counts:
        number = " or ".join(map(str, counts))
        plural = "" if number == "1" else "s"
        raise InputError.at(where, f"`{name}` is understood with {number} argument{plural} only.")
    return method(build, receiver, *arguments)


def _constant(value: Value, least: int = -_LARGEST_SCALE, most: int = _LARGEST_SCALE) -> int:
    known = expect(value, INT).known
    if not isinstance(known, int) or not least <= known <= most:
        message = f"This must be a literal or a constant between {least:,} and {most:,}."
        raise InputError.at(value.span, message)
    return known


def _mode(value: Value) -> str:
    known = expect(value, INT, MODE).known
    if not isinstance(known, int) or not 0 <= known < len(MODES):
        hint = "Only names such as `BigDecimal.ROUND_DOWN` or `RoundingMode.HALF_UP` are read."
        raise InputError.at(value.span, "This is not a constant rounding mode.", hint)
    return MODES[known]


def _scale(value: Value, observer: str) -> int:
    if value.scale is None:
        message = f"`{observer}` depends on the scale of this BigDecimal, which is not known here."
        raise InputError.at(value.span, message)
    return value.scale


def _shifted(build: Builder, number: ir.Expression, places: int) -> ir.Expression:
    return build.binary(number, "*", Fraction(10) ** places) if places else number


def _rounded(build: Builder, number: ir.Expression, scale: int, mode: str) -> Value:
    units = _shifted(build, number, scale)
    if mode == "UNNECESSARY":
        whole = _whole(build, units)
    else:
        whole = build.primitive("round", units, mode.lower())
    return Value(DECIMAL, _shifted(build, build.primitive("exact", whole), -scale), scale=scale)


def _whole(build: Builder, number: ir.Expression) -> ir.Expression:
    """Code that converts the number to an int, and throws if it is not whole."""

    def checked(x: ir.Expression) -> ir.Expression:
        whole = build.truncated(x)
        return build.require(build.compare(whole, "==", x), ARITHMETIC_EXCEPTION, whole)

    return build.share(checked, number)


def _set_scale(build: Builder, number: Value, scale: Value, mode: Value | None = None) -> Value:
    return _rounded(build, number.code, _constant(scale), _mode(mode) if mode else "UNNECESSARY")


def _arithmetic(operator: ir.BinaryOp, build: Builder, left: Value, right: Value) -> Value:
    code = build.binary(left.code, operator, expect(right, DECIMAL).code)
    if left.scale is None or right.scale is None:
        return Value(DECIMAL, code)
    scale = left.scale + right.scale if operator == "*" else max(left.scale, right.scale)
    return Value(DECIMAL, code, scale=scale if abs(scale) <= _LARGEST_SCALE else None)


def _divide(build: Builder, left: Value, right: Value, *rounding: Value) -> Value:
    quotient = build.binary(left.code, "/", build.divisor(expect(right, DECIMAL)))
    if len(rounding) == 2:
        return _rounded(build, quotient, _constant(rounding[0]), _mode(rounding[1]))
    if rounding:
        mode = _mode(rounding[0])
        scale = _scale(left, "divide")
        return _rounded(build, quotient, scale, mode)
    if isinstance(right.known, Fraction) and _divides_a_power_of_ten(right.known.numerator):
        return Value(DECIMAL, quotient)
    exact = build.share(
        lambda x: build.require(build.primitive("terminates", x), ARITHMETIC_EXCEPTION, x), quotient
    )
    return Value(DECIMAL, exact)


def _divides_a_power_of_ten(number: int) -> bool:
    return number != 0 and pow(10, number.bit_length(), number) == 0


def _remainder(build: Builder, left: Value, right: Value) -> Value:
    return Value(DECIMAL, build.remainder(left.code, build.divisor(expect(right, DECIMAL))))


def _integral_quotient(build: Builder, left: Value, right: Value) -> Value:
    quotient = build.truncated_quotient(left.code, build.divisor(expect(right, DECIMAL)))
    return Value(DECIMAL, build.primitive("exact", quotient))


def _pow(build: Builder, base: Value, exponent: Value) -> Value:
    return Value(DECIMAL, build.binary(base.code, "**", _constant(exponent, least=0)))


def _move_point(direction: int, build: Builder, number: Value, places: Value) -> Value:
    return Value(DECIMAL, _shifted(build, number.code, direction * _constant(places)))


def _negate(build: Builder, number: Value) -> Value:
    return Value(DECIMAL, ir.Unary(build.span, "-", number.code), scale=number.scale)


def _abs(build: Builder, number: Value) -> Value:
    code = build.share(
        lambda x: build.choose(build.compare(x, "<", 0), ir.Unary(build.span, "-", x), x),
        number.code,
    )
    return Value(DECIMAL, code, scale=number.scale)


def _extreme(operator: ir.CompareOp, build: Builder, left: Value, right: Value) -> Value:
    code = build.share(
        lambda x, y: build.choose(build.compare(x, operator, y), x, y),
        left.code,
        expect(right, DECIMAL).code,
    )
    return Value(DECIMAL, code)


def _compare_to(build: Builder, left: Value, right: Value) -> Value:
    def sign(x: ir.Expression, y: ir.Expression) -> ir.Expression:
        above = build.choose(build.compare(x, ">", y), 1, 0)
        return build.choose(build.compare(x, "<", y), -1, above)

    operands = (left.code, expect(right, DECIMAL).code)
    return Value(INT, build.share(sign, *operands), compares=operands)


def _signum(build: Builder, number: Value) -> Value:
    return _compare_to(build, number, literal(build.span, DECIMAL, Fraction(0)))


def _equals(build: Builder, left: Value, right: Value) -> Value:
    same_scale = _scale(left, "equals") == _scale(expect(right, DECIMAL), "equals")
    same_value = build.compare(left.code, "==", right.code)
    return Value(BOOLEAN, build.logical("and", same_value, build.node(same_scale)))


def _integer_value(type: str, build: Builder, number: Value) -> Value:
    return numbers.wrap(build, build.truncated(number.code), type)


def _exact_integer_value(type: str, build: Builder, number: Value) -> Value:
    def fitting(x: ir.Expression) -> ir.Expression:
        fits = build.compare(build.primitive("wrap", x, BITS[type]), "==", x)
        return build.require(fits, ARITHMETIC_EXCEPTION, x)

    return Value(type, build.share(fitting, _whole(build, number.code)))


def _double_value(build: Builder, number: Value) -> Value:
    return Value(DOUBLE, build.primitive("nearest", number.code))


def _strip_zeros(build: Builder, number: Value) -> Value:
    return Value(DECIMAL, number.code)


# Each method with the numbers of arguments that it may have.
_METHODS: dict[str, tuple[Callable[..., Value], tuple[int, ...]]] = {
    "abs": (_abs, (0,)),
    "add": (partial(_arithmetic, "+"), (1,)),
    "compareTo": (_compare_to, (1,)),
    "divide": (_divide, (1, 2, 3)),
    "divideToIntegralValue": (_integral_quotient, (1,)),
    "doubleValue": (_double_value, (0,)),
    "equals": (_equals, (1,)),
    "intValue": (partial(_integer_value, INT), (0,)),
    "intValueExact": (partial(_exact_integer_value, INT), (0,)),
    "longValue": (partial(_integer_value, LONG), (0,)),
    "longValueExact": (partial(_exact_integer_value, LONG), (0,)),
    "max": (partial(_extreme, ">="), (1,)),
    "min": (partial(_extreme, "<="), (1,)),
    "movePointLeft": (partial(_move_point, -1), (1,)),
    "movePointRight": (partial(_move_point, 1), (1,)),
    "multiply": (partial(_arithmetic, "*"), (1,)),
    "negate": (_negate, (0,)),
    "pow": (_pow, (1,)),
    "remainder": (_remainder, (1,)),
    "scaleByPowerOfTen": (partial(_move_point, 1), (1,)),
    "setScale": (_set_scale, (1, 2)),
    "signum": (_signum, (0,)),
    "stripTrailingZeros": (_strip_zeros, (0,)),
    "subtract": (partial(_arithmetic, "-"), (1,)),
}
