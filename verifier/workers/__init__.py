"""Runs checks in worker processes, which can be timed, limited and killed."""
