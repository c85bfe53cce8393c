"""Claimed loop invariants, their verification conditions, and the facts that they give."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from verifier import terms as t
from verifier.provers.induction.systems import System
from verifier.symex.outcome_encoding import same
from verifier.terms import Term


class Claim:
    """The claim that the invariants hold whenever a round of the system starts."""

    def __init__(self, system: System, invariants: Iterable[Term], inner: Sequence[Claim]) -> None:
        self.system, self.invariants, self.inner = system, list(invariants), inner

    @staticmethod
    def nothing(system: System) -> Claim:
        return Claim(system, (), [Claim.nothing(inner) for inner in system.inner])

    @property
    def fact(self) -> Term:
        """What the claim implies after the loop, in runs that enter it and end."""
        system = self.system
        if system.loops[0].recursive:
            return t.TRUE
        last = system.at_the_end(t.all_of((*self.invariants, system.stops)))
        return t.or_(t.not_(system.entered), last)

    def at_loop_head(self, context: Term) -> Term:
        return t.all_of((context, self.system.entered, *self.invariants))

    def before_next_round(self, context: Term) -> Term:
        """What is known in a round that is followed by another."""
        return t.all_of((self.at_loop_head(context), facts(self.inner), t.not_(self.system.stops)))


class Condition(NamedTuple):
    """A verification condition: initiation or consecution of a claim's invariants."""

    claim: Claim
    question: str
    formula: Term
    """It must be unsatisfiable."""


def facts(claims: Iterable[Claim]) -> Term:
    return t.all_of(claim.fact for claim in claims)


def in_context(claims: Iterable[Claim], context: Term) -> Iterator[tuple[Claim, Term]]:
    """Each claim at any depth, with what it may rest on: earlier and enclosing claims only."""
    for claim in claims:
        yield claim, context
        yield from in_context(claim.inner, claim.at_loop_head(context))
        context = t.and_(context, claim.fact)


def conditions(claims: Iterable[Claim], context: Term) -> Iterator[Condition]:
    for claim, known in in_context(claims, context):
        system, invariant = claim.system, t.all_of(claim.invariants)
        at_first = t.all_of(same(a.initial, b.initial) for a, b in system.shared)
        at_first = t.and_(at_first, system.at_start(invariant))
        fails = t.all_of((known, system.entered, t.not_(at_first)))
        yield Condition(claim, "fail before the first round", fails)
        later = t.all_of(same(a.following, b.following) for a, b in system.shared)
        later = t.and_(later, system.after_a_round(invariant))
        breaks = t.and_(claim.before_next_round(known), t.not_(later))
        yield Condition(claim, "be broken by a round", breaks)
