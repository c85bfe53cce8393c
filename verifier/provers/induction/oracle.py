"""The solver, as the search for invariants and their final check use it."""

from collections.abc import Sequence
from typing import Any

from verifier import smt
from verifier.provers.induction.unknowns import plain_formula
from verifier.smt import Precision
from verifier.smt.probing import probe
from verifier.terms import FALSE, Term

_PROBING_EFFORT = 0.5
_CHECKING_EFFORT = 4.0


class Oracle:
    def __init__(self, deadline: float, precision: Precision = Precision.LINEAR) -> None:
        self.deadline, self.precision = deadline, precision
        self.questions = 0
        self._engine = smt.Engine()
        self._refuted: dict[Term, bool] = {}

    def example(self, formula: Term, watched: Sequence[Term]) -> tuple[bool | None, list[Any]]:
        self.questions += 1
        return probe(self._engine, formula, watched, self.precision, _PROBING_EFFORT, self.deadline)

    def refutes(self, formula: Term) -> bool:
        """Whether a quick query finds the formula unsatisfiable. This only guides the search."""
        if formula not in self._refuted:
            self._refuted[formula] = self.example(formula, ())[0] is False
        return self._refuted[formula]

    def certifies(self, formula: Term) -> bool:
        """Whether a plain query, the one that is exported, shows the formula unsatisfiable."""
        if formula is FALSE:
            return True
        answer = smt.solve(
            plain_formula(formula),
            _CHECKING_EFFORT,
            self.deadline,
            precision=self.precision,
            engine=self._engine,
        )
        return answer.status == "unsat"
