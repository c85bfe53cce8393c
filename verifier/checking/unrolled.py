"""Noninterference of a run whose loops are unrolled."""

from functools import partial

from verifier import smt
from verifier import terms as t
from verifier.checking.case import Case
from verifier.decision import Decision, decide
from verifier.execution.data.decimals import FITS_NOTE
from verifier.query.goal import Goal
from verifier.query.properties import SelfComposition
from verifier.query.runs import SymbolicRun
from verifier.results.checks import CheckResult
from verifier.terms import Term

DIFFERENCE = "are there two admitted runs whose outcomes differ"
COVERAGE = "is there an admitted run that the query does not cover"


def check_unrolled(case: Case, run: SymbolicRun) -> CheckResult:
    """The run may assume that Decimals fit their digits."""
    result = judge(case, run, 0.7 if FITS_NOTE in run.notes else 1.0)
    if FITS_NOTE not in run.notes or result.verdict == "violated":
        return result
    # Decimal's limit on digits was set aside. See whether the answer can do without that.
    if result.verdict == "proved":
        exact = case.run()
        goal = SelfComposition(exact, case.twins).interference()
        if (
            exact.stuck is t.FALSE
            and decide(goal, lambda _: False, case.deadline, ("simplification",)).status
            == "impossible"
        ):
            return judge(case, exact)
        return result
    return judge(case, case.run())


def judge(case: Case, run: SymbolicRun, share: float = 1.0) -> CheckResult:
    doubt = case.doubt_about_spec(run)
    pairs = SelfComposition(run, case.twins)
    goal = pairs.interference()
    found = decide(
        goal, partial(case.differs, run), case.share_of_time(0.9 * share), case.options.stages
    )
    if found.status == "found":
        return violated(case, pairs, goal, found)
    result = partial(case.result, run, smt=_scripts(case, pairs))
    reason = case.dead_end(run) or doubt or (found.reason if found.status == "open" else None)
    if reason or found.status == "open":
        return result("unknown", reason=reason)
    if obstacle := case.vacuity(pairs):
        return result(obstacle[0], reason=obstacle[1])
    return result("proved", stage=found.stage)


def violated(case: Case, pairs: SelfComposition, goal: Goal, found: Decision) -> CheckResult:
    pair = case.counterexample(pairs.run, goal, found.witness)
    scripts = _scripts(case, pairs)
    return case.result(pairs.run, "violated", stage=found.stage, counterexample=pair, smt=scripts)


def script(case: Case, formula: Term, question: str) -> str:
    about = f"{case.spec.source.path}, check {case.check.name}"
    return smt.script(formula, f"{about}: {question}? unsat means no.")


def _scripts(case: Case, pairs: SelfComposition) -> tuple[tuple[str, str], ...]:
    if not case.options.emit_smt:
        return ()
    goal, run = pairs.interference(), pairs.run
    scripts = [("", script(case, t.and_(goal.admitted, goal.wanted), DIFFERENCE))]
    if run.stuck is not t.FALSE:
        uncovered = t.all_of((run.admitted, t.not_(run.exempt), run.stuck))
        scripts.append(("coverage", script(case, uncovered, COVERAGE)))
    return tuple(scripts)
