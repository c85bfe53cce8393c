"""Explaining a result, cheapest part first."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from verifier.checking.case import Case, Witness
from verifier.execution.core.signals import Exhausted
from verifier.explaining.events import Trace
from verifier.explaining.recorder import Keys, Recorder
from verifier.explaining.slicing import Slice
from verifier.explaining.steps import steps_of
from verifier.explaining.tracer import trace_run
from verifier.query.subject import known_values
from verifier.results.checks import CheckResult, Explanation

QUICK_EVENTS = 50_000
MOST_EVENTS = 500_000
_MOST_SECONDS = 20.0


def explain(case: Case, result: CheckResult, *, thorough: bool) -> Iterator[CheckResult]:
    """The result again, each time with more of its pair's explanation."""
    pair = result.counterexample
    witness = next((each for each in case.witnesses if each.pair is pair), None)
    if pair is None or witness is None:
        return
    for explanation in _explanations(case, witness, thorough):
        yield replace(result, counterexample=replace(pair, explanation=explanation))


def _explanations(case: Case, witness: Witness, thorough: bool) -> Iterator[Explanation]:
    for most_events in (MOST_EVENTS,) if thorough else (QUICK_EVENTS, MOST_EVENTS):
        traces = _traces(case, witness, most_events)
        explanation = Explanation(steps_of(Slice(*traces), xml=bool(case.subject.entry.interface)))
        if explanation.steps:
            break
    yield explanation
    if not thorough:
        return
    from verifier.explaining.conditions import condition_of
    from verifier.explaining.leak import Leak

    with suppress(Exhausted):
        leak = Leak(case, witness, _deadline(case))
        if not leak.at_the_pair(leak.occurs):
            return  # The pair goes round a loop more often than the terms do.
        relevant = tuple(each.name for each in case.subject.low if leak.turns_on(each))
        explanation = explanation._replace(relevant_inputs=relevant)
        yield explanation
        yield explanation._replace(condition=condition_of(leak, relevant, traces))


def _deadline(case: Case) -> float:
    return time.monotonic() + min(case.options.timeout, _MOST_SECONDS)


def _traces(case: Case, witness: Witness, most_events: int) -> tuple[Trace, Trace]:
    subject, (_, run, assignment) = case.subject, witness
    factual = known_values(subject.high, assignment, run.factual) if run.factual else {}
    keys: Keys = {}
    first, second = (
        trace_run(
            case,
            known_values(subject.inputs, assignment, renamed),
            factual,
            Recorder(keys, most_events),
            _deadline(case),
        )
        for renamed in (None, case.twins)
    )
    return first, second
