"""Writes quotients, remainders and rounding with SMT-LIB's Euclidean `div` and its floor."""

from collections.abc import Callable

from verifier.smt.syntax import int_literal
from verifier.terms import Op, Rounding, Term

Floor = Callable[[bool, bool], str]
"""Writes the floor of a number: negated first if asked, and with a half added if asked."""


def _rounded(mode: Rounding, floor: Floor, not_negative: str, odd_tie: str) -> str:
    down, up = floor(False, False), f"(- {floor(True, False)})"
    half_up, half_down = floor(False, True), f"(- {floor(True, True)})"
    if mode is Rounding.FLOOR or mode is Rounding.CEILING:
        return down if mode is Rounding.FLOOR else up
    if mode is Rounding.HALF_EVEN:
        return f"(- {half_up} (ite {odd_tie} 1 0))"
    above_zero, below_zero = {
        Rounding.DOWN: (down, up),
        Rounding.UP: (up, down),
        Rounding.HALF_UP: (half_up, half_down),
        Rounding.HALF_DOWN: (half_down, half_up),
    }[mode]
    if not_negative == "true":
        return above_zero
    return f"(ite {not_negative} {above_zero} {below_zero})"


def _not_negative(term: Term, name: str, zero: str) -> str:
    return "true" if term.low is not None and term.low >= 0 else f"(>= {name} {zero})"


def _positive_quotient(
    mode: Rounding, a: str, not_negative: str, times: Callable[[int], str]
) -> str:
    """Writes `a` divided by a positive divisor. `times(n)` writes n times the divisor."""

    def floor(negated: bool, half: bool) -> str:
        top = f"(- {a})" if negated else a
        return f"(div (+ (* 2 {top}) {times(1)}) {times(2)})" if half else f"(div {top} {times(1)})"

    odd_tie = f"(= (mod (+ (* 2 {a}) {times(1)}) {times(4)}) {times(2)})"
    return _rounded(mode, floor, not_negative, odd_tie)


def quotient(term: Term, a: str, b: str) -> str:
    (dividend, divisor), mode = term.args, term.rounding
    if divisor.op is Op.CONST and divisor.payload > 0:
        sign = _not_negative(dividend, a, "0")
        return _positive_quotient(mode, a, sign, lambda n: int_literal(n * divisor.payload))

    def over(top: str, bottom: str) -> str:
        multiples = {1: bottom, 2: f"(* 2 {bottom})", 4: f"(* 4 {bottom})"}
        return _positive_quotient(mode, top, f"(>= {top} 0)", multiples.__getitem__)

    return _by_sign(divisor, b, over(a, b), over(f"(- {a})", f"(- {b})"))


def _by_sign(divisor: Term, name: str, positive: str, negative: str) -> str:
    if divisor.low is not None and divisor.low > 0:
        return positive
    return f"(ite (> {name} 0) {positive} (ite (= {name} 0) 0 {negative}))"


def remainder(term: Term, a: str, b: str) -> str:
    divisor = term.args[1]
    if divisor.op is Op.CONST:
        return f"(mod {a} {b})" if divisor.payload > 0 else f"(- (mod (- {a}) {b}))"
    # Written with the quotient, so that the solver sees how the two belong together.
    floors = (f"(div {a} {b})", f"(div (- {a}) (- {b}))")
    return _by_sign(divisor, b, *(f"(- {a} (* {b} {floor}))" for floor in floors))


def about_remainder(result: str, a: str, b: str) -> str:
    """What can be said of `a % b` without a product."""
    unchanged = f"(=> (and (<= 0 {a}) (< {a} {b})) (= {result} {a}))"
    return f"(=> (> {b} 0) (and (<= 0 {result}) (< {result} {b}) {unchanged}))"


def nearest_int(term: Term, a: str) -> str:
    def floor(negated: bool, half: bool) -> str:
        number = f"(- {a})" if negated else a
        return f"(to_int (+ {number} 0.5))" if half else f"(to_int {number})"

    above = floor(False, True)
    odd_tie = f"(and (= (to_real {above}) (+ {a} 0.5)) (= (mod {above} 2) 1))"
    return _rounded(term.rounding, floor, _not_negative(term.args[0], a, "0.0"), odd_tie)
