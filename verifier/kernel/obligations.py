"""What has to be shown before a check is proved, as data."""

from collections.abc import Callable
from enum import Enum, auto
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from verifier.kernel.goal import Confirm, Goal
from verifier.kernel.refutation import Refutation
from verifier.results.reasons import Reason
from verifier.terms import Term


class Decision(NamedTuple):
    """An answer to a goal. The kernel believes only its refutation, or its replayed witness."""

    status: Literal["unsat", "sat", "unknown"]
    stage: str | None
    witness: dict[Term, Any]
    reason: str | None = None
    refutation: Refutation | None = None

    def refutes(self, goal: Goal) -> bool:
        return self.refutation is not None and self.refutation.goal == goal


class Role(Enum):
    VIOLATION = auto()
    FAULT = auto()
    COVERAGE = auto()
    NONVACUITY = auto()


Discharge = Callable[["Obligation"], Decision]
"""A strategy: it answers an obligation's goal by any means."""


class Obligation(NamedTuple):
    role: Role
    goal: Goal
    confirm: Confirm
    explain: Callable[[Decision, Discharge], Reason]
    """Says why an answer does not meet the obligation."""


class Measure(NamedTuple):
    """A counted figure, which lies between `low` and `high`, and the bound that it must keep."""

    low: Fraction
    high: Fraction | None
    bound: Fraction | None
    method: str | None
    note: str | None = None
    """Why the figure is not exact, or what its report leaves out."""
    estimated: bool = False
    """Whether sampling gave an estimate. That can be reported, but it proves nothing."""


class Obligations(NamedTuple):
    violation: Obligation | Measure
    """Two runs that break the property, which must not exist; or a figure and its bound."""
    faults: tuple[Obligation, ...]
    """For each expression of the spec, an admitted input on which it raises. None may exist."""
    coverage: Obligation
    """An admitted input on which the symbolic run was not followed to its end. None may exist."""
    nonvacuity: tuple[Obligation, ...]
    """Two comparable runs of different groups, with a result. One of these must be witnessed."""
