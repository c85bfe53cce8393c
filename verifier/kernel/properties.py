"""The obligations of each kind of check."""

from collections.abc import Callable
from functools import partial

from verifier import terms as t
from verifier.harness.binding import copies_of
from verifier.harness.environment import Fault
from verifier.harness.lists import matches
from verifier.harness.runs import ConcreteRun, SymbolicRun, group_terms
from verifier.kernel import messages
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Decision, Measure, Obligation, Obligations, Role
from verifier.kernel.relations import Equality, Relation
from verifier.kernel.replay import Replayer
from verifier.kernel.self_composition import SelfComposition, single_run
from verifier.symex.core.signals import Exhausted
from verifier.terms import Assignment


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


def _compared(relation: Relation) -> slice:
    """The formulas under `of` in which two runs that raise must agree."""
    if not isinstance(relation, Equality):
        return slice(0)
    return slice(None) if relation.only is None else slice(relation.only, relation.only + 1)


def violation_goal(relation: Relation, pairs: SelfComposition) -> Goal:
    """Two comparable runs that raise differently, or that return and break the relation."""
    broken = t.and_(pairs.run.returns, t.not_(relation.formula(pairs)))
    sent = (term for terms in pairs.run.sent[_compared(relation)] for term in terms)
    raises_differently = t.not_(pairs.agree((pairs.run.exception, *sent)))
    return pairs.goal(t.any_of((raises_differently, broken, pairs.run.pair.fails)))


def violation(relation: Relation, pairs: SelfComposition, replayer: Replayer) -> Obligation:
    def breaks(first: ConcreteRun, second: ConcreteRun) -> bool:
        if first.exception or second.exception:
            part = _compared(relation)
            return first.exception != second.exception or first.sent[part] != second.sent[part]
        return not relation.holds(first, second)

    def confirm(assignment: Assignment) -> bool:
        runs = replayer.pair(pairs, assignment)
        try:
            return runs is not None and replayer.in_every_order(breaks, *runs)
        except Exhausted:
            replayer.unfinished += 1
            return False

    return Obligation(Role.VIOLATION, violation_goal(relation, pairs), confirm, messages.undecided)


def coverage(run: SymbolicRun, replayer: Replayer) -> Obligation:
    high = [each.path for each in replayer.harness.high]
    if missed := [x.reason for x in run.missed if any(matches(x.path, path) for path in high)]:
        everywhere = single_run(run, t.TRUE)
        return Obligation(Role.COVERAGE, everywhere, lambda _: True, lambda *_: missed[0])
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
    differ = t.not_(pairs.agree(group_terms(replayer.harness)))

    def confirm(returning: bool, assignment: Assignment) -> bool:
        runs = replayer.pair(pairs, assignment)
        if runs is None or (returning and runs[0].exception):
            return False
        return replayer.has_two_groups(pairs, assignment)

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
    """Noninterference implies parity, if `unless` and `within` are alike for all groups."""
    is_fair = answer.refutes(violation_goal(Equality(), pairs))
    return is_fair and all(pairs.second(x) is x for x in (pairs.run.exempt, *pairs.run.within))


def independent_runs(run: SymbolicRun) -> SelfComposition:
    """Two runs that share no input. Parity compares groups, whose people need not be alike."""
    return SelfComposition(run, copies_of(run.variables, "'"))


def without_exceptions(run: SymbolicRun, decide: Callable[[Goal], Decision]) -> SymbolicRun:
    """The run with a constant exception, if it is proved that no admitted input raises."""
    raises = single_run(run, t.not_(run.returns))
    return run._replace(exception=t.constant(t.STR, "")) if decide(raises).refutes(raises) else run
