"""The stage that only rewrites."""

from verifier.provers import facts
from verifier.provers.cancellation import cancel, factor_out
from verifier.provers.problem import Problem
from verifier.provers.state import Decision, PortfolioState
from verifier.smt.roundoff import Estimates
from verifier.terms import FALSE, TRUE, Op

_MOST_PASSES = 6


def _settle_roundings(problem: Problem) -> Problem:
    """Replaces each rounding of a float that the float's error cannot change."""
    estimates, replacements = Estimates(), {}
    for term in problem.nodes:
        if term.op is Op.ROUND and (settled := estimates.settle(term)) and settled[0] is TRUE:
            replacements[term] = settled[1]
    return problem.substituted(replacements) if replacements else problem


def simplify(problem: Problem) -> Problem:
    """An equivalent problem, rewritten with what its conjuncts say."""
    for _ in range(_MOST_PASSES):
        before = problem
        for step in (
            facts.narrow,
            facts.propagate,
            facts.settle_conditions,
            cancel,
            factor_out,
            _settle_roundings,
        ):
            if problem.formula.op is Op.CONST:
                return problem
            problem = step(problem)
        if problem is before:
            break
    return problem


def conclude(state: PortfolioState) -> Decision | None:
    """The decision, if rewriting has left a constant."""
    formula = state.problem.formula
    if formula is FALSE:
        return state.proved()
    return state.offer({}) if formula is TRUE else None


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    state.retire()
    state.problem = simplify(state.problem)
    return conclude(state)
