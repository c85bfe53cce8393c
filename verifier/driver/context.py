"""One check of one spec: its harness, its clock, and the usual way to discharge obligations."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from verifier import budgets, limits, smt
from verifier import terms as t
from verifier.driver.options import Options
from verifier.driver.records import assumptions_of, blank_result, setup_of, target_of
from verifier.harness import dates
from verifier.harness.binding import Harness
from verifier.harness.runs import SymbolicRun, primed_copies, run_symbolically
from verifier.kernel.goal import Confirm, Goal
from verifier.kernel.obligations import Decision, Obligation, Role
from verifier.kernel.replay import Replayer
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import Judgement
from verifier.results.checks import CheckResult, Counterexample, Location
from verifier.search import round_dates
from verifier.search.random_testing import decide
from verifier.search.shrinking import shrink
from verifier.spec.model import Check, Spec
from verifier.symex.core.machine import Policy
from verifier.symex.core.merging import forget_tags
from verifier.syntax import InputError
from verifier.terms import Assignment, Term


class Witness(NamedTuple):
    """A pair, with the run and the assignment that it was made from."""

    pair: Counterexample
    run: SymbolicRun
    assignment: Assignment


class CheckContext:
    """Holds what the strategies share while they decide one check.

    Only one context can be alive in a process, as each starts the table of terms afresh.
    """

    def __init__(self, spec: Spec, check: Check, options: Options) -> None:
        self.deadline = time.monotonic() + options.timeout
        t.forget_terms()
        forget_tags()
        self.spec, self.options = spec, options
        self.harness = Harness(spec, options.program, self.deadline, options.python)
        self._shared_high = self.harness.vary_only(check.varying)
        self.primed = primed_copies(self.harness)
        self.go_on_with(check)
        self.witnesses: list[Witness] = []
        self.on_rows: Callable[[int, int], None] = lambda done, total: None
        """Is told how many rows of the data are done, of how many."""
        self.first_run: SymbolicRun | None = None
        self._shrinks = True
        self._replay_steps = limits.CONCRETE_STEPS
        self._decided: dict[tuple[Role, Term, Term], Decision] = {}

    def go_on_with(self, check: Check, waited: float = 0) -> None:
        """Makes this the context of the check. Time spent waiting for others is given back."""
        if mistakes := self.harness.pair_mistakes(check):
            raise InputError(*mistakes)
        self.check, self.replayer = check, Replayer(self.harness, check, self._replay_policy)
        self.deadline += waited
        self.harness.machine.policy.deadline += waited

    def resize(self, capacities: Mapping[str, int]) -> None:
        """Gives lists inputs for other numbers of items. Earlier runs then no longer fit."""
        self.harness.resize(capacities)
        self.primed = primed_copies(self.harness)
        self.replayer = Replayer(self.harness, self.check, self._replay_policy)
        self.first_run = None
        self._decided.clear()

    def share_of_time(self, share: float) -> float:
        """A deadline that leaves the rest of the remaining time to later work."""
        now = time.monotonic()
        return now + max(self.deadline - now, 0.0) * share

    @contextmanager
    def limited(self, share: float, replay_steps: int | None = None) -> Iterator[None]:
        """Limits the work inside to a share of the remaining time, and optionally its replays."""
        before = self.deadline, self._replay_steps
        self.deadline = self.share_of_time(share)
        self._replay_steps = replay_steps or self._replay_steps
        try:
            yield
        finally:
            self.deadline, self._replay_steps = before

    @contextmanager
    def without_shrinking(self) -> Iterator[None]:
        """Leaves the pairs that are found inside as they are, such as those of real rows."""
        self._shrinks = False
        try:
            yield
        finally:
            self._shrinks = True

    def policy(self) -> Policy:
        policy = Policy()
        policy.deadline = self.deadline
        policy.possible = lambda condition: smt.satisfiable(condition) is not False
        return policy

    def _replay_policy(self) -> Policy:
        policy = self.policy()
        policy.deadline, policy.steps = self.share_of_time(budgets.REPLAY), self._replay_steps
        return policy

    def run(
        self, policy: Policy | None = None, on_return: Callable[[], None] = lambda: None
    ) -> SymbolicRun:
        def check_after_call() -> Check:
            on_return()
            return self.check

        run = run_symbolically(self.harness, self.check, policy or self.policy(), check_after_call)
        self.first_run = self.first_run or run
        return run

    def decide(self, goal: Goal, share: float = budgets.SIDE_CONDITION) -> Decision:
        """Answers a question whose witness need not be replayed."""
        return decide(goal, lambda assignment: True, self.share_of_time(share))

    def discharge(self, obligation: Obligation, share: float = budgets.VIOLATION) -> Decision:
        """Runs the portfolio on an obligation. The share of time is that for a violation."""
        role, goal, confirm, _ = obligation
        if role is Role.VIOLATION:
            return decide(goal, confirm, self.share_of_time(share), self.options.stages)
        key = role, goal.assumptions, goal.violation
        if key in self._decided:
            return self._decided[key]
        share = 1.0 if role is Role.NONVACUITY else budgets.SIDE_CONDITION
        found = decide(goal, confirm, self.share_of_time(share))
        if found.status != "unknown":
            self._decided[key] = found
        return found

    def shrunk(
        self, obligation: Obligation, witness: Assignment, holds: Confirm | None = None
    ) -> dict[Term, Any]:
        """A simpler witness. Shrinking is not trusted, so its result is replayed."""
        if not self._shrinks:
            return dict(witness)
        deadline = self.share_of_time(budgets.SHRINKING)
        small = shrink(obligation.goal, witness, obligation.confirm, deadline, holds)
        if dated := self._date_variables():
            rounder = round_dates.rounded(obligation.goal, small, dated)
            small = rounder if obligation.confirm(rounder) else small
        return small if obligation.confirm(small) else dict(witness)

    def _date_variables(self) -> dict[Term, round_dates.DateAt]:
        found: dict[Term, round_dates.DateAt] = {}
        for each in (*self.harness.low, *self.harness.high):
            if each.type.kind in dates.KINDS:
                first = each.encoding.variables[0]
                for variable in (first, self.primed.get(first, first)):
                    found[variable] = partial(dates.date_at, each.encoding)
        return found

    def counterexample(
        self,
        pairs: SelfComposition,
        obligation: Obligation,
        witness: Assignment,
        row: Location | None = None,
    ) -> Counterexample:
        """Shrinks a confirmed witness, and keeps it so that the pair can be explained."""
        small = self.shrunk(obligation, witness)
        pair = replace(self.replayer.counterexample(pairs, small), row=row)
        self.witnesses.append(Witness(pair, pairs.run, small))
        return self.witnesses[-1].pair

    def result(
        self, run: SymbolicRun, judgement: Judgement, note: str | None = None, **details: Any
    ) -> CheckResult:
        """Builds the result. `note` is used if there is no reason, and `details` are fields."""
        unless, entry = t.variables_of((run.exempt,)), self.harness.entry
        texts = [source.text for source in self.harness.machine.importer.sources]
        setup = setup_of(self.spec, texts, entry.interface, self.harness.variable_roots)
        return replace(
            blank_result(self.spec, self.check, judgement, note),
            high=self.harness.high_names,
            shared_high=self._shared_high,
            assumptions=assumptions_of(self.harness, run, details.pop("assumptions", ())),
            target=target_of(self.harness),
            warnings=tuple(self.harness.warnings),
            setup=replace(setup, java=entry.java.setup(self.spec)) if entry.java else setup,
            exception_is_low=bool(self.check.unless) and self.primed.keys().isdisjoint(unless),
            **details,
        )
