"""Finds what cancels out of a sum across any number of branches.

`ite(c, s + x, s)` is `s + ite(c, x, 0)`. Written that way, a long run of conditional additions is
one flat sum, in which a high input that was added and later subtracted is gone.
"""

import heapq
from contextlib import suppress
from typing import TypeVar

from verifier.provers.problem import Problem
from verifier.terms import Exact, Op, Term, constant, integer, ite, multiply, weighted_sum

Key = TypeVar("Key")
Form = dict[tuple[Term, ...], Exact]
"""Weights of summands. Each is a number, followed by the conditions without which it is zero."""

_STEPS_PER_NODE = 12
_DEEPEST_NESTING = 40


class _OutOfSteps(Exception):
    """The expansion took too long: branches that do more than add make it grow exponentially."""


class _Expander:
    def __init__(self, steps: int) -> None:
        self._steps = steps
        self.expanded: set[Term] = set()
        self._differences: dict[Term, Form] = {}

    def expand(self, weighted: dict[Term, Exact], depth: int = 0) -> Form:
        """Flattens a sum, newest summand first, so that one that cancels is never expanded."""
        form: Form = {}
        pending: dict[Term, Exact] = {}
        newest_first: list[tuple[int, Term]] = []

        def add(term: Term, weight: Exact) -> None:
            if term.op is Op.CONST:
                _add(form, (integer(1),), weight * term.payload)
            else:
                heapq.heappush(newest_first, (-term.id, term))
                _add(pending, term, weight)

        for term, weight in weighted.items():
            add(term, weight)
        while pending:
            _, term = heapq.heappop(newest_first)
            if term not in pending:
                continue
            weight = pending.pop(term)
            self._spend(1)
            if term.op is Op.SUM:
                self.expanded.add(term)
                _add(form, (integer(1),), weight * term.linear.offset)
                for part, coefficient in term.summands():
                    add(part, weight * coefficient)
            elif term.op is Op.ITE and self._worth_expanding(term, depth, alone=not pending):
                added = self._difference(term, depth)
                self._spend(len(added))
                for summand, coefficient in added.items():
                    _add(form, summand, weight * coefficient)
                add(term.args[2], weight)
            else:
                _add(form, (term,), weight)
        return form

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise _OutOfSteps

    def _worth_expanding(self, term: Term, depth: int, alone: bool) -> bool:
        has_use = not alone or depth == 0 or 0 < term.leaves < _DEEPEST_NESTING
        return has_use and depth < _DEEPEST_NESTING

    def _difference(self, choice: Term, depth: int) -> Form:
        """The first arm of an if-then-else minus its second, guarded by its condition."""
        if choice not in self._differences:
            test, then, otherwise = choice.args
            gap = self.expand({then: 1, otherwise: -1}, depth + 1)
            self._differences[choice] = {
                (*summand, test): weight for summand, weight in gap.items()
            }
        return self._differences[choice]


def _add(weights: dict[Key, Exact], key: Key, weight: Exact) -> None:
    weights[key] = weights.get(key, 0) + weight
    if not weights[key]:
        del weights[key]


def _guarded(summand: tuple[Term, ...]) -> Term:
    term, *tests = summand
    for test in tests:
        term = ite(test, term, constant(term.sort, 0))
    return term


def cancel(problem: Problem) -> Problem:
    """Rewrites the sums from which every high input cancels."""
    sensitive = problem.sensitive
    expander = _Expander(_STEPS_PER_NODE * len(problem.nodes))
    replacements = {}
    sums = (term for term in reversed(problem.nodes) if term.op is Op.SUM and len(term.args) > 1)
    with suppress(_OutOfSteps):
        for term in sums:
            if term in sensitive and term not in expander.expanded:
                form = expander.expand({term: 1})
                if all(map(sensitive.isdisjoint, form)):
                    summands = ((_guarded(summand), weight) for summand, weight in form.items())
                    replacements[term] = weighted_sum(term.sort, summands)
    return problem.substituted(replacements) if replacements else problem


def factor_out(problem: Problem) -> Problem:
    """Rewrites `w * a + w * (n - a)` to `w * n`, where that leaves no high input in the product."""
    sensitive, replacements = problem.sensitive, {}
    for term in problem.nodes:
        if term.op is not Op.SUM or term not in sensitive:
            continue
        weights = dict(term.summands())
        shares: dict[Term, dict[Term, Term]] = {}
        for product in (part for part in term.args if part.op is Op.MUL and part in sensitive):
            for factor, other in (product.args, product.args[::-1]):
                if factor not in sensitive:
                    shares.setdefault(factor, {})[product] = other
        for factor, others in shares.items():
            rest = weighted_sum(term.sort, ((other, weights[p]) for p, other in others.items()))
            if sensitive.isdisjoint((rest, *rest.args)):
                kept = (pair for pair in weights.items() if pair[0] not in others)
                summands = (*kept, (multiply(factor, rest), 1))
                replacements[term] = weighted_sum(term.sort, summands, term.linear.offset)
                break
    return problem.substituted(replacements) if replacements else problem
