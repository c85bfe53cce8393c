"""Strategies: each picks a run of the program, and has provers answer the kernel's obligations."""
