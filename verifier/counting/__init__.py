"""Exact model counting over finite populations. `measures` has the entry points."""
