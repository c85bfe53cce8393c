"""`verifier check` and `verifier explain`."""

import importlib
import os
import sys
from typing import NamedTuple, get_args

from verifier import api
from verifier.cli import flags, terminal
from verifier.reports import destinations
from verifier.reports.formats import Format, render_report
from verifier.reports.safety import printable
from verifier.results.checks import Report
from verifier.syntax import Diagnostic
from verifier.workers.faults import usage_error

_WRITERS = {"text": "text.checks", "json": "json_format"}


class Request(NamedTuple):
    paths: list[str]
    only: list[str]
    format: str
    output: str | None
    timeout: str
    program: str | None
    jobs: str | None
    shard: str | None = None
    emit_smt: str | None = None
    emit_tests: str | None = None
    explained: bool = False
    python: str | None = None
    execute: bool = False


def check_command(request: Request) -> int:
    report = Report()
    format: Format = "text"
    errors: list[Diagnostic] = []
    with terminal.collecting(errors):
        format = flags.read_format(request.format, get_args(Format))
        _require_destinations(request)
        report = _check(request, format)
        errors += report.errors
        for path in report.skipped:
            print(
                f"note: {printable(path)} is skipped, as it belongs to another tool.",
                file=sys.stderr,
            )
        if request.execute:
            terminal.note_not_executed(check.target for check in report.checks)
        _emit(request, report)
    inputs = _inputs(request, report)
    written: list[Diagnostic] = []
    if request.output is not None:
        with terminal.collecting(written):
            whole = Report(report.checks, tuple(errors))
            document = render_report(whole, format, explained=request.explained)
            destinations.write(request.output, document, inputs)
    report = Report(report.checks, tuple(dict.fromkeys(errors + written)))
    late: list[Diagnostic] = []
    with terminal.collecting(late):
        _print(request, format, report, saved=request.output is not None and not written)
    terminal.show_errors(late)
    return Report(report.checks, (*report.errors, *late)).exit_code


def _require_destinations(request: Request) -> None:
    """Checks that the output paths can be written, before any long work starts."""
    files = [path for path in (request.output, request.emit_tests) if path is not None]
    for path in files:
        destinations.require_writable(path, _inputs(request, Report()))
    if len({os.path.realpath(path) for path in files}) < len(files):
        raise usage_error("--output and --emit-tests name the same file.")
    folder = request.emit_smt
    if folder is not None and (
        not folder or (os.path.exists(folder) and not os.path.isdir(folder))
    ):
        raise usage_error(f"--emit-smt needs a folder, and `{folder}` is not one.")


def _check(request: Request, format: Format) -> Report:
    with terminal.progress("checks") as update:
        rows: list[tuple[int, int]] = []

        def while_waiting(done: int, total: int) -> None:
            if writer := _WRITERS.get(format):
                # It loads here, on the parent's core, while a worker solves on another.
                importlib.import_module(f"verifier.reports.{writer}")
            update(done, total, *rows[-1:])

        return api.check(
            *request.paths,
            only=request.only,
            timeout=flags.read_timeout(request.timeout),
            program=request.program,
            python=request.python,
            execute=request.execute,
            jobs=flags.read_jobs(request.jobs),
            shard=flags.read_shard(request.shard),
            explain=request.explained or format == "html",
            smt=request.emit_smt is not None,
            on_progress=while_waiting,
            on_rows=lambda done, total: rows.append((done, total)),
        )


def _inputs(request: Request, report: Report) -> list[str]:
    targets = [check.target for check in report.checks if check.target]
    return [
        *request.paths,
        request.program or "",
        *(source.path for target in targets for source in target.sources),
        *(error.file for error in report.errors),
    ]


def _emit(request: Request, report: Report) -> None:
    inputs = _inputs(request, report)
    if request.emit_smt is not None:
        from verifier.reports.smt_files import missing_scripts, smt_files

        for name, script in smt_files(report).items():
            destinations.write(os.path.join(request.emit_smt, name), script, inputs)
        for note in missing_scripts(report):
            print(f"note: {note}", file=sys.stderr)
    if request.emit_tests is not None and report.checks:
        from verifier.reports import regression

        tests, notes = regression.render(report, request.emit_tests)
        destinations.write(request.emit_tests, tests, inputs)
        for note in notes:
            print(f"note: {note}", file=sys.stderr)


def _print(request: Request, format: Format, report: Report, *, saved: bool) -> None:
    terminal.show_errors(report.errors)
    if format != "text" and not saved:
        terminal.emit(render_report(report, format))
    elif report.checks or not report.errors:
        from verifier.reports.text.checks import render, render_digest

        if saved:
            sys.stderr.write(render_digest(report, terminal.look_of(sys.stderr)))
        else:
            terminal.show(render(report, terminal.look_of(sys.stdout), explained=request.explained))
