"""Counts by evaluating the terms for every person, or for one of each equivalence class."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

from verifier.counting.budget import CountingBudget, GaveUp
from verifier.counting.space import ONE, Mass, Range, Space, Tally, add_to, canonical
from verifier.limits import OUTCOMES
from verifier.terms import Term, compile_terms

_BATCH = 4096


def check_outcomes(found: int) -> None:
    if found > OUTCOMES:
        raise GaveUp(
            f"there are more than {OUTCOMES:,} different outcomes; "
            "observe fewer, as in `of result > 0`"
        )


def enumerate_people(
    space: Space,
    roots: Sequence[Term],
    classes: Mapping[Term, list[list[Range]] | None],
    budget: CountingBudget,
) -> Tally:
    """Tallies the other roots where the first holds. `classes` has a key for each variable."""
    run = compile_terms(list(classes), roots)
    choices = [_by_mass(space, variable, merged) for variable, merged in classes.items()]
    tally: Tally = {}
    for block in itertools.product(*choices):
        each = ONE
        for mass, _ in block:
            each = each.times(mass)
        runs = map(tuple, itertools.starmap(run, itertools.product(*(v for _, v in block))))
        while batch := Counter(itertools.islice(runs, _BATCH)):
            budget.check()
            for (admitted, *values), times in batch.items():
                if admitted:
                    add_to(tally, canonical(values), each.times(Mass(times, times)))
            check_outcomes(len(tally))
    return tally


def _by_mass(
    space: Space, variable: Term, classes: list[list[Range]] | None
) -> list[tuple[Mass, Sequence[int]]]:
    """The values to try, grouped by what each stands for, so that the inner loop only counts."""
    if classes is None:
        return [(Mass(1, p.each), range(p.low, p.high + 1)) for p in space.pieces(variable)]
    grouped: dict[Mass, list[int]] = {}
    for ranges in classes:
        masses = [space.mass(variable, low, high) for low, high in ranges]
        grouped.setdefault(Mass(*map(sum, zip(*masses, strict=True))), []).append(ranges[0][0])
    return list(grouped.items())
