"""Replaces the high inputs by their values, merging the groups that the program treats alike."""

from collections.abc import Sequence

from verifier.counting.budget import Budget, GaveUp
from verifier.counting.merging import classes_of, cuts_of, ranges_between, views_of
from verifier.counting.monotonicity import ends_suffice
from verifier.counting.space import Range, Space, narrowed, size
from verifier.limits import GROUP_CLASSES
from verifier.terms import FALSE, Substitution, Term, integer, not_, walk

Roots = tuple[Term, ...]
Classes = list[list[Range]]


def _too_many() -> GaveUp:
    return GaveUp(f"the program tells more than {GROUP_CLASSES:,} groups apart")


def _singly(ranges: Sequence[Range]) -> Classes:
    if sum(high - low + 1 for low, high in ranges) > GROUP_CLASSES:
        raise _too_many()
    return [[(value, value)] for low, high in ranges for value in range(low, high + 1)]


def _telling_values(variable: Term, roots: Roots, budget: Budget) -> Classes:
    """Values that, for any person, give between them every outcome that some value gives."""
    cuts = (
        cut
        for term in walk(views_of(variable, roots))
        for cut in cuts_of(term)
        if term.args[0] is variable
    )
    found: Classes = []
    for low, high in ranges_between(variable, cuts):
        budget.check()
        part = narrowed(variable, low, high)
        within = Substitution({variable: part}).each(roots)
        if high - low < 2 or ends_suffice(part, within):
            found += ([(low, low)], [(high, high)])
        else:
            found += classes_of(part, within, budget) or _singly([(low, high)])
    return found


def _classes(variable: Term, roots: Roots, budget: Budget, extremes: bool) -> Classes:
    if not extremes or size(variable) <= 2:
        return classes_of(variable, roots, budget) or _singly([(variable.low, variable.high)])
    merged = classes_of(variable, roots, budget)
    if merged is not None and len(merged) <= 16:
        return merged
    return _telling_values(variable, roots, budget)


def treatments(
    space: Space, budget: Budget, *, merge: bool, extremes: bool = False
) -> dict[Roots, tuple[int, ...]]:
    """Each different (not exempt, *outcome) over the low inputs, with the first group to get it.

    With `extremes`, a treatment is left out if its outcome is always that of one that is kept.
    """
    start = (space.admitted_high, not_(space.exempt), *space.outcome)
    found: dict[Roots, tuple[int, ...]] = {start: ()}
    for variable in space.high:
        refined: dict[Roots, tuple[int, ...]] = {}
        for roots, group in found.items():
            if merge:
                classes = _classes(variable, roots, budget, extremes)
            else:
                classes = _singly([(variable.low, variable.high)])
            if len(classes) + len(refined) > GROUP_CLASSES:
                raise _too_many()
            for (value, _), *_ in classes:
                budget.check()
                fixed = tuple(Substitution({variable: integer(value)}).each(roots))
                if fixed[0] is not FALSE:
                    refined.setdefault(fixed, (*group, value))
        found = refined
    return {roots[1:]: group for roots, group in found.items() if roots[0] is not FALSE}
