"""Results whose last bits NumPy does not promise: they vary with the processor and the build.

A concrete run computes one likely value. In a proof, the result is an uninterpreted function of
the operands and of the platform, which is one more variable that both runs share. As that has no
bounds, no prover can settle the result by trying values.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import reduce

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.stdlib.arrays.dtypes import FLOAT32, DType, narrowed
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import Value, term_of, value_of
from verifier.symex.data import numbers
from verifier.terms import Op, Opaque, Term

Bounds = tuple[float, float, bool]
_ANYTHING = (-math.inf, math.inf, True)
_DIGITS = {32: 24, 64: 53}
_TINY = {32: 1e-37, 64: 1e-300}
_HUGE = {32: 1e37, 64: 1e300}


class _PlatformFunction(Opaque):
    """Its last argument is the platform. `key` tells apart the routines that NumPy may choose."""

    def __init__(self, name: str, key: Hashable, function: Value, bounds: Value) -> None:
        super().__init__(
            name, t.FLOAT, lambda *given: function(*given[:-1]), lambda *given: bounds(*given[:-1])
        )
        self.key = name, key

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _PlatformFunction) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


def _platform(m: Machine) -> Term | None:
    """The platform's variable, or None where the likely value is used."""
    if m.birth is not None or m.policy.platform is None:
        m.assume(Assumption.NUMPY_ROUNDING)
        return None
    m.uses_platform = True
    return m.policy.platform


def widened(dtype: DType, low: float, high: float) -> tuple[float, float]:
    """Bounds with room for a routine that is some units in the last place off."""
    slack, tiny, huge = 2.0 ** (8 - _DIGITS[dtype.bits]), _TINY[dtype.bits], _HUGE[dtype.bits]
    low, high = min(low, huge), max(high, -huge)
    lower = -math.inf if low < -huge else low - abs(low) * slack - tiny
    upper = math.inf if high > huge else high + abs(high) * slack + tiny
    return (max(lower, 0.0) if low >= 0 else lower), upper


def approximated(
    m: Machine,
    name: str,
    key: Hashable,
    dtype: DType,
    function: Callable[..., float],
    bounds: Callable[..., Bounds],
    *operands: Value,
) -> Value:
    """The result of a function such as `exp`, of which a proof knows only the bounds."""
    given, platform = [term_of(x) for x in operands], _platform(m)
    if platform is None:
        result = Opaque(f"numpy.{name} {dtype.name}", t.FLOAT, function, bounds)(*given)
        return narrowed(m, dtype, value_of(result))
    opaque = _PlatformFunction(f"numpy.{name}", (key, dtype.name), function, bounds)

    varying = [x for x in given if x.op is not Op.CONST]

    def at_value(value: float) -> Term:
        return opaque(*(t.double(value) if x is varying[0] else x for x in given), platform)

    lifted = t.lift(varying[0], at_value) if len(varying) == 1 else None
    return narrowed(m, dtype, opaque(*given, platform) if lifted is None else lifted)


def _size(item: Value) -> float:
    term = term_of(item)
    return math.inf if term.nan else float(max(-term.low, term.high))


def _grain(item: Value, depth: int = 4) -> Fraction:
    """A power of two of which the item is always a multiple, or else zero."""
    term = term_of(item)
    if term.op is Op.TO_FLOAT and term.args[0].sort is t.INT:
        return Fraction(1)
    if depth and term.op in (Op.FMUL, Op.FADD, Op.FNEG, Op.ITE):
        grains = [_grain(x, depth - 1) for x in term.args if x.sort is t.FLOAT]
        return math.prod(grains, start=Fraction(1)) if term.op is Op.FMUL else min(grains)
    if not term.leaves or _size(term) == math.inf:
        return Fraction(0)
    return min(Fraction(1, Fraction(x.payload).denominator) for x in t.leaves_of(term))


def sum_of_products(
    m: Machine, name: str, key: Hashable, dtype: DType, rows: Sequence[tuple[Value, ...]]
) -> Value:
    """Adds up floats, or products of two, in any order and with or without fused rounding.

    The result is the sum from left to right, plus an error within the bound for any order.
    """
    sizes = {at: math.prod(map(_size, row)) for at, row in enumerate(rows)}
    kept = {at: rows[at] for at, size in sizes.items() if size != 0 or min(map(_size, rows[at]))}

    def operate(symbol: str) -> Callable[[Value, Value], Value]:
        return lambda a, b: narrowed(m, dtype, numbers.arithmetic(m, symbol, a, b))

    likely: Value = reduce(operate("+"), (reduce(operate("*"), row) for row in kept.values()), 0.0)
    total, digits = sum(sizes[at] for at in kept), _DIGITS[dtype.bits]
    grain = min((math.prod(map(_grain, row)) for row in kept.values()), default=1)
    is_exact = grain > _TINY[dtype.bits] and total < grain * 2 ** (digits - 1)
    has_one_order = sum(map(len, kept.values())) <= 2
    if is_exact or has_one_order or (platform := _platform(m)) is None:
        return likely
    operands = [*(term_of(x) for row in kept.values() for x in row), platform]
    key = key, dtype.name, len(rows), tuple(kept)
    bounds = _error_bounds(dtype, len(rows), len(rows[0]))
    # Where the sum cancels, one correction cannot reach every float near zero, and two can.
    for step in range(2):
        correction = _PlatformFunction(f"numpy.{name}", (key, step), lambda *_: 0.0, bounds)
        likely = t.fadd(term_of(likely), correction(*operands))
    return _kept_in_sign(narrowed(m, dtype, value_of(likely)), kept.values())


def _error_bounds(dtype: DType, count: int, width: int) -> Callable[..., Bounds]:
    def bounds(*operands: Term) -> Bounds:
        rows = (operands[at : at + width] for at in range(0, len(operands), width))
        total = sum(math.prod(map(_size, row)) for row in rows)
        error = 16 * (count + 1) * (total * 2.0 ** -_DIGITS[dtype.bits] + _TINY[dtype.bits])
        return (-error, error, False) if total < _HUGE[dtype.bits] else _ANYTHING

    return bounds


def _kept_in_sign(total: Value, rows: Value) -> Value:
    """A sum of numbers that are not negative is not negative in any order."""
    if not all(term_of(x).low >= 0 for row in rows for x in row):
        return total
    zero = t.double(0.0)
    return value_of(t.ite(t.flt(term_of(total), zero), zero, term_of(total)))


def product_of(m: Machine, key: Hashable, dtype: DType, items: Sequence[Value]) -> Value:
    """Multiplies floats in any order."""

    def bounds(*factors: Term) -> Bounds:
        largest = math.prod(max(_size(x), 1.0) for x in factors)
        if not largest < _HUGE[dtype.bits]:
            return _ANYTHING
        most = math.prod(map(_size, factors)) * 1.001 + largest * _TINY[dtype.bits]
        return (0.0 if all(x.low >= 0 for x in factors) else -most), most, False

    def multiply(*factors: float) -> float:
        step = (lambda x: narrowed(m, dtype, x)) if dtype is FLOAT32 else float
        return reduce(lambda a, b: step(a * b), factors, 1.0)

    if len(items) > 2:
        return approximated(m, "prod", (key, len(items)), dtype, multiply, bounds, *items)
    return narrowed(m, dtype, reduce(lambda a, b: numbers.arithmetic(m, "*", a, b), items, 1.0))


def note_zero_sign(m: Machine) -> None:
    """Notes a result that may be 0.0 on one platform and -0.0 on another."""
    m.assume(Assumption.NUMPY_ZEROS)
