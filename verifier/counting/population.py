"""What a measure counts: one run over finite, independent inputs."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from verifier.harness.domains import Weight
from verifier.terms import FALSE, TRUE, Term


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
