"""The questions that the deciding stages and the counters are asked."""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

from verifier.terms import FALSE, TRUE, Term


class Goal(NamedTuple):
    """Is there an assignment under which `admitted` and `wanted` both hold?

    For noninterference, `wanted` says that the outcomes differ. The terms of the second run are
    those of the first with each high variable replaced by its twin.
    """

    variables: tuple[Term, ...]
    """Every variable that an answer must assign, twins included, whether or not it matters."""
    admitted: Term
    wanted: Term
    twins: Mapping[Term, Term] = MappingProxyType({})
    """Each high variable, with its copy in the second run."""


class Weight(NamedTuple):
    """The probability of each single value from `low` to `high` of a variable."""

    low: int
    high: int
    each: Fraction


class Population(NamedTuple):
    """One run over finite domains, for measures.

    Every variable that the terms mention is a bool or an int with both bounds, and each of its
    values stands for a different input. Variables are independent, and uniform unless weighted.
    """

    high: tuple[Term, ...]
    low: tuple[Term, ...]
    outcome: tuple[Term, ...]
    """Two runs have the same outcome when these are pairwise `==`, NaN being the same as NaN."""
    weights: Mapping[Term, tuple[Weight, ...]] = MappingProxyType({})
    admitted_high: Term = TRUE
    """What the spec assumes of the high variables alone."""
    admitted_low: Term = TRUE
    """What it assumes of the low variables alone. Probabilities are conditional on it."""
    exempt: Term = FALSE
    """The `unless` condition."""
