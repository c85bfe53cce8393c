"""The stage that decides a goal by rewriting it to a constant."""

from verifier.kernel.obligations import Decision
from verifier.provers import facts
from verifier.provers.cancellation import cancel, factor_out
from verifier.provers.problem import Problem
from verifier.provers.state import PortfolioState
from verifier.terms import FALSE, TRUE, Op
from verifier.terms.roundoff import RoundoffAnalysis

_MOST_PASSES = 6


def _settle_roundings(problem: Problem) -> Problem:
    """Replaces each rounding of a float that the float's error cannot change."""
    roundoff, replacements = RoundoffAnalysis(), {}
    for term in problem.nodes:
        simpler = roundoff.without_floats(term) if term.op is Op.ROUND else None
        if simpler and simpler[0] is TRUE:
            replacements[term] = simpler[1]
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
