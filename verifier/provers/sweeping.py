"""SAT sweeping: proves matching terms of the two runs equal, pair by pair, and merges them."""

import heapq
from collections import Counter

from verifier.kernel.obligations import Decision
from verifier.provers import abstraction, simplification
from verifier.provers.observability import Gate, guards
from verifier.provers.problem import Point, Problem
from verifier.provers.state import PortfolioState
from verifier.terms import FLOAT, Op, Term, all_of, and_, eq, not_, rebuild, same_float, signbit

Pair = tuple[Term, Term]

_FAILURES_PER_EFFORT = 6
_FEWEST_PASSES = 12


def _unshared(a: Term, b: Term) -> set[Term]:
    """The terms under just one of two, found without walking all that they share."""
    sides = {a: 1, b: 2}
    newest_first = sorted((-term.id, term) for term in sides)
    found, open_ends = set(), 2
    while open_ends:
        _, term = heapq.heappop(newest_first)
        side = sides[term]
        if side != 3:
            found.add(term)
            open_ends -= 1
        for part in term.args:
            if not part.args:
                continue
            before = sides.get(part, 0)
            sides[part] = before | side
            open_ends += (sides[part] != 3) - (before in (1, 2))
            if not before:
                heapq.heappush(newest_first, (-part.id, part))
    return found


class _Sweep:
    def __init__(self, state: PortfolioState, effort: int) -> None:
        self._state = state
        self._abstractions = abstraction.Abstractions(effort / 4, state.deadline, state.engine)
        self._failures_left = _FAILURES_PER_EFFORT * effort
        problem = state.problem
        at = problem.positions
        self._alike = {pair: (at[pair[0]], at[pair[1]]) for pair in problem.pairs}
        """The pairs not yet seen to differ, with their places in a simulation."""
        self._guards = guards(problem)
        self._guarded: set[Pair] = set()
        """Those of them that differ only where their guards fail."""
        self._passed = Counter[tuple[Gate, ...]]()
        """How often each set of guards was seen to hold."""
        self._ways = {self._guards.get(newer, ()) for _, newer in self._alike}
        self.promising: list[Point] = []

    def observe(self, point: Point) -> None:
        """Drops the pairs that differ at a point where they matter."""
        problem = self._state.problem
        values, at = problem.simulate(*point), problem.positions
        if values[-1]:
            self.promising.append(point)
        if not values[at[problem.assumptions]]:
            return
        passed = {way for way in self._ways if all(values[at[c]] == truth for c, truth in way)}
        self._passed.update(passed)
        for pair in [pair for pair, (i, j) in self._alike.items() if values[i] != values[j]]:
            if all(values[side] != values[side] for side in self._alike[pair]):
                continue
            if self._guards.get(pair[1], ()) in passed:
                del self._alike[pair]
            else:
                self._guarded.add(pair)

    def merged(self) -> Problem:
        """Replaces terms of `violation` by older ones that are shown equal, inputs first.

        `assumptions` is left as it is, because the equalities may rest on it. A term need be equal
        only under its guards, which are low conditions and so keep their values.
        """
        problem = self._state.problem
        partners = {newer: older for older, newer in reversed(self._alike)}
        images: dict[Term, Term] = {}
        for term in problem.nodes:
            image = rebuild(term, [images[argument] for argument in term.args])
            if term in partners and term.op is not Op.VAR:
                older = images[partners[term]]
                if older is not image and self._equal(older, image, (partners[term], term)):
                    image = older
            images[term] = image
        if images[problem.violation] is problem.violation:
            return problem
        return problem.rewritten(problem.assumptions, images[problem.violation], images)

    def _equal(self, a: Term, b: Term, originals: Pair) -> bool:
        state = self._state
        if originals not in self._alike or self.promising:
            return False
        if not self._failures_left or state.expired():
            return False
        way = self._guards[originals[1]] if originals in self._guarded else ()
        if way and self._passed[way] < _FEWEST_PASSES:
            return False
        same = same_float(a, b) if a.sort is FLOAT else eq(a, b)
        if originals[1] in state.problem.signed:
            same = and_(same, eq(signbit(a), signbit(b)))
        matters = all_of(condition if truth else not_(condition) for condition, truth in way)
        formula = all_of((state.problem.assumptions, matters, not_(same)))
        for answer in self._abstractions.answers(formula, _unshared(a, b).__contains__):
            if answer.status == "unsat":
                return True
            if answer.model is not None:
                for _ in range(4):
                    self.observe(state.search.point(answer.model))
            if not way and originals in self._guarded:
                return self._equal(a, b, originals)
            if answer.status == "sat" or originals not in self._alike:
                return False
        self._failures_left -= 1
        return False


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    problem = state.problem
    if not problem.pairs:
        state.retire()
        return simplification.conclude(state)
    sweep = _Sweep(state, effort)
    for _ in range(state.affordable_points(effort)):
        if sweep.promising or state.expired():
            break
        sweep.observe(state.search.point())
    merged = sweep.merged()
    if decision := state.try_points(sweep.promising, effort):
        return decision
    if merged is not problem:
        state.problem = simplification.simplify(merged)
    return simplification.conclude(state)
