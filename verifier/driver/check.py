"""Deciding one check."""

from collections.abc import Callable
from dataclasses import replace

from verifier.driver.context import CheckContext
from verifier.driver.noninterference import check_noninterference
from verifier.driver.options import Options
from verifier.driver.records import blank_result
from verifier.results.checks import CheckResult
from verifier.spec.model import Check, Spec
from verifier.symex.core.signals import Exhausted
from verifier.syntax import Diagnostic, InputError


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
    spec: Spec,
    check: Check,
    options: Options,
    keep: Callable[[CheckContext], None] = lambda ctx: None,
) -> CheckResult:
    """`keep` is handed the loaded case, with which a pair can be explained afterwards."""
    validate(spec)
    try:
        ctx = CheckContext(spec, check, options)
        keep(ctx)
        if not ctx.harness.high:
            label = next(label for label in spec.labels if label.high)
            raise InputError.at(
                label.span, "no input is high: more specific lines make each of its parts low"
            )
        if check.kind == "noninterference":
            return check_noninterference(ctx)
        from verifier.driver.measures import check_parity, check_spread

        return check_spread(ctx) if check.kind == "spread" else check_parity(ctx)
    except Exhausted as exhausted:
        return undecided(spec, check, str(exhausted))
    except RecursionError:
        return undecided(spec, check, "the program or one of its values is nested too deeply")
