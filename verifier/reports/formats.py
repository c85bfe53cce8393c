"""Renders results in a named format, importing only that format's module."""

from typing import Literal

from verifier.reports.look import Look
from verifier.results.checks import FlowMap, Report
from verifier.syntax import Diagnostic

Format = Literal["text", "json", "sarif", "junit", "html"]
FlowFormat = Literal["text", "json", "html"]


def render_report(report: Report, format: Format, *, explained: bool = False) -> str:
    match format:
        case "text":
            from verifier.reports.text.checks import render as render_text

            verdicts = render_text(report, Look(), explained=explained)
            return f"{_error_text(report.errors)}\n{verdicts}" if report.errors else verdicts
        case "json":
            from verifier.reports.json_format import render
        case "sarif":
            from verifier.reports.sarif import render
        case "junit":
            from verifier.reports.junit import render
        case "html":
            from verifier.reports.html.checks import render
        case _:
            raise ValueError(f"checks have no format named {format!r}")
    return render(report)


def render_flow_map(flows: FlowMap, format: Format) -> str:
    match format:
        case "text":
            from verifier.reports.text.flows import render_flows as render_text

            return render_text(flows, Look())
        case "json":
            from verifier.reports.json_format import render_flows
        case "html":
            from verifier.reports.html.flows import render_flows
        case _:
            raise ValueError(f"a flow map has no format named {format!r}")
    return render_flows(flows)


def render_failed_flow_map(errors: tuple[Diagnostic, ...], format: FlowFormat) -> str:
    match format:
        case "text":
            return _error_text(errors)
        case "json":
            from verifier.reports.json_format import render_flow_errors
        case "html":
            from verifier.reports.html.flows import render_flow_errors
    return render_flow_errors(errors)


def _error_text(errors: tuple[Diagnostic, ...]) -> str:
    from verifier.reports.text.errors import render_errors

    return render_errors(errors, Look())
