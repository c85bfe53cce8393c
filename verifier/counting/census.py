"""Turns a run into finite, independent inputs, or says why a measure has no meaning."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from verifier import budgets
from verifier import terms as t
from verifier.counting.outcomes import same
from verifier.counting.population import Population
from verifier.harness.binding import Harness, copies_of, variables_in
from verifier.harness.formulas import free_names
from verifier.harness.inputs import Input
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Decision
from verifier.spec.model import Check
from verifier.symex.core.signals import Exhausted
from verifier.symex.outcome_encoding import filler
from verifier.syntax import Diagnostic, InputError, Span
from verifier.terms import Assignment, Term
from verifier.terms.ranges import tightened


def outcome_of(run: SymbolicRun) -> tuple[Term, ...]:
    return run.exception, *(t.ite(run.returns, term, filler(term)) for term in run.observed)


def without_duplicates(harness: Harness, run: SymbolicRun) -> SymbolicRun:
    """Admits one assignment for each value of an input, so that none is counted twice."""
    distinct = t.all_of(each.encoding.distinct for each in harness.inputs)
    factual = t.Substitution(run.factual)(distinct)
    return run._replace(admitted=t.all_of((run.admitted, distinct, factual)))


def without_the_weightless(harness: Harness, run: SymbolicRun) -> SymbolicRun:
    """Leaves out the low values whose weight is zero."""
    admitted = run.admitted
    for each in harness.inputs:
        variable = each.encoding.variables[0]
        counted = run.factual.get(variable) if each.high else variable
        for low, high, weight in each.encoding.weights:
            if counted is None or weight:
                continue
            outside = t.or_(t.lt(counted, t.integer(low)), t.lt(t.integer(high), counted))
            admitted = t.and_(admitted, outside)
    return run._replace(admitted=admitted)


class Census:
    """The population of a check in which somebody is admitted, as `example` shows.

    An input with infinitely many values has no distribution, and nor has one that an `assume`
    ties to it. Such inputs must not matter, and are fixed as in the example.
    """

    def __init__(
        self,
        harness: Harness,
        check: Check,
        run: SymbolicRun,
        outcome: Sequence[Term],
        example: Assignment,
        decide: Callable[[Goal], Decision],
    ) -> None:
        self._harness, self._check, self._decide = harness, check, decide
        self._run, self._example, self._high = run, example, set(variables_in(harness.high))
        self._inputs = {v: each for each in harness.inputs for v in each.encoding.variables}
        self._inputs |= {copy: self._inputs[v] for v, copy in run.factual.items()}
        if any(v not in self._inputs for v in t.variables_of((run.admitted, run.exempt, *outcome))):
            raise Exhausted("the outcome depends on a value that is not modelled exactly")
        conditions = self._independent_conditions()
        simple = [v for v, each in self._inputs.items() if len(each.encoding.variables) == 1]
        self._bounded = tightened([v for v in simple if v.sort is t.INT], conditions)
        self._infinite = [
            v
            for v, each in self._inputs.items()
            if not each.encoding.finite and v not in self._bounded
        ]
        self._fixed = _tied_to(self._infinite, conditions)
        self._require_irrelevance((run.exempt, *outcome))
        self.population = self._population(outcome, conditions)

    def uncounted(self, *, high: bool) -> list[str]:
        """The names of the inputs that are fixed."""
        fixed = (v for v in self._fixed if self._is_high(v) == high)
        return list(dict.fromkeys(self._inputs[v].name for v in fixed))

    def restored(self, assignment: Assignment) -> dict[Term, Any]:
        """Completes an assignment to some of the population's variables to one for the run."""
        return {
            v: assignment.get(self._bounded.get(v, v), self._example[v])
            for v in self._run.variables
        }

    def _is_high(self, variable: Term) -> bool:
        return variable in self._high

    def _sides(self, condition: Term) -> set[bool]:
        return set(map(self._is_high, t.variables_of((condition,))))

    def _ask(self, admitted: Term, wanted: Term, copies: dict[Term, Term]) -> Decision:
        goal = Goal((*self._run.variables, *copies.values()), admitted, wanted, copies)
        return self._decide(goal)

    def _independent_conditions(self) -> list[Term]:
        conditions = t.conjuncts(self._run.admitted)
        apart = [condition for condition in conditions if len(self._sides(condition)) < 2]
        for tie in (condition for condition in conditions if len(self._sides(condition)) == 2):
            if self._ask(t.all_of(apart), t.not_(tie), {}).status != "unsat":
                raise self._tie_error([self._inputs[v] for v in t.variables_of((tie,))])
        return apart

    def _tie_error(self, tied: Sequence[Input]) -> InputError:
        high, low = (next((e for e in tied if e.high == side), tied[0]) for side in (True, False))
        span = self._assumption_about({str(high.path[0]), str(low.path[0])})
        cause = "this assumption" if span else "a check in the inputs' own class"
        return InputError.at(
            span or self._check.span,
            f"{cause} ties the high input `{high.name}` to the low input `{low.name}`, "
            f"and `{self._check.kind}` needs them to be independent",
            "State the dependence with `let`, as an equation over independent background inputs.",
        )

    def _assumption_about(self, roots: set[str]) -> Span | None:
        for assumption in self._harness.spec.assumptions:
            names = {name.name for name in free_names(assumption)}
            for let in reversed(self._harness.lets):
                if let.name in names:
                    names.update(name.name for name in free_names(let.value))
            if roots <= names:
                return assumption.node.span
        return None

    def _can_change(self, variables: Sequence[Term], terms: Sequence[Term]) -> str:
        copies = copies_of(variables, "*")
        other, admitted = t.Substitution(copies), self._run.admitted
        differ = t.not_(same(terms, other.each(terms)))
        if differ is t.FALSE:
            return "unsat"
        return self._ask(t.and_(admitted, other(admitted)), differ, copies).status

    def _require_irrelevance(self, terms: Sequence[Term]) -> None:
        if not self._fixed or self._can_change(self._fixed, terms) == "unsat":
            return
        conditions = t.conjuncts(self._run.admitted)
        end = time.monotonic() + budgets.QUICK_QUESTION_SECONDS
        found: dict[str, dict[str, Input]] = {"sat": {}, "unknown": {}, "unsat": {}}
        for variable in self._infinite:
            if not found["sat"] or time.monotonic() < end:
                each = self._inputs[variable]
                found[self._can_change(_tied_to([variable], conditions), terms)][each.name] = each
        culprits = found["sat"] or found["unknown"] or found["unsat"]
        verb = "matters" if found["sat"] else "may matter"
        raise InputError(*(self._infinity_error(each, verb) for each in culprits.values()))

    def _infinity_error(self, each: Input, verb: str) -> Diagnostic:
        side = "high" if each.high else "low"
        if each.type.kind == "str":
            hint = f'List its values, as in `{side} {each.name} in {{"a", "b"}}`.'
        elif each.type.kind == "int" or each.type.places is not None:
            hint = f"Give it a range with both ends, as in `{side} {each.name} in 0..100`."
        else:
            hint = f"Give it a range with a `step`, as in `{side} {each.name} in 0..1 step 0.01`."
        message = (
            f"`{each.name}` {verb} to the check `{self._check.name}`, "
            "but has an infinite domain, in which people cannot be counted"
        )
        return Diagnostic.at(each.span, message, hint)

    def _population(self, outcome: Sequence[Term], conditions: Sequence[Term]) -> Population:
        constants = {v: t.constant(v.sort, self._example[v]) for v in self._fixed}
        finite = t.Substitution(self._bounded | constants)
        counted = [v for v in self._run.variables if v not in constants]
        weights = {v: self._inputs[v].encoding.weights for v in counted}

        def admitted(high: bool) -> Term:
            return finite(t.all_of(c for c in conditions if (True in self._sides(c)) == high))

        return Population(
            high=tuple(finite(v) for v in counted if self._is_high(v)),
            low=tuple(finite(v) for v in counted if not self._is_high(v)),
            outcome=tuple(finite.each(outcome)),
            weights={v: each for v, each in weights.items() if each},
            admitted_high=admitted(True),
            admitted_low=admitted(False),
            exempt=finite(self._run.exempt),
        )


def _tied_to(variables: Iterable[Term], conditions: Sequence[Term]) -> list[Term]:
    """The variables, and those that a chain of conditions links to them."""
    tied = dict.fromkeys(variables)
    apart = [t.variables_of((condition,)) for condition in conditions]
    while linked := [some for some in apart if not tied.keys().isdisjoint(some)]:
        apart = [some for some in apart if tied.keys().isdisjoint(some)]
        tied.update((variable, None) for some in linked for variable in some)
    return list(tied)
