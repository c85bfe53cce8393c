"""Computes spread and each group's rates exactly, or raises `GaveUp`."""

import itertools
import math
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from verifier import budgets
from verifier import terms as t
from verifier.counting.budget import CountingBudget, GaveUp, OutOfTime
from verifier.counting.groups import specializations
from verifier.counting.outcomes import equals, number_of_outcomes, possible_values, same
from verifier.counting.population import Population
from verifier.counting.space import NOBODY, Mass, Roots, Space, Tally, Values, add_to, size
from verifier.counting.splitting import Splitter
from verifier.limits import LISTED_GROUPS
from verifier.results.assumptions import Assumption
from verifier.terms import Op, Term

METHODS = ("intervals", "enumeration", "closed form", "cells", "bit-blasting")
_MOST_OUTCOMES_IN_TURN = 3
T = TypeVar("T")


class Spread(NamedTuple):
    spread: Fraction
    vulnerability: Fraction
    pairs: int
    """The number of pairs of low inputs and an outcome that some group gets with them."""
    method: str


class GroupRates(NamedTuple):
    group: dict[Term, Any]
    rates: dict[Values, Fraction]
    """The rate of each outcome that occurs, keyed by the values of its terms."""


class Rates(NamedTuple):
    groups: list[GroupRates]
    """A group in which everyone is exempt is left out."""
    complete: bool
    """False if there are too many groups to list. Each then stands for all that are like it."""
    method: str


def assumptions_behind(method: str | None) -> list[str]:
    """What a counted figure rests on. Ganak's Python package has only its probabilistic mode."""
    return [Assumption.HASHED_COUNT.value] if "bit-blasting" in (method or "").split(", ") else []


class _Counter:
    """Tries the methods in order of cost."""

    def __init__(self, population: Population, seconds: float, methods: Collection[str]) -> None:
        self.space = Space(population)
        self.budget = CountingBudget(seconds)
        self.merges = "intervals" in methods
        self._blasts = "bit-blasting" in methods
        self._splits = any(method != "bit-blasting" for method in methods)
        self._splitter = Splitter(self.space, methods, self.budget)

    @property
    def method(self) -> str:
        return ", ".join(m for m in METHODS if m in self._splitter.used) or "slicing"

    def groups(self) -> int:
        self._splitter.budget = self.budget
        tally = self._splitter.tally([self.space.admitted_high], self.space.high)
        return tally.get((), NOBODY).people

    def tally(self, condition: Term, values: Sequence[Term] = ()) -> Tally:
        return self.either(
            lambda: self.split(condition, values), lambda: self.blast_each(condition, values)
        )

    def either(self, split: Callable[[], T], blast: Callable[[], T]) -> T:
        if not (self._splits and self._blasts):
            return blast() if self._blasts else split()
        self._splitter.budget = self.budget.share(budgets.COUNTING_BEFORE_BIT_BLASTING)
        try:
            return split()
        except GaveUp:
            pass
        try:
            return blast()
        except OutOfTime:
            raise
        except GaveUp as obstacle:
            # The splitter remembers what it has counted, and goes on from there.
            self._splitter.budget = self.budget
            try:
                return split()
            except GaveUp as last:
                raise GaveUp(f"{last}, and {obstacle}") from None

    def split(self, condition: Term, values: Sequence[Term]) -> Tally:
        return self._splitter.tally([condition, *values], self.space.low)

    def blast(self, condition: Term, outcome: Sequence[Term] = ()) -> Mass:
        from verifier.counting.blasting import count_people

        if condition.op is Op.CONST and not outcome:
            return self.space.mass_of_unused(self.space.low) if condition is t.TRUE else NOBODY
        people = weight = count_people(self.space, condition, self.budget, outcome=outcome)
        if people and any(map(self.space.is_weighted, self.space.low)):
            weight = count_people(
                self.space, condition, self.budget, outcome=outcome, weighted=True
            )
        self._splitter.used.add("bit-blasting")
        return Mass(people, weight)

    def blast_each(self, condition: Term, values: Sequence[Term]) -> Tally:
        options = possible_values(values)
        if options is None:
            raise GaveUp("the outcome has too many values for the model counter")
        tally: Tally = {}
        add_to(tally, options[0], self.blast(condition))
        for option in options[1:]:
            mass = self.blast(t.and_(condition, equals(values, option)))
            add_to(tally, option, mass)
            add_to(tally, options[0], Mass(-mass.people, -mass.weight))
        return tally


