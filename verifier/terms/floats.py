"""IEEE binary64 floats. Every rewrite here is exact, for signed zeros, infinities and NaN too."""

import math
import operator
import struct
import sys
from collections.abc import Callable
from fractions import Fraction

from verifier.terms.arithmetic import places_of
from verifier.terms.choice import ite, lift
from verifier.terms.comparison import le, lt
from verifier.terms.core import (
    BOOL,
    FALSE,
    FLOAT,
    INT,
    REAL,
    TRUE,
    Exact,
    Term,
    boolean,
    constant,
    make,
)
from verifier.terms.linear import as_real, as_scaled
from verifier.terms.logic import and_, not_, or_
from verifier.terms.operators import SEES_SIGN_OF_ZERO, Op

_LARGEST = sys.float_info.max
_LIFTED_LEAVES = 32


def nearest_float(number: Exact) -> float:
    try:
        return number.numerator / number.denominator
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def nearest_float32(a: float) -> float:
    try:
        return float(struct.unpack("<f", struct.pack("<f", a))[0])
    except OverflowError:
        return math.copysign(math.inf, a)


def rank_of(a: float) -> int:
    """A double's place among all doubles. That of either zero is 0."""
    size: int = struct.unpack(">q", struct.pack(">d", abs(a)))[0]
    return -size if a < 0 else size


def at_rank(rank: int) -> float:
    return math.copysign(struct.unpack(">d", struct.pack(">q", abs(rank)))[0], rank)


def ieee_divide(a: float, b: float) -> float:
    return a / b if b else a * math.copysign(math.inf, b)


def ieee_sqrt(a: float) -> float:
    return math.nan if a < 0 else math.sqrt(a)


def exact_value(a: float) -> Fraction:
    return Fraction(a if math.isfinite(a) else 0)


def shortest_value(a: float) -> Fraction:
    return Fraction(repr(a) if math.isfinite(a) else 0)


def sign_is_set(a: float) -> bool:
    return a == a and math.copysign(1.0, a) < 0


def double(value: float) -> Term:
    return constant(FLOAT, value)


def _may_be_infinite(a: Term) -> bool:
    return bool(a.low == -math.inf or a.high == math.inf)


def always_finite(a: Term) -> bool:
    """Whether the bounds rule out NaN and the infinities. An exact number is always finite."""
    return a.sort is not FLOAT or not (a.nan or math.isinf(a.low) or math.isinf(a.high))


def _may_be_zero(a: Term) -> bool:
    return bool(a.low <= 0 <= a.high)


def _lift_pair(
    a: Term, b: Term, operation: Callable[[float, float], Term], most: int
) -> Term | None:
    if not 0 < a.leaves * b.leaves <= most:
        return None

    def row(x: float) -> Term:
        lifted = lift(b, lambda y: operation(x, y), most)
        assert lifted is not None
        return lifted

    return lift(a, row, most)


def _binary(op: Op, function: Callable[[float, float], float], a: Term, b: Term) -> Term:
    lifted = _lift_pair(a, b, lambda x, y: double(function(x, y)), _LIFTED_LEAVES)
    if lifted is not None:
        return lifted
    if op in (Op.FADD, Op.FMUL) and a.id > b.id:
        a, b = b, a
    if op is Op.FDIV and _may_be_zero(b):
        return make(op, FLOAT, (a, b))
    # Rounding is monotone, so the extremes lie at the corners.
    corners = [function(x, y) for x in (a.low, a.high) for y in (b.low, b.high)]
    nan = a.nan or b.nan or any(map(math.isnan, corners))
    # Beside a corner that is NaN, a product or quotient is zero, or lies towards another corner.
    corners = [0.0 if math.isnan(corner) else corner for corner in corners]
    low = min(corners)
    if op is Op.FMUL:
        nan = nan or any(_may_be_infinite(x) and _may_be_zero(y) for x, y in ((a, b), (b, a)))
        low = max(low, 0.0) if a is b else low
    return make(op, FLOAT, (a, b), None, low, max(corners), nan)


def _is_one(a: Term) -> bool:
    return a.op is Op.CONST and a.payload == 1.0


def fadd(a: Term, b: Term) -> Term:
    return _binary(Op.FADD, operator.add, a, b)


