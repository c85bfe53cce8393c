"""Loops and recursion followed once, for any number of rounds. See docs/loops.md."""
