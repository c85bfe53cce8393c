"""Decides one check with the strategy for its kind."""

from collections.abc import Callable

from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.driver.records import blank_result
from verifier.driver.two_runs import check_relation
from verifier.kernel.relations import relation_of
from verifier.kernel.verdict import inconclusive
from verifier.results.checks import CheckResult
from verifier.results.reasons import Reason, Unknown
from verifier.spec.model import PAIR_KINDS, Check, Spec
from verifier.symex.core.signals import Exhausted
from verifier.syntax import Diagnostic, InputError


def validate(spec: Spec) -> None:
    """Refuses a spec without a high input or a check, which would otherwise pass."""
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
    return blank_result(spec, check, inconclusive(Reason(Unknown.UNDECIDED, reason)))


def run_check(
    spec: Spec,
    check: Check,
    options: Options,
    keep: Callable[[CheckContext], None] = lambda ctx: None,
) -> CheckResult:
    """Decides a check. `keep` gets its context, with which a pair can be explained later."""
    validate(spec)
    try:
        ctx = CheckContext(spec, check, options)
        keep(ctx)
        if not ctx.harness.high:
            label = next(label for label in spec.labels if label.high)
            raise InputError.at(
                label.span, "no input is high: more specific lines make each of its parts low"
            )
        if spec.data is None:
            return _decide(ctx)
        from verifier.driver.data.checks import check_over_data, with_real_pair

        return check_over_data(ctx) if check.over_data else with_real_pair(ctx, _decide(ctx))
    except Exhausted as exhausted:
        return undecided(spec, check, str(exhausted))
    except RecursionError:
        return undecided(spec, check, "the program or one of its values is nested too deeply")


def _decide(ctx: CheckContext) -> CheckResult:
    check = ctx.check
    if check.kind == "gap":
        from verifier.driver.gap import check_gap

        return check_gap(ctx)
    if check.kind in PAIR_KINDS:
        return check_relation(ctx, relation_of(ctx.replayer))
    from verifier.driver.measures.counted import check_measure
    from verifier.driver.measures.parity import check_parity
    from verifier.driver.measures.spread import check_spread

    return check_measure(ctx, check_spread if check.kind == "spread" else check_parity)
