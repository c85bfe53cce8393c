"""A check of a run whose loops are summarised. It can yield a proof, never a pair."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from verifier import limits
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.loops.induction import METHODS, Proof, Prover
from verifier.driver.loops.spelling import equal_in_both_runs, input_names, spelled
from verifier.driver.records import location
from verifier.driver.unrolled import COVERAGE, DIFFERENCE, script
from verifier.kernel.goal import Goal
from verifier.kernel.self_composition import SelfComposition, single_run
from verifier.provers.induction.claims import obligations
from verifier.provers.induction.systems import relevant
from verifier.provers.induction.termination import not_shown_to_end
from verifier.provers.induction.unknowns import plain_formula, without_loops
from verifier.results.checks import CheckResult, Invariant, Location, Verdict
from verifier.symex.core.loops import Loop
from verifier.symex.core.signals import Exhausted
from verifier.symex.summaries.functions import is_summary
from verifier.symex.summaries.lists import is_identity
from verifier.syntax import InputError
from verifier.terms import Op, Term

_SHORT_RANGE = 4
_VACUITY_STEPS = 100_000


class Unsummarised(Exception):
    """Says why a loop could not be summarised."""


class _Pairs(SelfComposition):
    def two_groups(self, identity: Sequence[Term], *, returning: bool) -> Goal:
        return without_loops(super().two_groups(identity, returning=returning))


def _place(loop: Loop) -> str:
    return f"{loop.title} at {loop.span.source.path}:{loop.span.line}"


class Summarised:
    def __init__(self, ctx: CheckContext, known_rounds: int, assume_digits: bool) -> None:
        policy = ctx.policy()
        policy.summarise, policy.assume_digits = True, assume_digits
        policy.known_rounds = known_rounds
        policy.longest_range = _SHORT_RANGE if ctx.options.unroll else 0
        policy.possible = lambda condition: True
        try:
            run = ctx.run(policy)
        except InputError as error:
            cause = error.diagnostics[0]
            raise Unsummarised(f"it has no summary: {cause.message} (line {cause.line})") from None
        except Exhausted as exhausted:
            raise Unsummarised(f"it has no summary: {exhausted}") from None
        if any(map(is_identity, t.walk(run.within))):
            raise Unsummarised("`within` cannot compare collections of unknown size")
        self._ctx, self.run, self.loops = ctx, run, tuple(ctx.harness.machine.loops)
        self._pairs = pairs = _Pairs(run, ctx.primed)
        self._goal = pairs.interference()
        self._difference = Prover(self._goal, pairs.comparable, self.loops, ctx.options.stages)
        stuck = t.and_(run.stuck, t.not_(run.exempt))
        trouble = t.any_of((stuck, *(fault.condition for fault in run.faults)))
        self._coverage = Prover(single_run(run, trouble), run.admitted, self.loops)

    def proves(self, method: str, deadline: float) -> bool:
        """The methods must be tried in their order."""
        provers = (self._difference, self._coverage)
        outcomes = [prover.attempt(method, deadline) for prover in provers]
        return all(outcomes)

    def take_leads(self) -> list[dict[Term, Any]]:
        leads, self._difference.leads = self._difference.leads, []
        return leads

    def obstacle(self) -> str:
        """Why there is no proof."""
        run = self.run
        if self._difference.proof:
            reasons = (leaf.payload for leaf in t.leaves_of(run.reason) if leaf.op is Op.CONST)
            faults = (f"`{fault.formula.text}` may fail" for fault in run.faults)
            problem = next(filter(None, (*reasons, *faults)), "")
            return f"no invariant of {self._loops_behind(run.stuck)} rules this out: {problem}"
        return (
            f"no invariant of {self._loops_behind(self._goal.violation)} shows that the runs "
            "agree, and no pair was found; give the inputs that it depends on bounds, so that "
            f"it can be unrolled (up to {limits.SYMBOLIC_ITERATIONS} rounds)"
        )

    def _loops_behind(self, term: Term) -> str:
        places = dict.fromkeys(map(_place, relevant(self.loops, (term,)) or self.loops))
        return " or ".join(places) or "a loop"

    def result(self, has_two_groups: Callable[[], bool]) -> CheckResult:
        """For when it is proved, unless it is vacuous. The callable looks for two runs that show
        that it is not."""
        ctx, run = self._ctx, self.run
        difference, coverage = self._difference.proof, self._coverage.proof
        assert difference and coverage
        counts = t.and_(run.admitted, t.not_(run.exempt))
        endless = not_shown_to_end(self.loops, counts, ctx.share_of_time(0.2))
        if not has_two_groups() and (obstacle := self._vacuity(all_end=not endless)):
            return ctx.result(run, obstacle[0], reason=obstacle[1])
        return ctx.result(
            run,
            "proved",
            stage=max(difference.method, coverage.method, key=METHODS.index),
            notes=map(_termination_note, endless),
            invariants=self._invariants(difference, coverage),
            smt=tuple(self._scripts(difference, coverage)) if ctx.options.emit_smt else (),
        )

    def _vacuity(self, *, all_end: bool) -> tuple[Verdict, str] | None:
        """Runs that are too long to replay still count, if they end and no loop can bar them."""
        ctx, run = self._ctx, self.run
        bars = t.walk((self._pairs.comparable, run.stuck, run.exception))
        with ctx.limited(0.2, _VACUITY_STEPS):
            obstacle = ctx.vacuity(self._pairs, replayed=not all_end or any(map(is_summary, bars)))
        if obstacle and obstacle[0] == "unknown":
            return "unknown", (
                "no two runs that end can differ, but no two admitted runs were seen to return "
                f"a result; see whether {self._loops_behind(t.TRUE)} ends"
            )
        return obstacle

    def _invariants(self, *proofs: Proof) -> tuple[Invariant, ...]:
        observed = (self.run.exception, *self.run.observed)
        found = [*equal_in_both_runs(self.loops, observed, self._ctx.primed)]
        names, units = input_names(self._ctx.harness.inputs, self._ctx.primed)
        found += (each for proof in proofs for each in spelled(proof.claims, names, units))
        texts: dict[Location, dict[str, None]] = {}
        for loop, text in found:
            texts.setdefault(location(loop.span), {})[text] = None
        return tuple(Invariant(place, text) for place, own in texts.items() for text in own)

    def _scripts(self, difference: Proof, coverage: Proof) -> Iterator[tuple[str, str]]:
        ctx = self._ctx
        for name, question, proof in (
            ("", DIFFERENCE, difference),
            ("coverage", COVERAGE, coverage),
        ):
            formula = t.and_(proof.refuted.assumptions, proof.refuted.violation)
            if not name or formula is not t.FALSE:
                yield name, script(ctx, formula, f"given the loops' invariants, {question}")
            own = (x for x in obligations(proof.claims, proof.context) if x.claim.invariants)
            for number, (claim, how, formula) in enumerate(own, 1):
                asked = f"can the invariant of {_place(claim.system.loops[0])} {how}"
                part = f"{name}-invariant-{number}".lstrip("-")
                yield part, script(ctx, plain_formula(formula), asked)


def _termination_note(loop: Loop) -> str:
    if loop.recursive:
        return f"{_place(loop)} ends, and does not go deep enough to raise RecursionError"
    return f"{_place(loop)} ends (runs that never end are not compared)"
