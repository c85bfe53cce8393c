"""Guesses loop invariants, which `provers.induction` then checks."""
