"""The strategy for a run whose loops are unrolled: the portfolio answers every obligation."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from verifier import budgets, smt
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.obligations import Discharge, Obligation
from verifier.kernel.properties import obligations_of, violation_goal
from verifier.kernel.relations import Equality, Gap, Relation
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import Judgement, judge
from verifier.results.assumptions import Assumption
from verifier.results.checks import CheckResult
from verifier.results.display import show
from verifier.search.random_testing import decide
from verifier.syntax import Refused
from verifier.terms import Term
from verifier.terms.opaque import model_cost

COVERAGE = "is there an admitted run that the query does not cover"
_LEFT_OUT = (
    "This takes the verifier's reading of the program on trust, and does not show that the spec "
    "admits two groups or that its expressions are defined."
)
_SETTLED = (
    "The verifier's own rewrites and bounds made the formula false while it was built. "
    "So a solver has nothing to confirm here."
)
_MODEL = (
    "The model's trees and weights are left out: each of its scores is an unknown function within "
    "its bounds. So a solver will usually answer sat, which contradicts no proof."
)
_PARTIAL = (
    "It covers only the runs that were followed to their end. The coverage script asks for others."
)


class Judged(NamedTuple):
    judgement: Judgement
    result: CheckResult


def check_unrolled(ctx: CheckContext, relation: Relation, run: SymbolicRun) -> Judged:
    """If the run takes Decimals to fit their digits, tries to do without that assumption."""
    if Assumption.DECIMAL_DIGITS not in run.assumptions:
        return judge_run(ctx, relation, run, ctx.discharge)
    discharge = partial(ctx.discharge, share=budgets.VIOLATION_ASSUMING_DIGITS)
    judged = judge_run(ctx, relation, run, discharge)
    if judged.result.verdict == "violated":
        return judged
    try:
        exact = ctx.run()
    except Refused:  # Sums over a set are followed only if they do not round.
        return judged
    if judged.result.verdict == "proved" and not _is_evident(ctx, relation, exact):
        return judged
    return judge_run(ctx, relation, exact, ctx.discharge)


def _is_evident(ctx: CheckContext, relation: Relation, run: SymbolicRun) -> bool:
    if run.stuck is not t.FALSE:
        return False
    goal = violation_goal(relation, SelfComposition(run, ctx.primed))
    return decide(goal, lambda _: False, ctx.deadline, ("simplification",)).refutes(goal)


def judge_run(
    ctx: CheckContext,
    relation: Relation,
    run: SymbolicRun,
    discharge: Discharge,
    shrinking_goal: Goal | None = None,
) -> Judged:
    """A pair that goes beyond the unrolled run needs a `shrinking_goal` that allows it."""
    pairs = SelfComposition(run, ctx.primed)
    obligations = obligations_of(relation, pairs, ctx.replayer)
    judgement, claim, pair = judge(obligations, discharge), obligations.violation, None
    assert isinstance(claim, Obligation)
    if judgement.witness is not None:
        guide = claim._replace(goal=shrinking_goal or claim.goal)
        pair = ctx.counterexample(pairs, guide, judgement.witness)
    scripts: tuple[tuple[str, str], ...] = ()
    # A pair beyond the unrolled run satisfies no query, and `unsat` would mislead.
    if ctx.options.emit_smt and (pair is None or _satisfies(ctx, claim.goal)):
        scripts = tuple(_scripts(ctx, relation, claim.goal, obligations.coverage.goal))
    return Judged(judgement, ctx.result(run, judgement, counterexample=pair, smt=scripts))


def _satisfies(ctx: CheckContext, goal: Goal) -> bool:
    return bool(t.evaluate([goal.formula], ctx.witnesses[-1].assignment)[0])


def question_of(relation: Relation) -> str:
    if isinstance(relation, Gap):
        return f"are there two admitted runs whose outcomes are over {show(relation.bound)} apart"
    breach = (
        "whose outcomes differ" if isinstance(relation, Equality) else "that break the relation"
    )
    return f"are there two admitted runs {breach}"


def script(ctx: CheckContext, formula: Term, question: str, *caveats: str) -> str:
    """A script whose comments say what it shows and what it leaves out."""
    lines = [f"{ctx.spec.source.path}, check {ctx.check.name}: {question}? unsat means no."]
    if formula is t.FALSE:
        lines.append(_SETTLED)
    if model_cost(t.walk([formula])):
        lines.append(_MODEL)
    return smt.script(formula, "\n".join((*lines, *caveats, _LEFT_OUT)))


def _scripts(
    ctx: CheckContext, relation: Relation, violation: Goal, coverage: Goal
) -> Iterator[tuple[str, str]]:
    is_covered = coverage.violation is t.FALSE
    caveats = () if is_covered else (_PARTIAL,)
    yield "", script(ctx, violation.formula, question_of(relation), *caveats)
    if not is_covered:
        yield "coverage", script(ctx, coverage.formula, COVERAGE)
