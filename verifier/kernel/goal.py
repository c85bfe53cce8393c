"""The satisfiability questions that provers are asked, and their answers."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from verifier.terms import TRUE, Term, and_

Confirm = Callable[[dict[Term, Any]], bool]
"""Replays an assignment of a goal's variables, and says whether it really is a witness."""


class Goal(NamedTuple):
    """Is there an assignment under which `assumptions` and `violation` both hold?"""

    variables: tuple[Term, ...]
    """Every variable that a witness must assign, whether or not the formulas mention it."""
    assumptions: Term
    violation: Term
    primed: Mapping[Term, Term] = MappingProxyType({})
    """Each variable that the two runs do not share, with its copy in the second run."""
    precondition: Term = TRUE
    """The part of the assumptions that is known before the program starts. Invariants use it."""

    @property
    def formula(self) -> Term:
        return and_(self.assumptions, self.violation)
