"""The strategy for a run whose loops are summarised. It can yield a proof, never a pair."""

from collections.abc import Iterator
from typing import Any

from verifier import budgets, limits
from verifier import terms as t
from verifier.budgets import LoopStep
from verifier.driver.context import CheckContext
from verifier.driver.loops.induction import METHODS, InvariantSearch, Proof
from verifier.driver.loops.spelling import equal_in_both_runs, input_names, spelled
from verifier.driver.loops.trials import Trials
from verifier.driver.records import location
from verifier.driver.unrolled import COVERAGE, question_of, script
from verifier.kernel.obligations import Decision, Obligation, Role
from verifier.kernel.properties import obligations_of, two_groups
from verifier.kernel.relations import Relation
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import judge
from verifier.provers.induction.claims import conditions, facts
from verifier.provers.induction.systems import relevant
from verifier.provers.induction.termination import not_shown_to_end
from verifier.provers.induction.unknowns import plain_formula, without_loops
from verifier.results.checks import CheckResult, Invariant, Location
from verifier.results.reasons import Unknown
from verifier.search.invariants.houdini import infer
from verifier.symex.core.loops import Loop
from verifier.symex.core.signals import Exhausted
from verifier.symex.data.uninterpreted import is_unread_call
from verifier.symex.summaries.functions import is_summary
from verifier.symex.summaries.lists import is_identity
from verifier.syntax import InputError
from verifier.terms import Op, Term

_UNINTERPRETED = "uninterpreted functions"
_SHORT_RANGE = 4
_VACUITY_STEPS = 100_000
_BY_INDUCTION = (
    "The results of loops are unknown functions here. The invariant scripts, if there are any, "
    "show that the invariants hold; none shows that the loops end."
)


class Unsummarised(Exception):
    """Says why a loop could not be summarised."""


def _place(loop: Loop) -> str:
    return f"{loop.title} at {loop.span.source.path}:{loop.span.line}"


