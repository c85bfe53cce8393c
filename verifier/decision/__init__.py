"""Deciding a goal in stages, cheapest first. docs/deciding.md says why each is sound."""

from verifier.decision.inquiry import Confirm, Decision
from verifier.decision.procedure import STAGES, decide
from verifier.decision.shrinking import shrink

__all__ = ["STAGES", "Confirm", "Decision", "decide", "shrink"]
