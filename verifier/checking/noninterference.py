"""Unconditional, conditional and restricted noninterference."""

from functools import partial

from verifier import smt
from verifier import terms as t
from verifier.checking.case import Case
from verifier.decision import decide
from verifier.execution.data.decimals import FITS_NOTE
from verifier.query.properties import SelfComposition
from verifier.query.runs import SymbolicRun
from verifier.results.checks import CheckResult


def check_noninterference(case: Case) -> CheckResult:
    policy = case.policy()
    policy.assume_digits = True
    run = case.run(policy)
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
    result = partial(case.result, run, smt=_scripts(case, pairs) if case.options.emit_smt else ())
    if found.status == "found":
        return result(
            "violated",
            stage=found.stage,
            counterexample=case.counterexample(run, goal, found.witness),
        )
    reason = case.dead_end(run) or doubt or (found.reason if found.status == "open" else None)
    if reason or found.status == "open":
        return result("unknown", reason=reason)
    if obstacle := case.vacuity(pairs):
        return result(obstacle[0], reason=obstacle[1])
    return result("proved", stage=found.stage)


def _scripts(case: Case, pairs: SelfComposition) -> tuple[tuple[str, str], ...]:
    goal, run = pairs.interference(), pairs.run
    about = f"{case.spec.source.path}, check {case.check.name}"
    question = f"{about}: are there two admitted runs whose outcomes differ? unsat means no."
    scripts = [("", smt.script(t.and_(goal.admitted, goal.wanted), question))]
    if run.stuck is not t.FALSE:
        uncovered = t.all_of((run.admitted, t.not_(run.exempt), run.stuck))
        question = (
            f"{about}: is there an admitted run that the query does not cover? unsat means no."
        )
        scripts.append(("coverage", smt.script(uncovered, question)))
    return tuple(scripts)
