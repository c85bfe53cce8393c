"""Tries the real function on many pairs, and compares it with the verifier's reading."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from verifier import budgets, limits
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.real.points import Points, Witness
from verifier.execution.agreement import agrees
from verifier.execution.child import CannotRun, Child, Crashed, OutOfTime, RealPair, RealRun
from verifier.harness.binding import copies_of, known_values, variables_in
from verifier.harness.runs import run_concretely
from verifier.kernel.goal import Goal
from verifier.results.checks import Counterexample, Inputs
from verifier.results.display import assignments, show
from verifier.results.values import Outcome
from verifier.search.shrinking import shrink
from verifier.symex.core.signals import Exhausted
from verifier.syntax import InputError
from verifier.terms import Term

Breaks = Callable[[Sequence[Fraction | float]], bool]
"""Whether the gaps between two runs' observed values break the check."""

_REPEATS_IN_A_ROW = 300
_SMALL = 1000
_MOST_REPEATED_CALLS = 20


class Unsteady(CannotRun):
    """The function gives two outcomes for one input, so a difference shows nothing."""


class Experiment:
    """Calls the real function for one check.

    `reads` says that the harness holds the program itself, and not just a stub of it. Each real
    outcome is then compared with the interpreter's.
    """

    def __init__(self, ctx: CheckContext, child: Child, *, reads: bool) -> None:
        self.ctx, self.child, self._reads = ctx, child, reads
        self.agreed = self.calls = 0
        self.doubt: str | None = None
        """The first input on which the real function and the verifier's reading differ."""
        self.obstacle: str | None = None
        """Why some input had no real outcome."""
        self._compared: set[str] = set()
        if ctx.harness.has_open_lists and not ctx.harness.capacities and not ctx.witnesses:
            with contextlib.suppress(InputError):
                families = (each.family for each in ctx.harness.lists)
                ctx.resize(dict.fromkeys(families, limits.LIST_CAPACITIES[0]))
        self._points = Points(ctx, child)
        self._warm = True
        self._too_large: float = math.inf

    def confirms(self, pair: Counterexample) -> RealPair:
        """Runs a pair of the verifier's, each side on a fresh import."""
        sides = pair.u | pair.g1, pair.u | pair.g2
        real = self.child.pair(*sides, pair.factual, fresh=True)
        for inputs, read, run in zip(sides, (pair.outcome1, pair.outcome2), real.runs, strict=True):
            texts = dict(read.observed)
            observed = tuple(part for part in run.outcome.observed if part[0] in texts)
            if not run.refusal and agrees(read, replace(run.outcome, observed=observed)):
                self.agreed += 1
            else:
                self._disagree(inputs, _outcome_text(read), _run_text(run))
        return real

    def pairs(self, most: int, share: float = 1.0) -> Iterator[tuple[Witness, RealPair]]:
        """Runs up to so many different pairs. Those that reach new lines are varied."""
        self.child.start()
        seen, repeats = set[str](), 0
        deadline = self.ctx.share_of_time(budgets.REAL_SEARCH * share)
        soon = time.monotonic() + budgets.CROSS_CHECK_SECONDS * share
        for witness in map(self._points.shortened, self._points.each(self._factual)):
            enough = len(seen) >= (limits.REAL_PAIRS if self.doubt else most)
            enough |= most <= limits.CROSS_CHECKS and not self.doubt and time.monotonic() > soon
            if enough or repeats > _REPEATS_IN_A_ROW or time.monotonic() > deadline:
                return
            key = repr(list(witness.values()))
            repeats = repeats + 1 if key in seen else 0
            seen.add(key)
            if not repeats and (real := self._try(witness)):
                had_doubt = self.doubt
                real = self._cross_check(witness, real) if self._reads else real
                if real.is_new or self.doubt != had_doubt:
                    self._points.promising.append(witness)
                if real.gaps and self._has_two_groups(witness):
                    yield witness, real

    def counterexample(self, witness: Witness, breaks: Breaks) -> Counterexample | None:
        """Shrinks a pair, and confirms it on fresh imports in two processes."""

        def showing(candidate: Witness, fresh: bool = False) -> RealPair | None:
            real = self._try(candidate, fresh=fresh) if self._has_two_groups(candidate) else None
            return real if real and real.gaps and breaks(real.gaps) else None

        if not (real := showing(witness, fresh=True)):
            self._require_steady(witness, self.child.pair(*self._inputs(witness), fresh=True))
            self._warm = False  # Calls change the program's state, so each needs a fresh import.
            return None
        goal = Goal(tuple(witness), t.TRUE, t.TRUE, self.ctx.primed)
        deadline, small = self.ctx.share_of_time(budgets.REAL_SHRINKING), witness
        for _ in range(0 if self._points.row else 2):
            small = shrink(goal, small, lambda each: bool(showing(each)), deadline)
        if small != witness and (smaller := showing(small, fresh=True)):
            witness, real = small, smaller
        first, second = self._require_steady(witness, real).runs
        values, high = self.ctx.replayer.values, self.ctx.harness.high
        return Counterexample(
            g1=values(high, witness),
            g2=values(high, self._second(witness)),
            u=values(self.ctx.harness.low, witness),
            outcome1=first.outcome,
            outcome2=second.outcome,
            derived1=first.derived,
            derived2=second.derived,
            factual=self._inputs(witness)[2],
            row=self._points.row,
        )

    def _require_steady(self, witness: Witness, real: RealPair) -> RealPair:
        """Repeats a fresh pair in a new process and the other order. The outcomes must agree."""
        first, second, factual = self._inputs(witness)
        self.child.stop()
        self.child.start()
        deadline = time.monotonic() + budgets.REPEATED_CALLS_SECONDS
        for _ in range(_MOST_REPEATED_CALLS):
            again = self.child.pair(second, first, factual, fresh=True).runs[::-1]
            for inputs, one, other in zip((first, second), real.runs, again, strict=True):
                if _run_text(one) != _run_text(other):
                    raise Unsteady(f"it gives two outcomes for one input ({assignments(inputs)})")
            if time.monotonic() > deadline:
                break
        return real

    @property
    def _factual(self) -> dict[Term, Term]:
        high = variables_in(self.ctx.harness.high)
        return copies_of(high, " (factual)") if self.ctx.check.holding else {}

    def _second(self, witness: Witness) -> Witness:
        return witness | {v: witness[copy] for v, copy in self.ctx.primed.items()}

    def _inputs(self, witness: Witness) -> tuple[Inputs, Inputs, Inputs | None]:
        values, harness = self.ctx.replayer.values, self.ctx.harness
        first = values(harness.inputs, witness)
        actual = {v: witness[copy] for v, copy in self._factual.items()}
        factual = values(harness.high, actual) if actual else None
        return first, first | values(harness.high, self._second(witness)), factual

    def _has_two_groups(self, witness: Witness) -> bool:
        values, high = self.ctx.replayer.values, self.ctx.harness.high
        first, second = (values(high, x) for x in (witness, self._second(witness)))
        return first != second and repr(first) != repr(second)

    def _try(self, witness: Witness, *, fresh: bool = False) -> RealPair | None:
        sides = witness, self._second(witness)
        if _size(witness) >= self._too_large or not all(map(self._points.is_in_domains, sides)):
            return None
        inputs = self._inputs(witness)
        try:
            real = self.child.pair(*inputs, fresh=fresh or not self._warm)
        except (OutOfTime, Crashed) as problem:
            self.obstacle = f"{problem} ({assignments(inputs[0])})"
            if isinstance(problem, OutOfTime) and _size(witness) > _SMALL:
                self._too_large = _size(witness) // 10  # Large numbers make long loops.
            if self._reads and isinstance(problem, Crashed):
                self.doubt = self.doubt or f"the real function gives no outcome: {self.obstacle}"
            return None
        self.calls += sum(not run.refusal for run in real.runs)
        self.obstacle = self.obstacle or real.runs[0].refusal
        return real

    def _cross_check(self, witness: Witness, real: RealPair) -> RealPair:
        """Compares both runs with the reading. Only a run on a fresh import can contradict it."""
        first, second, factual = self._inputs(witness)
        for side, inputs, assignment in ((0, first, witness), (1, second, self._second(witness))):
            key = repr((inputs, factual))
            if key in self._compared or self.doubt or not (read := self._reading(assignment)):
                continue
            self._compared.add(key)
            if not _bears_out(read, real.runs[side]):
                real = self._try(witness, fresh=True) or real
            if _bears_out(read, real.runs[side]):
                self.agreed += not read.refusal
            else:
                self._disagree(inputs, _run_text(read), _run_text(real.runs[side]))
        return real

    def _reading(self, assignment: Witness) -> RealRun | None:
        ctx, harness = self.ctx, self.ctx.harness
        values = known_values(harness.inputs, assignment)
        factual = known_values(harness.high, assignment, self._factual) if self._factual else {}
        with contextlib.suppress(Exhausted, InputError), ctx.limited(budgets.REAL_CALL):
            policy = ctx.policy()
            if _size(assignment) > _SMALL and self.agreed:
                policy.steps = limits.CROSS_CHECK_STEPS
            run = run_concretely(harness, ctx.check, values, factual, policy)
            refusal = None if run.admitted else "the spec excludes them"
            return None if run.faults else RealRun(refusal, run.exempt, run.outcome, {})
        return None

    def _disagree(self, inputs: Inputs, read: str, real: str) -> None:
        self.doubt = self.doubt or (
            f"the real function does not do what the verifier read: with {assignments(inputs)}, "
            f"it {real[:200]}, and in the reading it {read[:200]}"
        )


def _size(witness: Witness) -> int:
    return max((abs(value) for value in witness.values() if type(value) is int), default=0)


def _bears_out(read: RealRun, real: RealRun) -> bool:
    if read.refusal or real.refusal:
        return bool(read.refusal and real.refusal)
    return read.exempt == real.exempt and agrees(read.outcome, real.outcome)


def _run_text(run: RealRun) -> str:
    if run.refusal:
        return f"is not called, as {run.refusal}"
    return _outcome_text(run.outcome) + " and is exempt" * run.exempt


def _outcome_text(outcome: Outcome) -> str:
    if outcome.raises:
        return f"raises {outcome.raises}"
    return (
        f"gives {', '.join(show(value) for _, value in outcome.observed or [('', outcome.result)])}"
    )
