"""Two ways to write floats: as the bits that they are, and as points on a line."""

import math
from fractions import Fraction

from verifier.smt.syntax import float_literal, real_literal
from verifier.terms import Op, Term

# On the line, the infinities lie just past the largest floats, and NaN lies past everything.
INFINITY = Fraction(2**1024)
NAN = 2 * INFINITY


def position(number: float) -> Fraction:
    if math.isfinite(number):
        return Fraction(number)
    return NAN if math.isnan(number) else INFINITY if number > 0 else -INFINITY


def _may_be_special(term: Term) -> bool:
    return term.nan or math.isinf(term.low) or math.isinf(term.high)


class Bits:
    """IEEE binary64, exactly."""

    sort = "(_ FloatingPoint 11 53)"
    _templates = (
        (Op.FADD, "(fp.add RNE {0} {1})"),
        (Op.FSUB, "(fp.sub RNE {0} {1})"),
        (Op.FMUL, "(fp.mul RNE {0} {1})"),
        (Op.FDIV, "(fp.div RNE {0} {1})"),
        (Op.FNEG, "(fp.neg {0})"),
        (Op.FABS, "(fp.abs {0})"),
        (Op.FSQRT, "(fp.sqrt RNE {0})"),
        (Op.FLT, "(fp.lt {0} {1})"),
        (Op.FLE, "(fp.leq {0} {1})"),
        (Op.FEQ, "(fp.eq {0} {1})"),
        (Op.ISNAN, "(fp.isNaN {0})"),
        (Op.SIGNBIT, "(fp.isNegative {0})"),
        (Op.TO_REAL, "(ite (or (fp.isNaN {0}) (fp.isInfinite {0})) 0.0 (fp.to_real {0}))"),
    )

    def __init__(self) -> None:
        self._by_operator = dict(self._templates)

    def literal(self, number: float) -> str:
        return float_literal(number)

    def within_bounds(self, term: Term, name: str) -> str:
        low, high = float_literal(term.low), float_literal(term.high)
        inside = f"(and (fp.leq {low} {name}) (fp.leq {name} {high}))"
        return f"(or (fp.isNaN {name}) {inside})" if term.nan else inside

    def expression(self, term: Term, args: list[str]) -> str:
        return self._by_operator[term.op].format(*args)


class Line:
    """Each float is its `position`. Order is exact; the zeros are one point; gaps are not known."""

    sort = "Real"
    _nan, _infinity = real_literal(NAN), real_literal(INFINITY)

    def literal(self, number: float) -> str:
        return real_literal(position(number))

    def within_bounds(self, term: Term, name: str) -> str:
        inside = f"(<= {self.literal(term.low)} {name} {self.literal(term.high)})"
        return f"(or (= {name} {self._nan}) {inside})" if term.nan else inside

    def expression(self, term: Term, args: list[str]) -> str:
        a, last = args[0], term.args[-1]
        is_number = f"(<= {args[-1]} {self._infinity})"
        match term.op:
            case Op.ISNAN:
                return f"(not {is_number})"
            case Op.FABS:
                return f"(ite (< {a} 0.0) (- {a}) {a})"
            case Op.FNEG:
                return f"(ite {is_number} (- {a}) {a})" if last.nan else f"(- {a})"
            case Op.TO_REAL if _may_be_special(last):
                return f"(ite (< (- {self._infinity}) {a} {self._infinity}) {a} 0.0)"
            case Op.TO_REAL:
                return a
        relation = {Op.FLT: "<", Op.FLE: "<=", Op.FEQ: "="}[term.op]
        ordered = f"({relation} {a} {args[1]})"
        return f"(and {ordered} {is_number})" if last.nan else ordered
