"""The strategy for `gap`: raises a lower bound with pairs, and lowers an upper one with proofs."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from verifier import budgets
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.two_runs import ShallowRun, check_relation, shallow_run
from verifier.kernel.properties import violation
from verifier.kernel.relations import Gap, distance, gap_between
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import GAP_TOLERANCE, judge_largest_gap
from verifier.provers.values import magnitude
from verifier.results.checks import CheckResult, GapBounds
from verifier.search.hill_climbing import climb
from verifier.terms import Assignment, Op, Term

_PAIRS_BEFORE_DOUBLING = 4
_MOST_PAIRS_IN_A_ROW = 14
_LOOSENINGS = (Fraction(11, 10), 2, 16, 1000)
_BISECTIONS = 3
_SMALLEST_BOUND = Fraction(1, 10**9)


def check_gap(ctx: CheckContext, shallow: ShallowRun) -> CheckResult:
    search, bound = _GapSearch(ctx, shallow), ctx.check.at_most
    if bound is None:
        return search.largest()
    result = check_relation(ctx, Gap(bound), search.shallow)
    if result.verdict == "proved":
        return replace(result, gap=GapBounds(Fraction(0), bound))
    search.follow_lists()
    gap = search.gap_at(ctx.witnesses[-1].assignment) if result.counterexample else None
    return result if gap is None else replace(result, gap=GapBounds(gap, None))


class _GapSearch:
    def __init__(self, ctx: CheckContext, shallow: ShallowRun) -> None:
        self._ctx, self.shallow = ctx, shallow
        self._pairs = SelfComposition(self.shallow.run, ctx.primed)
        self._low, self._witness = Fraction(0), dict[Term, Any]()
        self._capacities = ctx.harness.capacities
        self._high: Fraction | None = None
        self._proof: CheckResult | None = None
        amounts = [amount.value for amount in self.shallow.run.amounts]
        self._whole = all(amount.sort is t.INT for amount in amounts)
        self._exact = not any(term.op is Op.TO_REAL for term in t.walk(amounts))

    def follow_lists(self) -> None:
        """A pair may have needed longer lists than the run has."""
        ctx = self._ctx
        if ctx.harness.capacities is not self._capacities:
            self._capacities = ctx.harness.capacities
            longest = max((each.capacity for each in ctx.harness.lists), default=0)
            self.shallow = shallow_run(ctx, more_rounds=longest)
            self._pairs = SelfComposition(self.shallow.run, ctx.primed)
            self._witness = {}
            self._low = Fraction(0)

    def gap_at(self, witness: Assignment) -> Fraction | None:
        runs = self._ctx.replayer.pair(self._pairs, witness)
        return gap_between(*runs) if runs else Fraction(0)

    def largest(self) -> CheckResult:
        bound, share, pairs_in_a_row = Fraction(0), budgets.ANY_GAP, 0
        while True:
            result = self._ask(bound, share)
            if result.verdict == "vacuous":
                return result
            if result.counterexample:
                witness = self._ctx.witnesses[-1].assignment
                if self.gap_at(witness) is None:
                    return self._with_pair(result, Gap(max(bound, Fraction(10) ** 400)), witness)
                self._raise_low(witness)
            pairs_in_a_row = pairs_in_a_row + 1 if result.counterexample else 0
            judgement = judge_largest_gap(self._low, self._high, whole=self._whole)
            if judgement.verdict == "measured":
                return self._result(result, None)
            if pairs_in_a_row > _MOST_PAIRS_IN_A_ROW:
                return self._result(result, "ever larger gaps were found; give the inputs bounds")
            if result.verdict == "unknown":
                if not self._exact or self._whole or bound != self._low or not bound:
                    self._loosen(bound)
                    return self._result(result, result.reason)
                self._exact = False
            bound, share = self._next_bound(pairs_in_a_row), budgets.TIGHT_GAP

    def _ask(self, bound: Fraction, share: float) -> CheckResult:
        with self._ctx.limited(share), self._ctx.without_shrinking():
            result = check_relation(self._ctx, Gap(bound), self.shallow)
        self.follow_lists()
        if result.verdict == "proved":
            self._high, self._proof = bound, result
        return result

    def _next_bound(self, pairs_in_a_row: int) -> Fraction:
        """Hopes that the best pair is near the largest gap, until that has failed too often."""
        low, high = self._low, self._high
        if high is not None and pairs_in_a_row > 1:
            middle = (low + high) / 2
            return Fraction(math.floor(middle)) if self._whole else max(low, _shortened(middle))
        if pairs_in_a_row > _PAIRS_BEFORE_DOUBLING:
            return low * (1 << (pairs_in_a_row - _PAIRS_BEFORE_DOUBLING))
        return low if self._exact else _shortened(low * (1 + GAP_TOLERANCE))

    def _loosen(self, undecided: Fraction) -> None:
        """Looks for some upper bound, where a tight one could not be proved."""
        base = max(undecided, _SMALLEST_BOUND)
        bounds = [_shortened(base * factor) for factor in _LOOSENINGS]
        if (most := distance(self._pairs).high) is not None and most < 10**100:
            bounds = [*(bound for bound in bounds if bound < most), Fraction(most)]
        for bound in bounds:
            if (self._high is None or bound < self._high) and not self._is_bound(bound):
                base = bound
        for _ in range(_BISECTIONS):
            base = max(base, self._low)
            if self._high is not None and self._high > base * _LOOSENINGS[0]:
                bound = _shortened(base * Fraction(math.sqrt(self._high / base)))
                base = base if self._is_bound(bound) else bound

    def _is_bound(self, bound: Fraction) -> bool:
        result = self._ask(bound, budgets.LOOSE_GAP)
        if result.counterexample:
            self._raise_low(self._ctx.witnesses[-1].assignment)
        return result.verdict == "proved"

    def _raise_low(self, witness: Assignment) -> None:
        run, deadline = self._pairs.run, self._ctx.share_of_time(budgets.HILL_CLIMBING)
        goal = self._pairs.goal(
            self._pairs.both(t.all_of((run.returns, *(x.finite for x in run.amounts))))
        )
        for candidate in (witness, climb(goal, distance(self._pairs), witness, deadline)):
            if (gap := self.gap_at(candidate)) and gap > self._low:
                self._low, self._witness = gap, dict(candidate)

    def _with_pair(self, result: CheckResult, broken: Gap, witness: Assignment) -> CheckResult:
        obligation = violation(broken, self._pairs, self._ctx.replayer)
        if not obligation.confirm(dict(witness)):
            return result
        pair = self._ctx.counterexample(self._pairs, obligation, witness)
        return replace(result, counterexample=pair)

    def _result(self, last: CheckResult, obstacle: str | None) -> CheckResult:
        result = replace(self._proof or last, counterexample=None)
        if self._witness:
            result = self._with_pair(result, Gap(self._low, strict=True), self._witness)
            self._low = self.gap_at(self._ctx.witnesses[-1].assignment) or self._low
        verdict = judge_largest_gap(self._low, self._high, whole=self._whole).verdict
        reason = (
            f"the largest gap is not known exactly: {obstacle}" if verdict == "unknown" else None
        )
        return replace(result, verdict=verdict, reason=reason, gap=GapBounds(self._low, self._high))


def _shortened(number: Fraction) -> Fraction:
    """The number, rounded down to five significant digits."""
    unit = Fraction(10) ** (magnitude(number) - 4)
    return number // unit * unit
