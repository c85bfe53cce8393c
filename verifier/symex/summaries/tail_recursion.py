"""A recursion that only adds to the result of its one call, as the loop that it amounts to.

Invariants can then relate its result to its arguments.
"""

from collections.abc import Mapping
from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.loops import Slot
from verifier.symex.core.machine import Machine
from verifier.symex.summaries.functions import dependants
from verifier.symex.summaries.rounds import solved
from verifier.symex.summaries.widening import fresh
from verifier.terms import Op, Term


class Tail(NamedTuple):
    slots: tuple[Slot, ...]
    stops: Term
    result: Term


def _split(result: Term, inner: Term) -> tuple[Term, Term] | None:
    """Splits a result into the condition under which it adds `inner`, and the remainder."""
    dependent, parts = dependants((inner,), (result,)), dict[Term, tuple[Term, Term]]()
    for term in t.walk((result,)):
        if term not in dependent:
            parts[term] = t.FALSE, term
        elif term is inner:
            parts[term] = t.TRUE, t.constant(term.sort, 0)
        elif term.op is Op.ITE and term.args[0] not in dependent:
            test, a, b = term.args
            if a in parts and b in parts:
                (adds_a, rest_a), (adds_b, rest_b) = parts[a], parts[b]
                parts[term] = t.ite(test, adds_a, adds_b), t.ite(test, rest_a, rest_b)
        elif term.op is Op.SUM:
            weighted = zip(term.args, term.payload[0], strict=True)
            (part, weight), *others = (pair for pair in weighted if pair[0] in dependent)
            if weight == 1 and not others and part in parts:
                adds, rest = parts[part]
                parts[term] = adds, t.weighted_sum(term.sort, ((term, 1), (part, -1), (rest, 1)))
    found = parts.get(result)
    return found if found and not dependants((inner,), found).intersection(found) else None


def as_loop(
    m: Machine,
    result: Term,
    inner: Term,
    names: Mapping[Term, str],
    initial: Mapping[Term, Term],
    passed: Mapping[Term, Term],
) -> Tail | None:
    """Rewrites the recursion as a loop. `inner` is the result of its call on `passed`."""
    split = _split(result, inner) if result.sort in (t.INT, t.REAL) else None
    if split is None:
        return None
    adds, rest = split
    never_falls = rest.low is not None and rest.low >= 0
    total, stops = fresh(m, result.sort, (0 if never_falls else None, None)), t.not_(adds)
    names = {**names, total: "accumulator"}
    initial = {**initial, total: t.constant(result.sort, 0)}
    following = {**passed, total: t.add(total, rest)}
    slots = solved(names, initial, following, stops)
    at_the_end = t.Substitution({slot.state: slot.final for slot in slots})
    return Tail(slots, stops, at_the_end(following[total]))
