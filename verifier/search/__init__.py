"""Looks for counterexamples and invariants. Nothing here is trusted: all it finds is checked."""
