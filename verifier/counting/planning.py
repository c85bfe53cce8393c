"""Searches for the cheapest sequence of case splits after which a count has a closed form."""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence

from verifier.counting.case_splits import CaseSplit
from verifier.counting.lattice_points import half_planes_of
from verifier.counting.linearize import Linearizer
from verifier.counting.merging import cuts_of
from verifier.terms import Op, Substitution, Term, walk

_MOST_PROBES = 200
_CASES_PER_LATTICE_COUNT = 6


def _effort_after(
    splits: Sequence[CaseSplit], roots: Sequence[Term], linearizer: Linearizer
) -> int | None:
    """The cost of a typical case after the splits; None if it has no closed form."""
    for split in splits:
        roots = Substitution(split.typical).each(roots)
    roots = linearizer.each(roots)
    easy = {term for term in walk(roots) if cuts_of(term)}
    used = [term for term in walk(roots, stop=easy) if term.op is Op.VAR]
    if not used:
        return 1
    if len(used) <= 2 and half_planes_of(roots, used[0], used[-1], skip=easy) is not None:
        return _CASES_PER_LATTICE_COUNT
    return None


def _greedy_plans(splits: Sequence[CaseSplit]) -> Iterator[list[CaseSplit]]:
    """Plans too long for the search: at most one split on a total, then all inputs but two."""
    for start in ([], *([split] for split in splits if len(split.variables) > 1)):
        taken = {variable for split in start for variable in split.variables}
        whole = {m.variables[0]: m for m in splits if len(m.variables) == 1}
        rest = [split for variable, split in whole.items() if variable not in taken]
        yield start + sorted(rest, key=lambda split: split.number)[:-2]


def _cheapest_plans(splits: Sequence[CaseSplit]) -> Iterator[list[CaseSplit]]:
    plans: list[tuple[int, tuple[int, ...]]] = [(1, ())]
    while plans:
        cases, plan = heapq.heappop(plans)
        yield [splits[at] for at in plan]
        taken = {variable for at in plan for variable in splits[at].variables}
        for at in range(plan[-1] + 1 if plan else 0, len(splits)):
            if taken.isdisjoint(splits[at].variables):
                heapq.heappush(plans, (cases * splits[at].number, (*plan, at)))


def best_split(
    splits: Sequence[CaseSplit], roots: Sequence[Term], linearizer: Linearizer, limit: int
) -> tuple[CaseSplit | None, int]:
    """The first split of the best plan, and the plan's cost in cases. `splits` must be sorted."""
    best: CaseSplit | None = None

    def is_short(plan: Sequence[CaseSplit]) -> bool:
        return _cases(plan) < limit

    searched = itertools.islice(
        itertools.takewhile(is_short, _cheapest_plans(splits)), _MOST_PROBES
    )
    for plan in itertools.chain(filter(is_short, _greedy_plans(splits)), searched):
        effort = _effort_after(plan, roots, linearizer) if plan else None
        if effort and effort * _cases(plan) < limit:
            best, limit = plan[0], effort * _cases(plan)
    return best, limit


def _cases(plan: Sequence[CaseSplit]) -> int:
    return math.prod(split.number for split in plan)
