"""One check of one spec, with what every kind of check needs: runs, replays and a result."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from verifier import limits, smt
from verifier import terms as t
from verifier.driver.options import Options
from verifier.driver.portfolio import decide
from verifier.driver.records import assumptions_of, blank_result, target_of
from verifier.harness.binding import Harness, copies_of, known_values, symbolic_values
from verifier.harness.environment import Fault
from verifier.harness.inputs import Input, Values
from verifier.harness.runs import ConcreteRun, SymbolicRun, run_concretely, run_symbolically
from verifier.kernel.goal import Goal
from verifier.kernel.self_composition import SelfComposition, single_run
from verifier.provers.state import Confirm, Decision
from verifier.results.checks import CheckResult, Counterexample, Verdict
from verifier.results.display import show
from verifier.search.shrinking import shrink
from verifier.spec.model import Check, Spec
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.machine import Policy
from verifier.symex.core.merging import forget_tags
from verifier.symex.core.signals import Exhausted
from verifier.symex.exporting import plain
from verifier.symex.outcome_encoding import shape_of, terms_of
from verifier.syntax import InputError
from verifier.terms import Assignment, Term

NO_TWO_GROUPS = (
    "the spec admits no two runs that differ in a high input, so there is nothing to compare; "
    "loosen its domains, `assume`, `unless` or `within`"
)


class Witness(NamedTuple):
    """A pair, with the run and the assignment that it was made from."""

    pair: Counterexample
    run: SymbolicRun
    assignment: Assignment


class CheckContext:
    """Only one case can be alive in a process, as each starts the table of terms afresh."""

    def __init__(self, spec: Spec, check: Check, options: Options) -> None:
        self.deadline = time.monotonic() + options.timeout
        t.forget_terms()
        forget_tags()
        self.spec, self.check, self.options = spec, check, options
        self.harness = Harness(spec, options.program, self.deadline)
        self.primed = copies_of(self.harness.high, "'")
        self.witnesses: list[Witness] = []
        self.replay_steps = limits.CONCRETE_STEPS
        self._replays: dict[str, ConcreteRun | None] = {}

    def share_of_time(self, share: float) -> float:
        """A deadline that leaves the rest of the remaining time to later work."""
        now = time.monotonic()
        return now + max(self.deadline - now, 0.0) * share

    @contextmanager
    def limited(self, share: float, replay_steps: int | None = None) -> Iterator[None]:
        """For work that may use only a share of the remaining time, and short replays."""
        before = self.deadline, self.replay_steps
        self.deadline = self.share_of_time(share)
        self.replay_steps = replay_steps or self.replay_steps
        try:
            yield
        finally:
            self.deadline, self.replay_steps = before

    def policy(self) -> Policy:
        policy = Policy()
        policy.deadline = self.deadline
        policy.possible = lambda condition: smt.satisfiable(condition) is not False
        return policy

    def run(self, policy: Policy | None = None) -> SymbolicRun:
        return run_symbolically(self.harness, self.check, policy or self.policy())

    def decide(self, goal: Goal, confirm: Confirm, share: float = 1.0) -> Decision:
        """With all stages, whatever the options say: those choose the stages for the property."""
        return decide(goal, confirm, self.share_of_time(share))

    def replay(
        self, run: SymbolicRun, assignment: Assignment, *, second: bool = False
    ) -> ConcreteRun | None:
        """The concrete run under an assignment; None if it does not end."""
        harness = self.harness
        values = known_values(harness.inputs, assignment, self.primed if second else None)
        factual = known_values(harness.high, assignment, run.factual) if run.factual else {}
        return self.replay_values(values, factual)

    def replay_values(self, values: Values, factual: Values) -> ConcreteRun | None:
        key = repr((self.replay_steps, *values.values(), *factual.values()))
        if key not in self._replays:
            policy = self.policy()
            policy.deadline, policy.steps = self.share_of_time(0.5), self.replay_steps
            try:
                self._replays[key] = run_concretely(
                    self.harness, self.check, values, factual, policy
                )
            except Exhausted:
                self._replays[key] = None
        return self._replays[key]

    def comparable_runs(
        self, run: SymbolicRun, assignment: Assignment
    ) -> tuple[ConcreteRun, ConcreteRun] | None:
        """Both runs, if they end and the check demands that they agree."""
        runs = []
        for second in (False, True):
            one = self.replay(run, assignment, second=second)
            if one is None or not one.admitted or one.exempt or one.faults:
                return None
            runs.append(one)
        return (runs[0], runs[1]) if runs[0].within == runs[1].within else None

    def differs(self, run: SymbolicRun, assignment: Assignment) -> bool:
        pair = self.comparable_runs(run, assignment)
        return pair is not None and pair[0].seen != pair[1].seen

    def shown(
        self,
        inputs: list[Input],
        assignment: Assignment,
        renamed: Mapping[Term, Term] | None = None,
    ) -> dict[str, object]:
        values = known_values(inputs, assignment, renamed)
        return {name: plain(self.harness.machine, value) for name, value in values.items()}

    def counterexample(
        self, run: SymbolicRun, goal: Goal, witness: dict[Term, Any]
    ) -> Counterexample:
        """Shrinks a witness that `differs` has confirmed."""
        small = shrink(goal, witness, lambda pair: self.differs(run, pair), self.share_of_time(0.5))
        self.witnesses.append(Witness(self.pair(run, small), run, small))
        return self.witnesses[-1].pair

    def pair(self, run: SymbolicRun, assignment: Assignment) -> Counterexample:
        runs, high = self.comparable_runs(run, assignment), self.harness.high
        assert runs is not None and runs[0].seen != runs[1].seen
        first, second = runs
        return Counterexample(
            g1=self.shown(high, assignment),
            g2=self.shown(high, assignment, self.primed),
            u=self.shown(self.harness.low, assignment),
            outcome1=first.outcome,
            outcome2=second.outcome,
            arguments1=first.arguments,
            arguments2=second.arguments,
            derived1=first.derived,
            derived2=second.derived,
            factual=self.shown(high, assignment, run.factual) if run.factual else None,
        )

    def doubt_about_spec(self, run: SymbolicRun) -> str | None:
        """Raises if a spec expression can fail; says so if that could not be ruled out."""
        doubts = [self._doubt_about(run, fault) for fault in run.faults]
        return next(filter(None, doubts), None)

    def _doubt_about(self, run: SymbolicRun, fault: Fault) -> str | None:
        def raised(assignment: Assignment) -> str:
            one = self.replay(run, assignment)
            faults = one.faults if one and one.admitted else ()
            return next((f.exception.payload for f in faults if f.formula is fault.formula), "")

        found = self.decide(single_run(run, fault.condition), lambda a: bool(raised(a)), 0.3)
        if found.status == "unknown":
            return f"it is not known whether `{fault.formula.text}` can fail: {found.reason}"
        if found.status == "unsat":
            return None
        used = set(t.variables_of((fault.condition,)))
        causes = [each for each in self.harness.inputs if used & set(each.encoding.variables)]
        values = self.shown(causes[:8], found.witness)
        example = ", ".join(f"{name} = {show(value)}" for name, value in values.items())
        name = exception_name(raised(found.witness))
        raise InputError.at(
            fault.formula.node.span,
            f"this expression raises {name} on an admitted input",
            f"It does when {example}. Correct it, or exclude such inputs with `assume`."
            if example
            else "Check its spelling against what the program takes and returns.",
        )

    def dead_end(self, run: SymbolicRun) -> str | None:
        """Why the run does not cover every admitted input, if it does not."""
        if run.stuck is t.FALSE:
            return None
        goal = single_run(run, t.and_(run.stuck, t.not_(run.exempt)))
        found = self.decide(goal, lambda assignment: True, 0.3)
        if found.status == "sat":
            return str(t.evaluate([run.reason], found.witness)[0])
        return None if found.status == "unsat" else str(t.leaves_of(run.reason)[0].payload)

    def vacuity(
        self, pairs: SelfComposition, *, replayed: bool = True
    ) -> tuple[Verdict, str] | None:
        """What stands in the way of calling a property that holds `proved`."""
        run, m = pairs.run, self.harness.machine
        identity = terms_of(shape_of(m, tuple(symbolic_values(self.harness.high).values())))

        def ends(assignment: Assignment, returning: bool) -> bool:
            runs = self.comparable_runs(run, assignment)
            return runs is not None and not (returning and runs[0].outcome.raises)

        returning = pairs.two_groups(identity, returning=True)
        found = self.decide(returning, lambda a: not replayed or ends(a, True))
        if found.status == "sat":
            return None
        if found.status == "unknown":
            return (
                "unknown",
                f"no pair differs, but it is not known whether the spec admits any: {found.reason}",
            )
        found = self.decide(pairs.two_groups(identity, returning=False), lambda a: ends(a, False))
        runs = self.comparable_runs(run, found.witness) if found.status == "sat" else None
        if runs is None:
            return "vacuous", NO_TWO_GROUPS
        return "vacuous", (
            f"every admitted run raises an exception ({runs[0].outcome.raises}, for one), "
            "so no decision is ever made; check the types and domains of the inputs"
        )

    def result(self, run: SymbolicRun | None, verdict: Verdict, **details: Any) -> CheckResult:
        """`details` are further fields of the result."""
        notes = (
            *(each.value for each in (run.assumptions if run else ())),
            *details.pop("notes", ()),
        )
        return replace(
            blank_result(self.spec, self.check, verdict),
            high=tuple(each.name for each in self.harness.high),
            assumptions=assumptions_of(self.harness, notes),
            target=target_of(self.harness),
            exception_is_low=run is not None and self._exception_is_low(run),
            **details,
        )

    def _exception_is_low(self, run: SymbolicRun) -> bool:
        used = t.variables_of((run.exempt,))
        return self.check.unless is not None and not any(v in self.primed for v in used)
