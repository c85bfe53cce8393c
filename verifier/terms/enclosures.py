"""Evaluates terms on a box of inputs: numbers as affine forms, and conditions in three values."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from verifier.terms import affine
from verifier.terms.affine import Affine, Unbounded, above, below, between, combination, product
from verifier.terms.core import BOOL, FLOAT, INT, STR, Term
from verifier.terms.floats import nearest_float32
from verifier.terms.operators import Op, Rounding
from verifier.terms.rounding import rounded, rounded_quotient

Box = tuple[tuple[Any, Any], ...]
"""The least and the greatest value of each variable."""

_LOGARITHMS = {"log": math.e, "log2": 2.0, "log10": 10.0}
_SIGMOIDS = {"tanh": math.tanh, "atan": math.atan, "erf": math.erf}
_ROUNDING_ERRORS = {
    Rounding.FLOOR: (-1.0, 0.0),
    Rounding.CEILING: (0.0, 1.0),
    Rounding.HALF_UP: (-0.5, 0.5),
    Rounding.HALF_DOWN: (-0.5, 0.5),
    Rounding.HALF_EVEN: (-0.5, 0.5),
}


class Undecided(NamedTuple):
    """A value of which nothing is known, with the dimension to split for more, or -1."""

    cause: int


Enclosure = Affine | Undecided | bool | str


def _outward(low: Any, high: Any) -> tuple[float, float]:
    """Floats around two exact numbers. Python compares floats with those exactly."""
    least, most = float(low), float(high)
    return least if least <= low else below(least), most if most >= high else above(most)


class Enclosures:
    """What is known of terms wherever their variables lie in one box."""

    def __init__(self, dimensions: Mapping[Term, int], box: Box) -> None:
        self._dimensions, self._box = dimensions, box
        self.known: dict[Term, Enclosure] = {}

    def of(self, term: Term) -> Enclosure:
        found = self.known.get(term)
        if found is None:
            if term.sort is BOOL or term.sort is STR:
                found = self._condition(term)
            else:
                found = self._number(term)
            self.known[term] = found
        return found

    def _undecided(self, term: Term) -> Undecided:
        parts = (self.of(part) for part in term.args)
        causes = (part.cause for part in parts if isinstance(part, Affine | Undecided))
        return Undecided(next((cause for cause in causes if cause >= 0), -1))

    def _condition(self, term: Term) -> Enclosure:
        match term.op:
            case Op.CONST:
                known: bool | str = term.payload
                return known
            case Op.VAR:
                low, high = self._box[self._dimensions[term]]
                return bool(low) if low == high else Undecided(self._dimensions[term])
            case Op.NOT:
                inner = self.of(term.args[0])
                return inner if isinstance(inner, Undecided) else not inner
            case Op.AND | Op.OR:
                absorbing = term.op is Op.OR
                if any(self.of(part) is absorbing for part in term.args):
                    return absorbing
                if all(isinstance(self.of(part), bool) for part in term.args):
                    return not absorbing
            case Op.ITE if isinstance(test := self.of(term.args[0]), bool):
                return self.of(term.args[1 if test else 2])
            case Op.EQ if term.args[0].sort in (BOOL, STR):
                a, b = map(self.of, term.args)
                if not isinstance(a, Undecided) and not isinstance(b, Undecided):
                    return a == b
            case Op.EQ | Op.LE | Op.FEQ | Op.FLE | Op.FLT:
                return self._comparison(term)
            case Op.ISNAN if isinstance(self.of(term.args[0]), Affine):
                return False
        return self._undecided(term)

    def _comparison(self, term: Term) -> Enclosure:
        ends, forms = [], []
        for side in term.args:
            if side.op is Op.CONST and not side.nan:
                ends.append((side.payload, side.payload))
            elif isinstance(form := self.of(side), Affine):
                ends.append((form.low, form.high))
                forms.append(form)
            else:
                return self._undecided(term)
        if (answer := _ordered(term.op, *ends[0], *ends[1])) is not None:
            return answer
        if len(forms) == 2:
            try:
                gap = combination(zip(forms, (1.0, -1.0), strict=True))
            except Unbounded:
                return self._undecided(term)
            answer = _ordered(term.op, gap.low, gap.high, 0, 0)
            return Undecided(gap.cause) if answer is None else answer
        return self._undecided(term)

    def _number(self, term: Term) -> Enclosure:
        try:
            form = self._form(term)
        except ArithmeticError:
            cause = self._undecided(term)
            if term.nan or term.low is None or term.high is None:
                return cause
            try:
                return between(*_outward(term.low, term.high), (cause.cause, term))
            except ArithmeticError:
                return cause
        if term.sort is INT:
            form.low, form.high = float(math.ceil(form.low)), float(math.floor(form.high))
            return Affine(form.low, {}, 0.0) if form.low == form.high else form
        if term.sort is FLOAT:
            form.low, form.high = max(form.low, term.low), min(form.high, term.high)
        return form

    def _finite(self, term: Term) -> Affine:
        form = self.of(term)
        if not isinstance(form, Affine):
            raise Unbounded
        return form

    def _form(self, term: Term) -> Affine:
        """Raises an ArithmeticError if only the term's own bounds are known."""
        if term.op is Op.CONST:
            return between(*_outward(term.payload, term.payload), (-1, term))
        if term.op is Op.VAR:
            dimension = self._dimensions[term]
            return between(*_outward(*self._box[dimension]), (dimension, term))
        if term.op is Op.ITE:
            test, then, otherwise = self.of(term.args[0]), *term.args[1:]
            if isinstance(test, Undecided):
                choice = test.cause, term.args[0]
                return affine.either(self._finite(then), self._finite(otherwise), choice, term)
            return self._finite(then if test else otherwise)
        return _operation(term, [self._finite(part) for part in term.args])


