"""Turns the answers to a check's obligations into its verdict."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from verifier.kernel.obligations import Decision, Discharge, Measure, Obligation, Obligations
from verifier.results.checks import Verdict
from verifier.results.reasons import Reason, Unknown, Vacuous
from verifier.terms import FALSE, Term

GAP_TOLERANCE = Fraction(1, 200)


class Judgement(NamedTuple):
    verdict: Verdict
    stage: str | None = None
    reason: Reason | None = None
    witness: dict[Term, Any] | None = None


def judge(obligations: Obligations, discharge: Discharge) -> Judgement:
    """Issues the verdict of a check, a flow cell or a measure.

    A replayed pair is a violation whatever else is known. Every other conclusion comes from the
    symbolic run, so it needs that run to cover all admitted inputs, and the spec to be defined
    on them. A proof also needs something to have been compared.
    """
    fault = first_unrefuted(obligations.faults, discharge)
    claim = obligations.violation
    if isinstance(claim, Obligation):
        answer = discharge(claim)
        if _is_witnessed(claim, answer):
            return Judgement("violated", answer.stage, witness=answer.witness)

    if reason := first_unrefuted((obligations.coverage,), discharge) or fault:
        return inconclusive(reason)

    if isinstance(claim, Measure):
        stage = claim.method
        if claim.bound is not None and claim.low > claim.bound:
            return Judgement("violated", stage)
        if not _is_settled(claim):
            return inconclusive(Reason(Unknown.UNDECIDED, claim.note or ""), stage)
    else:
        stage = answer.stage
        if not answer.refutes(claim.goal):
            return inconclusive(claim.explain(answer, discharge))

    if reason := _vacuity(obligations.nonvacuity, discharge):
        return inconclusive(reason, stage if isinstance(claim, Measure) else None)
    has_no_bound = isinstance(claim, Measure) and claim.bound is None
    return Judgement("measured" if has_no_bound else "proved", stage)


def judge_largest_gap(low: Fraction, high: Fraction | None, *, whole: bool) -> Judgement:
    """`low` is the gap of a replayed pair, and `high` a bound that `judge` has proved."""
    is_known = high is not None and low <= high <= (low if whole else low * (1 + GAP_TOLERANCE))
    return Judgement("measured" if is_known else "unknown")


def judge_real_runs(*, has_pair: bool, doubt: str | None) -> Judgement | None:
    """What real calls change. They can show a pair or take a verdict away, but prove nothing."""
    if has_pair:
        return Judgement("violated", "execution")
    return inconclusive(Reason(Unknown.NOT_BORNE_OUT, doubt)) if doubt else None


def inconclusive(reason: Reason, stage: str | None = None) -> Judgement:
    return Judgement("vacuous" if isinstance(reason.kind, Vacuous) else "unknown", stage, reason)


def first_unrefuted(obligations: Iterable[Obligation], discharge: Discharge) -> Reason | None:
    """Asks about each obligation, and returns the reason for the first that is not refuted."""
    reasons = [
        each.explain(answer, discharge)
        for each in obligations
        if each.goal.violation is not FALSE and not (answer := discharge(each)).refutes(each.goal)
    ]
    return reasons[0] if reasons else None


def _is_settled(measure: Measure) -> bool:
    """Whether the figure keeps its bound or, without a bound, is known well enough to report."""
    if measure.bound is None:
        return measure.low == measure.high or measure.estimated
    return measure.high is not None and measure.high <= measure.bound


def _vacuity(alternatives: tuple[Obligation, ...], discharge: Discharge) -> Reason | None:
    for each in alternatives:
        if _is_witnessed(each, answer := discharge(each)):
            return None
    return each.explain(answer, discharge)


def _is_witnessed(obligation: Obligation, answer: Decision) -> bool:
    return answer.status == "sat" and obligation.confirm(answer.witness)
