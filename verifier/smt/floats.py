"""The two encodings of floats: exactly, as bits, and approximately, as reals."""

import math
from fractions import Fraction

from verifier.smt.syntax import float_literal, real_literal
from verifier.terms import Op, Term
from verifier.terms.floats import always_finite

# As reals, the infinities lie just past the largest floats, and NaN lies past everything.
INFINITY = Fraction(2**1024)
NAN = 2 * INFINITY
_NAN, _INFINITY = real_literal(NAN), real_literal(INFINITY)


def position(number: float) -> Fraction:
    """The real that stands for a float."""
    if math.isfinite(number):
        return Fraction(number)
    return NAN if math.isnan(number) else INFINITY if number > 0 else -INFINITY


class AsBits:
    """Writes floats in SMT-LIB's floating-point theory, which is exact."""

    sort = "(_ FloatingPoint 11 53)"

    def literal(self, number: float) -> str:
        return float_literal(number)

    def within_bounds(self, term: Term, name: str) -> str:
        low, high = float_literal(term.low), float_literal(term.high)
        inside = f"(and (fp.leq {low} {name}) (fp.leq {name} {high}))"
        return f"(or (fp.isNaN {name}) {inside})" if term.nan else inside


class AsReals:
    """Writes a float as its `position`. Order is kept, but not the sign of zero or the gaps."""

    sort = "Real"

    def literal(self, number: float) -> str:
        return real_literal(position(number))

    def within_bounds(self, term: Term, name: str) -> str:
        inside = f"(<= {self.literal(term.low)} {name} {self.literal(term.high)})"
        return f"(or (= {name} {_NAN}) {inside})" if term.nan else inside


def on_reals(term: Term, args: list[str]) -> str:
    """Writes a float operator that needs no rounding, on floats that are written `AsReals`."""
    a, last = args[0], term.args[-1]
    is_number = f"(<= {args[-1]} {_INFINITY})"
    match term.op:
        case Op.ISNAN:
            return f"(not {is_number})"
        case Op.FABS:
            return f"(ite (< {a} 0.0) (- {a}) {a})"
        case Op.FNEG:
            return f"(ite {is_number} (- {a}) {a})" if last.nan else f"(- {a})"
        case Op.TO_REAL:
            is_finite = f"(< (- {_INFINITY}) {a} {_INFINITY})"
            return a if always_finite(last) else f"(ite {is_finite} {a} 0.0)"
    relation = {Op.FLT: "<", Op.FLE: "<=", Op.FEQ: "="}[term.op]
    ordered = f"({relation} {a} {args[1]})"
    return f"(and {ordered} {is_number})" if last.nan else ordered
