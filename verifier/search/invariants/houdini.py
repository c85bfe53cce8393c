"""Houdini: start from many candidate invariants, and drop those that are not inductive."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from types import MappingProxyType
from typing import Any

from verifier import terms as t
from verifier.provers.induction.claims import Claim, conditions, facts, in_context
from verifier.provers.induction.oracle import Oracle
from verifier.provers.induction.systems import System, is_number
from verifier.search.invariants.candidates import cases, guesses, while_running
from verifier.terms import Term
from verifier.terms.core import ONE, ZERO

_MOST_QUESTIONS_FOR_BREVITY = 300


class _Equations:
    """The linear equations between how far the numbers have moved, wherever a test holds."""

    def __init__(self, system: System, where: Term) -> None:
        numbers = (slot for slot in system.slots if is_number(slot.state))
        self.where = where
        self.zeros = [t.subtract(slot.state, slot.initial) for slot in numbers]
        """Sums that have been zero in every such state so far. The test may fail at the start."""
        self.zeros += [] if where is t.TRUE else [ONE]

    def formula(self, zero: Term) -> Term:
        return t.or_(t.not_(self.where), t.eq(zero, ZERO))

    def admit(self, values: list[Any]) -> None:
        """Keeps the combinations of the sums that are zero with these values too."""
        pivot = next((at for at, value in enumerate(values) if value), None)
        if pivot is not None:
            spent, size = self.zeros[pivot], values[pivot]
            self.zeros = [
                t.subtract(zero, t.scale(spent, Fraction(value or 0, size)))
                for at, (zero, value) in enumerate(zip(self.zeros, values, strict=True))
                if at != pivot
            ]


class _Candidates:
    def __init__(self, system: System, formulas: Iterable[Term], cases: Iterable[Term]) -> None:
        self._formulas = list(dict.fromkeys(formulas))
        self._equations = [_Equations(system, where) for where in (t.TRUE, *cases)]

    def __len__(self) -> int:
        return len(self._formulas) + sum(len(each.zeros) for each in self._equations)

    def all(self) -> list[Term]:
        equations = (each.formula(zero) for each in self._equations for zero in each.zeros)
        return [x for x in dict.fromkeys((*self._formulas, *equations)) if x is not t.TRUE]

    def weaken(self, oracle: Oracle, known: Term, moved: Callable[[Term], Term]) -> bool:
        """Drops the candidates that one counterexample to induction falsifies, if there is one."""
        watched = self._formulas + [
            x for each in self._equations for x in (each.where, *each.zeros)
        ]
        breaks = t.and_(known, t.not_(moved(t.all_of(self.all()))))
        broken, values = oracle.example(breaks, list(map(moved, watched)))
        if broken is False:
            return False
        before = len(self)
        if broken:
            self._admit(iter(values))
        if len(self) == before:
            self._keep(lambda guess: oracle.refutes(t.and_(known, t.not_(moved(guess)))))
        return len(self) < before

    def _admit(self, values: Iterator[Any]) -> None:
        self._formulas = [formula for formula in self._formulas if next(values)]
        for each in self._equations:
            applies, *sums = islice(values, 1 + len(each.zeros))
            if applies:
                each.admit(sums)

    def _keep(self, holds: Callable[[Term], bool]) -> None:
        self._formulas = list(filter(holds, self._formulas))
        for each in self._equations:
            each.zeros = [zero for zero in each.zeros if holds(each.formula(zero))]


def infer(
    oracle: Oracle,
    systems: Iterable[System],
    context: Term,
    hints: Mapping[System, Sequence[Term]] = MappingProxyType({}),
    *,
    by_cases: bool = False,
) -> list[Claim]:
    """Guesses a claim for each system. None counts until `certified` has checked it."""
    claims = []
    for system in systems:
        claims.append(_infer(oracle, system, context, hints.get(system, ()), by_cases))
        context = t.and_(context, claims[-1].fact)
    return claims


def _infer(
    oracle: Oracle, system: System, context: Term, hints: Sequence[Term], by_cases: bool
) -> Claim:
    formulas = (*guesses(system), *hints, *(while_running(system) if by_cases else ()))
    left = _Candidates(system, formulas, cases(system) if by_cases else ())
    while left.weaken(oracle, t.and_(context, system.entered), system.at_start):
        pass
    claim = Claim(system, left.all(), ())
    while True:
        # What holds of the inner loops rests on the guesses that are left, and the reverse.
        claim.inner = infer(oracle, system.inner, claim.at_loop_head(context), by_cases=by_cases)
        weakened = False
        while left.weaken(oracle, claim.before_next_round(context), system.after_a_round):
            claim.invariants, weakened = left.all(), True
        if not (weakened and system.inner):
            return claim


def shorten(oracle: Oracle, claims: Sequence[Claim], context: Term, goal: Term) -> None:
    """Drops invariants that are not needed to refute the goal, as far as that is cheap."""

    def suffice() -> bool:
        return oracle.refutes(t.and_(goal, facts(claims))) and all(
            oracle.refutes(each.formula) for each in conditions(claims, context)
        )

    def drop(claim: Claim, some: list[Term]) -> None:
        if not some or oracle.questions > limit:
            return
        before = claim.invariants
        claim.invariants = [invariant for invariant in before if invariant not in some]
        if not suffice():
            claim.invariants = before
            if len(some) > 1:
                drop(claim, some[len(some) // 2 :])
                drop(claim, some[: len(some) // 2])

    limit = oracle.questions + _MOST_QUESTIONS_FOR_BREVITY
    if suffice():
        for claim, _ in reversed(list(in_context(claims, context))):
            drop(claim, claim.invariants)
