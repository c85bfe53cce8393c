"""Carries one check from a spec and its program to a result."""
