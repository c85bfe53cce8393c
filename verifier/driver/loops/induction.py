"""Refuting a goal about summarised loops, by ever stronger means."""

import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.driver.portfolio import decide
from verifier.kernel.goal import Goal
from verifier.provers.induction import systems
from verifier.provers.induction.claims import Claim, facts
from verifier.provers.induction.oracle import Oracle
from verifier.provers.induction.unknowns import without_loops
from verifier.search.invariants import houdini
from verifier.search.invariants.candidates import guesses
from verifier.search.invariants.spacer import hints_from_spacer
from verifier.smt import Precision
from verifier.symex.core.loops import Loop
from verifier.terms import Op, Term

METHODS = ("loop summaries", "loop invariants", "loop invariants by cases", "Horn clauses")
SUMMARIES, INVARIANTS, BY_CASES, HORN_CLAUSES = METHODS


class Proof(NamedTuple):
    method: str
    claims: Sequence[Claim]
    """All have been checked with plain queries, under the context."""
    context: Term
    refuted: Goal
    """What was found impossible: the goal, with the facts that the claims give."""


class Prover:
    """`context` is a part of what the goal admits. With twins, the goal is about two runs."""

    def __init__(
        self, goal: Goal, context: Term, loops: Sequence[Loop], stages: Iterable[str] | None = None
    ) -> None:
        self._goal, self._context, self._stages = goal, context, stages
        self._formula = t.and_(goal.assumptions, goal.violation)
        self._loops = systems.relevant(loops, (self._formula,))
        self._claims: list[Claim] = []
        self.proof: Proof | None = None
        self.leads: list[dict[Term, Any]] = []
        """Assignments that stood in the way of a proof. Most are not real."""

    def attempt(self, method: str, deadline: float) -> bool:
        if self.proof is None and method == SUMMARIES:
            self._conclude(method, None, (), deadline)
        elif self.proof is None and self._loops:
            for oracle, claims in self._searches(method, deadline):
                if self._conclude(method, oracle, claims, deadline):
                    break
        return self.proof is not None

    def _searches(self, method: str, deadline: float) -> Iterator[tuple[Oracle, list[Claim]]]:
        oracle, context, primed = Oracle(deadline), self._context, self._goal.primed
        if method == INVARIANTS:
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
        elif method == BY_CASES:
            own = [claim.system for claim in self._claims]
            yield oracle, houdini.infer(oracle, own, context, by_cases=True)
        else:
            # Spacer does far better on one loop at a time, where that is enough.
            apart = systems.one_by_one(self._loops, primed) if primed else ()
            for claims in (houdini.infer(oracle, apart, context), self._claims):
                halfway = (time.monotonic() + deadline) / 2
                if hints := hints_from_spacer(claims, context, self._formula, halfway):
                    own = [claim.system for claim in claims]
                    yield oracle, houdini.infer(oracle, own, context, hints)

    def _conclude(
        self, method: str, oracle: Oracle | None, claims: Sequence[Claim], deadline: float
    ) -> bool:
        if oracle:
            houdini.shorten(oracle, claims, self._context, self._formula)
        goal = without_loops(self._goal, facts(claims))
        found = decide(goal, lambda _: True, deadline, self._stages)
        if found.status == "sat":
            self.leads.append(found.witness)
        elif found.status == "unsat" and (
            oracle is None or houdini.certified(oracle, claims, self._context)
        ):
            self.proof = Proof(method, claims, self._context, goal)
        return self.proof is not None


def _has_products(system: systems.System) -> bool:
    """Whether a guess or a step has a product of exact numbers, which a linear query ignores."""
    steps = (slot.following for slot in system.slots if slot.state.sort is not t.FLOAT)
    nodes = t.walk((*steps, *guesses(system)))
    products = (
        x for x in nodes if x.op in (Op.MUL, Op.DIV, Op.MOD) and x.args[1].op is not Op.CONST
    )
    return any(True for _ in products) or any(map(_has_products, system.inner))
