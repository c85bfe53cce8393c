"""Results as strict JSON. docs/reports.md lists the keys, which may be added to but not changed."""

import contextlib
import json
import math
import sys
from collections.abc import Iterator
from datetime import date, time, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

from verifier.reports import wording
from verifier.results.checks import (
    Breakdown,
    CheckResult,
    Counterexample,
    DataRows,
    Explanation,
    Flow,
    FlowMap,
    Rate,
    Report,
    Target,
)
from verifier.results.display import decimal_text, fraction_text, in_order, show
from verifier.results.values import Member, Outcome, Record
from verifier.syntax import Diagnostic
from verifier.version import __version__

SCHEMA = 1
Json = dict[str, object]


def render(report: Report) -> str:
    return _document({"checks": [_check(check) for check in report.checks]}, report.errors)


def render_flows(flows: FlowMap) -> str:
    body = {
        "spec": flows.spec,
        "inputs": flows.inputs,
        "outputs": flows.outputs,
        "assumptions": flows.assumptions,
        **_present(executed=flows.executed),
        **_target(flows.target),
        "flows": [_flow(flow) for flow in flows.flows],
    }
    return _document(body, ())


def render_flow_errors(errors: tuple[Diagnostic, ...]) -> str:
    return _document({"flows": []}, errors)


def run_line(item: Outcome | Diagnostic) -> str:
    if isinstance(item, Diagnostic):
        return dumps({"error": _error(item)})
    if item.observed:
        return dumps(plain({"result": item.result, "observed": dict(item.observed)}))
    return dumps(_outcome(item))


def dumps(data: object, indent: int | None = None) -> str:
    with _any_number_of_digits():
        return json.dumps(data, indent=indent, allow_nan=False)


def plain(value: object) -> object:
    """Converts a value of the program to one that JSON can hold."""
    match value:
        case float() if not math.isfinite(value):
            return json.dumps(value)
        case Decimal():
            return decimal_text(value)
        case Fraction():
            return fraction_text(value)
        case date() | time():
            return value.isoformat()
        case timedelta() | timezone():
            return str(value)
        case Member():
            return value.name
        case Record():
            return plain(dict(value.fields))
        case tuple() | list():
            return [plain(item) for item in value]
        case frozenset() | set():
            return plain(in_order(value))
        case dict():
            keyed = {_key(key): plain(item) for key, item in value.items()}
            # `1` and `"1"` would become one key, and an entry would be lost.
            return keyed if len(keyed) == len(value) else plain(list(value.items()))
    return value


def _key(key: object) -> str:
    converted = plain(key)
    return converted if isinstance(converted, str) else dumps(converted)


@contextlib.contextmanager
def _any_number_of_digits() -> Iterator[None]:
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def _document(body: Json, errors: tuple[Diagnostic, ...]) -> str:
    head = {"schema": SCHEMA, "version": __version__}
    return dumps({**head, **body, "errors": [_error(error) for error in errors]}, 2) + "\n"


def _present(**fields: object) -> Json:
    return {key: value for key, value in fields.items() if value is not None}


def _check(check: CheckResult) -> Json:
    return _present(
        spec=check.spec,
        name=check.name,
        kind=check.kind,
        verdict=check.verdict,
        expected=check.expected,
        passed=check.passed,
        line=check.line,
        statement=check.statement,
        high=check.high,
        meaning=wording.meaning(check),
        implies=wording.implies(check),
        does_not_imply=wording.does_not_imply(check),
        assumptions=check.assumptions,
        stage=check.stage,
        executed=check.executed,
        warnings=check.warnings or None,
        reason=check.reason,
        counterexample=check.counterexample and _counterexample(check.counterexample),
        invariants=[
            {"file": loop.file, "line": loop.line, "text": text} for loop, text in check.invariants
        ]
        or None,
        at_most=plain(check.at_most),
        at_least=plain(check.at_least),
        gap=check.gap and _present(low=_exact(check.gap.low), high=_exact(check.gap.high)),
        data=check.data and _data(check.data),
        difference=plain(check.difference),
        ratio=plain(check.ratio),
        spread=plain(check.spread),
        vulnerability=plain(check.vulnerability),
        count=check.count,
        estimate=check.estimate and check.estimate._asdict(),
        rates=list(map(_rate, check.rates, _classes(check))) or None,
        **_target(check.target),
    )


