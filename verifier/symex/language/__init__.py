"""Expressions, statements, calls, classes and imports."""
