"""The stage that hands Z3 the whole query."""

from verifier.decision.abstraction import follow
from verifier.decision.inquiry import Decision, Inquiry
from verifier.smt import Precision, solve
from verifier.terms import FLOAT

_REFINEMENTS = 8


def attempt(inquiry: Inquiry, effort: int) -> Decision | None:
    problem = inquiry.problem
    precisions = [Precision.ARITHMETIC]
    if any(term.sort is FLOAT for term in problem.nodes):
        precisions.append(Precision.BITS)
    for precision in precisions:
        answer = solve(
            problem.formula, effort, inquiry.deadline, precision=precision, refinements=_REFINEMENTS
        )
        if answer.status == "unsat":
            return inquiry.proved()
        if decision := follow(inquiry, answer, effort):
            return decision
    return None
