"""Explains why the two runs of a counterexample differ. docs/commands.md has the method."""

from verifier.explain.stages import explain

__all__ = ["explain"]
