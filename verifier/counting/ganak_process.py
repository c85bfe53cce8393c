"""The part of model counting that runs in a child process."""

import pyganak


def main(clauses: list[list[int]], shown: list[int]) -> int:
    counter = pyganak.Counter()
    counter.add_clauses(clauses)
    counter.set_sampling_set(shown)
    return int(counter.count())
