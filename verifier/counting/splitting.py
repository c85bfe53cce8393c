"""Counts by splitting the inputs' ranges, until what is left is easy.

Terms simplify as they are rebuilt on a narrower range, and parts that simplify to the same terms
are counted once. So the cost follows the rules, and not the product of the ranges.
"""

import math
from collections.abc import Collection, Iterable, Sequence

from verifier.counting.budget import CountingBudget, GaveUp
from verifier.counting.case_splits import Subproblem, by_value, in_ranges, possible_splits
from verifier.counting.enumeration import check_outcomes, enumerate_people
from verifier.counting.lattice_points import LatticeCounter, half_planes_of
from verifier.counting.linearize import Linearizer
from verifier.counting.merging import classes_of, cuts_of, ranges_between, topmost_comparison
from verifier.counting.planning import best_split
from verifier.counting.space import ONE, Mass, Range, Roots, Space, Tally, add_to, canonical, size
from verifier.terms import FALSE, INT, Op, Substitution, Term, variable, walk
from verifier.terms.opaque import model_cost

_FEW_PEOPLE = 256
_STEPS_PER_REBUILT_TERM = 80
_WORTH_MERGING = 3_000_000
# Terms are never freed during a check.
_MOST_REBUILT_TERMS = 6_000_000


class Splitter:
    def __init__(self, space: Space, methods: Collection[str], budget: CountingBudget) -> None:
        self.budget = budget
        self.used: set[str] = set()
        self._space, self._methods = space, methods
        self._known: dict[Roots, tuple[Tally, list[Term]]] = {}
        self._lattices: dict[tuple[Term, Term], LatticeCounter] = {}
        self._linearizer = Linearizer(lift=True)
        self._keeping_floors = Linearizer(lift=True, floors=False)
        self._rebuilt = 0

    def tally(self, roots: Sequence[Term], variables: Iterable[Term]) -> Tally:
        """The values of the other roots where the first holds, over all the variables."""
        tally: Tally = {}
        self._add(tally, tuple(roots), variables, ONE)
        return tally

    def _add(self, total: Tally, roots: Roots, variables: Iterable[Term], factor: Mass) -> None:
        if roots[0] is FALSE:
            return
        if roots not in self._known:
            self.budget.check()
            terms = walk(roots)
            self._rebuilt += len(terms)
            if self._rebuilt > _MOST_REBUILT_TERMS:
                raise GaveUp("exact counting needs too many cases")
            used = [term for term in terms if term.op is Op.VAR]
            self._known[roots] = self._count(roots, used, len(terms), model_cost(terms)), used
        tally, used = self._known[roots]
        factor = factor.times(self._space.mass_of_unused(variables, used))
        for values, mass in tally.items():
            add_to(total, values, mass.times(factor))
        check_outcomes(len(total))

    def _count(self, roots: Roots, used: list[Term], terms: int, cost: int) -> Tally:
        if not used:
            return {canonical(root.payload for root in roots[1:]): ONE}
        if "enumeration" in self._methods and math.prod(map(size, used)) <= _FEW_PEOPLE:
            return self._enumerate(roots, dict.fromkeys(used))
        if cost and "cells" in self._methods:
            from verifier.counting.model_cells import count_cells

            if (tally := count_cells(self._space, roots, used, self.budget)) is not None:
                self.used.add("cells")
                return tally
        if "intervals" in self._methods and (comparison := topmost_comparison(roots)) is not None:
            self.used.add("intervals")
            cut = comparison.args[0]
            return self._split(roots, used, cut, ranges_between(cut, cuts_of(comparison)))
        used = sorted(used, key=size)
        if "closed form" in self._methods:
            linearizer = self._linearizer if len(used) <= 2 else self._keeping_floors
            if (linear := linearizer.each(roots)) != roots:
                return self.tally(linear, used)
            if len(used) <= 2 and (tally := self._count_lattice_points(roots, used)) is not None:
                return tally
        return self._by_cases(roots, used, terms + cost)

    def _split(self, roots: Roots, used: list[Term], cut: Term, ranges: Iterable[Range]) -> Tally:
        return self._sum(roots, used, [cut], in_ranges(self._space, cut, ranges))

    def _sum(
        self, roots: Roots, used: list[Term], gone: Sequence[Term], cases: Iterable[Subproblem]
    ) -> Tally:
        tally: Tally = {}
        others = [term for term in used if term not in gone]
        for replacements, remaining, mass in cases:
            self.budget.check()
            within = tuple(Substitution(replacements).each(roots))
            self._add(tally, within, [*others, *remaining], mass)
        return tally

    def _count_lattice_points(self, roots: Roots, used: list[Term]) -> Tally | None:
        x, y = used if len(used) == 2 else (variable("#", INT, 0, 0), used[0])
        each = 1
        for term in used:
            pieces = self._space.pieces(term)
            if len(pieces) > 1:
                linear = half_planes_of(roots, x, y) is not None
                return self._split(roots, used, term, (p[:2] for p in pieces)) if linear else None
            each *= pieces[0].each
        counts = self._lattices.setdefault((x, y), LatticeCounter(x, y)).count(roots, self.budget)
        if counts is None:
            return None
        self.used.add("closed form")
        return {values[1:]: Mass(n, n * each) for values, n in counts.items() if values[0]}

    def _by_cases(self, roots: Roots, used: list[Term], terms: int) -> Tally:
        """Enumerates everyone, or splits towards a closed form, whichever looks cheaper."""
        classes: dict[Term, list[list[Range]] | None] = dict.fromkeys(used)
        enumerates = "enumeration" in self._methods
        per_person = 1 if enumerates else _STEPS_PER_REBUILT_TERM
        per_case = terms * _STEPS_PER_REBUILT_TERM
        split, steps = None, terms * per_person * math.prod(map(size, used))
        if "closed form" in self._methods:
            splits = possible_splits(self._space, roots, used)
            limit = min(steps, self.budget.steps + 1) // per_case + 1
            split, cases = best_split(splits, roots, self._linearizer, limit)
            steps = steps if split is None else cases * per_case
        if (
            enumerates
            and "intervals" in self._methods
            and (split is None or steps > _WORTH_MERGING)
        ):
            classes = {term: classes_of(term, roots, self.budget) for term in used}
            merged = terms * math.prod(len(c) if c else size(v) for v, c in classes.items())
            split, steps = (None, merged) if merged < steps else (split, steps)
        if steps > self.budget.steps:
            raise GaveUp("there are too many people to count in the time allowed")
        if split is not None:
            self.used.add("closed form")
        elif enumerates:
            return self._enumerate(roots, classes)
        split = split or by_value(self._space, used[0])
        return self._sum(roots, used, split.variables, split.cases())

    def _enumerate(self, roots: Roots, classes: dict[Term, list[list[Range]] | None]) -> Tally:
        self.used.add("enumeration")
        return enumerate_people(self._space, roots, classes, self.budget)
