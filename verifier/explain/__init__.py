"""Says why the two runs of a pair end differently. docs/commands.md has the method."""

from verifier.explain.stages import explain

__all__ = ["explain"]
