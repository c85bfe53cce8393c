"""Looks for the cheapest moves after which a count has a closed form."""

import heapq
import math
from collections.abc import Sequence

from verifier.counting.merging import cuts_of
from verifier.counting.moves import Move
from verifier.counting.plane import lines_of
from verifier.counting.straightening import Straightener
from verifier.terms import Substitution, Term, walk

_MOST_PROBES = 200
_CASES_PER_PLANE = 6


def _effort_after(
    moves: Sequence[Move], roots: Sequence[Term], straightener: Straightener
) -> float:
    """The cost of a typical case, if it is lines in a plane and comparisons with constants."""
    for move in moves:
        roots = Substitution(move.typical).each(roots)
    roots = straightener.each(roots)
    easy = {term for term in walk(roots) if cuts_of(term)}
    used = [term for term in walk(roots, stop=easy) if term.op == "var"]
    if not used:
        return 1
    if len(used) <= 2 and lines_of(roots, used[0], used[-1], skip=easy) is not None:
        return _CASES_PER_PLANE
    return math.inf


def best_move(
    moves: Sequence[Move], roots: Sequence[Term], straightener: Straightener, limit: float
) -> tuple[Move | None, float]:
    """The first move of the best plan, and the plan's cost in cases. `moves` is sorted by cost."""
    best: Move | None = None
    plans: list[tuple[int, tuple[int, ...]]] = [(1, ())]
    for _ in range(_MOST_PROBES):
        if not plans or plans[0][0] >= limit:
            break
        cases, plan = heapq.heappop(plans)
        chosen = [moves[at] for at in plan]
        if chosen and (cost := cases * _effort_after(chosen, roots, straightener)) < limit:
            best, limit = chosen[0], cost
        taken = {variable for move in chosen for variable in move.variables}
        for at in range(plan[-1] + 1 if plan else 0, len(moves)):
            if taken.isdisjoint(moves[at].variables):
                heapq.heappush(plans, (cases * moves[at].number, (*plan, at)))
    return best, limit
