"""`verifier flows`."""

import sys
from typing import get_args

from verifier import api
from verifier.cli import flags, terminal
from verifier.reports import destinations, wording
from verifier.reports.formats import FlowFormat, render_failed_flow_map, render_flow_map
from verifier.results.checks import FlowMap
from verifier.syntax import Diagnostic


def flows_command(
    spec: str,
    format_name: str,
    output: str | None,
    timeout: str,
    jobs: str | None,
    program: str | None,
    python: str | None,
    execute: bool,
) -> int:
    format: FlowFormat = "text"
    inputs = [spec, program or ""]
    errors: list[Diagnostic] = []
    with terminal.collecting(errors):
        format = flags.read_format(format_name, get_args(FlowFormat))
        if output is not None:
            destinations.require_writable(output, inputs)
        with terminal.progress("cells") as update:
            flows = api.flows(
                spec,
                timeout=flags.read_timeout(timeout),
                program=program,
                python=python,
                execute=execute,
                jobs=flags.read_jobs(jobs),
                on_progress=update,
            )
        inputs += [source.path for source in flows.target.sources] if flows.target else []
        if execute:
            terminal.note_not_executed([flows.target])
        _deliver(flows, format, output, inputs)
        return flows.exit_code
    with terminal.collecting(errors):
        document = render_failed_flow_map(tuple(errors), format)
        if output is not None:
            destinations.write(output, document, inputs)
        elif format != "text":
            terminal.emit(document)
    return terminal.give_up(errors)


def _deliver(flows: FlowMap, format: FlowFormat, output: str | None, inputs: list[str]) -> None:
    if output is not None:
        destinations.write(output, render_flow_map(flows, format), inputs)
        print(wording.flow_summary(flows), file=sys.stderr)
    elif format == "text":
        from verifier.reports.text.flows import render_flows

        terminal.show(render_flows(flows, terminal.look_of(sys.stdout)))
    else:
        terminal.emit(render_flow_map(flows, format))
