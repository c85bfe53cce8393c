"""Runs the program on the known values of a witness, without the terms or any solver."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import product

from verifier.harness.binding import Harness, known_values, variables_in
from verifier.harness.inputs import Input, Values
from verifier.harness.pairs import conjuncts_of, holds_between
from verifier.harness.runs import ConcreteRun, SymbolicRun, run_concretely
from verifier.harness.showing import group_of, shown_values
from verifier.kernel.self_composition import SelfComposition
from verifier.results.assumptions import Assumption
from verifier.results.checks import Counterexample
from verifier.results.reasons import Unknown
from verifier.spec.model import Check
from verifier.symex.core.machine import Policy
from verifier.symex.core.signals import Exhausted
from verifier.symex.exporting import comparable
from verifier.terms import Assignment


def _counts(run: ConcreteRun) -> bool:
    return run.admitted and not (run.exempt or run.faults)


class Replayer:
    def __init__(self, harness: Harness, check: Check, policy: Callable[[], Policy]) -> None:
        self.harness, self.check, self._policy = harness, check, policy
        self._ended: dict[str, ConcreteRun] = {}
        self.unfinished = 0
        """How often an expression about a pair could not be followed to its end."""
        self._exhausted: set[tuple[str, int]] = set()

    def one(self, run: SymbolicRun, assignment: Assignment) -> ConcreteRun | None:
        """The concrete run under an assignment, or None if it does not end within its limits."""
        harness, policy = self.harness, self._policy()
        # The text of the values tells 0.0 from -0.0, which `==` does not.
        variables = (*variables_in(harness.inputs), *run.factual.values())
        key = repr([assignment.get(variable) for variable in variables])
        if key not in self._ended and (key, policy.steps) not in self._exhausted:
            values = known_values(harness.inputs, assignment)
            factual = known_values(harness.high, assignment, run.factual) if run.factual else {}
            try:
                self._ended[key] = self._in_each_order(values, factual, policy)
            except Exhausted:
                self._exhausted.add((key, policy.steps))
        return self._ended.get(key)

    def _in_each_order(self, values: Values, factual: Values, policy: Policy) -> ConcreteRun:
        run = partial(run_concretely, self.harness, self.check, values, factual)
        one, others = run(policy), list[ConcreteRun]()
        count = int(Assumption.SET_SUM in one.assumptions)

        def pick(sums: list[float]) -> float:
            nonlocal count
            count = max(count, len(sums))
            return sums[min(len(others), len(sums) - 1)]

        policy.set_sum = pick
        while len(others) < count:
            others.append(run(policy))
        return one._replace(other_orders=tuple(others))

    def undefined_behaviour(self, run: SymbolicRun, assignment: Assignment) -> str | None:
        """What the concrete run does that its language leaves undefined, if anything."""
        harness = self.harness
        values = known_values(harness.inputs, assignment)
        factual = known_values(harness.high, assignment, run.factual) if run.factual else {}
        try:
            run_concretely(harness, self.check, values, factual, self._policy())
        except Exhausted as exhausted:
            reason = harness.machine.reasons.get(str(exhausted))
            return reason.text if reason and reason.kind is Unknown.UNDEFINED else None
        return None

    def pair(
        self, pairs: SelfComposition, assignment: Assignment
    ) -> tuple[ConcreteRun, ConcreteRun] | None:
        """Both concrete runs, if they end and the check compares them."""
        runs = []
        self.harness.machine.policy = self._policy()
        for inputs in (assignment, pairs.second_inputs(assignment)):
            one = self.one(pairs.run, inputs)
            if one is None or not _counts(one):
                return None
            runs.append(one)
        if self.check.relation and not self.has_two_groups(pairs, assignment):
            return None
        ambient = (each for each in self.harness.inputs if each.ambient)
        self.harness.machine.ambient.begin(known_values(ambient, assignment))
        return (runs[0], runs[1]) if self._compares(*runs) else None

    def in_every_order(
        self,
        test: Callable[[ConcreteRun, ConcreteRun], bool],
        first: ConcreteRun,
        second: ConcreteRun,
    ) -> bool:
        """Whether a pair passes a test, however its sums over sets are rounded."""
        _, *others = product(*((one, *one.other_orders) for one in (first, second)))
        passes = test(first, second)
        for a, b in others:
            if not (_counts(a) and _counts(b) and self._compares(a, b)) or test(a, b) != passes:
                self.unfinished += 1
                return False
        return passes

    def has_two_groups(self, pairs: SelfComposition, assignment: Assignment) -> bool:
        first, second = (
            comparable(self.harness.machine, group_of(self.harness, x))
            for x in (assignment, pairs.second_inputs(assignment))
        )
        return first != second

    def _compares(self, first: ConcreteRun, second: ConcreteRun) -> bool:
        if first.within != second.within:
            return False
        returned = not (first.exception or second.exception)
        try:
            return all(
                holds_between(self.harness, formula, first.names, second.names)
                for formula, reads_outputs in conjuncts_of(self.check.when, self.harness.outputs)
                if returned or not reads_outputs
            )
        except Exhausted:
            self.unfinished += 1
            return False

    def values(self, inputs: Iterable[Input], assignment: Assignment) -> dict[str, object]:
        """The inputs' values as a report shows them."""
        return shown_values(self.harness, inputs, assignment)

    def counterexample(self, pairs: SelfComposition, witness: Assignment) -> Counterexample:
        runs, high, factual = self.pair(pairs, witness), self.harness.high, pairs.run.factual
        assert runs is not None
        first, second = runs
        declared = (each for each in self.harness.low if not each.ambient)
        actual = {v: witness[copy] for v, copy in factual.items()}
        return Counterexample(
            g1=self.values(high, witness),
            g2=self.values(high, pairs.second_inputs(witness)),
            u=self.values(declared, witness) | first.ambient | second.ambient,
            outcome1=first.outcome,
            outcome2=second.outcome,
            arguments1=first.arguments,
            arguments2=second.arguments,
            derived1=first.derived,
            derived2=second.derived,
            factual=self.values(high, actual) if factual else None,
        )
