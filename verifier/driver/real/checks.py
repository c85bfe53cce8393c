"""Decides a check as usual, and then confirms, cross-checks or searches with real calls."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from verifier import budgets, limits
from verifier.driver.check import run_check, undecided, validate
from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.driver.real.experiment import Experiment, Unsteady
from verifier.driver.real.points import Witness
from verifier.driver.real.stubs import located, refusal_text, stub_context, with_hint
from verifier.driver.records import assumptions_of, setup_of, target_of
from verifier.execution.child import CannotRun, Child
from verifier.kernel.verdict import judge_real_runs
from verifier.results.checks import CheckResult, Counterexample, GapBounds
from verifier.spec.model import PAIR_KINDS, Check, Spec
from verifier.symex.core.signals import Exhausted
from verifier.syntax import InputError, Refused


def run_check_for_real(
    spec: Spec, check: Check, options: Options, keep: Callable[[CheckContext], None]
) -> CheckResult:
    validate(spec)
    deadline = time.monotonic() + options.timeout
    contexts: list[CheckContext] = []
    refusal = None

    def note(ctx: CheckContext) -> None:
        contexts[:] = [ctx]
        keep(ctx)

    try:
        shorter = options._replace(timeout=options.timeout * budgets.BEFORE_REAL_RUNS)
        result = run_check(spec, check, shorter, note)
    except InputError as error:
        if check.kind not in PAIR_KINDS or (contexts and not isinstance(error, Refused)):
            raise
        result, refusal = undecided(spec, check, refusal_text(error)), error
    if contexts:
        harness = contexts[0].harness
        texts = [source.text for source in harness.machine.importer.sources]
        setup = setup_of(spec, texts, replaced=harness.variable_roots)
        result = replace(result, target=target_of(harness), setup=setup)
    else:
        nothing = InputError.at(spec.program.span, result.reason or "")
        result = located(result, spec, options, refusal or nothing)
    with Child(result, options.python, deadline) as child:
        try:
            ctx = contexts[0] if contexts else _bound_to_stub(spec, check, options, child, refusal)
            ctx.deadline = deadline
            return _examined(result, Experiment(ctx, child, reads=result.verdict != "unknown"))
        except (CannotRun, Exhausted) as problem:
            if refusal and not isinstance(problem, Unsteady):
                raise with_hint(refusal, f"--execute cannot help here: {problem}.") from None
            doubt = f"the real function cannot settle it: {problem}"
            return _judged(replace(result, executed=0), None, doubt)


def _bound_to_stub(
    spec: Spec, check: Check, options: Options, child: Child, refusal: InputError | None
) -> CheckContext:
    try:
        return stub_context(spec, options, child, lambda s, o: CheckContext(s, check, o))
    except InputError as error:
        own = [each for each in error.diagnostics if each.file == spec.source.path]
        if refusal and not isinstance(refusal, Refused):
            raise refusal from None
        if own:
            raise InputError(*own) from None
        first = error.diagnostics[0]
        raise CannotRun(f"{first.message}. {first.hint}".rstrip(". ")) from None


def _examined(result: CheckResult, experiment: Experiment) -> CheckResult:
    check, pair = experiment.ctx.check, result.counterexample
    is_about_pairs = check.kind in PAIR_KINDS
    bound = math.inf if check.only_measures or not is_about_pairs else check.at_most or 0

    def breaks(gaps: Sequence[Fraction | float]) -> bool:
        return is_about_pairs and (max(gaps) > bound or max(gaps) == math.inf)

    if pair:
        real = experiment.confirms(pair)
        if is_about_pairs and result.verdict == "violated" and not experiment.doubt:
            if real.gaps and breaks(real.gaps):
                return replace(result, executed=experiment.agreed)
            experiment.doubt = "the real function does not break the check on the verifier's pair"
    is_open = result.verdict == "unknown"
    if is_open and not is_about_pairs:
        return replace(result, executed=experiment.agreed)
    widest: tuple[Fraction | float, Witness] = (result.gap.low if result.gap else 0, {})
    for witness, real in experiment.pairs(limits.REAL_PAIRS if is_open else limits.CROSS_CHECKS):
        assert real.gaps is not None
        if breaks(real.gaps) and (found := experiment.counterexample(witness, breaks)):
            return _with_real_pair(result, experiment, found, None)
        if check.kind == "gap" and widest[0] < max(real.gaps) < math.inf:
            widest = max(real.gaps), witness
    result, doubt = replace(result, executed=experiment.agreed), experiment.doubt
    if not experiment.calls and result.verdict != "vacuous":
        raise CannotRun(f"no call was made, as {experiment.obstacle or 'there was no time'}")
    if check.only_measures and widest[1] and not check.over_data:
        high = result.gap.high if result.gap else None
        if is_open or doubt or (high is not None and widest[0] > high):
            found = experiment.counterexample(widest[1], lambda gaps: max(gaps) >= widest[0])
            if found:
                doubt = doubt or (result.reason if is_open else "a real pair exceeds the bound")
                return _with_real_pair(result, experiment, found, doubt)
    if is_open:
        searched = f"{experiment.calls:,} real runs showed no pair"
        return replace(result, reason=f"{(doubt or result.reason or '').rstrip('.')}; {searched}")
    return _judged(result, None, doubt)


def _with_real_pair(
    result: CheckResult, experiment: Experiment, pair: Counterexample, doubt: str | None
) -> CheckResult:
    """Puts a real pair in the result. With a `doubt`, it is only the widest, and no violation."""
    harness, gap = experiment.ctx.harness, None
    if result.kind == "gap":
        real = experiment.child.pair(pair.u | pair.g1, pair.u | pair.g2, pair.factual, fresh=True)
        reached = max(real.gaps or (math.inf,))
        gap = GapBounds(reached, None) if isinstance(reached, Fraction) else None
    judged = _judged(result, None if doubt else pair, doubt)
    return replace(
        judged,
        counterexample=pair,
        gap=gap,
        executed=experiment.agreed,
        high=harness.high_names,
        assumptions=result.assumptions or assumptions_of(harness),
    )


def _judged(result: CheckResult, pair: Counterexample | None, doubt: str | None) -> CheckResult:
    """Takes away all that rests on the verifier's reading, if real runs speak against it."""
    judgement = judge_real_runs(has_pair=pair is not None, doubt=doubt)
    if judgement is None:
        return result
    reason = judgement.reason.text if judgement.reason else None
    if reason and result.verdict == "unknown" and result.reason not in (None, reason):
        reason = f"{str(result.reason).rstrip('.')}; {reason}"
    figures = ("counterexample", "spread", "vulnerability", "count", "estimate", "gap", "data")
    cleared: dict[str, Any] = dict.fromkeys((*figures, "difference", "ratio"))
    cleared |= dict.fromkeys(("invariants", "rates", "rate_classes"), ())
    return replace(
        result, verdict=judgement.verdict, stage=judgement.stage, reason=reason, **cleared
    )
