"""Observability conditions: what must hold for a term's value to reach the outcome."""

from verifier.provers.problem import Problem
from verifier.terms import Op, Term

Gate = tuple[Term, bool]
"""A condition and a truth value."""

_MOST_GUARDS = 8


def gate_between(user: Term, used: Term) -> Gate | None:
    """What must hold for an argument to have any effect on its user."""
    if user.op is Op.AND or user.op is Op.OR:
        return user.args[used is user.args[0]], user.op is Op.AND
    if user.op is Op.ITE and used is not user.args[0]:
        return user.args[0], used is user.args[1]
    return None


def guards(problem: Problem) -> dict[Term, tuple[Gate, ...]]:
    """For sensitive terms, low conditions without which their value cannot affect `violation`."""
    sensitive = problem.sensitive
    found: dict[Term, tuple[Gate, ...]] = {problem.violation: ()}
    for user in reversed(problem.nodes):
        for used in user.args if user in found else ():
            if used not in sensitive:
                continue
            way, gate = found[user], gate_between(user, used)
            if gate and gate[0] not in sensitive:
                way = (*way[-_MOST_GUARDS:], gate)
            found[used] = tuple(x for x in way if x in found[used]) if used in found else way
    return found
