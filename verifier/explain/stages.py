"""Builds the explanation of a counterexample in stages, the cheapest first."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from verifier import budgets
from verifier.driver.context import CheckContext, Witness
from verifier.explain.events import Trace
from verifier.explain.recorder import IndexTable, Recorder
from verifier.explain.slicing import DualSlice
from verifier.explain.steps import steps_of
from verifier.explain.tracer import trace_run
from verifier.harness.binding import known_values
from verifier.results.checks import CheckResult, Explanation
from verifier.symex.core.signals import Exhausted

QUICK_EVENTS = 50_000
MOST_EVENTS = 500_000


def explain(ctx: CheckContext, result: CheckResult, *, thorough: bool) -> Iterator[CheckResult]:
    """Yields the result several times, each time with more of the explanation."""
    pair = result.counterexample
    witness = next((each for each in ctx.witnesses if each.pair is pair), None)
    if pair is None or witness is None:
        return
    if (interface := ctx.harness.entry.interface) and interface.model:
        from verifier.explain.models import breakdowns

        pair = replace(pair, breakdowns=breakdowns(interface, pair))
    with suppress(RecursionError):
        for explanation in _explanations(ctx, witness, thorough):
            yield replace(result, counterexample=replace(pair, explanation=explanation))


def _explanations(ctx: CheckContext, witness: Witness, thorough: bool) -> Iterator[Explanation]:
    for most_events in (MOST_EVENTS,) if thorough else (QUICK_EVENTS, MOST_EVENTS):
        traces = _traces(ctx, witness, most_events)
        explanation = Explanation(
            steps_of(DualSlice(*traces), xml=bool(ctx.harness.entry.interface))
        )
        if explanation.steps:
            break
    yield explanation
    if not thorough:
        return
    from verifier.explain.conditions import condition_of
    from verifier.explain.leak import Leak

    with suppress(Exhausted):
        leak = Leak(ctx, witness, _deadline(ctx))
        if not leak.value_at_pair(leak.occurs):
            return  # The pair goes round a loop more often than the terms do.
        relevant = tuple(each.name for each in ctx.harness.low if leak.depends_on(each))
        explanation = explanation._replace(relevant_inputs=relevant)
        yield explanation
        yield explanation._replace(condition=condition_of(leak, relevant, traces))


def _deadline(ctx: CheckContext) -> float:
    return time.monotonic() + min(ctx.options.timeout, budgets.EXPLANATION_SECONDS)


def _traces(ctx: CheckContext, witness: Witness, most_events: int) -> tuple[Trace, Trace]:
    harness, (_, run, assignment) = ctx.harness, witness
    factual = known_values(harness.high, assignment, run.factual) if run.factual else {}
    keys: IndexTable = {}
    first, second = (
        trace_run(
            ctx,
            known_values(harness.inputs, assignment, renamed),
            factual,
            Recorder(keys, most_events),
            _deadline(ctx),
        )
        for renamed in (None, ctx.primed)
    )
    return first, second
