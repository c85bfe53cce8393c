"""Guesses invariants by ever stronger means, until some are found that refute a goal."""

import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.budgets import LoopStep
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Decision
from verifier.provers.induction import systems
from verifier.provers.induction.checking import decide_by_induction
from verifier.provers.induction.claims import Claim
from verifier.provers.induction.oracle import Oracle
from verifier.search.invariants import houdini
from verifier.search.invariants.candidates import guesses
from verifier.search.invariants.spacer import hints_from_spacer
from verifier.search.random_testing import decide
from verifier.smt import Precision
from verifier.symex.core.loops import Loop
from verifier.terms import Op, Term

METHODS = {
    LoopStep.SUMMARIES: "loop summaries",
    LoopStep.INVARIANTS: "loop invariants",
    LoopStep.INVARIANTS_BY_CASES: "loop invariants by cases",
    LoopStep.HORN_CLAUSES: "Horn clauses",
}
"""The steps that look for a proof, in order, with the names that reports give them."""


class Proof(NamedTuple):
    step: LoopStep
    claims: Sequence[Claim]
    decision: Decision


class InvariantSearch:
    def __init__(
        self, goal: Goal, loops: Sequence[Loop], stages: Iterable[str] | None = None
    ) -> None:
        self.goal, self._stages = goal, stages
        self._loops = systems.relevant(loops, (goal.formula,))
        self._claims: list[Claim] = []
        self.proof: Proof | None = None
        self.leads: list[dict[Term, Any]] = []
        """Assignments that stood in the way of a proof. Most are not real."""

    def attempt(self, step: LoopStep, deadline: float) -> bool:
        if self.proof is None and step is LoopStep.SUMMARIES:
            self._conclude(step, Oracle(deadline), ())
        elif self.proof is None and self._loops:
            for oracle, claims in self._searches(step, deadline):
                houdini.shorten(oracle, claims, self.goal.precondition, self.goal.formula)
                if self._conclude(step, oracle, claims):
                    break
        return self.proof is not None

    def _searches(self, step: LoopStep, deadline: float) -> Iterator[tuple[Oracle, list[Claim]]]:
        oracle, context, primed = Oracle(deadline), self.goal.precondition, self.goal.primed
        if step is LoopStep.INVARIANTS:
            own = (
                systems.of_two_runs(self._loops, primed, oracle.refutes)
                if primed
                else systems.alone(self._loops)
            )
            self._claims = houdini.infer(oracle, own, context)
            yield oracle, self._claims
            if any(map(_has_products, own)):
                oracle = Oracle(deadline, Precision.ARITHMETIC)
                yield oracle, houdini.infer(oracle, own, context)
        elif step is LoopStep.INVARIANTS_BY_CASES:
            own = [claim.system for claim in self._claims]
            yield oracle, houdini.infer(oracle, own, context, by_cases=True)
        else:
            # Spacer does far better on one loop at a time, where that is enough.
            apart = systems.one_by_one(self._loops, primed) if primed else ()
            for claims in (houdini.infer(oracle, apart, context), self._claims):
                halfway = (time.monotonic() + deadline) / 2
                if hints := hints_from_spacer(claims, context, self.goal.formula, halfway):
                    own = [claim.system for claim in claims]
                    yield oracle, houdini.infer(oracle, own, context, hints)

    def _conclude(self, step: LoopStep, oracle: Oracle, claims: Sequence[Claim]) -> bool:
        def portfolio(goal: Goal) -> Decision:
            return decide(goal, lambda _: True, oracle.deadline, self._stages)

        found = decide_by_induction(self.goal, claims, oracle, portfolio)
        if found.status == "sat":
            self.leads.append(found.witness)
        elif found.status == "unsat":
            self.proof = Proof(step, claims, found)
        return self.proof is not None


def _has_products(system: systems.System) -> bool:
    """Whether a guess or a step has a product of exact numbers, which a linear query ignores."""
    steps = (slot.following for slot in system.slots if slot.state.sort is not t.FLOAT)
    nodes = t.walk((*steps, *guesses(system)))
    products = (
        x for x in nodes if x.op in (Op.MUL, Op.DIV, Op.MOD) and x.args[1].op is not Op.CONST
    )
    return any(True for _ in products) or any(map(_has_products, system.inner))
