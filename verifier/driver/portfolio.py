"""The order of the stages, and their budgets."""

from collections.abc import Callable, Iterable

from verifier.kernel.goal import Goal
from verifier.provers import abstraction, enumeration, exact, simplification, sweeping
from verifier.provers.state import Confirm, Decision, PortfolioState
from verifier.search import random_testing
from verifier.terms import Op

_STAGES: dict[str, Callable[[PortfolioState, int], Decision | None]] = {
    "simplification": simplification.attempt,
    "enumeration": enumeration.attempt,
    "search": random_testing.attempt,
    "abstraction": abstraction.attempt,
    "sweeping": sweeping.attempt,
    "exact": exact.attempt,
}
STAGES = tuple(_STAGES)
_EFFORTS = tuple(4**power for power in range(8))


def decide(
    goal: Goal,
    confirm: Confirm,
    deadline: float,
    stages: Iterable[str] | None = None,
    rounds: int = len(_EFFORTS),
) -> Decision:
    """Proves the goal impossible or finds a confirmed witness, before `time.monotonic()` passes
    the deadline. The stages take turns with growing effort, so that none starves a later one.
    Fewer `rounds` of turns bound the work without regard to the clock."""
    chosen = set(STAGES if stages is None else stages)
    if unknown := chosen.difference(STAGES):
        raise ValueError(f"no such stage: {', '.join(sorted(unknown))}")
    state = PortfolioState(goal, confirm, deadline)
    for effort in _EFFORTS[:rounds]:
        for name in STAGES:
            if name not in chosen or name in state.retired:
                continue
            state.stage = name
            decision = _STAGES[name](state, effort)
            if decision is not None:
                return decision
            if state.expired():
                return _left_open(state)
    return _left_open(state)


def _left_open(state: PortfolioState) -> Decision:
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
    if operators & {Op.FADD, Op.FSUB, Op.FMUL, Op.FDIV, Op.FSQRT, Op.TO_FLOAT}:
        return "the rounding of floats"
    if operators & {Op.MUL, Op.DIV, Op.MOD, Op.RATIO}:
        return "products or quotients of inputs"
    return None
