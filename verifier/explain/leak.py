"""The region of low inputs in which the two groups of a counterexample get different outcomes."""

import time
from collections.abc import Iterable
from typing import Any

from verifier import terms as t
from verifier.driver.context import CheckContext, Witness
from verifier.harness.binding import symbolic_values, variables_in
from verifier.harness.environment import SpecEnvironment
from verifier.harness.inputs import Input
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Decision
from verifier.kernel.properties import violation_goal
from verifier.kernel.relations import relation_of
from verifier.kernel.self_composition import SelfComposition
from verifier.results.assumptions import Assumption
from verifier.search.random_testing import decide
from verifier.spec.parser import parse_spec
from verifier.symex.core.signals import Exhausted
from verifier.syntax import InputError, SourceFile
from verifier.terms import Substitution, Term

_MOST_QUERIES = 600
_MOST_TERMS_ASKED_ABOUT = 200_000
_FEWEST_USEFUL = 30
_MOST_UNANSWERED = 2
_ROUNDS = 1


class Leak:
    """Answers a bounded number of solver queries about the region. No answer means no claim."""

    def __init__(self, ctx: CheckContext, witness: Witness, deadline: float) -> None:
        self.ctx, self.assignment, self._deadline = ctx, witness.assignment, deadline
        pairs = SelfComposition(witness.run, ctx.primed)
        goal = violation_goal(relation_of(ctx.replayer), pairs)
        self.low = frozenset(variables_in(ctx.harness.low))
        groups = self._pinned(v for v in goal.variables if v not in self.low)
        self.admitted = groups(pairs.both(witness.run.admitted))
        self.occurs = groups(t.and_(goal.assumptions, goal.violation))
        self.variables = frozenset(t.variables_of((self.occurs,)))
        self._assume_digits = Assumption.DECIMAL_DIGITS in witness.run.assumptions
        size = sum(1 for _ in t.walk((self.occurs,)))
        affordable = min(_MOST_QUERIES, _MOST_TERMS_ASKED_ABOUT // size)
        self._queries_left = affordable if affordable >= _FEWEST_USEFUL else 0
        if ctx.harness.has_open_lists:
            # The run says nothing of longer lists, so no condition can be shown to be enough.
            self.admitted = t.and_(self.admitted, groups(pairs.both(t.not_(witness.run.stuck))))
            self._queries_left = 0
        self._unanswered = 0
        self._terms: dict[str, Term | None] = {}

    def _pinned(self, variables: Iterable[Term]) -> Substitution:
        return Substitution({v: t.constant(v.sort, self.assignment[v]) for v in variables})

    def _ask(self, where: Term, pinned: Substitution) -> Decision:
        """Searches a region for admitted inputs at which the leak does not occur."""
        if time.monotonic() > self._deadline:
            raise Exhausted("time ran out for the explanation")
        admitted, no_leak = pinned.each((t.and_(self.admitted, where), t.not_(self.occurs)))
        goal = Goal(tuple(t.variables_of((admitted, no_leak))), admitted, no_leak)
        return decide(goal, lambda assignment: True, self._deadline, rounds=_ROUNDS)

    @property
    def gave_up(self) -> bool:
        return self._queries_left <= 0 or self._unanswered >= _MOST_UNANSWERED

    def follows_from(self, condition: Term) -> bool:
        if self.gave_up:
            return False
        status = self._ask(condition, Substitution({})).status
        self._queries_left -= 1
        self._unanswered += status == "unknown"
        return status == "unsat"

    def depends_on(self, low: Input) -> bool:
        """Whether changing this input alone may end the leak."""
        own = set(low.encoding.variables)
        if not own & self.variables:
            return False
        return self._ask(t.TRUE, self._pinned(self.low - own)).status != "unsat"

    def value_at_pair(self, term: Term) -> Any:
        return t.evaluate([term], self.assignment)[0]

    def term_for(self, text: str) -> Term | None:
        """The term of a condition in spec syntax, or None unless it is about low inputs alone.

        Every condition is parsed from its text, so what is proved is the very text that is shown.
        """
        if text not in self._terms:
            try:
                term = self._evaluate(text)
            except InputError:
                term = None
            about_low = term is not None and self.low.issuperset(t.variables_of((term,)))
            self._terms[text] = term if about_low else None
        return self._terms[text]

    def _evaluate(self, text: str) -> Term | None:
        source = SourceFile("condition", f'program "p.xml"\nassume {text}\n')
        (formula,) = parse_spec(source).assumptions
        harness, policy = self.ctx.harness, self.ctx.policy()
        policy.deadline, policy.assume_digits = self._deadline, self._assume_digits
        harness.machine.begin(policy)
        values = symbolic_values(harness.inputs)
        term: Term | None = harness.machine.attempt(
            lambda: SpecEnvironment(harness, values).condition(formula)
        ).value
        return None if harness.machine.refusals else term
