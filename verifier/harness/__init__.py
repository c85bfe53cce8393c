"""Binds a spec to its program: turns inputs into variables, and runs the entry on them."""
