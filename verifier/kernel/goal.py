"""The questions that the deciding stages and the counters are asked."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from verifier.terms import Term


class Goal(NamedTuple):
    """Is there an assignment under which `assumptions` and `violation` both hold?

    For noninterference, `violation` says that the outcomes differ. The terms of the second run are
    those of the first with each high variable replaced by its twin.
    """

    variables: tuple[Term, ...]
    """Every variable that an answer must assign, twins included, whether or not it matters."""
    assumptions: Term
    violation: Term
    primed: Mapping[Term, Term] = MappingProxyType({})
    """Each high variable, with its copy in the second run."""
