"""Spec files: which inputs are protected, and what to check."""
