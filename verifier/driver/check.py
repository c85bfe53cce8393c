"""Decides one check with the strategy for its kind."""

import time
from collections.abc import Callable

from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.driver.records import blank_result
from verifier.driver.retrying import reading_enough
from verifier.driver.two_runs import ShallowRun, check_relation, shallow_run
from verifier.kernel.relations import relation_of
from verifier.kernel.verdict import inconclusive
from verifier.results.checks import CheckResult
from verifier.results.reasons import Reason, Unknown
from verifier.spec.model import Check, Spec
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
    branch: Callable[[], Check] | None = None,
) -> CheckResult:
    """Decides a check. `keep` gets its context, with which a pair can be explained later.

    `branch` is called after the work that all checks with the same `start_key` share. It names
    the one of them to go on with.
    """
    validate(spec)
    deadline = time.monotonic() + options.timeout

    def branch_once() -> tuple[Check, float]:
        """The check to go on with, and how long it waited for its turn."""
        nonlocal check, branch, deadline
        began = time.monotonic()
        check, branch = branch() if branch else check, None
        waited = time.monotonic() - began
        deadline += waited
        return check, waited

    def attempt(wider: Spec) -> CheckResult:
        left = options._replace(timeout=deadline - time.monotonic())
        return _attempt(wider, check, left if wider.also_read else options, keep, branch_once)

    return reading_enough(spec, attempt)


def _attempt(
    spec: Spec,
    check: Check,
    options: Options,
    keep: Callable[[CheckContext], None],
    branch: Callable[[], tuple[Check, float]],
) -> CheckResult:
    def go_on() -> None:
        nonlocal check
        check, waited = branch()
        ctx.go_on_with(ctx.harness.in_full(check), waited)

    try:
        ctx = CheckContext(spec, check, options)
        ctx.go_on_with(ctx.harness.in_full(check))
        keep(ctx)
        if not ctx.harness.high:
            label = next(label for label in spec.labels if label.high)
            raise InputError.at(
                label.span, "no input is high: more specific lines make each of its parts low"
            )
        shallow = shallow_run(ctx, go_on) if check.compares_symbolic_runs else None
        if shallow is None:
            go_on()
        if spec.data is None:
            return _decide(ctx, shallow)
        from verifier.driver.data.checks import check_over_data, with_real_pair

        if check.over_data:
            return check_over_data(ctx)
        return with_real_pair(ctx, _decide(ctx, shallow))
    except Exhausted as exhausted:
        return undecided(spec, check, str(exhausted))
    except RecursionError:
        return undecided(spec, check, "the program or one of its values is nested too deeply")


def _decide(ctx: CheckContext, shallow: ShallowRun | None) -> CheckResult:
    check = ctx.check
    if shallow and check.kind == "gap":
        from verifier.driver.gap import check_gap

        return check_gap(ctx, shallow)
    if shallow:
        return check_relation(ctx, relation_of(ctx.replayer), shallow)
    _list_in_full(ctx)
    from verifier.driver.measures.counted import check_measure
    from verifier.driver.measures.parity import check_parity
    from verifier.driver.measures.spread import check_spread

    return check_measure(ctx, check_spread if check.kind == "spread" else check_parity)


def _list_in_full(ctx: CheckContext) -> None:
    """A measure counts lists item by item, and a group is a fixed number of values."""
    harness = ctx.harness
    for each in harness.lists:
        if each.lengths.most is None:
            raise Exhausted(f"`{each.name}` can have any length; give it one, as in `int[0..6]`")
    if varying := next((each for each in harness.high if each.needs), None):
        raise Exhausted(f"the groups cannot be listed while `{varying.name}` may be missing")
    if harness.lists:
        ctx.resize({each.family: each.lengths.most or 0 for each in harness.lists})
        harness.notes.append("each length of a list is equally likely")
