"""The stage that decides a goal about a trained model, case by case."""

import math
import time
from collections.abc import Callable, Hashable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any

from verifier import smt
from verifier import terms as t
from verifier.kernel.obligations import Decision
from verifier.models.trees import Ensemble
from verifier.provers.models.axes import axes_of, cell_condition, reads_of
from verifier.provers.models.cases import Case, TooLarge, cases_of
from verifier.provers.models.constraints import Conjunction, Linear
from verifier.provers.models.relaxation import function_of
from verifier.provers.models.searching import CaseSearch, Cells
from verifier.provers.models.tree_search import TreeSearch
from verifier.provers.state import PortfolioState
from verifier.provers.values import default_value
from verifier.terms import Op, Term
from verifier.terms.floats import always_finite

_STEPS_PER_TURN = 200
_TURNS_PER_EFFORT = 10
_SOLVES_PER_EFFORT = 6
_FULL_CLIMBS = 6
_CLEAR = 1e-3
"""A slack that is more than rounding usually takes away."""
_BYTES = 350_000_000

_searches: dict[Hashable, CaseSearch] = {}
"""Searches of earlier goals, by all that they depend on. The largest gap asks many like goals."""
_ruled_out: dict[Hashable, Conjunction] = {}
"""What the searches that were dropped to save memory had shown to be impossible."""


class _Attempt:
    """The work on one case."""

    def __init__(
        self, state: PortfolioState, case: Case, effort: int, taken: set[Hashable]
    ) -> None:
        self._state, self.case, self._solves = state, case, _SOLVES_PER_EFFORT * effort
        self.search = _search_for(case, taken)
        self.is_refuted = self.search is None
        self.is_open = self.search is not None
        self._steps = self.search.steps() if self.search else iter(())
        self._is_sure = True
        self.memory = self.search.memory if self.search else 0
        self.height, self._peak = -math.inf, Cells()

    def look_for_peak(self, expired: Callable[[], bool], share: float, enough: float) -> None:
        assert self.search is not None
        if not self.search.is_out_of_reach():
            self._peak = self.search.peak(expired, share, enough)
            self.height = self.search.height(self._peak)

    def offer_peak(self) -> Decision | None:
        return self.offer(self._peak) if self.height >= 0 else None

    @cached_property
    def is_exact(self) -> bool:
        """Whether the case holds at all the inputs of a cell or at none."""
        outside = t.walk(self.case.literals, stop=set(self.case.scores))
        is_pure = all(term.op is not Op.VAR for term in outside)
        return self.search is not None and self.search.axes.exact and is_pure

    @cached_property
    def _variables(self) -> list[Term]:
        return t.variables_of([self.case.formula])

    @cached_property
    def _formula(self) -> Any:
        return t.compile_terms(self._variables, [self.case.formula])

    def offer(self, point: Cells) -> Decision | None:
        """Offers the inputs of a point, or else inputs with its cells, if the case holds there."""
        assert self.search is not None
        for found in self._inputs_at(point):
            inputs = {v: found[v] if v in found else default_value(v) for v in self._variables}
            if self._formula(*inputs.values())[0]:
                self._is_sure = False
                return self._state.offer(inputs | self.case.pinned)
        return None

    def _inputs_at(self, point: Cells) -> Iterator[dict[Term, Any]]:
        assert self.search is not None
        yield self.search.axes.assignment(point)
        if not self.is_exact and self._solves > 0:
            self._solves -= 1
            reads, values = reads_of(self.case.scores), self.search.arguments(point)
            cells = (cell_condition(x, reads[x], value) for x, value in values.items())
            answer = smt.solve(t.all_of((*self.case.conditions, *cells)), 1, self._state.deadline)
            yield from [dict(answer.model)] if answer.model is not None else []

    def take_turn(self) -> Decision | None:
        assert self.search is not None
        search, expired = self.search, self._state.expired
        for _ in range(_STEPS_PER_TURN):
            try:
                found = next(self._steps)
            except StopIteration:
                self.is_open, self.is_refuted = False, self._is_sure and not search.has_gaps
                break
            if found:
                self._is_sure &= self.is_exact or not found.is_last_word
                if self._holds_at(found.point):
                    peak = search.climb(found.point, expired)
                    if decision := self.offer(peak) or self.offer(found.point):
                        return decision
            if expired():
                break
        return None

    def _holds_at(self, point: Cells) -> bool:
        assert self.search is not None
        if not self.is_exact:
            return self._solves > 0 or self.search.axes.exact
        found = self.search.axes.assignment(point)
        return bool(self._formula(*(found[v] for v in self._variables))[0])


