"""The obligations of each kind of check."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

from verifier import terms as t
from verifier.harness.binding import copies_of, symbolic_values
from verifier.harness.environment import Fault
from verifier.harness.runs import ConcreteRun, SymbolicRun
from verifier.kernel import messages
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Decision, Measure, Obligation, Obligations, Role
from verifier.kernel.replay import Replayer
from verifier.kernel.self_composition import SelfComposition, single_run
from verifier.symex.outcome_encoding import shape_of, terms_of
from verifier.terms import Assignment, Term


class Relation(Protocol):
    """What a check demands of two runs that both return: once as a term, once on known values."""

    def formula(self, pairs: SelfComposition) -> Term: ...

    def holds(self, first: ConcreteRun, second: ConcreteRun) -> bool: ...


class Equality(NamedTuple):
    """Noninterference: the observed outputs are equal, or just the one at position `only`."""

    only: int | None = None

    def formula(self, pairs: SelfComposition) -> Term:
        run = pairs.run
        if self.only is None or not run.shapes:
            return pairs.agree(run.observed)
        return pairs.agree(terms_of(run.shapes[self.only]))

    def holds(self, first: ConcreteRun, second: ConcreteRun) -> bool:
        if self.only is None:
            return first.observed == second.observed
        return first.observed[self.only] == second.observed[self.only]


def obligations_of(
    claim: Relation | Measure, pairs: SelfComposition, replayer: Replayer
) -> Obligations:
    """Every check has the same side conditions, so no property can leave one out."""
    return Obligations(
        claim if isinstance(claim, Measure) else violation(claim, pairs, replayer),
        faults(pairs.run, replayer),
        coverage(pairs.run, replayer),
        (two_groups(pairs, replayer),),
    )


def violation_goal(relation: Relation, pairs: SelfComposition) -> Goal:
    """Two comparable runs that raise differently, or that return and break the relation."""
    broken = t.and_(pairs.run.returns, t.not_(relation.formula(pairs)))
    return pairs.goal(t.or_(t.not_(pairs.agree((pairs.run.exception,))), broken))


def violation(relation: Relation, pairs: SelfComposition, replayer: Replayer) -> Obligation:
    def confirm(assignment: Assignment) -> bool:
        runs = replayer.pair(pairs, assignment)
        if runs is None:
            return False
        first, second = runs
        if first.exception or second.exception:
            return first.exception != second.exception
        return not relation.holds(first, second)

    return Obligation(Role.VIOLATION, violation_goal(relation, pairs), confirm, messages.undecided)


def coverage(run: SymbolicRun, replayer: Replayer) -> Obligation:
    goal = single_run(run, t.and_(run.stuck, t.not_(run.exempt)))
    explain = partial(messages.not_covered, run, replayer)
    return Obligation(Role.COVERAGE, goal, lambda assignment: True, explain)


def faults(run: SymbolicRun, replayer: Replayer) -> tuple[Obligation, ...]:
    def obligation(fault: Fault) -> Obligation:
        def raised(assignment: Assignment) -> str:
            one = replayer.one(run, assignment)
            found = one.faults if one and one.admitted else ()
            return next((f.exception.payload for f in found if f.formula is fault.formula), "")

        goal = single_run(run, fault.condition)
        explain = partial(messages.spec_fault, fault, raised, replayer)
        return Obligation(Role.FAULT, goal, lambda assignment: bool(raised(assignment)), explain)

    return tuple(map(obligation, run.faults))


def two_groups(pairs: SelfComposition, replayer: Replayer, *, replayed: bool = True) -> Obligation:
    """Two comparable runs with different high inputs, of which the first returns.

    Runs that are too long to replay need not be, if they are known to end as their terms say.
    """
    high = replayer.harness.high
    groups = shape_of(replayer.harness.machine, tuple(symbolic_values(high).values()))
    differ = t.not_(pairs.agree(terms_of(groups)))

    def confirm(returning: bool, assignment: Assignment) -> bool:
        runs = replayer.pair(pairs, assignment)
        if runs is None or (returning and runs[0].exception):
            return False
        return bool(t.evaluate([differ], assignment)[0])

    any_pair = Obligation(
        Role.NONVACUITY, pairs.goal(differ), partial(confirm, False), messages.undecided
    )
    return Obligation(
        Role.NONVACUITY,
        pairs.goal(t.and_(differ, pairs.run.returns)),
        partial(confirm, True) if replayed else lambda assignment: True,
        partial(messages.vacuity, any_pair, pairs, replayer),
    )


def rates_agree(pairs: SelfComposition, answer: Decision) -> bool:
    """Noninterference implies parity, if the `unless` condition is alike for all groups."""
    is_fair = answer.refutes(violation_goal(Equality(), pairs))
    return is_fair and pairs.second(pairs.run.exempt) is pairs.run.exempt


def independent_runs(run: SymbolicRun) -> SelfComposition:
    """Two runs that share no input. Parity compares groups, whose people need not be alike."""
    return SelfComposition(run, copies_of(run.variables, "'"))


def without_exceptions(run: SymbolicRun, decide: Callable[[Goal], Decision]) -> SymbolicRun:
    """The run with a constant exception, if it is proved that no admitted input raises."""
    raises = single_run(run, t.not_(run.returns))
    return run._replace(exception=t.constant(t.STR, "")) if decide(raises).refutes(raises) else run
