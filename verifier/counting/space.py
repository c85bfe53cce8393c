"""The inputs as ranges of ints, and the number and weight of the people in them."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from verifier.counting.population import Population
from verifier.terms import BOOL, INT, Substitution, Term, integer, le, variable


class Mass(NamedTuple):
    """A number of people, and their total weight in an arbitrary unit."""

    people: int
    weight: int

    def plus(self, other: "Mass") -> "Mass":
        return Mass(self.people + other.people, self.weight + other.weight)

    def times(self, other: "Mass") -> "Mass":
        return Mass(self.people * other.people, self.weight * other.weight)


NOBODY, ONE = Mass(0, 0), Mass(1, 1)
Values = tuple[Any, ...]
Tally = dict[Values, Mass]
"""For each combination of values of some terms, the people who have it."""
Range = tuple[int, int]
Roots = tuple[Term, ...]
"""A condition, followed by the terms whose values are tallied where it holds."""


class Piece(NamedTuple):
    """A range whose values have the same weight each."""

    low: int
    high: int
    each: int


def canonical(values: Iterable[Any]) -> Values:
    """Replaces each NaN by one shared object, so that tuples that hold NaN compare equal."""
    return tuple(value if value == value else math.nan for value in values)


def add_to(tally: Tally, values: Values, mass: Mass) -> None:
    total = tally.get(values, NOBODY).plus(mass)
    if total.people:
        tally[values] = total
    else:
        tally.pop(values, None)


def size(term: Term) -> int:
    return int(term.high - term.low + 1)


def narrowed(term: Term, low: int, high: int) -> Term:
    """The same input in a smaller range. Terms rebuilt on it simplify with the new bounds."""
    return integer(low) if low == high else variable(term.variable.name, INT, low, high)


class Space:
    """A population in which every variable is an int, and every weight a whole number."""

    def __init__(self, population: Population) -> None:
        self._pieces: dict[str, list[Piece]] = {}
        self._originals: dict[Term, Term] = {}
        stand_ins: dict[Term, Term] = {}
        for number, original in enumerate((*population.high, *population.low)):
            low, high = (0, 1) if original.sort is BOOL else (original.low, original.high)
            renamed = variable(f"#{number}", INT, low, high)
            self._originals[renamed] = original
            value = narrowed(renamed, low, high)
            stand_ins[original] = le(integer(1), value) if original.sort is BOOL else value
            if weights := population.weights.get(original):
                unit = math.lcm(*(weight.each.denominator for weight in weights))
                pieces = [Piece(w.low, w.high, int(w.each * unit)) for w in sorted(weights)]
                self._pieces[renamed.variable.name] = _without_gaps(pieces, low, high)
        variables = list(self._originals)
        self.high = variables[: len(population.high)]
        self.low = variables[len(population.high) :]
        rename = Substitution(stand_ins)
        self.outcome = tuple(rename.each(population.outcome))
        self.admitted_high = rename(population.admitted_high)
        self.admitted_low = rename(population.admitted_low)
        self.exempt = rename(population.exempt)

    def pieces(self, term: Term) -> list[Piece]:
        """The ranges of equal weight within a variable's bounds, which may have been narrowed."""
        whole = self._pieces.get(term.variable.name) or [Piece(term.low, term.high, 1)]
        clipped = (Piece(max(p.low, term.low), min(p.high, term.high), p.each) for p in whole)
        return [piece for piece in clipped if piece.low <= piece.high]

    def is_weighted(self, term: Term) -> bool:
        return term.variable.name in self._pieces

    def mass(self, term: Term, low: int, high: int) -> Mass:
        people = high - low + 1
        pieces = self._pieces.get(term.variable.name)
        if pieces is None:
            return Mass(people, people)
        overlaps = (p.each * max(0, min(p.high, high) - max(p.low, low) + 1) for p in pieces)
        return Mass(people, sum(overlaps))

    def mass_of_unused(self, variables: Iterable[Term], used: Sequence[Term] = ()) -> Mass:
        """The factor by which the variables that no term mentions multiply every count."""
        names = {term.variable.name for term in used}
        total = ONE
        for term in variables:
            if term.variable.name not in names:
                total = total.times(self.mass(term, term.low, term.high))
        return total

    def original(self, variables: Sequence[Term], values: Sequence[int]) -> dict[Term, Any]:
        """Translates values back into an assignment to the population's own variables."""
        originals = (self._originals[term] for term in variables)
        return {
            term: bool(value) if term.sort is BOOL else value
            for term, value in zip(originals, values, strict=True)
        }


def _without_gaps(pieces: list[Piece], low: int, high: int) -> list[Piece]:
    filled: list[Piece] = []
    for piece in pieces:
        filled += (Piece(low, piece.low - 1, 0), piece)
        low = piece.high + 1
    return [piece for piece in (*filled, Piece(low, high, 0)) if piece.low <= piece.high]
