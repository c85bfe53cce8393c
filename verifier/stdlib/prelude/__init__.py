"""Library models in plain Python, which both the interpreter and CPython can run.

Each file adds the names in its `__all__` to the standard module of the same name. It imports only
with `from ... import`, and an inner function captures only parameters that are never reassigned.
"""