def measure_spread(
    population: Population, seconds: float, methods: Collection[str] = METHODS
) -> Spread | None:
    """Measures the share of people whose outcome depends on their group; None if none is admitted.

    An exempt run has no outcome.
    """
    counter = _Counter(population, seconds, methods)
    groups = counter.groups()
    everyone = counter.tally(counter.space.admitted_low).get((), NOBODY).weight
    if not groups or not everyone:
        return None
    unequal, pairs = _unequal_and_pairs(counter)
    vulnerability = Fraction(pairs.weight, everyone * groups)
    return Spread(Fraction(unequal, everyone), vulnerability, pairs.people, counter.method)


def _unequal_and_pairs(counter: _Counter) -> tuple[int, Mass]:
    space = counter.space
    try:
        found = specializations(
            space, counter.budget.share(0.5), merge=counter.merges, extremes=True
        )
        number, obstacle = number_of_outcomes(list(found)), None
    except GaveUp as error:
        number, obstacle = None, error

    def split() -> tuple[int, Mass]:
        if number is None:
            raise GaveUp(obstacle)
        return _summed(counter.split(space.admitted_low, [number]))

    def blast() -> tuple[int, Mass]:
        if number is None or number.high is None or number.high > _MOST_OUTCOMES_IN_TURN:
            return _by_projection(counter)
        return _summed(counter.blast_each(space.admitted_low, [number]))

    return counter.either(split, blast)


def _summed(by_number: Tally) -> tuple[int, Mass]:
    unequal, pairs = 0, NOBODY
    for (number,), mass in by_number.items():
        unequal += mass.weight if number > 1 else 0
        pairs = pairs.plus(mass.times(Mass(number, number)))
    return unequal, pairs


def _by_projection(counter: _Counter) -> tuple[int, Mass]:
    """Uses projected model counting, in which the groups are existentially quantified."""
    space = counter.space
    counted = t.all_of([space.admitted_low, space.admitted_high, t.not_(space.exempt)])
    primed = t.Substitution(
        {v: t.variable(f"{v.variable.name}'", t.INT, v.low, v.high) for v in space.high}
    )
    differ = t.not_(same(space.outcome, primed.each(space.outcome)))
    unequal = counter.blast(t.all_of([counted, primed(counted), differ]))
    return unequal.weight, counter.blast(counted, space.outcome)


def measure_rates(
    population: Population, seconds: float, methods: Collection[str] = METHODS
) -> Rates:
    """Measures how often each group gets each outcome."""
    counter = _Counter(population, seconds, methods)
    space = counter.space
    known: dict[Roots, dict[Values, Fraction]] = {}
    listed = []
    complete = math.prod(map(size, space.high)) <= LISTED_GROUPS
    for group, roots in _each_group(counter, complete):
        if roots not in known:
            tally = counter.tally(t.and_(space.admitted_low, roots[0]), roots[1:])
            total = sum(mass.weight for mass in tally.values())
            known[roots] = {v: Fraction(m.weight, total) for v, m in tally.items() if m.weight}
        if known[roots]:
            listed.append(GroupRates(space.original(space.high, group), known[roots]))
    return Rates(listed, complete, counter.method)


def _each_group(counter: _Counter, complete: bool) -> list[tuple[tuple[int, ...], Roots]]:
    space = counter.space
    if not complete:
        found = specializations(space, counter.budget, merge=counter.merges)
        return sorted(((group, roots) for roots, group in found.items()), key=lambda p: p[0])
    groups = []
    for group in itertools.product(*(range(v.low, v.high + 1) for v in space.high)):
        counter.budget.check()
        fix = t.Substitution(dict(zip(space.high, map(t.integer, group), strict=True)))
        if fix(space.admitted_high) is t.TRUE:
            groups.append((group, tuple(fix.each([t.not_(space.exempt), *space.outcome]))))
    return groups
