"""Bit-blasts terms into clauses, at widths that their bounds show cannot overflow."""

from collections.abc import Sequence
from typing import Any

from verifier import terms as t
from verifier.counting.budget import CountingBudget, GaveUp
from verifier.counting.circuit import OFF, ON, Circuit, Word, constant_word, resized, width_for
from verifier.counting.ganak import count_models
from verifier.counting.linearize import Linearizer
from verifier.counting.space import Space, canonical
from verifier.terms import BOOL, INT, REAL, Op, Rounding, Term
from verifier.terms.core import ONE, ZERO


def _unsupported() -> GaveUp:
    return GaveUp("the model counter cannot follow the program's floats or functions")


class Blaster:
    def __init__(self) -> None:
        self.circuit = Circuit()
        self._words: dict[Term, Word] = {}
        self._codes: dict[Any, int] = {}

    def word(self, root: Term) -> Word:
        """The literals of a term. A string or float must be a choice among constants."""
        for term in t.walk([root], stop=self._words):
            if term not in self._words:
                self._words[term] = self._encode(term)
        return self._words[root]

    def require(self, condition: Term) -> None:
        self.circuit.clauses.append(self.word(condition))

    def _encode(self, term: Term) -> Word:
        circuit, op = self.circuit, term.op
        args = [self._words[argument] for argument in term.args]
        if op is Op.CONST:
            return self._constant(term)
        if term.sort is BOOL:
            return [self._truth(term, args)]
        if op is Op.ITE and term.sort is not INT:
            return circuit.choose_word(args[0][0], args[1], args[2])
        if term.sort is not INT or term.low is None or term.high is None:
            raise _unsupported()
        width = width_for(term.low, term.high)
        word = resized(self._number(term, args, width), width)
        return [*word[:-1], OFF] if term.low >= 0 else word

    def _constant(self, term: Term) -> Word:
        if term.sort is BOOL:
            return [ON if term.payload else OFF]
        if term.sort is INT:
            return constant_word(term.payload)
        return constant_word(self._codes.setdefault(canonical([term.payload]), len(self._codes)))

    def _truth(self, term: Term, args: list[Word]) -> int:
        circuit, op = self.circuit, term.op
        if op is Op.NOT:
            return -args[0][0]
        if op is Op.AND or op is Op.OR:
            return (circuit.both if op is Op.AND else circuit.either)(args[0][0], args[1][0])
        if op is Op.ITE:
            return circuit.choose(args[0][0], args[1][0], args[2][0])
        if op is Op.EQ:
            return circuit.equal(args[0], args[1])
        if op is Op.LE and term.args[0].sort is INT:
            return circuit.at_most(args[0], args[1])
        raise _unsupported()

    def _number(self, term: Term, args: list[Word], width: int) -> Word:
        circuit, op = self.circuit, term.op
        if op is Op.VAR:
            return self._input(term, width)
        if op is Op.ITE:
            return circuit.choose_word(args[0][0], args[1], args[2])
        if op is Op.MUL:
            return circuit.multiply(args[0], args[1], width)
        if op is Op.BIT_AND or op is Op.BIT_XOR:
            gate = circuit.both if op is Op.BIT_AND else circuit.differ
            return list(map(gate, resized(args[0], width), resized(args[1], width)))
        if op is Op.SUM:
            total, weights = constant_word(int(term.linear.offset)), term.linear.coefficients
            for part, word, weight in zip(term.args, args, map(int, weights), strict=True):
                needed = width_for(part.low * abs(weight), part.high * abs(weight))
                product = circuit.multiply(word, constant_word(abs(weight)), min(width, needed))
                total = circuit.add(total, product, width, subtract=weight < 0)
            return total
        if op not in (Op.DIV, Op.MOD):
            raise _unsupported()
        a, b = term.args
        if a.low >= 0 and b.low > 0 and (op is Op.MOD or term.rounding is Rounding.FLOOR):
            return circuit.divide(args[0], args[1])[op is Op.MOD]
        return self._signed_division(term)

    def _input(self, term: Term, width: int) -> Word:
        circuit = self.circuit
        sign = circuit.fresh() if term.low < 0 else OFF
        word = [*(circuit.fresh() for _ in range(width - 1)), sign]
        circuit.clauses.append([circuit.at_most(constant_word(term.low), word)])
        circuit.clauses.append([circuit.at_most(word, constant_word(term.high))])
        return word

    def _signed_division(self, term: Term) -> Word:
        a, b = term.args
        if term.op is Op.MOD:
            rest = t.subtract(a, t.multiply(t.divide(a, b), b))
            return self.word(t.ite(t.eq(b, ZERO), ZERO, rest))
        top, bottom = (self._magnitude(part, least) for part, least in ((a, 0), (b, 1)))
        whole, rest = t.divide(top, bottom), t.modulo(top, bottom)
        negative = t.not_(t.eq(t.lt(a, ZERO), t.lt(b, ZERO)))
        inexact, twice = t.lt(ZERO, rest), t.add(rest, rest)
        odd = t.eq(t.modulo(whole, t.integer(2)), ONE)
        away = {
            Rounding.FLOOR: t.and_(inexact, negative),
            Rounding.CEILING: t.and_(inexact, t.not_(negative)),
            Rounding.DOWN: t.FALSE,
            Rounding.UP: inexact,
            Rounding.HALF_UP: t.le(bottom, twice),
            Rounding.HALF_DOWN: t.lt(bottom, twice),
            Rounding.HALF_EVEN: t.or_(t.lt(bottom, twice), t.and_(t.eq(bottom, twice), odd)),
        }[term.rounding]
        amount = t.add(whole, t.ite(away, ONE, ZERO))
        return self.word(t.ite(t.eq(b, ZERO), ZERO, t.ite(negative, t.negate(amount), amount)))

    def _magnitude(self, term: Term, least: int) -> Term:
        """`max(abs(term), least)`, as a variable whose bounds say that it is not negative."""
        if term.low >= least:
            return term
        most = max(-term.low, term.high, least) + 1
        magnitude = t.variable(f"|{term.id}|", INT, least, most)
        word = self.word(t.ite(t.eq(term, ZERO), t.integer(least), t.absolute(term)))
        self._words[magnitude] = [*resized(word, width_for(0, most))[:-1], OFF]
        return magnitude