def fsub(a: Term, b: Term) -> Term:
    if a is b and not a.nan and not _may_be_infinite(a):
        return double(0.0)
    return _binary(Op.FSUB, operator.sub, a, b)


def fmul(a: Term, b: Term) -> Term:
    return b if _is_one(a) else a if _is_one(b) else _binary(Op.FMUL, operator.mul, a, b)


def fdiv(a: Term, b: Term) -> Term:
    return a if _is_one(b) else _binary(Op.FDIV, ieee_divide, a, b)


def _unary(op: Op, function: Callable[[float], float], a: Term, *bounds: float, nan: bool) -> Term:
    lifted = lift(a, lambda value: double(function(value)))
    return make(op, FLOAT, (a,), None, bounds[0], bounds[1], nan) if lifted is None else lifted


def fneg(a: Term) -> Term:
    if a.op is Op.FNEG:
        return a.args[0]
    return _unary(Op.FNEG, operator.neg, a, -a.high, -a.low, nan=a.nan)


def fabs(a: Term) -> Term:
    return _unary(Op.FABS, abs, a, max(0.0, a.low, -a.high), max(-a.low, a.high), nan=a.nan)


def fsqrt(a: Term) -> Term:
    low, high = (math.sqrt(max(0.0, bound)) for bound in (a.low, a.high))
    return _unary(Op.FSQRT, ieee_sqrt, a, low, high, nan=a.nan or a.low < 0)


def float32(a: Term) -> Term:
    """For + - * / and square roots of binary32 values, rounding the double result is exact."""
    if a.op is Op.FLOAT32 or (is_exact_int(a) and max(-a.low, a.high) <= 2**24):
        return a
    ends = map(nearest_float32, (a.low, a.high))
    return _unary(Op.FLOAT32, nearest_float32, a, *ends, nan=a.nan)


def _last_to_round_to_at_most(limit: float) -> float:
    """The largest double whose nearest binary32 value is at most the limit, found by bisection."""
    if limit == math.inf:
        return limit
    low, high = -(2.0**129), 2.0**129
    while (middle := (low + high) / 2) not in (low, high):
        low, high = (middle, high) if nearest_float32(middle) <= limit else (low, middle)
    return low


def isnan(a: Term) -> Term:
    if not a.nan:
        return FALSE
    lifted = lift(a, lambda value: boolean(math.isnan(value)))
    return make(Op.ISNAN, BOOL, (a,)) if lifted is None else lifted


def isinf(a: Term) -> Term:
    return or_(feq(a, double(math.inf)), feq(a, double(-math.inf)))


def isfinite(a: Term) -> Term:
    return not_(or_(isnan(a), isinf(a)))


def signbit(a: Term) -> Term:
    if a.low > 0:
        return FALSE
    lifted = lift(a, lambda value: boolean(sign_is_set(value)))
    return make(Op.SIGNBIT, BOOL, (a,)) if lifted is None else lifted


def _rounds_to_at_most(number: Term, limit: float) -> Term:
    """Whether the float nearest to an exact number is at most `limit`, as an exact comparison."""
    if limit == math.inf:
        return TRUE
    ends = (limit, math.nextafter(limit, math.inf))
    midpoint = sum(Fraction(x) if math.isfinite(x) else (-1, 1)[x > 0] * 2**1024 for x in ends)
    midpoint = Fraction(midpoint, 2)
    return (le if nearest_float(midpoint) <= limit else lt)(number, constant(REAL, midpoint))


def _exact_le(a: Term, b: Term) -> Term | None:
    """`a <= b` without floats, for rounded exact numbers and constants that are not NaN."""
    if a.nan or b.nan:
        return None
    if a.op is Op.FLOAT32 and b.op is Op.CONST:
        return fle(a.args[0], double(_last_to_round_to_at_most(b.payload)))
    if a.op is Op.CONST and b.op is Op.FLOAT32 and a.payload > -math.inf:
        return not_(fle(b, double(math.nextafter(a.payload, -math.inf))))
    if a.op is Op.TO_FLOAT and b.op is Op.CONST:
        return _rounds_to_at_most(a.args[0], b.payload)
    if a.op is Op.CONST and b.op is Op.TO_FLOAT:
        if a.payload == -math.inf:
            return TRUE
        return not_(_rounds_to_at_most(b.args[0], math.nextafter(a.payload, -math.inf)))
    return le(a.args[0], b.args[0]) if is_exact_int(a) and is_exact_int(b) else None


