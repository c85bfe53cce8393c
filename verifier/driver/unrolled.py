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
from verifier.terms import Term

COVERAGE = "is there an admitted run that the query does not cover"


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
    exact = ctx.run()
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
    scripts = (
        _scripts(ctx, relation, claim.goal, obligations.coverage.goal)
        if ctx.options.emit_smt
        else ()
    )
    return Judged(judgement, ctx.result(run, judgement, counterexample=pair, smt=tuple(scripts)))


def question_of(relation: Relation) -> str:
    if isinstance(relation, Gap):
        return f"are there two admitted runs whose outcomes are over {show(relation.bound)} apart"
    breach = (
        "whose outcomes differ" if isinstance(relation, Equality) else "that break the relation"
    )
    return f"are there two admitted runs {breach}"


def script(ctx: CheckContext, formula: Term, question: str) -> str:
    about = f"{ctx.spec.source.path}, check {ctx.check.name}"
    return smt.script(formula, f"{about}: {question}? unsat means no.")


def _scripts(
    ctx: CheckContext, relation: Relation, violation: Goal, coverage: Goal
) -> Iterator[tuple[str, str]]:
    yield "", script(ctx, violation.formula, question_of(relation))
    if coverage.violation is not t.FALSE:
        yield "coverage", script(ctx, coverage.formula, COVERAGE)
