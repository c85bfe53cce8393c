"""Asks Spacer for invariants that refute a goal. Its answers are only further candidates."""

from collections.abc import Sequence

from verifier import terms as t
from verifier.provers.induction.claims import Claim, facts
from verifier.provers.induction.systems import System
from verifier.smt.horn import SORTS, Application, Clause, is_atomic, solve_horn
from verifier.terms import Term

_EFFORT = 8.0


def _parameters(system: System) -> list[Term]:
    """The system's state, and the unknowns that stay the same in all its rounds."""
    pending = [system.entered, system.stops]
    pending += (term for slot in system.slots for term in (slot.initial, slot.following))
    changing, seen = system.changing(pending), set[Term]()
    while pending:
        term = pending.pop()
        if term not in seen:
            seen.add(term)
            pending += () if is_atomic(term) else term.args
    steady = sorted((x for x in seen - changing if is_atomic(x)), key=lambda term: term.id)
    return [x for x in (*(slot.state for slot in system.slots), *steady) if x.sort in SORTS]


def hints_from_spacer(
    claims: Sequence[Claim], context: Term, goal: Term, deadline: float
) -> dict[System, list[Term]]:
    """There is a predicate for each outermost system. What is claimed already is taken as known."""
    claims, known = [claim for claim in claims if _parameters(claim.system)], context
    if not claims:
        return {}
    parameters = [_parameters(claim.system) for claim in claims]
    clauses: list[Clause] = []
    earlier: tuple[Application, ...] = ()
    for number, claim in enumerate(claims):
        system, now = claim.system, Application(number, tuple(parameters[number]))
        first, later, last = (
            Application(number, tuple(moved.each(now.arguments)))
            for moved in (system.at_start, system.after_a_round, system.at_the_end)
        )
        step = t.and_(
            claim.before_next_round(known), system.after_a_round(t.all_of(claim.invariants))
        )
        clauses += (
            Clause((), t.not_(system.entered), now),
            Clause(earlier, t.and_(known, system.entered), first),
            Clause((now,), step, later),
        )
        earlier, known = (*earlier, last), t.and_(known, claim.fact)
    clauses.append(Clause(earlier, t.and_(goal, facts(claims)), None))
    solutions = solve_horn(parameters, clauses, _EFFORT, deadline)
    pairs = zip(claims, solutions or (), strict=False)
    return {claim.system: t.conjuncts(solution) for claim, solution in pairs}