def _compare(op: Op, function: Callable[[float, float], bool], a: Term, b: Term) -> Term:
    if (a.op is Op.CONST and a.nan) or (b.op is Op.CONST and b.nan):
        return FALSE
    lifted = _lift_pair(a, b, lambda x, y: boolean(function(x, y)), 256)
    return make(op, BOOL, (a, b)) if lifted is None else lifted


def fle(a: Term, b: Term) -> Term:
    if a.low > b.high:
        return FALSE
    if a is b or a.high <= b.low:
        return not_(or_(isnan(a), isnan(b)))
    exact = _exact_le(a, b)
    return _compare(Op.FLE, operator.le, a, b) if exact is None else exact


def flt(a: Term, b: Term) -> Term:
    if a is b or a.low >= b.high:
        return FALSE
    if a.high < b.low:
        return not_(or_(isnan(a), isnan(b)))
    exact = _exact_le(b, a)
    return _compare(Op.FLT, operator.lt, a, b) if exact is None else not_(exact)


def feq(a: Term, b: Term) -> Term:
    if a.low > b.high or b.low > a.high:
        return FALSE
    if a is b or a.low == a.high == b.low == b.high:
        return not_(or_(isnan(a), isnan(b)))
    if (below := _exact_le(a, b)) is not None and (above := _exact_le(b, a)) is not None:
        return and_(below, above)
    return _compare(Op.FEQ, operator.eq, *((a, b) if a.id < b.id else (b, a)))


def same_float(a: Term, b: Term) -> Term:
    """Equality of floats, except that NaN is the same as NaN."""
    return TRUE if a is b else or_(feq(a, b), and_(isnan(a), isnan(b)))


def to_float(number: Term) -> Term:
    lifted = lift(number, lambda value: double(nearest_float(value)))
    if lifted is not None:
        return lifted
    scaled = as_scaled(number)
    if scaled and scaled[1] == 1:
        number = scaled[0]
    low = -math.inf if number.low is None else nearest_float(number.low)
    high = math.inf if number.high is None else nearest_float(number.high)
    return make(Op.TO_FLOAT, FLOAT, (number,), None, low, high)


def is_exact_int(a: Term) -> bool:
    """Whether a float is the conversion of an int that is small enough not to be rounded."""
    return a.op is Op.TO_FLOAT and a.args[0].sort is INT and max(-a.low, a.high) < 2**53


def _to_exact(op: Op, function: Callable[[float], Fraction], a: Term) -> Term:
    lifted = lift(a, lambda value: constant(REAL, function(value)))
    if lifted is not None:
        return lifted
    low, high = (function(min(max(bound, -_LARGEST), _LARGEST)) for bound in (a.low, a.high))
    if a.nan or _may_be_infinite(a):
        low, high = min(low, Fraction(0)), max(high, Fraction(0))
    return make(op, REAL, (a,), None, low, high)


def to_real(a: Term) -> Term:
    return as_real(a.args[0]) if is_exact_int(a) else _to_exact(Op.TO_REAL, exact_value, a)


def shortest(a: Term) -> Term:
    if a.op is Op.TO_FLOAT:
        # A decimal of at most 15 digits survives the round trip through a double.
        places = places_of(a.args[0])
        if places is not None and places <= 15 and max(-a.low, a.high) < 10 ** (15 - places):
            return as_real(a.args[0])
    if a.op is Op.ITE and not a.leaves and all(arm.op is not Op.ITE for arm in a.args[1:]):
        return ite(a.args[0], shortest(a.args[1]), shortest(a.args[2]))
    return _to_exact(Op.SHORTEST, shortest_value, a)


def sees_sign_of_zero(term: Term) -> bool:
    """Whether the term's last argument can be a zero whose sign changes more than a zero's sign."""
    return term.op in SEES_SIGN_OF_ZERO and _may_be_zero(term.args[-1])
