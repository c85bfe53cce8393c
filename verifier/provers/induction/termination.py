"""Termination by ranking functions: an amount that is bounded below falls in every round."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from verifier import terms as t
from verifier.provers.induction import systems
from verifier.provers.induction.checking import certified
from verifier.provers.induction.claims import Claim, in_context
from verifier.provers.induction.oracle import Oracle
from verifier.provers.induction.systems import System, comparisons, is_number
from verifier.smt import Precision
from verifier.symex.core.loops import Loop
from verifier.terms import Op, Term
from verifier.terms.core import ONE, ZERO

_MOST_PAIRED = 4
_SMALLEST_FALL = Fraction(1, 10**6)


def _all_counted(loops: Sequence[Loop]) -> bool:
    return all(loop.counted and _all_counted(loop.inner) for loop in loops)


def not_shown_to_end(
    loops: Sequence[Loop],
    context: Term,
    infer: Callable[[Oracle, list[System], Term], list[Claim]],
    deadline: float,
) -> list[Loop]:
    """The loops without a ranking function. Any other ends if those before and inside it do."""
    if _all_counted(loops):
        return []
    own = systems.alone(systems.relevant(loops, (), every=True))
    oracle = Oracle(deadline, Precision.ARITHMETIC)
    doubtful = _doubtful(oracle, [Claim.nothing(system) for system in own], context)
    if any(_ranking_candidates(claim) for claim in doubtful):
        guessing = Oracle(deadline)
        claims = infer(guessing, own, context)
        if certified(guessing, claims, context):
            still = {claim.system for claim in _doubtful(oracle, claims, context)}
            doubtful = [claim for claim in doubtful if claim.system in still]
    return [claim.system.loops[0] for claim in doubtful]


def _doubtful(oracle: Oracle, claims: Sequence[Claim], context: Term) -> list[Claim]:
    return [
        claim
        for claim, known in in_context(claims, context)
        if not claim.system.loops[0].counted
        and not any(oracle.refutes(x) and oracle.certifies(x) for x in _failures(claim, known))
    ]


def _ranking_candidates(claim: Claim) -> list[Term]:
    """For each test that can stop the loop, the distance between its two sides."""
    (loop,), amounts = claim.system.loops, list[Term]()
    for test in comparisons(claim.system, loop, [loop.stops]):
        if is_number(test.args[0]):
            gap = t.subtract(*test.args)
            amounts += (t.absolute(gap),) if test.op is Op.EQ else (gap, t.negate(gap))
    # Where two tests must both change, the larger distance is the one that falls.
    pairs = combinations(amounts[:_MOST_PAIRED], 2)
    return amounts + [t.ite(t.le(a, b), b, a) for a, b in pairs if a.sort is b.sort]


def _failures(claim: Claim, known: Term) -> Iterator[Term]:
    """For each amount, the condition under which it does not show that the loop ends."""
    system = claim.system
    for amount in _ranking_candidates(claim):
        is_exact = amount.sort is t.INT or system.loops[0].recursive
        least = ONE if is_exact else t.constant(t.REAL, _SMALLEST_FALL)
        falls = t.le(least, t.subtract(amount, system.after_a_round(amount)))
        enough = t.and_(falls, t.le(ZERO, amount))
        if system.loops[0].recursive:
            enough = t.and_(enough, t.le(amount, t.integer(system.loops[0].safe_depth)))
        yield t.and_(claim.before_next_round(known), t.not_(enough))
