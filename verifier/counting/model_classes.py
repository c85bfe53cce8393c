"""Partitions an input's values, or a score's, into classes that trees and terms treat alike."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from verifier import terms as t
from verifier.counting.budget import CountingBudget
from verifier.counting.merging import maximal_subterms
from verifier.counting.space import Range, narrowed
from verifier.models.columns import Array
from verifier.models.trees import Ensemble
from verifier.terms import Op, Substitution, Term
from verifier.terms.floats import at_rank, rank_of

_MOST_INPUT_PROBES = 60_000
_MOST_SCORE_PROBES = 1_000


def trees_of(score: Term) -> Ensemble:
    found = score.function.function
    assert isinstance(found, Ensemble)
    return found


class ScoredRoots:
    """Terms in which each score of a tree model has been replaced by a variable."""

    def __init__(self, roots: Sequence[Term]) -> None:
        calls = (term for term in t.walk(roots) if term.op is Op.CALL)
        self.scores = {
            score: t.variable(f"#score{score.id}", t.FLOAT, score.low, score.high)
            for score in calls
            if isinstance(score.function.function, Ensemble)
        }
        self.roots = Substitution(self.scores).each(roots)
        self.cuts: dict[Term, set[float]] = {}
        """For each argument of a score, the numbers at which some split may change."""
        for score in self.scores:
            trees = trees_of(score)
            for input, argument in zip(trees.columns.inputs, score.args, strict=True):
                self.cuts.setdefault(argument, set()).update(trees.cuts[input])
        self.variables = {argument: t.variables_of([argument]) for argument in self.cuts}

    def classes(self, variable: Term, budget: CountingBudget) -> list[list[Range]] | None:
        """Sets of an input's values that give equal roots; None if there are too many."""
        inner = {
            x: sorted(cuts) for x, cuts in self.cuts.items() if self.variables[x] == [variable]
        }
        shared = [x for x, variables in self.variables.items() if len(variables) > 1]
        outer = maximal_subterms(variable, [*self.roots, *shared])
        if variable in outer:
            return None

        def look(low: int, high: int) -> Hashable | None:
            budget.check()
            within = Substitution({variable: narrowed(variable, low, high)})
            seen = [*map(_constant, within.each(outer))]
            seen += (_cell(within(argument), cuts) for argument, cuts in inner.items())
            return None if None in seen else tuple(seen)

        classes: dict[Hashable, list[Range]] = {}
        for key, range_ in _runs(variable.low, variable.high, look, _MOST_INPUT_PROBES) or ():
            classes.setdefault(key, []).append(range_)
        return list(classes.values()) or None

    def thresholds(self, score: Term) -> Array | None:
        """Cuts between which the roots cannot tell a score's values apart, if a few will do."""
        variable = self.scores[score]
        parts = maximal_subterms(variable, self.roots)
        if any(part.sort in (t.FLOAT, t.REAL) and not part.leaves for part in parts):
            return None

        def look(first: int, last: int) -> Hashable | None:
            low, high = at_rank(first), at_rank(last)
            inside = t.double(low) if first == last else t.variable("#", t.FLOAT, low, high)
            seen = tuple(map(_constant, Substitution({variable: inside}).each(parts)))
            return None if None in seen else seen

        runs = _runs(rank_of(score.low), rank_of(score.high), look, _MOST_SCORE_PROBES)
        return np.array([at_rank(last) for _, (_, last) in runs]) if runs else None


def _constant(term: Term) -> Hashable | None:
    return term if term.op is Op.CONST else None


def _cell(argument: Term, cuts: list[float]) -> Hashable | None:
    """The cell that holds all of an argument's values, if there is one."""
    if argument.sort is t.STR or argument.nan:
        return _constant(argument)
    first, last = (bisect_left(cuts, end) for end in (argument.low, argument.high))
    return first if first == last else None


def _runs(
    low: int, high: int, look: Callable[[int, int], Hashable | None], most: int
) -> list[tuple[Hashable, Range]] | None:
    """Bisects a range until `look` has a key for each part. Gives up after so many looks."""
    found: list[tuple[Hashable, Range]] = []
    pending = [(low, high)]
    for _ in range(most):
        low, high = pending.pop()
        if (key := look(low, high)) is None:
            pending += ((low + high) // 2 + 1, high), (low, (low + high) // 2)
        elif found and found[-1][0] == key:
            found[-1] = key, (found[-1][1][0], high)
        else:
            found.append((key, (low, high)))
        if not pending:
            return found
    return None
