"""Explaining a result, cheapest part first."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from verifier.checking.case import Case, Witness
from verifier.execution.core.signals import Exhausted
from verifier.explaining.events import Trace
from verifier.explaining.recorder import Keys
from verifier.explaining.slicing import Slice
from verifier.explaining.steps import steps_of
from verifier.explaining.tracer import trace_run
from verifier.query.runs import with_decimals
from verifier.query.subject import known_values
from verifier.results.checks import CheckResult, Explanation

_MOST_SECONDS = 15.0


def explain(case: Case, result: CheckResult, *, thorough: bool) -> Iterator[CheckResult]:
    """The result again, each time with more of its pair's explanation."""
    pair = result.counterexample
    witness = next((each for each in case.witnesses if each.pair is pair), None)
    if pair is None or witness is None:
        return
    for explanation in _explanations(case, witness, thorough):
        yield replace(result, counterexample=replace(pair, explanation=explanation))


def _explanations(case: Case, witness: Witness, thorough: bool) -> Iterator[Explanation]:
    traces = _traces(case, witness)
    export = with_decimals if case.subject.entry.interface else lambda value: value
    explanation = Explanation(steps_of(Slice(*traces), export))
    yield explanation
    if not thorough:
        return
    from verifier.explaining.conditions import condition_of
    from verifier.explaining.leak import Leak

    with suppress(Exhausted):
        leak = Leak(case, witness, _deadline(case))
        relevant = tuple(each.name for each in case.subject.low if leak.turns_on(each))
        explanation = explanation._replace(relevant_inputs=relevant)
        yield explanation
        yield explanation._replace(condition=condition_of(leak, relevant, traces))


def _deadline(case: Case) -> float:
    return time.monotonic() + min(case.options.timeout, _MOST_SECONDS)


def _traces(case: Case, witness: Witness) -> tuple[Trace, Trace]:
    subject, (_, run, assignment) = case.subject, witness
    factual = known_values(subject.high, assignment, run.factual) if run.factual else {}
    keys: Keys = {}
    first, second = (
        trace_run(
            case, known_values(subject.inputs, assignment, renamed), factual, keys, _deadline(case)
        )
        for renamed in (None, case.twins)
    )
    return first, second