def _data(data: DataRows) -> Json:
    groups = [{"group": plain(g), "affected": hits, "rows": n} for g, hits, n in data.by_group]
    return _present(
        file=data.file,
        rows=data.counted,
        excluded=data.excluded,
        affected=data.affected,
        by_group=groups or None,
    )


def _exact(number: Fraction | None) -> str | None:
    """In decimal digits where they end, and else as a fraction."""
    if number is None:
        return None
    places = number.denominator.bit_length()
    if 10**places % number.denominator or number.denominator == 1:
        return fraction_text(number)
    return format(Decimal(f"{show(int(number * 10**places))}e-{places}"), "f").rstrip("0")


def _target(target: Target | None) -> Json:
    if target is None:
        return {}
    sources = [{"file": source.path, "sha256": source.sha256} for source in target.sources]
    return _present(program=target.program, entry=target.function, sources=sources)


def _flow(flow: Flow) -> Json:
    return _present(
        input=flow.input,
        output=flow.output,
        verdict=flow.verdict,
        stage=flow.stage,
        reason=flow.reason,
        counterexample=flow.counterexample and _counterexample(flow.counterexample),
    )


def _counterexample(pair: Counterexample) -> Json:
    return _present(
        g1=plain(pair.g1),
        g2=plain(pair.g2),
        u=plain(pair.u),
        outcome1=_outcome(pair.outcome1),
        outcome2=_outcome(pair.outcome2),
        observed1=plain(dict(pair.outcome1.observed)) or None,
        observed2=plain(dict(pair.outcome2.observed)) or None,
        derived1=plain(pair.derived1) or None,
        derived2=plain(pair.derived2) or None,
        factual=plain(pair.factual),
        row=pair.row and {"file": pair.row.file, "line": pair.row.line},
        explanation=pair.explanation and _explanation(pair.explanation),
        breakdowns=list(map(_breakdown, pair.breakdowns)) or None,
    )


def _breakdown(found: Breakdown) -> Json:
    parts = [_present(**part._asdict() | {"path": list(part.path) or None}) for part in found.parts]
    return {
        **found._asdict(),
        "first": plain(found.first),
        "second": plain(found.second),
        "parts": parts,
    }


def _outcome(outcome: Outcome) -> object:
    if outcome.raises:
        return {"raises": outcome.raises}
    return plain(outcome.result if outcome.named_outputs else {"result": outcome.result})


def _explanation(explanation: Explanation) -> Json:
    steps = [
        {
            "file": step.location.file,
            "line": step.location.line,
            "kind": step.kind,
            "code": step.code,
            "subject": step.subject,
            "first": step.first,
            "second": step.second,
            "folded_before": step.folded_before,
            "times": step.times,
        }
        for step in explanation.steps
    ]
    return _present(
        steps=steps, relevant_inputs=explanation.relevant_inputs, condition=explanation.condition
    )


def _classes(check: CheckResult) -> list[Json]:
    return [{"class": plain(each)} for each in check.rate_classes] or [{}] * len(check.rates)


def _rate(rate: Rate, within: Json) -> Json:
    outcome, observed = rate.outcome, [value for _, value in rate.outcome.observed]
    value = outcome.result
    if outcome.raises:
        value = {"raises": outcome.raises}
    elif observed:
        value = observed[0] if len(observed) == 1 else observed
    return {
        "group": plain(rate.group),
        "outcome": plain(value),
        "probability": plain(rate.probability),
        **within,
    }


def _error(error: Diagnostic) -> Json:
    return _present(
        file=error.file,
        line=error.line,
        column=error.column,
        message=wording.error_message(error),
        hint=error.hint or None,
        internal=error.internal or None,
    )
