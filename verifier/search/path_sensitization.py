"""Path sensitization: input ranges that let a term's value pass through to the outcome."""

import random
from collections import defaultdict

from verifier.provers.observability import gate_between
from verifier.provers.problem import Problem
from verifier.terms import Term, walk
from verifier.terms.ranges import Implications, Ranges, is_empty, meet

_LONGEST_WAY = 150


class PathSensitizer:
    def __init__(self, problem: Problem, rng: random.Random) -> None:
        self._random, self._implications = rng, Implications()
        self._users: dict[Term, list[Term]] = defaultdict(list)
        for term in walk([problem.violation]):
            for argument in term.args:
                self._users[argument].append(term)

    def opening(self, term: Term) -> Ranges:
        """Ranges of inputs in which the term's value is passed on, along one random way up.

        Where two conditions on the way disagree, the one nearer to the term wins.
        """
        ranges: Ranges = {}
        for _ in range(_LONGEST_WAY):
            if term not in self._users:
                break
            user = self._random.choice(self._users[term])
            gate = gate_between(user, term)
            for variable, bounds in self._implications.of(*gate).items() if gate else ():
                narrower = meet(ranges.get(variable, (variable.low, variable.high)), bounds)
                if not is_empty(narrower):
                    ranges[variable] = narrower
            term = user
        return ranges