class Summarised:
    def __init__(
        self,
        ctx: CheckContext,
        relation: Relation,
        known_rounds: int,
        assume_digits: bool,
        uninterpreted: bool = False,
    ) -> None:
        policy = ctx.policy()
        policy.summarise, policy.assume_digits = True, assume_digits
        policy.known_rounds, policy.uninterpreted = known_rounds, uninterpreted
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
        if uninterpreted and any(map(is_summary, t.walk(run.within))):
            raise Unsummarised("`within` cannot compare the results of unknown operations")
        self.needs_uninterpreted = ctx.harness.machine.needs_uninterpreted
        self._is_loop_free = uninterpreted and not ctx.harness.machine.loops
        self._ctx, self.run, self.loops = ctx, run, tuple(ctx.harness.machine.loops)
        self._relation, self._pairs = relation, SelfComposition(run, ctx.primed)
        self._obligations = obligations = obligations_of(relation, self._pairs, ctx.replayer)
        assert isinstance(obligations.violation, Obligation)
        self._main = InvariantSearch(obligations.violation.goal, self.loops, ctx.options.stages)
        others = (obligations.coverage, *obligations.faults)
        self._searches = [self._main, *(InvariantSearch(x.goal, self.loops) for x in others)]

    def proves(self, step: LoopStep, deadline: float) -> bool:
        """Whether all is refuted that must be. The steps must be tried in their order."""
        outcomes = [search.attempt(step, deadline) for search in self._searches]
        return all(outcomes)

    def take_leads(self) -> list[dict[Term, Any]]:
        leads, self._main.leads = self._main.leads, []
        return leads

    def obstacle(self) -> str:
        """Why there is no proof."""
        run = self.run
        if self._main.proof:
            reasons = (leaf.payload for leaf in t.leaves_of(run.reason) if leaf.op is Op.CONST)
            faults = (f"`{fault.formula.text}` may fail" for fault in run.faults)
            problem = next(filter(None, (*reasons, *faults)), "")
            return f"no invariant of {self._loops_behind(run.stuck)} rules this out: {problem}"
        return (
            f"no invariant of {self._loops_behind(self._main.goal.violation)} shows that the runs "
            "agree, and no pair was found; give the inputs that it depends on bounds, so that "
            f"it can be unrolled (up to {limits.SYMBOLIC_ITERATIONS} rounds)"
        )

    def _loops_behind(self, term: Term) -> str:
        places = dict.fromkeys(map(_place, relevant(self.loops, (term,)) or self.loops))
        return " or ".join(places) or "a loop"

    def result(self, trials: Trials) -> CheckResult:
        """Has the kernel judge the proofs that were found."""
        ctx, run = self._ctx, self.run
        proofs = [search.proof for search in self._searches if search.proof]
        counts = t.and_(run.admitted, t.not_(run.exempt))
        endless = not_shown_to_end(
            self.loops, counts, infer, ctx.share_of_time(budgets.TERMINATION)
        )
        # Runs that are too long to replay still count, if they end and no loop can bar them.
        bars = list(t.walk((self._pairs.comparable, run.stuck, run.exception)))
        replayed = bool(endless) or any(map(is_summary, bars))
        # No replay gets past a function that is not read, so it is taken to be able to return.
        replayed = replayed and not any(map(is_unread_call, bars))
        nonvacuity = (trials.two_groups, two_groups(self._pairs, ctx.replayer, replayed=replayed))

        def discharge(obligation: Obligation) -> Decision:
            if obligation is trials.two_groups:
                return trials.find_two_groups()
            if obligation.role is Role.NONVACUITY:
                with ctx.limited(budgets.TWO_GROUPS, _VACUITY_STEPS):
                    return ctx.discharge(obligation._replace(goal=without_loops(obligation.goal)))
            found = (proof.decision for proof in proofs if proof.decision.refutes(obligation.goal))
            return next(found, Decision("unknown", None, {}))

        judgement = judge(self._obligations._replace(nonvacuity=nonvacuity), discharge)
        if reason := judgement.reason:
            if reason.kind is Unknown.MAY_BE_VACUOUS:
                reason = reason._replace(
                    text="no two runs that end can differ, but no two admitted runs were seen to "
                    f"return a result; see whether {self._loops_behind(t.TRUE)} ends"
                )
            return ctx.result(run, judgement._replace(reason=reason))
        strongest = max((proof.step for proof in proofs), key=list(METHODS).index)
        return ctx.result(
            run,
            judgement._replace(stage=_UNINTERPRETED if self._is_loop_free else METHODS[strongest]),
            assumptions=map(_termination_note, endless),
            invariants=self._invariants(*proofs),
            smt=tuple(self._scripts(proofs)) if ctx.options.emit_smt else (),
        )

    def _invariants(self, *proofs: Proof) -> tuple[Invariant, ...]:
        observed = (self.run.exception, *self.run.observed)
        found = [*equal_in_both_runs(self.loops, observed, self._ctx.primed)]
        names, units = input_names(self._ctx.harness.inputs, self._ctx.primed)
        found += (each for proof in proofs for each in spelled(proof.claims, names, units))
        texts: dict[Location, dict[str, None]] = {}
        for loop, text in found:
            texts.setdefault(location(loop.span), {})[text] = None
        return tuple(Invariant(place, text) for place, own in texts.items() for text in own)

    def _scripts(self, proofs: list[Proof]) -> Iterator[tuple[str, str]]:
        ctx, questions = self._ctx, [("", question_of(self._relation)), ("coverage", COVERAGE)]
        questions += (
            (f"fault-{number}", f"can `{fault.formula.text}` fail")
            for number, fault in enumerate(self.run.faults, 1)
        )
        for (name, question), search, proof in zip(questions, self._searches, proofs, strict=True):
            formula = without_loops(search.goal, facts(proof.claims)).formula
            if not name or formula is not t.FALSE:
                yield (
                    name,
                    script(ctx, formula, f"given the loops' invariants, {question}", _BY_INDUCTION),
                )
            every = conditions(proof.claims, search.goal.precondition)
            own = (condition for condition in every if condition.claim.invariants)
            for number, (claim, how, formula) in enumerate(own, 1):
                asked = f"can the invariant of {_place(claim.system.loops[0])} {how}"
                part = f"{name}-invariant-{number}".lstrip("-")
                yield part, script(ctx, plain_formula(formula), asked)


def _termination_note(loop: Loop) -> str:
    if loop.recursive:
        return f"{_place(loop)} ends, and does not go deep enough to raise RecursionError"
    return f"{_place(loop)} ends (runs that never end are not compared)"
