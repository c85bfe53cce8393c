"""Properties as questions about two runs. Each is a pure function of one symbolic run."""

from collections.abc import Iterable, Sequence

from verifier import terms as t
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.symex.outcome_encoding import same
from verifier.terms import Substitution, Term


class SelfComposition:
    """The run beside a copy of itself that has its own high variables, and shares all else."""

    def __init__(self, run: SymbolicRun, primed: dict[Term, Term]) -> None:
        self.run, self.primed = run, primed
        self.second = Substitution(primed)
        counts = t.and_(run.admitted, t.not_(run.exempt))
        self.comparable = t.and_(self.both(counts), self.agree(run.within))
        """Where the check demands that the two runs have the same outcome."""

    def both(self, condition: Term) -> Term:
        return t.and_(condition, self.second(condition))

    def agree(self, terms: Iterable[Term]) -> Term:
        terms = list(terms)
        return t.all_of(map(same, terms, self.second.each(terms)))

    def _goal(self, wanted: Term) -> Goal:
        variables = (*self.run.variables, *self.primed.values())
        admitted = t.and_(self.comparable, self.both(t.not_(self.run.stuck)))
        return Goal(variables, admitted, wanted, self.primed)

    def interference(self, observed: Sequence[Term] | None = None) -> Goal:
        """Two comparable runs with different outcomes."""
        run = self.run
        observed = run.observed if observed is None else observed
        results_differ = t.and_(run.returns, t.not_(self.agree(observed)))
        differ = t.or_(t.not_(self.agree((run.exception,))), results_differ)
        return self._goal(differ)

    def two_groups(self, identity: Sequence[Term], *, returning: bool) -> Goal:
        """Two comparable runs with different high inputs, which `identity` tells apart."""
        different = t.not_(self.agree(identity))
        return self._goal(t.and_(different, self.run.returns) if returning else different)


def single_run(run: SymbolicRun, wanted: Term) -> Goal:
    return Goal(run.variables, run.admitted, wanted)