def _search_for(case: Case, taken: set[Hashable]) -> CaseSearch | None:
    """None if the case is known to be impossible. No two cases of a goal share a search."""
    scores, constraints = case.scores, case.constraints
    # Where nothing is known to follow, the scores are at least their least value.
    least = Linear(((scores[0], Fraction(1)),), Fraction(scores[0].low), strict=False)
    wanted = Conjunction(constraints or (least,))
    key: Hashable = scores, case.conditions, wanted.forms
    while key in taken:
        key = (key,)
    taken.add(key)
    if search := _searches.get(key):
        search.aim_at(wanted)
        return search
    if key in _ruled_out and wanted.implies(_ruled_out[key]):
        return None
    _make_room()
    axes = axes_of(reads_of(scores), case.conditions)
    if not all(axis.points for axis in axes.each):
        return None
    if isinstance(function_of(scores[0]), Ensemble):
        search = TreeSearch(scores, axes, wanted)
    else:
        from verifier.provers.models.network_search import NetworkSearch

        search = NetworkSearch(scores, axes, wanted)
    _searches[key] = search
    return search


def _make_room() -> None:
    if sum(each.memory for each in _searches.values()) > _BYTES:
        _ruled_out.update((key, x.wanted) for key, x in _searches.items() if x.is_ruled_out)
        _searches.clear()


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    try:
        return _decide(state, effort)
    except TooLarge:
        state.retire()
        return None


def _decide(state: PortfolioState, effort: int) -> Decision | None:
    """Takes as many cases at once as fit in memory."""
    cases, taken, is_refuted = cases_of(state.problem), set[Hashable](), True
    batch: list[_Attempt] = []
    halfway = (time.monotonic() + state.deadline) / 2

    def is_late() -> bool:
        return time.monotonic() > halfway

    for number, case in enumerate(cases, start=1):
        if state.expired():
            return None
        if not case.scores or not all(map(always_finite, case.scores)):
            is_refuted &= smt.satisfiable(t.all_of(case.conditions)) is False
        elif (each := _Attempt(state, case, effort, taken)).is_open:
            batch.append(each)
            # Where a gap is asked for, the best pair of all the cases spares further questions.
            is_gap = len(case.literals) == 1
            each.look_for_peak(
                is_late, min(1, _FULL_CLIMBS / len(cases)), math.inf if is_gap else _CLEAR
            )
            if (not is_gap or is_late()) and (decision := each.offer_peak()):
                return decision
        else:
            is_refuted &= each.is_refuted
        if number == len(cases) or sum(each.memory for each in batch) > _BYTES:
            if decision := _work_on(state, batch, effort, may_finish=is_refuted):
                return decision
            is_refuted &= all(each.is_refuted for each in batch)
            batch.clear()
    return state.proved() if is_refuted else None


def _work_on(
    state: PortfolioState, batch: list[_Attempt], effort: int, *, may_finish: bool
) -> Decision | None:
    batch.sort(key=lambda each: -each.height)
    for each in batch:
        if decision := each.offer_peak():
            return decision
    # No other stage can do more for an exact case, so that may use all the time.
    is_alone = may_finish and all(each.is_exact for each in batch)
    for each in islice(_in_turn(batch), None if is_alone else _TURNS_PER_EFFORT * effort):
        if (decision := each.take_turn()) or state.expired():
            return decision
    return None


def _in_turn(attempts: list[_Attempt]) -> Iterator[_Attempt]:
    """The most promising case gets most turns, as a pair from it raises the bar for the rest."""
    while attempts := [each for each in attempts if each.is_open]:
        yield from (each for each in (*attempts[:1] * 2 * len(attempts), *attempts) if each.is_open)
