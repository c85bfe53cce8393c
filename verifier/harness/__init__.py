"""Binds a spec to its program, and states each property as a question about two runs."""
