"""The conditions that stand between a term and the outcome."""

import random
from collections import defaultdict

from verifier.decision.problem import Problem
from verifier.decision.ranges import Implications, Ranges, is_empty, meet
from verifier.terms import Term, walk

_LONGEST_WAY = 150


class Gates:
    def __init__(self, problem: Problem, rng: random.Random) -> None:
        self._random, self._implications = rng, Implications()
        self._users: dict[Term, list[Term]] = defaultdict(list)
        for term in walk([problem.wanted]):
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
            for variable, bounds in self._needs(user, term).items():
                narrower = meet(ranges.get(variable, (variable.low, variable.high)), bounds)
                if not is_empty(narrower):
                    ranges[variable] = narrower
            term = user
        return ranges

    def _needs(self, user: Term, used: Term) -> Ranges:
        if user.op == "and" or user.op == "or":
            return self._implications.of(user.args[used is user.args[0]], user.op == "and")
        if user.op == "ite" and used is not user.args[0]:
            return self._implications.of(user.args[0], used is user.args[1])
        return {}
