"""The context of a flow map, in which any one input can be made the only high one."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from verifier import budgets
from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.harness.runs import SymbolicRun, primed_copies
from verifier.kernel.obligations import Decision, Obligation
from verifier.kernel.replay import Replayer
from verifier.provers.portfolio import SEARCHING_LATE
from verifier.search.random_testing import decide
from verifier.smt import Engine
from verifier.spec.model import Check, Formula, Spec
from verifier.terms import walk

_SMALL = 100


class FlowContext(CheckContext):
    def __init__(self, spec: Spec, outputs: Sequence[Formula], options: Options) -> None:
        check = Check("flows", "noninterference", spec.program.span, "", tuple(outputs))
        super().__init__(spec, check, options)
        self._engine = Engine()

    def discharge_cell(self, violation: Obligation) -> Decision:
        """Decides a cell in which the survey of its row has found no pair."""
        stages = SEARCHING_LATE if self.options.stages is None else self.options.stages
        deadline = self.share_of_time(budgets.VIOLATION)
        return decide(violation.goal, violation.confirm, deadline, stages, engine=self._engine)

    def restart_clock(self) -> None:
        self.deadline = time.monotonic() + self.options.timeout

    def run_for_its_shape(self) -> SymbolicRun:
        policy = self.policy()
        policy.assume_digits = True
        # Asking whether a long loop can go on costs more than following it.
        possible = policy.possible
        policy.possible = lambda condition: len(walk((condition,))) > _SMALL or possible(condition)
        return self.run(policy)

    def focus(self, row: int) -> None:
        harness = self.harness
        family = list(dict.fromkeys(each.family for each in harness.inputs))[row]
        harness.inputs = tuple(each._replace(high=each.family == family) for each in harness.inputs)
        self.primed = primed_copies(harness)

    @contextmanager
    def observing(self, column: int) -> Iterator[None]:
        """Makes this the check of one cell, which observes only that output."""
        before, capacities = (self.check, self.replayer), self.harness.capacities
        self.check = self.check._replace(of=(self.check.of[column],))
        self.replayer = Replayer(self.harness, self.check, self._replay_policy)
        try:
            yield
        finally:
            if self.harness.capacities is not capacities:
                self.resize(capacities)
            self.check, self.replayer = before
