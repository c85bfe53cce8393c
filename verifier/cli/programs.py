"""`verifier run` and `verifier init`."""

import sys

from verifier import api
from verifier.cli import flags, terminal
from verifier.reports import destinations
from verifier.reports.json_format import run_line
from verifier.reports.safety import printable
from verifier.syntax import Diagnostic, SourceFile
from verifier.syntax.tables import decode_table_text, read_table_text


def run_command(
    spec: str,
    inputs: str,
    output: str | None,
    timeout: str,
    program: str | None,
    python: str | None,
) -> int:
    """Prints the outcome of each line of inputs, or an error object in the place of a bad line."""
    errors: list[Diagnostic] = []
    given = [spec, inputs, program or ""]
    lines: list[str] = []
    deliver = terminal.emit if output is None else lines.append
    with terminal.collecting(errors):
        if output is not None:
            destinations.require_writable(output, given)
        seconds = flags.read_timeout(timeout)
        source = _read_inputs(inputs)
        for item in api.run_file(
            spec, source, timeout=seconds, program=program, python=python, on_warning=_warn
        ):
            deliver(f"{run_line(item)}\n")
            if isinstance(item, Diagnostic):
                errors.append(item)
        if output is not None:
            destinations.write(output, "".join(lines), given)
    return terminal.give_up(errors) if errors else 0


def init_command(program: str, entry: str | None, python: str | None, data: str | None) -> int:
    errors: list[Diagnostic] = []
    with terminal.collecting(errors):
        terminal.emit(api.init(program, entry, python=python, data=data))
    return terminal.give_up(errors) if errors else 0


def _warn(warning: str) -> None:
    print(f"warning: {printable(warning)}.", file=sys.stderr)


def _read_inputs(path: str) -> SourceFile:
    if path != "-":
        return read_table_text(path)
    return decode_table_text("<stdin>", sys.stdin.buffer.read())
