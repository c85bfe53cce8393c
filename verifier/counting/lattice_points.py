"""Counts lattice points in closed form, when every condition on two inputs is a half-plane.

Between the places where the boundary lines cross, they lie one above the other in a fixed order,
and the number of lattice points between two of them is a difference of two sums of floors.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from typing import Any

from verifier import terms as t
from verifier.counting.budget import CountingBudget
from verifier.counting.half_planes import HalfPlane, half_plane
from verifier.counting.merging import ranges_between
from verifier.counting.space import Values, canonical
from verifier.terms import Op, Term
from verifier.terms.roundoff import RoundoffAnalysis

_MOST_LINES = 120
_STEPS_PER_POINT = 50
_FEW_LEVELS = 16
LatticePoint = tuple[int, int]
Sides = tuple[bool, ...]
"""For each line, whether its condition holds."""


def floor_sum(n: int, slope: int, offset: int, divisor: int) -> int:
    """The sum of `(slope * i + offset) // divisor` for i in `range(n)`, by Euclid's algorithm."""
    total = 0
    while n:
        whole_slope, slope = divmod(slope, divisor)
        whole_offset, offset = divmod(offset, divisor)
        total += whole_slope * (n * (n - 1) // 2) + whole_offset * n
        n, offset = divmod(slope * n + offset, divisor)
        slope, divisor = divisor, slope
    return total


def _under(a: int, b: int, c: int, left: int, right: int) -> int:
    """The sum, from `left` to `right`, of the greatest y with `a*x + b*y <= c`. b is positive."""
    return floor_sum(right - left + 1, -a, c - a * left, b)


def half_planes_of(
    roots: Sequence[Term], x: Term, y: Term, skip: Container[Term] = ()
) -> dict[Term, HalfPlane] | None:
    """The half-plane of each comparison under the roots; None if x or y has another use."""
    roundoff = RoundoffAnalysis(fixed_point=False)
    lines: dict[Term, HalfPlane] = {}
    pending, seen = list(roots), set(roots)
    while pending:
        term = pending.pop()
        if term.op is Op.VAR or len(lines) > _MOST_LINES:
            return None
        if line := half_plane(term, x, y, roundoff):
            lines[term] = line
        elif term not in skip:
            pending += (part for part in dict.fromkeys(term.args) if part not in seen)
            seen.update(term.args)
    return lines


def _compile_quickly(variables: Sequence[Term], roots: Sequence[Term]) -> Callable[..., list[Any]]:
    """Compiles the roots, dividing small ints as floats, which is as exact and far quicker."""
    divisions = {}
    for term in t.walk(roots):
        if term.op is Op.TO_FLOAT and (scaled := t.as_scaled(term.args[0])):
            dividend, divisor = scaled
            if max(-dividend.low, dividend.high, divisor) < 2**53:
                divisions[term] = t.fdiv(t.to_float(dividend), t.double(float(divisor)))
    return t.compile_terms(variables, t.Substitution(divisions).each(roots))


class LatticeCounter:
    """Counts the points of the rectangle that the bounds of two int variables span."""

    def __init__(self, x: Term, y: Term) -> None:
        self._x, self._y = x, y
        self._misclassified: dict[Term, list[LatticePoint]] = {}

    def count(self, roots: Sequence[Term], budget: CountingBudget) -> Counter[Values] | None:
        """How many points give each combination of the roots' values; None if not linear."""
        lines = half_planes_of(roots, self._x, self._y)
        if lines is None or sum(map(self._strip_cost, lines.values())) > budget.steps:
            return None
        regions = self._regions(list(lines.values()), budget)
        self._correct_for_rounding(lines, regions, budget)
        decide = t.compile_terms(list(lines), roots)
        counts: Counter[Values] = Counter()
        for sides, points in regions.items():
            counts[canonical(decide(*sides))] += points
        return +counts

    def _regions(self, lines: list[HalfPlane], budget: CountingBudget) -> Counter[Sides]:
        """The number of points in each cell of the arrangement of the lines."""
        # Each as `y <= (c - a*x) / b`; the last two are the bottom and the top of the range.
        upright = [(a, b, c) if b >= 0 else (-a, -b, -c - 1) for a, b, c, _ in lines]
        upright += ((0, 1, self._y.low - 1), (0, 1, self._y.high))
        cuts = [(c if a > 0 else c + 1) // a for a, b, c in upright if not b]
        for (a, b, c), (d, e, f) in itertools.combinations(upright, 2):
            if b and e and a * e != b * d:
                cuts.append((c * e - b * f) // (a * e - b * d))
        common = math.lcm(*(b for _, b, _ in upright if b))
        regions: Counter[Sides] = Counter()
        for left, right in ranges_between(self._x, cuts):
            budget.check()
            heights = sorted(
                ((2 * c - a * (left + right)) * (common // b), number)
                for number, (a, b, c) in enumerate(upright)
                if b
            )
            sides = [b > 0 if b else a * left <= c for a, b, c, _ in lines]
            below = None
            for _, number in heights:
                if below is not None or number == len(lines):
                    reached = _under(*upright[number], left, right)
                    if below is not None:
                        regions[tuple(sides)] += reached - below
                    below = reached
                if number > len(lines):
                    break
                if number < len(lines):
                    sides[number] = not sides[number]
        return regions

    def _strip_cost(self, line: HalfPlane) -> int:
        """Roughly the steps that it takes to try the points in a line's strip."""
        levels = line.uncertain.stop - line.uncertain.start
        width, height = (v.high - v.low + 1 for v in (self._x, self._y))
        along = min(
            span * levels // abs(step) for span, step in ((width, line.b), (height, line.a)) if step
        )
        return int(along * _STEPS_PER_POINT)

    def _correct_for_rounding(
        self, lines: dict[Term, HalfPlane], regions: Counter[Sides], budget: CountingBudget
    ) -> None:
        """Moves each point that rounding puts on the other side of a line to its true region."""
        misclassified: set[LatticePoint] = set()
        for comparison, line in lines.items():
            if line.uncertain:
                misclassified.update(self._misclassified_by(comparison, line, budget))
        if misclassified:
            true_sides = _compile_quickly([self._x, self._y], list(lines))
            regions.update(map(tuple, itertools.starmap(true_sides, misclassified)))
            guesses = (
                [a * x + b * y <= c for x, y in misclassified] for a, b, c, _ in lines.values()
            )
            regions.subtract(Counter(zip(*guesses, strict=True)))

    def _misclassified_by(
        self, comparison: Term, line: HalfPlane, budget: CountingBudget
    ) -> list[LatticePoint]:
        if comparison not in self._misclassified:
            holds = _compile_quickly([self._x, self._y], [comparison])
            a, b, c, _ = line
            misclassified: list[LatticePoint] = []
            for points in self._strip(line):
                while batch := list(itertools.islice(points, 4096)):
                    budget.check()
                    wrong = [a * batch[0][0] + b * batch[0][1] > c]
                    answers = itertools.starmap(holds, batch)
                    misclassified += itertools.compress(batch, map(wrong.__eq__, answers))
            if len(self._misclassified) > _MOST_LINES // 4:
                self._misclassified.clear()
            self._misclassified[comparison] = misclassified
        return self._misclassified[comparison]

    def _strip(self, line: HalfPlane) -> Iterator[Iterator[LatticePoint]]:
        """The uncertain points on each side of the line."""
        first, last = line.uncertain.start, line.uncertain.stop - 1
        for low, high in ((first, min(last, line.c)), (max(first, line.c + 1), last)):
            if low <= high:
                yield self._between(line.a, line.b, low, high)

    def _between(self, a: int, b: int, first: int, last: int) -> Iterator[LatticePoint]:
        if b < 0 or (not b and a < 0):
            a, b, first, last = -a, -b, -last, -first
        bottom, top = self._y.low, self._y.high
        if not b:
            return itertools.product(self._columns(a, b, first, last), range(bottom, top + 1))
        if last - first < _FEW_LEVELS:
            levels = (self._on_line(a, b, level) for level in range(first, last + 1))
            return itertools.chain.from_iterable(levels)
        columns = self._columns(a, b, first, last)
        return (
            (x, y)
            for x in _occupied_columns(a, b, first, last, columns.start, columns.stop - 1)
            for y in range(max(-((a * x - first) // b), bottom), min((last - a * x) // b, top) + 1)
        )

    def _columns(self, a: int, b: int, first: int, last: int) -> range:
        """The values of x at which the strip passes through the range of y."""
        low, high = first - b * self._y.high, last - b * self._y.low
        if not a:
            return range(self._x.low, self._x.high + 1) if low <= 0 <= high else range(0)
        low, high = (low, high) if a > 0 else (high, low)
        return range(max(self._x.low, -(-low // a)), min(self._x.high, high // a) + 1)

    def _on_line(self, a: int, b: int, level: int) -> Iterator[LatticePoint]:
        columns = self._columns(a, b, level, level)
        start = columns.start + (level * pow(a, -1, b) - columns.start) % b
        heights = itertools.count((level - a * start) // b, -a)
        return zip(range(start, columns.stop, b), heights, strict=False)


def _occupied_columns(
    a: int, b: int, first: int, last: int, left: int, right: int
) -> Iterator[int]:
    """Each x for which some y puts `a*x + b*y` between `first` and `last`, and a few more."""
    if left > right or _under(a, b, last, left, right) == _under(a, b, first - 1, left, right):
        return
    if right - left < 32:
        yield from range(left, right + 1)
    else:
        middle = (left + right) // 2
        yield from _occupied_columns(a, b, first, last, left, middle)
        yield from _occupied_columns(a, b, first, last, middle + 1, right)
