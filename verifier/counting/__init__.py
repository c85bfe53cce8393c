"""Exact measures over finite populations. `measures` is the way in."""
