"""Search by branch distance, for edges of computed conditions that chance would never hit.

Two points on either side of a comparison are brought together by bisection. That hits equalities
such as `tax == 123456`, and on thresholds so near that a slight difference between the runs shows.
"""

import math
from collections import Counter
from collections.abc import Generator, Iterator
from fractions import Fraction
from operator import itemgetter
from typing import Any

from verifier.provers.problem import Point, Problem
from verifier.provers.values import fit, is_amount
from verifier.search.input_generator import InputGenerator, solved_for_variable
from verifier.terms import BOOL, COMPARISONS, FLOAT, INT, STR, Op, Term
from verifier.terms.floats import at_rank, rank_of

_SURVEYED = 48
_KEPT = 160
_HALVINGS = 80
_STARTS = 3
_CLIMBS = 16
_VARIATIONS = 16


def _midpoint(variable: Term, a: Any, b: Any) -> Any:
    if variable.sort is BOOL or variable.sort is STR:
        return a
    if variable.sort is INT:
        return (a + b) // 2
    if variable.sort is FLOAT:
        return at_rank((rank_of(a) + rank_of(b)) // 2)
    # A short decimal near the middle, so that an equality with a round number is met exactly.
    unit = Fraction(1)
    while unit * 4 > abs(a - b):
        unit /= 10
    return fit(variable, round((a + b) / 2 / unit) * unit)


def _is_computed(atom: Term) -> bool:
    a, b = atom.args
    if not is_amount(a) and not is_amount(b):
        return False
    subject = b if a.op is Op.CONST else a if b.op is Op.CONST else None
    return subject is None or solved_for_variable(subject, 0) is None


def _guards(problem: Problem) -> set[Term]:
    """The terms that depend on a high input, and the conditions that control those."""
    found = set(problem.sensitive)
    for term in reversed(problem.nodes):
        if term in found:
            found.update(part for part in term.args if part.sort is BOOL)
    return found


class BranchDistance:
    def __init__(self, generator: InputGenerator) -> None:
        self.generator = generator
        problem = generator.problem
        self._atoms = [t for t in problem.nodes if t.op in COMPARISONS and _is_computed(t)]
        sides = [side for atom in self._atoms for side in atom.args]
        steps = [t for t in problem.nodes if t.op in (Op.ROUND, Op.DIV) and t in problem.sensitive]
        self._atoms += steps
        sides += (side for step in steps for side in (step, step))
        self._shifts: dict[int, Fraction] = {}
        """A rounding has an edge at every step. For each, the one that is aimed at now."""
        self._pick = itemgetter(*(problem.positions[side] for side in sides), -1)
        self._guards = _guards(problem)
        self._known: list[tuple[Point, list[Any]]] = []
        self._seen: list[set[int]] = [set() for _ in self._atoms]
        self._visits = Counter[int]()

    def points(self) -> Iterator[Point | None]:
        """An endless supply: each point tried if it satisfies the formula, else None."""
        while self._atoms:
            for _ in range(2 if self._known else _SURVEYED):
                yield from self._remember(self.generator.point())
            at = min(range(len(self._atoms)), key=self._rank)
            self._visits[at] += 1
            edge = yield from self._approach(at)
            yield from self._remember(edge)
            for _ in range(_VARIATIONS):
                yield from self._try(self.generator.varied(edge))

    def _rank(self, at: int) -> tuple[int, int]:
        """Orders the targets: equalities first, and comparisons near a high input first."""
        atom, seen = self._atoms[at], self._seen[at]
        straddled = {-1, 1} <= seen
        if atom.sort is INT:
            cost = 12
        elif atom.op in (Op.EQ, Op.FEQ) and 0 not in seen:
            cost = 1 if straddled else 8
        else:
            cost = 8 if straddled and atom in self.generator.problem.sensitive else 16
        if atom not in self._guards:
            cost *= 20
        return (self._visits[at] + 1) * cost, -at

    def _try(self, point: Point) -> Generator[Point | None, None, list[Any]]:
        trace = list(self._pick(self.generator.problem.simulate(*point)))
        yield point if trace[-1] else None
        return trace

    def _remember(self, point: Point) -> Iterator[Point | None]:
        trace = yield from self._try(point)
        if len(self._known) >= _KEPT:
            self._known.pop(self.generator.random.randrange(_KEPT))
        self._known.append((point, trace))
        if len(self._known) <= _SURVEYED:
            for at, seen in enumerate(self._seen):
                seen.add(self._side(trace, at))

    def _approach(self, at: int) -> Generator[Point | None, None, Point]:
        """A point as near to the atom's edge as could be found."""
        generator = self.generator
        if self._atoms[at].sort is INT:
            self._shifts[at] = generator.random.choice(self._known)[1][2 * at] + Fraction(1, 2)
        sensitized = generator.sensitizer.opening(self._atoms[at])
        for ranges in (sensitized, {}):
            ends = {}
            for side in (-1, 1):
                for start in self._starts(at, side):
                    point = generator.confined(start, ranges)
                    ends[self._side((yield from self._try(point)), at)] = point
            if -1 in ends and 1 in ends:
                return (yield from self._bisect(at, ends[-1], ends[1]))
        return (yield from self._climb(at))

    def _starts(self, at: int, side: int) -> list[Point]:
        """A few known points on one side of an edge, the nearest last."""
        known = [each for each in self._known if self._side(each[1], at) == side]
        chosen = self.generator.random.sample(known, min(len(known), _STARTS))
        chosen.sort(key=lambda each: -self._distance(each[1], at))
        return [point for point, _ in chosen]

    def _climb(self, at: int) -> Generator[Point | None, None, Point]:
        """With no point on the far side to halve towards, keeps each change that gets nearer."""
        point, trace = min(self._known, key=lambda known: self._distance(known[1], at))
        failures = 0
        for _ in range(_CLIMBS * len(point)):
            other = self.generator.varied(point, high_share=0.1)
            other_trace = yield from self._try(other)
            if self._side(other_trace, at) != self._side(trace, at):
                return other
            before, after = self._distance(trace, at), self._distance(other_trace, at)
            failures = 0 if after < before else failures + 1
            if failures > _CLIMBS + len(point):
                break
            if after <= before:
                point, trace = other, other_trace
        return point

    def _bisect(self, at: int, below: Point, above: Point) -> Generator[Point | None, None, Point]:
        """Halves the set of variables in which the points differ, and then the last one's gap."""
        rng, variables = self.generator.random, self.generator.variables
        amounts = list(map(is_amount, variables))
        for step in range(_HALVINGS):
            differing = [i for i, value in enumerate(below) if value != above[i]]
            middle = list(below)
            if step < 2:
                # A gap that only amounts make can be closed; one that a category makes cannot.
                for i in differing:
                    middle[i] = above[i] if amounts[i] == bool(step) else below[i]
            elif len(differing) > 1:
                for i in rng.sample(differing, len(differing) // 2):
                    middle[i] = above[i]
            else:
                for i in differing:
                    middle[i] = _midpoint(variables[i], below[i], above[i])
                if middle in (below, above):
                    break
            side = self._side((yield from self._try(middle)), at)
            if side == 0:
                return middle
            below, above = (middle, above) if side < 0 else (below, middle)
        return rng.choice((below, above))

    def _sides(self, trace: list[Any], at: int) -> tuple[Any, Any]:
        return trace[2 * at], self._shifts.get(at, trace[2 * at + 1])

    def _side(self, trace: list[Any], at: int) -> int:
        a, b = self._sides(trace, at)
        return 0 if a == b else -1 if a < b else 1

    def _distance(self, trace: list[Any], at: int) -> Any:
        a, b = self._sides(trace, at)
        return abs(a - b) if a - b == a - b else math.inf