def _ordered(op: Op, a_low: Any, a_high: Any, b_low: Any, b_high: Any) -> bool | None:
    if op is Op.EQ or op is Op.FEQ:
        if a_low > b_high or b_low > a_high:
            return False
        return True if a_low == a_high == b_low == b_high else None
    if op is Op.FLT:
        return True if a_high < b_low else False if a_low >= b_high else None
    return True if a_high <= b_low else False if a_low > b_high else None


def _operation(term: Term, args: list[Affine]) -> Affine:
    a, b = args[0], args[-1]
    match term.op:
        case Op.SUM:
            coefficients, offset = term.linear
            factors = [float(coefficient) for coefficient in coefficients]
            if min(map(abs, factors)) < 1e-100:
                raise Unbounded
            return combination(zip(args, factors, strict=True), float(offset))
        case Op.FADD | Op.FSUB:
            return combination([(a, 1.0), (b, 1.0 if term.op is Op.FADD else -1.0)])
        case Op.MUL | Op.FMUL:
            return product(a, b, term)
        case Op.RATIO | Op.FDIV:
            return _quotient(a, b, term)
        case Op.DIV:
            return _whole_quotient(a, b, term.rounding, term)
        case Op.MOD if b.low == b.high:
            floor = _whole_quotient(a, b, Rounding.FLOOR, term)
            return combination([(a, 1.0), (floor, -b.low)], bounds=_outward(term.low, term.high))
        case Op.ROUND:
            ends = [rounded(Fraction(end), term.rounding) for end in (a.low, a.high)]
            return _rounded(a, term.rounding, ends, term)
        case Op.TO_REAL | Op.TO_FLOAT:
            # The ends are floats, and rounding does not cross one.
            return combination([(a, 1.0)], bounds=(a.low, a.high))
        case Op.FLOAT32 if a.size < 1e38:
            noise = (-1, term), a.size * 2.0**-24 + 2.0**-149
            bounds = nearest_float32(a.low), nearest_float32(a.high)
            return combination([(a, 1.0)], extra=noise, bounds=bounds)
        case Op.SHORTEST:
            return combination([(a, 1.0)])
        case Op.SIGNIFICANT:
            return combination([(a, 1.0)], extra=((-1, term), a.size * 10.0 ** (1 - term.digits)))
        case Op.FNEG:
            return combination([(a, -1.0)], bounds=(-a.high, -a.low))
        case Op.FABS:
            minus = combination([(a, -1.0)])
            if a.low >= 0 or a.high <= 0:
                return combination([(a if a.low >= 0 else minus, 1.0)])
            return affine.either(a, minus, (a.cause, (term, "sign")), term)
        case Op.FSQRT:
            return affine.power(a, 0.5, term)
        case Op.CALL:
            return _call(term, args)
    raise Unbounded


def _quotient(a: Affine, b: Affine, name: object) -> Affine:
    if b.low <= 0 <= b.high:
        raise Unbounded
    if b.low == b.high:
        return combination([(a, 1 / b.low)])
    return product(a, affine.power(b, -1.0, (name, "reciprocal")), name)


def _whole_quotient(a: Affine, b: Affine, mode: Rounding, term: Term) -> Affine:
    exact = _quotient(a, b, (term, "quotient"))
    ends = [
        rounded_quotient(int(x), int(y), mode) for x in (a.low, a.high) for y in (b.low, b.high)
    ]
    return _rounded(exact, mode, ends, term)


def _rounded(a: Affine, mode: Rounding, ends: list[int], term: Term) -> Affine:
    """`a` rounded to an int, which lies between the least and the greatest of the `ends`."""
    noise, bounds = (a.cause, term), _outward(min(ends), max(ends))
    if min(ends) == max(ends):
        return between(*bounds, noise)
    if a.low >= 0:
        mode = {Rounding.DOWN: Rounding.FLOOR, Rounding.UP: Rounding.CEILING}.get(mode, mode)
    least, most = _ROUNDING_ERRORS.get(mode, (-1.0, 1.0))
    return combination([(a, 1.0)], (least + most) / 2, (noise, (most - least) / 2), bounds)


def _call(term: Term, args: list[Affine]) -> Affine:
    name = term.function.name
    if name == "exp":
        return affine.exp(args[0], term)
    if name in _LOGARITHMS:
        return affine.log(args[0], term, _LOGARITHMS[name])
    if name in _SIGMOIDS:
        return affine.sigmoid(args[0], _SIGMOIDS[name], term)
    if name != "pow":
        raise Unbounded
    base, exponent = args
    if exponent.low == exponent.high:
        return affine.power(base, exponent.low, term)
    return affine.exp(product(affine.log(base, (term, "log")), exponent, (term, "product")), term)
