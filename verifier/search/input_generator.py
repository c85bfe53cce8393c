"""Seeded random inputs that are admitted, look real, and favour a program's boundary values."""

import math
import random
from collections import defaultdict
from fractions import Fraction
from functools import cached_property
from typing import Any

from verifier.provers.problem import Point, Problem
from verifier.provers.values import (
    default_value,
    fit,
    fresh_strings,
    is_amount,
    magnitude,
    neighbours,
)
from verifier.search.path_sensitization import PathSensitizer
from verifier.search.string_generator import StringGenerator
from verifier.terms import (
    BOOL,
    COMPARISONS,
    FLOAT,
    INT,
    STR,
    Assignment,
    Op,
    Term,
    compile_terms,
    conjuncts,
    variables_of,
)
from verifier.terms.ranges import Ranges, clamp

_REPAIRS = 24
_MANY_VARIABLES, _FEWEST_VALUES = 200, 6
_ORDINARY_POINTS = 16
_ZERO_SHARES = (0.0, 0.0, 0.2, 0.5, 0.8)
_NUDGED_DIGITS = (4, 8, 26, 27, 28, 29, 32)  # Decimal keeps 28.
_DIGITS = (1, 2, 3, 5, 6, 7, 7, 8, 9, 12, 20)


def solved_for_variable(term: Term, value: Any) -> tuple[Term, Any] | None:
    """The variable that a term merely rescales, and about where the term has this value."""
    while term.op is not Op.VAR:
        if term.op is Op.SUM and len(term.args) == 1:
            value = (Fraction(value) - term.payload[1]) / term.payload[0][0]
        elif term.op is Op.DIV and term.args[1].op is Op.CONST:
            value = Fraction(value) * term.args[1].payload
        elif term.op not in (Op.TO_FLOAT, Op.TO_REAL, Op.SHORTEST, Op.ROUND, Op.SIGNIFICANT):
            return None
        term = term.args[0]
    return term, value


def _is_finite_number(term: Term) -> bool:
    if term.op is not Op.CONST or term.sort is BOOL or term.sort is STR:
        return False
    return term.sort is not FLOAT or math.isfinite(term.payload)


def _respelled(words: list[str], numbers: list[Any]) -> list[str]:
    """Variants of the words that pass tests of case, prefix, suffix and length."""
    forms = [form for w in words for form in (w, w.lower(), w.upper(), f"{w}a", f"a{w}", f" {w}")]
    lengths = [int(n) + extra for n in numbers if 0 <= n <= 100 for extra in (0, 1)]
    return list(dict.fromkeys((*forms, "0", "A", *("a" * length for length in lengths))))


