"""Making the two runs share the terms that are equal in both."""

from collections.abc import Callable

from verifier.decision.problem import Problem
from verifier.terms import INT, REAL, Term, ite, rebuild, weighted_sum
from verifier.terms.linear import collect

Prover = Callable[[Term, Term, tuple[Term, Term]], bool]
"""Whether two rewritten terms are equal on all admitted inputs. It also gets their originals."""


def merge(problem: Problem, equal: Prover) -> Problem:
    """Replaces terms of `wanted` by their older counterparts, inputs first.

    `admitted` is left as it is, because the equalities may rest on it.
    """
    partners = {newer: older for older, newer in reversed(problem.pairs)}
    images: dict[Term, Term] = {}
    for term in problem.nodes:
        image = rebuild(term, [images[argument] for argument in term.args])
        if term in partners and term.op != "var":
            partner = partners[term]
            if images[partner] is not image and equal(images[partner], image, (partner, term)):
                image = images[partner]
        images[term] = image
    if images[problem.wanted] is problem.wanted:
        return problem
    return problem.rewritten(problem.admitted, images[problem.wanted], images)


class Differences:
    """Carries first-minus-second differences through sums, and through choices made alike."""

    def __init__(self) -> None:
        self._known: dict[Term, tuple[Term, Term]] = {}
        """For a term, its counterpart and a simpler form of their difference."""

    def vanish(self, a: Term, b: Term, _: tuple[Term, Term]) -> bool:
        if a.sort is not INT and a.sort is not REAL:
            return False
        if a.op == "ite" and b.op == "ite" and a.args[0] is b.args[0]:
            difference = ite(a.args[0], *map(self._between, a.args[1:], b.args[1:]))
        elif a.op == "sum" or b.op == "sum":
            difference = self._between(a, b)
        else:
            return False
        self._known[a] = b, difference
        return difference.op == "const" and difference.payload == 0

    def _between(self, a: Term, b: Term) -> Term:
        if a in self._known and self._known[a][0] is b:
            return self._known[a][1]
        parts, offset = collect((*_summands(a, 1), *_summands(b, -1)))
        for side, sign in ((a, 1), (b, -1)):
            offset += sign * side.payload[1] if side.op == "sum" else 0
        differences = []
        for part in [part for part in parts if part in self._known]:
            counterpart, difference = self._known[part]
            if part in parts and parts.get(counterpart) == -parts[part]:
                del parts[counterpart]
                differences.append((difference, parts.pop(part)))
        return weighted_sum(a.sort, (*parts.items(), *differences), offset)


def _summands(term: Term, sign: int) -> list[tuple[Term, int]]:
    """Opens a sum however wide it is, without its constant."""
    if term.op != "sum":
        return [(term, sign)]
    return [(part, sign * weight) for part, weight in zip(term.args, term.payload[0], strict=True)]