def count_people(
    space: Space,
    condition: Term,
    budget: CountingBudget,
    *,
    weighted: bool = False,
    outcome: Sequence[Term] = (),
) -> int:
    """Counts the pairs of low inputs and outcome for which some high inputs satisfy the condition.

    Weights become extra inputs with that many values, as only unweighted counts are exact.
    """
    scaled = (t.as_scaled(term) if term.sort is REAL else None for term in outcome)
    outcome = [pair[0] if pair else term for pair, term in zip(scaled, outcome, strict=True)]
    condition, *outcome = Linearizer(lift=False).each([condition, *outcome])
    mentioned = set(t.variables_of([condition, *outcome]))
    used = [term for term in space.low if term in mentioned]
    unused = space.mass_of_unused(space.low, used)
    blaster = Blaster()
    blaster.require(condition)
    for term in [term for term in used if weighted and space.is_weighted(term)]:
        used.append(_copies(blaster, space, term))
    shown = {abs(bit) for term in (*used, *outcome) for bit in blaster.word(term)}
    models = count_models(blaster.circuit, sorted(shown | {ON}), budget)
    return models * (unused.weight if weighted else unused.people)


def _copies(blaster: Blaster, space: Space, term: Term) -> Term:
    """Adds an input whose number of values is the weight of the term's value."""
    pieces = space.pieces(term)
    copy = t.variable(f"copies{term.variable.name}", INT, 0, max(piece.each for piece in pieces))
    weight = ZERO
    for piece in reversed(pieces):
        weight = t.ite(t.le(term, t.integer(piece.high)), t.integer(piece.each), weight)
    blaster.require(t.lt(copy, weight))
    return copy