class InputGenerator:
    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.problem, self.variables = problem, problem.variables
        self.random = random.Random(seed)
        self.index = {variable: at for at, variable in enumerate(self.variables)}
        self.primed = [(self.index[a], self.index[b]) for a, b in problem.primed.items()]
        self._plain = [default_value(variable) for variable in self.variables]
        self._boundaries: dict[Term, list[Any]] = defaultdict(list)
        self._earlier: dict[int, list[Any]] = defaultdict(list)
        self._numbers: list[Any] = [1]
        self._strings: list[str] = []
        self._texts: StringGenerator | None = None
        self._survey()
        self._drawn, self._unusual = 0, False
        assumptions = conjuncts(problem.assumptions)
        self._met = compile_terms(self.variables, assumptions) if assumptions else lambda *_: []
        self._assumptions = assumptions
        self._involved: dict[Term, list[int]] = {}

    def _survey(self) -> None:
        for term in self.problem.nodes:
            if term.op is Op.CONST and term.sort is STR:
                self._strings.append(term.payload)
            elif _is_finite_number(term):
                self._numbers.append(term.payload)
            elif term.op in COMPARISONS:
                for subject, limit in (term.args, term.args[::-1]):
                    if limit.op is Op.CONST and limit.sort is STR:
                        self._boundaries[subject].append(limit.payload)
                    elif _is_finite_number(limit) and (
                        solved := solved_for_variable(subject, limit.payload)
                    ):
                        self._boundaries[solved[0]].append(solved[1])
        calls = [term for term in self.problem.nodes if term.op is Op.CALL]
        if any(argument.sort is STR for call in calls for argument in call.args):
            self._texts = StringGenerator(self.problem.nodes, self._numbers, self.random)
            self._strings = _respelled(self._texts.words, self._numbers)
        self._strings += fresh_strings(self._strings, 2)
        if "" not in self._strings:
            self._strings.append("")

    def value(self, at: int) -> Any:
        """A random value for the variable at this position."""
        variable, rng = self.variables[at], self.random
        roll, boundaries = rng.random(), self._boundaries.get(variable)
        if variable.sort is BOOL:
            return roll < 0.5
        if variable.sort is STR:
            if self._texts and self._drawn > _ORDINARY_POINTS and rng.random() < 0.6:
                return self._texts.draw()
            return rng.choice(boundaries if boundaries and roll < 0.7 else self._strings)
        low, high = variable.low, variable.high
        if variable.sort is INT and low is not None and high is not None and high - low < 16:
            return low + int(roll * (high - low + 1))
        if roll > 0.9 and variable.sort is FLOAT and variable in self.problem.signed:
            return fit(variable, rng.choice((0.0, -0.0)))
        if boundaries and roll < 0.4:
            around = neighbours(variable, rng.choice(boundaries))
            return around[0] if roll < 0.15 else rng.choice(around)
        roll = rng.random()
        if roll < 0.08:
            number = rng.choice(self._numbers)
            return rng.choice(neighbours(variable, number if self._unusual else abs(number)))
        if roll < 0.14 and self._unusual and (edge := rng.choice((low, high))) is not None:
            return fit(variable, edge)
        if roll < 0.55 and low is not None and high is not None and high < low + 10**15:
            return self._plausible(variable, low, high - low)
        return self._of_any_size(variable)

    def _plausible(self, variable: Term, start: Any, span: Any) -> Any:
        """A value between `start` and `start + span`, with as many places as people write."""
        rng = self.random
        if variable.sort is INT:
            return fit(variable, start + int(span * rng.random()))
        if variable.sort is FLOAT:
            number = start + span * rng.random()
            return fit(
                variable, round(number, rng.choice((0, 1, 2, 2, 400)) if abs(span) > 9 else 400)
            )
        unit = 10 ** rng.choice((0, 1, 2, 2, 4) if abs(span) > 9 else (2, 4, 9))
        return fit(variable, start + Fraction(int(span * unit * rng.random()), unit))

    def _of_any_size(self, variable: Term) -> Any:
        rng, start = self.random, self._plain[self.index[variable]]
        digits = rng.uniform(0, rng.choice(_DIGITS))
        if variable.sort is FLOAT and rng.random() < 0.06:
            digits = rng.uniform(-320, 308)
        downward = variable.low is None or variable.low < start
        upward = variable.high is None or variable.high > start
        negative = downward and (not upward or (self._unusual and rng.random() < 0.4))
        edge, span = variable.low if negative else variable.high, 10**digits
        if edge is not None and abs(edge - start) < span:
            span = float(abs(edge - start)) * 10 ** rng.uniform(-3, 0)
        return self._plausible(variable, start, -span if negative else span)

    def point(self, given: Assignment | None = None) -> Point:
        """A random point, admitted if that could be arranged, that starts from the given values."""
        rng = self.random
        self._drawn += 1
        # The first points are ordinary, so that a witness among them is easy to believe.
        self._unusual = self._drawn > _ORDINARY_POINTS and rng.random() < 0.5
        zeros = rng.choice(_ZERO_SHARES)
        point = [
            plain if rng.random() < zeros else self._drawn_value(at)
            for at, plain in enumerate(self._plain)
        ]
        if point and self._unusual and rng.random() < 0.1:
            self._level(point)
        self._separate_runs(point)
        if self._drawn > _ORDINARY_POINTS and self.primed and rng.random() < 0.5:
            high = self.variables[rng.choice(self.primed)[0]]
            point = self.confined(point, self.sensitizer.opening(high))
        for variable, value in (given or {}).items():
            if variable in self.index:
                point[self.index[variable]] = value
        return self.admit(point)

    def _drawn_value(self, at: int) -> Any:
        """A random value. Among very many variables, it is mostly one that was drawn before."""
        if len(self.variables) <= _MANY_VARIABLES:
            return self.value(at)
        earlier, roll = self._earlier[at], self.random.random()
        if len(earlier) < _FEWEST_VALUES or roll * len(self.variables) < _MANY_VARIABLES:
            earlier.append(self.value(at))
            return earlier[-1]
        return earlier[int(self.random.random() * len(earlier))]

    def _level(self, point: Point) -> None:
        """Gives all variables of one sort the same value, as in a form with every box ticked."""
        at = self.random.randrange(len(point))
        sort, value = self.variables[at].sort, self.value(at)
        for at, variable in enumerate(self.variables):
            if variable.sort is sort:
                point[at] = value if sort is BOOL or sort is STR else fit(variable, value)

    def _separate_runs(self, point: Point) -> None:
        """Makes one or all of the high variables differ between the runs."""
        if not self.primed:
            return
        chosen = self.random.choice(self.primed)
        if len(self.primed) > 1 and self.random.random() < 0.6:
            for first, second in self.primed:
                point[second] = point[first]
        for _ in range(4):
            if point[chosen[0]] == point[chosen[1]]:
                point[chosen[1]] = self.value(chosen[1])

    @cached_property
    def sensitizer(self) -> PathSensitizer:
        return PathSensitizer(self.problem, self.random)

    def confined(self, point: Point, ranges: Ranges) -> Point:
        """The point with each value that lies outside its range moved inside."""
        point = list(point)
        for variable, bounds in ranges.items():
            at = self.index[variable]
            if clamp(point[at], bounds) != point[at]:
                inside = clamp(self.value(at), bounds)
                point[at] = inside if variable.sort in (BOOL, STR) else fit(variable, inside)
        return point

    def varied(self, point: Point, high_share: float = 0.6) -> Point:
        """The point with other values for a variable or two."""
        rng, point = self.random, list(point)
        for _ in range(rng.choice((1, 1, 2)) if point else 0):
            high = self.primed and rng.random() < high_share
            at = rng.choice(rng.choice(self.primed)) if high else rng.randrange(len(point))
            nudge = is_amount(self.variables[at]) and rng.random() < 0.3
            point[at] = self._nudged(self.variables[at], point[at]) if nudge else self.value(at)
        return self.admit(point)

    def _nudged(self, variable: Term, value: Any) -> Any:
        """A value so near that only rounding is likely to notice."""
        rng = self.random
        step: Any = rng.choice((-3, -2, -1, 1, 2, 3))
        if variable.sort is FLOAT:
            return fit(variable, value + step * math.ulp(value))
        if variable.sort is not INT:
            step *= Fraction(10) ** (magnitude(value or 1) - rng.choice(_NUDGED_DIGITS))
        return fit(variable, value + step)

    def admit(self, point: Point) -> Point:
        """Redraws variables of each assumption that fails, a limited number of times."""
        for _ in range(_REPAIRS):
            met = self._met(*point)
            if all(met):
                break
            for assumption, holds in zip(self._assumptions, met, strict=True):
                if not holds:
                    self._redraw(point, assumption)
        return point

    def _redraw(self, point: Point, assumption: Term) -> None:
        if assumption not in self._involved:
            self._involved[assumption] = [self.index[v] for v in variables_of([assumption])]
        involved = self._involved[assumption]
        if involved:
            at = self.random.choice(involved)
            point[at] = self.value(at)
