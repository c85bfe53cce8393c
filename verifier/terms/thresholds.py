"""Finds the variables that are only compared with constants.

Between two neighbouring constants, all values of such a variable give the same results.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from verifier.terms.core import REAL, Linear, Term
from verifier.terms.operators import COMPARISONS, Op

_NEGATION = Linear((-1,), 0)


def thresholds(nodes: Iterable[Term]) -> dict[Term, list[Any] | None]:
    """For each variable, the constants that the nodes compare it with; None for any other use."""
    found: dict[Term, list[Any] | None] = defaultdict(list)
    for term in nodes:
        for position, argument in enumerate(() if _is_negation(term) else term.args):
            variable = argument.args[0] if _is_negation(argument) else argument
            if variable.op is not Op.VAR or (limits := found[variable]) is None:
                continue
            if term.op in COMPARISONS and (limit := term.args[1 - position]).op is Op.CONST:
                limits.append(limit.payload if argument is variable else -limit.payload)
            else:
                found[variable] = None
    return found


def _is_negation(term: Term) -> bool:
    """Whether the term is `-x` for a real variable, for which `x >= c` is written `-x <= -c`."""
    negated = term.op is Op.SUM and term.linear == _NEGATION
    return negated and term.args[0].op is Op.VAR and term.args[0].sort is REAL
