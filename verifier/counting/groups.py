"""Specializes the outcome to each group: each assignment of values to the high inputs."""

from collections.abc import Sequence

from verifier.counting.budget import CountingBudget, GaveUp
from verifier.counting.merging import classes_of, cuts_of, maximal_subterms, ranges_between
from verifier.counting.monotonicity import ends_suffice
from verifier.counting.space import Range, Roots, Space, narrowed, size
from verifier.limits import GROUP_CLASSES
from verifier.terms import FALSE, Substitution, Term, integer, not_, walk

Classes = list[list[Range]]


def _too_many() -> GaveUp:
    return GaveUp(f"the program tells more than {GROUP_CLASSES:,} groups apart")


def _singly(ranges: Sequence[Range]) -> Classes:
    if sum(high - low + 1 for low, high in ranges) > GROUP_CLASSES:
        raise _too_many()
    return [[(value, value)] for low, high in ranges for value in range(low, high + 1)]


def _sufficient_values(variable: Term, roots: Roots, budget: CountingBudget) -> Classes:
    """Values that together give each person every outcome that any value gives them."""
    cuts = (
        cut
        for term in walk(maximal_subterms(variable, roots))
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


def _classes(variable: Term, roots: Roots, budget: CountingBudget, extremes: bool) -> Classes:
    if not extremes or size(variable) <= 2:
        return classes_of(variable, roots, budget) or _singly([(variable.low, variable.high)])
    merged = classes_of(variable, roots, budget)
    if merged is not None and len(merged) <= 16:
        return merged
    return _sufficient_values(variable, roots, budget)


def specializations(
    space: Space, budget: CountingBudget, *, merge: bool, extremes: bool = False
) -> dict[Roots, tuple[int, ...]]:
    """Maps each distinct (not exempt, *outcome) over the low inputs to the first group that has it.

    With `merge`, one value of a high input stands for its equivalence class. With `extremes`, a
    specialization is left out if, for each person, one that is kept gives the same outcome.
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
