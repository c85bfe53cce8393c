"""Self-composition: a run of the program beside a copy of itself.

The program is run once, on variables. The second run is the first with each high variable
replaced by a primed copy, so whatever does not depend on a high input is one shared term.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from verifier import terms as t
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.symex.outcome_encoding import same
from verifier.terms import Assignment, Substitution, Term


class SelfComposition:
    def __init__(self, run: SymbolicRun, primed: Mapping[Term, Term]) -> None:
        self.run, self.primed = run, primed
        self.second = Substitution(primed)
        """Gives the second run's term for one of the first run."""
        counts = t.and_(run.admitted, t.not_(run.exempt))
        self.comparable = t.all_of(
            (self.both(counts), self.agree(run.within), run.pair.inputs_count)
        )
        """Both runs are admitted, neither is exempt, and `within` and `when` allow it."""

    def both(self, condition: Term) -> Term:
        return t.and_(condition, self.second(condition))

    def agree(self, terms: Iterable[Term]) -> Term:
        terms = list(terms)
        return t.all_of(map(same, terms, self.second.each(terms)))

    def goal(self, violation: Term) -> Goal:
        """Asks for two comparable runs. Stuck runs are left to the coverage obligation."""
        variables = (*self.run.variables, *self.primed.values())
        followed = self.both(t.not_(self.run.stuck))
        assumptions = t.all_of((self.comparable, followed, self.run.pair.outputs_count))
        return Goal(variables, assumptions, violation, self.primed, self.comparable)

    def second_inputs(self, assignment: Assignment) -> dict[Term, Any]:
        """The assignment under which the first run's terms describe the second run."""
        return {**assignment, **{v: assignment[copy] for v, copy in self.primed.items()}}


def single_run(run: SymbolicRun, condition: Term) -> Goal:
    """Asks for one admitted run in which the condition holds."""
    return Goal(run.variables, run.admitted, condition, precondition=run.admitted)
