"""The portfolio: stages that take turns on a goal with growing effort, cheapest first."""

from collections.abc import Callable, Iterable
from itertools import islice

from verifier.kernel.goal import Confirm, Goal
from verifier.kernel.obligations import Decision
from verifier.provers import (
    abstraction,
    branch_and_bound,
    enumeration,
    exact,
    simplification,
    strings,
    sweeping,
)
from verifier.provers.problem import Problem
from verifier.provers.state import PortfolioState, Search
from verifier.smt import Engine
from verifier.terms import Op
from verifier.terms.opaque import model_cost

_DIRECTED_PER_RANDOM = 5


def _try_inputs(state: PortfolioState, effort: int) -> Decision | None:
    """The stage that tries what the search suggests. It can only find witnesses."""
    search, points = state.search, state.affordable_points(effort)
    decision = state.try_points((search.point() for _ in range(points)), effort)
    if decision or state.expired():
        return decision
    # Directed search is dear, so most of it waits until the provers have had their first turn.
    directed = points if effort == 1 else _DIRECTED_PER_RANDOM * points
    decision = state.try_points(islice(search.directed(), directed), effort)
    return decision or enumeration.try_smallest(state, effort)


def _try_model(state: PortfolioState, effort: int) -> Decision | None:
    """The stage for trained models. It needs NumPy, so it is imported only for them."""
    if not model_cost(state.problem.nodes):
        state.retire()
        return None
    from verifier.provers.models import stage

    return stage.attempt(state, effort)


_STAGES: dict[str, Callable[[PortfolioState, int], Decision | None]] = {
    "simplification": simplification.attempt,
    "model": _try_model,
    "enumeration": enumeration.attempt,
    "search": _try_inputs,
    "branch and bound": branch_and_bound.attempt,
    "abstraction": abstraction.attempt,
    "strings": strings.attempt,
    "sweeping": sweeping.attempt,
    "exact": exact.attempt,
}
STAGES = tuple(name for name in _STAGES if name != "model")
"""The stages that work on any program."""
_LATE = ("search", "exact")
SEARCHING_LATE = (*(name for name in _STAGES if name not in _LATE), *_LATE)
"""The order for a goal that has been searched already, and so is likely to be refuted."""
_EFFORTS = tuple(4**power for power in range(8))


def run_portfolio(
    search: Callable[[Problem], Search],
    goal: Goal,
    confirm: Confirm,
    deadline: float,
    stages: Iterable[str] | None = None,
    rounds: int = len(_EFFORTS),
    engine: Engine | None = None,
) -> Decision:
    """Refutes the goal or finds a confirmed witness, before `time.monotonic()` passes the deadline.

    The `stages` take turns in their order. Fewer `rounds` of turns bound the work without
    regard to the clock.
    """
    chosen = list(_STAGES if stages is None else stages)
    if unknown := set(chosen).difference(_STAGES):
        raise ValueError(f"no such stage: {', '.join(sorted(unknown))}")
    state = PortfolioState(goal, confirm, deadline, search)
    state.engine = engine
    for effort in _EFFORTS[:rounds]:
        for name in chosen:
            if name in state.retired:
                continue
            state.stage = name
            decision = _STAGES[name](state, effort)
            if decision is not None:
                return decision
            if state.expired():
                return _undecided(state)
    return _undecided(state)


def _undecided(state: PortfolioState) -> Decision:
    if state.rejected:
        reason = (
            "some inputs looked like an answer but did not behave so when they were run; "
            "try narrower domains"
        )
        return Decision("unknown", None, {}, reason)
    reason = "neither a proof nor an example was found"
    advice = "narrower domains"
    if state.expired():
        reason, advice = f"{reason} in time", f"a longer --timeout or {advice}"
    if obstacle := _obstacle(state):
        reason += f"; the outcome depends on {obstacle}"
    return Decision("unknown", None, {}, f"{reason}; try {advice}")


def _obstacle(state: PortfolioState) -> str | None:
    nodes = state.problem.nodes
    if calls := sorted({term.payload.name for term in nodes if term.op is Op.CALL}):
        return f"{', '.join(calls)}, of which a proof knows little"
    operators = {term.op for term in nodes if term.args and term.args[-1].op is not Op.CONST}
    if operators & {Op.FADD, Op.FSUB, Op.FMUL, Op.FDIV, Op.FSQRT, Op.TO_FLOAT, Op.FLOAT32}:
        return "the rounding of floats"
    if operators & {Op.MUL, Op.DIV, Op.MOD, Op.RATIO}:
        return "products or quotients of inputs"
    return None
