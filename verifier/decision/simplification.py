"""The stage that only rewrites."""

from verifier.decision import facts
from verifier.decision.cancellation import cancel, factor_out
from verifier.decision.inquiry import Decision, Inquiry
from verifier.decision.problem import Problem
from verifier.smt.errors import Estimates
from verifier.terms import FALSE, TRUE

_MOST_PASSES = 6


def _settle_roundings(problem: Problem) -> Problem:
    """Replaces each rounding of a float that the float's error cannot change."""
    estimates, replacements = Estimates(), {}
    for term in problem.nodes:
        if term.op == "round" and (settled := estimates.settle(term)) and settled[0] is TRUE:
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
            if problem.formula.op == "const":
                return problem
            problem = step(problem)
        if problem is before:
            break
    return problem


def conclude(inquiry: Inquiry) -> Decision | None:
    """The decision, if rewriting has left a constant."""
    formula = inquiry.problem.formula
    if formula is FALSE:
        return inquiry.proved()
    return inquiry.offer({}) if formula is TRUE else None


def attempt(inquiry: Inquiry, effort: int) -> Decision | None:
    inquiry.retire()
    inquiry.problem = simplify(inquiry.problem)
    return conclude(inquiry)
