"""Python's numeric tower: which type an operation is done in, and ints and Fractions."""

import operator
from decimal import Decimal
from fractions import Fraction
from functools import partial

from verifier import limits
from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    SymbolicDecimal,
    Value,
    model_of,
    term_of,
    type_of,
    value_of,
)
from verifier.symex.data import decimals, floating, uninterpreted
from verifier.symex.data.scalars import (
    OPERATORS,
    as_float,
    by_cases,
    exact,
    has_few_values,
    special_float,
)
from verifier.symex.summaries.functions import Summary
from verifier.terms import Op, Opaque, Rounding, Term
from verifier.terms.bits import width_of
from verifier.terms.core import ONE, ZERO

_BITWISE = frozenset(("&", "|", "^", "<<", ">>"))
_RING = {"+": t.add, "-": t.subtract, "*": t.multiply}
_INTEGRAL = (bool, int)


def _require_size(bits: float | Fraction) -> None:
    if bits > limits.INTEGER_BITS:
        raise Refusal(f"this number has more than {limits.INTEGER_BITS:,} bits")


def known_arithmetic(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if type(a) not in (float, Decimal) and type(b) not in (float, Decimal):
        if symbol == "*":
            _require_size(limits.bits_of(a) + limits.bits_of(b))
        elif symbol == "**" and b.denominator == 1 and (b > 0 or Fraction in (type(a), type(b))):
            _require_size((limits.bits_of(a) - 1) * abs(b))
        elif symbol == "<<" and a:
            _require_size(b)
    result = m.natively(OPERATORS[symbol], a, b, verbatim=Fraction not in (type(a), type(b)))
    if type(result) is complex:
        unknown = partial(uninterpreted.operate, m, symbol, (a, b))
        return uninterpreted.where(m, t.TRUE, "this power is a complex number", unknown, unknown)
    return result


def arithmetic(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if type(a) in NUMBERS and type(b) in NUMBERS:
        return known_arithmetic(m, symbol, a, b)
    types = {type_of(a), type_of(b)}
    if symbol == "@":
        m.fail(TypeError)
    if symbol in _BITWISE:
        return _bitwise(m, symbol, a, b) if types <= {bool, int} else m.fail(TypeError)
    if Decimal in types:
        if types & {float, Fraction}:
            m.fail(TypeError)
        if symbol in _RING and (_is_floating(a) or _is_floating(b)):
            return _beside_infinity(m, symbol, a, b)
        return decimals.arithmetic(m, symbol, a, b)
    if float in types:
        return floating.arithmetic(m, symbol, as_float(m, a), as_float(m, b))
    if symbol == "**":
        return _power(m, a, b)
    return value_of(_exact_arithmetic(m, symbol, exact(a), exact(b)))


def _beside_infinity(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    """Arithmetic with an infinite or NaN Decimal, where only the other's sign matters."""
    special, finite = (a, exact(b)) if _is_floating(a) else (b, exact(a))

    def with_sign(sign: int) -> Value:
        return known_arithmetic(m, symbol, *((special, sign) if special is a else (sign, special)))

    sign = t.ite(t.lt(finite, ZERO), t.integer(-1), t.ite(t.eq(finite, ZERO), ZERO, ONE))
    return m.each_leaf(sign if symbol == "*" else ONE, with_sign)


def _exact_arithmetic(m: Machine, symbol: str, a: Term, b: Term) -> Term:
    if symbol in _RING:
        return _RING[symbol](a, b)
    whole = a.sort is t.INT and b.sort is t.INT
    if whole and symbol == "/":
        return floating.divide_ints(m, a, b)
    if whole:
        m.fail_like(t.eq(b, ZERO), OPERATORS[symbol], 1, 0)
        return t.divide(a, b) if symbol == "//" else t.modulo(a, b)
    m.fail_if(t.eq(b, ZERO), ZeroDivisionError)
    if symbol == "/":
        return t.ratio(a, b)
    quotient = t.round_to_int(t.ratio(a, b), Rounding.FLOOR)
    return quotient if symbol == "//" else t.subtract(t.as_real(a), t.multiply(quotient, b))


def _power(m: Machine, base: Value, exponent: Value) -> Value:
    x, n = exact(base), exact(exponent)
    if n.sort is t.REAL:
        if type(exponent) is not Fraction:
            raise Refusal("a Fraction that depends on the inputs is not supported as an exponent")
        if exponent.denominator != 1:
            return arithmetic(m, "**", base, float(exponent))
        n = t.integer(int(exponent))
        if x.sort is t.INT:
            raise Refusal("an int to the power of a Fraction is not supported")
    if n.op is not Op.CONST and has_few_values(n, 16):
        return by_cases(m, (n,), lambda case: arithmetic(m, "**", base, case), "the exponent")

    def negative() -> Value:
        if x.sort is t.INT:
            return floating.arithmetic(m, "**", as_float(m, base), as_float(m, n))
        m.fail_if(t.eq(x, ZERO), ZeroDivisionError)
        return value_of(t.ratio(ONE, _natural_power(m, x, t.negate(n))))

    return m.branch(t.lt(n, ZERO), negative, lambda: value_of(_natural_power(m, x, n)))


def _capped_power(base: int | Fraction, exponent: int) -> int | Fraction:
    return base**exponent if 0 <= exponent <= limits.EXPONENT else 1


def _natural_power(m: Machine, base: Term, exponent: Term) -> Term:
    name, least = f"{base.sort.value} power", 1 if base.low is not None and base.low >= 1 else None
    too_large = t.lt(t.integer(limits.EXPONENT), exponent)
    if too_large.op is not Op.CONST:
        # Such a power is a loop of multiplications that has no bound.
        if m.policy.summarise:
            return Summary(name, base.sort, (least, None))(base, exponent)
        m.cut_short = True
    m.give_up_if(
        too_large,
        f"this exponent can exceed {limits.EXPONENT:,}; give the inputs behind it an upper bound",
    )
    if exponent.op is not Op.CONST:
        power = Opaque(name, base.sort, _capped_power, lambda *_: (least, None, False))
        return power(base, exponent)
    result = t.constant(base.sort, 1)
    for bit in bin(exponent.payload)[2:]:
        result = t.multiply(result, result)
        if bit == "1":
            result = t.multiply(result, base)
    return result


def _bitwise(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if symbol in ("<<", ">>"):
        m.fail_if(t.lt(exact(b), ZERO), ValueError)
        factor = _natural_power(m, t.integer(2), exact(b))
        return value_of((t.multiply if symbol == "<<" else t.divide)(exact(a), factor))
    if type_of(a) is bool and type_of(b) is bool:
        p, q = term_of(a), term_of(b)
        return value_of(
            {"&": t.and_, "|": t.or_}[symbol](p, q) if symbol != "^" else t.not_(t.eq(p, q))
        )
    x, y = exact(a), exact(b)
    widths = [z.high.bit_length() for z in (x, y) if None not in (z.low, z.high) and z.low >= 0]
    signed_words = width_of(x, y) is not None and len(widths) < 2
    if not widths or min(widths) > 64 or signed_words:
        return value_of({"&": t.bit_and, "|": t.bit_or, "^": t.bit_xor}[symbol](x, y))
    has_mask = Op.CONST in (x.op, y.op)
    shared = t.bit_and(x, y) if has_mask else _bit_by_bit(x, y, min(widths))
    weights = {"&": (0, 1), "|": (1, -1), "^": (1, -2)}[symbol]
    return value_of(t.weighted_sum(t.INT, ((x, weights[0]), (y, weights[0]), (shared, weights[1]))))


def _bit_by_bit(x: Term, y: Term, width: int) -> Term:
    """`x & y` in arithmetic alone, which is exact also where one of them has no bounds."""

    def bit(z: Term, position: int) -> Term:
        return t.eq(t.modulo(t.divide(z, t.integer(2**position)), t.integer(2)), ONE)

    both = (t.ite(t.and_(bit(x, i), bit(y, i)), ONE, ZERO) for i in range(width))
    return t.weighted_sum(t.INT, ((term, 2**i) for i, term in enumerate(both)))


def unary(m: Machine, name: str, number: Value) -> Value:
    """`neg`, `pos`, `abs` or `invert`."""
    if name == "invert":
        return arithmetic(m, "-", -1, number) if type_of(number) in _INTEGRAL else m.fail(TypeError)
    if type(number) in NUMBERS:
        return m.natively(getattr(operator, name), number)
    if type(number) is SymbolicDecimal:
        return decimals.unary(m, name, number)
    if type_of(number) is float:
        return number if name == "pos" else value_of((t.fneg if name == "neg" else t.fabs)(number))
    term = exact(number)
    return value_of(term if name == "pos" else (t.negate if name == "neg" else t.absolute)(term))


def is_nan(number: Value) -> Term:
    number = number if type(number) in NUMBERS else model_of(number).observed(number)
    if type(number) is Decimal:
        return t.boolean(number.is_nan())
    if type(number) is float:
        return t.boolean(number != number)
    return t.isnan(number) if type_of(number) is float else t.FALSE


def _as_same_float(number: Value) -> Term | None:
    """The number as a float, if that changes no value."""
    if type(number) is Decimal and not number.is_finite():
        return special_float(number)
    return term_of(number) if type_of(number) is float else lossless_float(exact(number))


def lossless_float(value: Term) -> Term | None:
    if value.op is Op.CONST:
        nearest = t.to_float(value)
        return nearest if nearest.payload == value.payload else None
    bounded = value.sort is t.INT and value.low is not None and value.high is not None
    return t.to_float(value) if bounded and max(-value.low, value.high) < 2**53 else None


def _is_floating(number: Value) -> bool:
    return type_of(number) is float or (type(number) is Decimal and not number.is_finite())


def compare(symbol: str, a: Value, b: Value) -> Term:
    """`==`, `<` or `<=`. Python compares numbers of different types by their exact values."""
    if {type(a), type(b)} <= {bool, int, Fraction, float}:
        return t.boolean({"==": operator.eq, "<": operator.lt, "<=": operator.le}[symbol](a, b))
    exactly = {"==": t.eq, "<": t.lt, "<=": t.le}[symbol]
    in_floats = {"==": t.feq, "<": t.flt, "<=": t.fle}[symbol]
    if type_of(a) is bool and type_of(b) is bool and symbol == "==":
        return t.eq(term_of(a), term_of(b))
    if not (_is_floating(a) or _is_floating(b)):
        return exactly(exact(a), exact(b))
    x, y = _as_same_float(a), _as_same_float(b)
    if x is not None and y is not None:
        return in_floats(x, y)
    zero = t.double(0.0)
    if x is not None:
        return t.ite(t.isfinite(x), exactly(t.to_real(x), exact(b)), in_floats(x, zero))
    assert y is not None
    return t.ite(t.isfinite(y), exactly(exact(a), t.to_real(y)), in_floats(zero, y))
