"""Compares the groups' rates class by class: their largest difference and their smallest ratio."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from fractions import Fraction

from verifier import terms as t
from verifier.counting.census import outcome_of
from verifier.counting.measures import GroupRates
from verifier.counting.space import Values
from verifier.harness.runs import SymbolicRun
from verifier.kernel.obligations import Measure
from verifier.spec.model import Check
from verifier.syntax import InputError


class RateColumns:
    """What is counted for a parity check: the outcome, whether it is True, and the class."""

    def __init__(self, run: SymbolicRun, check: Check) -> None:
        self._check, outcome = check, outcome_of(run)
        self._is_condition = len(run.amounts) == 1 and run.amounts[0].is_condition
        if check.at_least is not None and run.amounts and not self._is_condition:
            raise InputError.at(
                check.of[0].node.span if check.of else check.span,
                "`at least` compares the rates of a condition, but this is not True or False",
                "Name the favourable outcome, as in `parity of result >= 600 at least 0.8`.",
            )
        if self._is_condition:
            outcome += (t.and_(run.returns, t.eq(run.amounts[0].value, t.integer(1))),)
        self._width = len(outcome)
        self.terms = (*outcome, *run.within)

    def split(self, values: Values) -> Values:
        """The outcome, whether it is True, and the class."""
        return (
            values[: self._width],
            self._is_condition and values[self._width - 1],
            self.class_of(values),
        )

    def for_rows(self) -> "RateColumns":
        """The same comparison for values that `split` has grouped."""
        other = copy(self)
        other._width, other._is_condition = (
            2,
            self._is_condition or self._check.at_least is not None,
        )
        return other

    def class_of(self, values: Values) -> Values:
        return values[self._width :]

    def by_class(self, groups: Sequence[GroupRates]) -> list[GroupRates]:
        """Turns each group's shares of class and outcome into rates within the class."""
        conditional = []
        for group, shares in groups:
            totals: dict[Values, Fraction] = defaultdict(Fraction)
            for values, share in shares.items():
                totals[self.class_of(values)] += share
            rates = {v: share / totals[self.class_of(v)] for v, share in shares.items()}
            conditional.append(GroupRates(group, rates))
        return conditional

    def _classes(self, groups: Sequence[GroupRates]) -> list[list[dict[Values, Fraction]]]:
        """For each class, the rates of the groups that have somebody in it."""
        if not self._check.within:
            return [[each.rates for each in groups]] if groups else []
        classes: dict[Values, dict[int, dict[Values, Fraction]]] = defaultdict(dict)
        for number, each in enumerate(groups):
            for values, rate in each.rates.items():
                classes[self.class_of(values)].setdefault(number, {})[values] = rate
        return [list(present.values()) for present in classes.values()]

    def difference(self, groups: Sequence[GroupRates]) -> Fraction:
        largest = Fraction(0)
        for present in self._classes(groups):
            for values in {values for rates in present for values in rates}:
                column = [rates.get(values, Fraction(0)) for rates in present]
                largest = max(largest, max(column) - min(column))
        return largest

    def ratio(self, groups: Sequence[GroupRates]) -> Fraction | None:
        """None unless a condition is observed. Where no group gets True, none is behind."""
        smallest = Fraction(1)
        for present in self._classes(groups) if self._is_condition else ():
            column = [
                sum(rate for values, rate in rates.items() if values[self._width - 1])
                for rates in present
            ]
            smallest = min(
                smallest, Fraction(min(column), max(column)) if any(column) else smallest
            )
        return smallest if self._is_condition else None

    def measure(
        self, difference: Fraction, ratio: Fraction | None, method: str | None, note: str | None
    ) -> Measure:
        """The kernel bounds a figure from above, so a ratio goes to it as its shortfall from 1."""
        if self._check.at_least is None:
            return Measure(difference, difference, self._check.at_most or Fraction(0), method, note)
        shortfall = Fraction(0) if ratio is None else 1 - ratio
        return Measure(shortfall, shortfall, 1 - self._check.at_least, method, note)
