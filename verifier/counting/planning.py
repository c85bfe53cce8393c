"""Looks for the cheapest moves after which a count has a closed form."""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence

from verifier.counting.case_splits import Move
from verifier.counting.lattice_points import lines_of
from verifier.counting.linearize import Straightener
from verifier.counting.merging import cuts_of
from verifier.terms import Op, Substitution, Term, walk

_MOST_PROBES = 200
_CASES_PER_PLANE = 6


def _effort_after(
    moves: Sequence[Move], roots: Sequence[Term], straightener: Straightener
) -> int | None:
    """The cost of a typical case, if it is lines in a plane and comparisons with constants."""
    for move in moves:
        roots = Substitution(move.typical).each(roots)
    roots = straightener.each(roots)
    easy = {term for term in walk(roots) if cuts_of(term)}
    used = [term for term in walk(roots, stop=easy) if term.op is Op.VAR]
    if not used:
        return 1
    if len(used) <= 2 and lines_of(roots, used[0], used[-1], skip=easy) is not None:
        return _CASES_PER_PLANE
    return None


def _evident_plans(moves: Sequence[Move]) -> Iterator[list[Move]]:
    """Plans too long for the search to reach: a total or nothing, then all inputs but two."""
    for start in ([], *([move] for move in moves if len(move.variables) > 1)):
        taken = {variable for move in start for variable in move.variables}
        whole = {m.variables[0]: m for m in moves if len(m.variables) == 1}
        rest = [move for variable, move in whole.items() if variable not in taken]
        yield start + sorted(rest, key=lambda move: move.number)[:-2]


def _cheapest_plans(moves: Sequence[Move]) -> Iterator[list[Move]]:
    plans: list[tuple[int, tuple[int, ...]]] = [(1, ())]
    while plans:
        cases, plan = heapq.heappop(plans)
        yield [moves[at] for at in plan]
        taken = {variable for at in plan for variable in moves[at].variables}
        for at in range(plan[-1] + 1 if plan else 0, len(moves)):
            if taken.isdisjoint(moves[at].variables):
                heapq.heappush(plans, (cases * moves[at].number, (*plan, at)))


def best_move(
    moves: Sequence[Move], roots: Sequence[Term], straightener: Straightener, limit: int
) -> tuple[Move | None, int]:
    """The first move of the best plan, and the plan's cost in cases. `moves` is sorted by cost."""
    best: Move | None = None

    def is_short(plan: Sequence[Move]) -> bool:
        return _cases(plan) < limit

    searched = itertools.islice(itertools.takewhile(is_short, _cheapest_plans(moves)), _MOST_PROBES)
    for plan in itertools.chain(filter(is_short, _evident_plans(moves)), searched):
        effort = _effort_after(plan, roots, straightener) if plan else None
        if effort and effort * _cases(plan) < limit:
            best, limit = plan[0], effort * _cases(plan)
    return best, limit


def _cases(plan: Sequence[Move]) -> int:
    return math.prod(move.number for move in plan)
