"""SARIF 2.1.0, for code-scanning services. A check that holds as expected raises no alert."""

import hashlib
from pathlib import Path
from urllib.parse import quote

from verifier.reports import quantities, wording
from verifier.reports.comparison import pair_sentence
from verifier.reports.json_format import Json, dumps
from verifier.reports.safety import printable, shortened
from verifier.results.checks import CheckResult, Location, Report, Step
from verifier.syntax import Diagnostic
from verifier.version import __version__

_RULES = {
    "noninterference": "A protected input must not change the outcome.",
    "gap": "A protected input must not move the outcome by more than its bound.",
    "relation": "Two cases that differ in a protected input must stand in the stated relation.",
    "spread": "The share of cases that a protected input can change must stay within its bound.",
    "parity": "The groups' rates of each outcome must be the same, or within their bound.",
    "error": "A spec and its program must be fit to check.",
}
_HELP = (
    "Run `verifier explain` on the spec to see the two cases and where they part. Then change the "
    "program, or state a justified exception in the spec with `unless` or `within`."
)
_ERROR_HELP = "Correct the spec or the program at this place, as the message says."
_LEVELS = {"passed": "note", "failed": "error", "undecided": "warning"}
_LONGEST_MESSAGE = 2000


def render(report: Report) -> str:
    alerts = [check for check in report.checks if not check.passed or check.verdict == "violated"]
    rules = [_rule(name, text) for name, text in _RULES.items()]
    run = {
        "tool": {
            "driver": {"name": "noninterference-verifier", "version": __version__, "rules": rules}
        },
        "columnKind": "unicodeCodePoints",
        "invocations": [
            {
                "executionSuccessful": not report.errors,
                "exitCode": report.exit_code,
                "properties": {"execute": any(x.executed is not None for x in report.checks)},
                "toolExecutionNotifications": [_error(e) for e in report.errors],
            }
        ],
        "results": [
            *map(_result, alerts),
            *(_error_result(error) for error in report.errors if error.file),
        ],
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, 2) + "\n"


def _rule(name: str, text: str) -> Json:
    return {
        "id": name,
        "shortDescription": {"text": text},
        "fullDescription": {"text": text if name == "error" else f"{text} {wording.SCOPE}"},
        "help": {"text": _ERROR_HELP if name == "error" else _HELP},
    }


def _fingerprints(identity: str) -> Json:
    """GitHub reads only the second key, and would take two results on one line for one."""
    digest = hashlib.sha256(identity.encode()).hexdigest()
    return {"check/v1": digest, "primaryLocationLineHash": f"{digest[:16]}:1"}


def _error_result(error: Diagnostic) -> Json:
    identity = f"{_uri(error.file)} {error.source_line!a} {error.column} {error.message!a}"
    return {"ruleId": "error", **_error(error), "partialFingerprints": _fingerprints(identity)}


def _result(check: CheckResult) -> Json:
    pair = check.counterexample
    steps = pair.explanation.steps if pair and pair.explanation else ()
    text = f"{check.name}: {wording.verdict_words(check)}. {wording.meaning(check)}"
    # The caveat comes last, as a long message is cut short.
    rest = [pair_sentence(pair)] if pair else []
    figures = (figure for figure in quantities.figures(check) if figure[0][0].isalpha())
    rest += (f"{name.capitalize()}: {value}." for name, value in figures)
    text = " ".join(filter(None, (text, *rest, wording.does_not_imply(check))))
    in_spec = _location(Location(check.spec, check.line, _line_of_check(check)))
    # The same check stays the same alert when its lines move, or its pair changes.
    properties = {"check": check.name, "verdict": check.verdict, "expected": check.expected}
    identity = f"{_uri(check.spec)} {check.name!a}"
    result: Json = {
        "ruleId": check.kind,
        "level": _LEVELS[wording.standing(check)],
        "message": _message(text),
        "locations": [in_spec],
        "properties": properties,
        "partialFingerprints": _fingerprints(identity),
    }
    if check.executed is not None:
        result["properties"] = {**properties, "executed": check.executed}
    if steps:
        result["locations"] = [_location(steps[0].location)]
        result["relatedLocations"] = [{"id": 1, **in_spec, "message": _message("The check")}]
        result["codeFlows"] = [{"threadFlows": [{"locations": list(map(_step, steps))}]}]
    return result


def _step(step: Step) -> Json:
    first, second = wording.seen(step.first), wording.seen(step.second)
    text = f"{wording.step_subject(step)}: {first} in the first case, {second} in the second"
    location = _location(step.location)
    return {"location": {**location, "message": _message(text)}}


def _error(error: Diagnostic) -> Json:
    text = f"{wording.error_message(error)} {error.hint}".strip()
    place = Location(error.file, error.line, error.source_line)
    locations = [_location(place, error.column, error.end_column)] if error.file else []
    return {"level": "error", "message": _message(text), "locations": locations}


def _message(text: str) -> Json:
    text = shortened(printable(text), _LONGEST_MESSAGE)
    # In a SARIF message `[text](target)` is a link.
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    # Single braces would be placeholders.
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _line_of_check(check: CheckResult) -> str:
    spec = check.target.sources[0].text if check.target and check.target.sources else ""
    return "".join(spec.split("\n")[check.line - 1 : check.line])


def _location(place: Location, column: int = 0, end_column: int = 0) -> Json:
    """The given columns of a line, or else all of its text."""
    line, start = max(place.line, 1), column or len(place.text) - len(place.text.lstrip()) + 1
    end = max(end_column or len(place.text.rstrip()) + 1, start + 1)
    region = {"startLine": line, "startColumn": start, "endLine": line, "endColumn": end}
    return {"physicalLocation": {"artifactLocation": {"uri": _uri(place.file)}, "region": region}}


def _uri(file: str) -> str:
    """The URI of a file, relative to the working folder, which is taken as the repository root."""
    path, here = Path(file).resolve(), Path.cwd().resolve()
    if path.is_relative_to(here):
        return quote(path.relative_to(here).as_posix(), errors="surrogateescape")
    return path.as_uri()
