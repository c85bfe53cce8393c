"""Proof by induction: checks claimed invariants, and refutes a goal with what they imply."""

from collections.abc import Callable, Sequence

from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Decision
from verifier.kernel.refutation import Refutation
from verifier.provers.induction.claims import Claim, conditions, facts
from verifier.provers.induction.oracle import Oracle
from verifier.provers.induction.unknowns import without_loops
from verifier.terms import Term


def certified(oracle: Oracle, claims: Sequence[Claim], context: Term) -> bool:
    """Whether the claims hold at the start of their loops, and every round keeps them."""
    return all(oracle.certifies(each.formula) for each in conditions(claims, context))


def decide_by_induction(
    goal: Goal, claims: Sequence[Claim], oracle: Oracle, decide: Callable[[Goal], Decision]
) -> Decision:
    """Decides a goal about summarised loops. A witness is only a lead, as it may not be real."""
    weaker = without_loops(goal, facts(claims))
    found = decide(weaker)
    if found.refutes(weaker) and certified(oracle, claims, goal.precondition):
        return found._replace(refutation=Refutation(goal))
    return found if found.status == "sat" else Decision("unknown", None, {}, found.reason)
