"""Deciding one check."""

from collections.abc import Callable
from dataclasses import replace

from verifier.checking.case import Case
from verifier.checking.noninterference import check_noninterference
from verifier.checking.options import Options
from verifier.checking.records import blank_result
from verifier.execution.core.signals import Exhausted
from verifier.results.checks import CheckResult
from verifier.source import Diagnostic, InputError
from verifier.spec.model import Check, Spec


def validate(spec: Spec) -> None:
    """A spec that asks nothing must not pass."""
    problems = []
    if not any(label.high for label in spec.labels):
        problems.append(
            ("the spec labels no input high", "Mark the protected input, as in `high gender`.")
        )
    if not spec.checks:
        problems.append(("the spec has no check", "Add one, as in `check fair: noninterference`."))
    if problems:
        raise InputError(*(Diagnostic.at(spec.program.span, *problem) for problem in problems))


def undecided(spec: Spec, check: Check, reason: str) -> CheckResult:
    return replace(blank_result(spec, check, "unknown"), reason=reason)


def run_check(
    spec: Spec, check: Check, options: Options, keep: Callable[[Case], None] = lambda case: None
) -> CheckResult:
    """`keep` is handed the loaded case, with which a pair can be explained afterwards."""
    validate(spec)
    try:
        case = Case(spec, check, options)
        keep(case)
        if not case.subject.high:
            label = next(label for label in spec.labels if label.high)
            raise InputError.at(
                label.span, "no input is high: more specific lines make each of its parts low"
            )
        if check.kind == "noninterference":
            return check_noninterference(case)
        from verifier.checking.measures import check_parity, check_spread

        return check_spread(case) if check.kind == "spread" else check_parity(case)
    except Exhausted as exhausted:
        return undecided(spec, check, str(exhausted))
    except RecursionError:
        return undecided(spec, check, "the program or one of its values is nested too deeply")
