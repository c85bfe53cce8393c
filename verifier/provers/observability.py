"""The conditions that stand between a term and the outcome."""

import random
from collections import defaultdict

from verifier.provers.problem import Problem
from verifier.terms import Op, Term, walk
from verifier.terms.ranges import Implications, Ranges, is_empty, meet

Gate = tuple[Term, bool]
"""A condition and a truth value."""

_LONGEST_WAY = 150
_MOST_GUARDS = 8


def _gate(user: Term, used: Term) -> Gate | None:
    """What must hold for an argument to have any effect on its user."""
    if user.op is Op.AND or user.op is Op.OR:
        return user.args[used is user.args[0]], user.op is Op.AND
    if user.op is Op.ITE and used is not user.args[0]:
        return user.args[0], used is user.args[1]
    return None


def guards(problem: Problem) -> dict[Term, tuple[Gate, ...]]:
    """For sensitive terms, low conditions without which their value cannot affect `violation`."""
    sensitive = problem.sensitive
    found: dict[Term, tuple[Gate, ...]] = {problem.violation: ()}
    for user in reversed(problem.nodes):
        for used in user.args if user in found else ():
            if used not in sensitive:
                continue
            way, gate = found[user], _gate(user, used)
            if gate and gate[0] not in sensitive:
                way = (*way[-_MOST_GUARDS:], gate)
            found[used] = tuple(x for x in way if x in found[used]) if used in found else way
    return found


class Gates:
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
            gate = _gate(user, term)
            for variable, bounds in self._implications.of(*gate).items() if gate else ():
                narrower = meet(ranges.get(variable, (variable.low, variable.high)), bounds)
                if not is_empty(narrower):
                    ranges[variable] = narrower
            term = user
        return ranges
