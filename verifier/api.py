"""The verifier as functions. They return the results that the commands print, as data."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping

from verifier.driver.options import Options
from verifier.reports.formats import Format, render_flow_map, render_report
from verifier.results.checks import FlowMap, Report
from verifier.results.values import Outcome
from verifier.spec.parser import read_spec
from verifier.syntax import Diagnostic, InputError, SourceFile
from verifier.syntax.reading import read_text
from verifier.workers.checks import run_checks
from verifier.workers.faults import usage_error
from verifier.workers.pool import available_cores
from verifier.workers.selection import select

Path = str | os.PathLike[str]
_LONGEST_TIMEOUT = 1_000_000


def _quietly(done: int, total: int) -> None:
    pass


def check(
    *paths: Path,
    only: str | Iterable[str] = (),
    timeout: float = 60,
    program: Path | None = None,
    python: Path | None = None,
    jobs: int | None = None,
    shard: tuple[int, int] | None = None,
    explain: bool = False,
    smt: bool = False,
    execute: bool = False,
    on_progress: Callable[[int, int], None] = _quietly,
    on_rows: Callable[[int, int], None] = _quietly,
) -> Report:
    """Decides the checks of spec files and folders. Bad input is in the report, not raised."""
    try:
        options = _options(timeout, program, python)._replace(emit_smt=smt, execute=execute)
        workers = _workers(jobs)
        if shard and not 1 <= shard[0] <= shard[1]:
            raise usage_error(f"There is no shard {shard[0]}/{shard[1]}.", "I/N needs 1 <= I <= N.")
        if not paths:
            raise usage_error("No spec file or folder was given.")
        names = [only] if isinstance(only, str) else list(only)
        selection = select([os.fspath(path) for path in paths], names, shard)
    except InputError as error:
        return Report(errors=error.diagnostics)
    return run_checks(
        selection, options, jobs=workers, thorough=explain, on_progress=on_progress, on_rows=on_rows
    )


def flows(
    spec: Path,
    *,
    timeout: float = 60,
    program: Path | None = None,
    python: Path | None = None,
    jobs: int | None = None,
    execute: bool = False,
    on_progress: Callable[[int, int], None] = _quietly,
) -> FlowMap:
    """Decides for each input and output whether the one can change the other."""
    from verifier.workers.flows import map_flows

    options, workers = _options(timeout, program, python)._replace(execute=execute), _workers(jobs)
    return map_flows(read_spec(os.fspath(spec)), options, workers, on_progress)


def run(
    spec: Path,
    inputs: Iterable[Mapping[str, object]],
    *,
    timeout: float = 60,
    program: Path | None = None,
    python: Path | None = None,
) -> list[Outcome]:
    """The outcome for each set of inputs. The first bad one raises `InputError`."""
    from verifier.reports.json_format import dumps, plain

    text = "".join(f"{dumps(plain(dict(values)))}\n" for values in inputs)
    outcomes: list[Outcome] = []
    if not text:
        return outcomes
    lines = SourceFile("<inputs>", text)
    for item in run_file(spec, lines, timeout=timeout, program=program, python=python):
        if isinstance(item, Diagnostic):
            raise InputError(item)
        outcomes.append(item)
    return outcomes


def run_file(
    spec: Path,
    inputs: SourceFile,
    *,
    timeout: float,
    program: Path | None,
    python: Path | None = None,
    on_warning: Callable[[str], None] = lambda warning: None,
) -> Iterator[Outcome | Diagnostic]:
    """One item for each line of JSON that is not blank. The time limit is for each line."""
    from verifier.workers.single import outcomes

    options = _options(timeout, program, python)
    return outcomes(read_text(os.fspath(spec)), inputs, options, on_warning)


def init(
    program: Path, entry: str | None = None, *, python: Path | None = None, data: Path | None = None
) -> str:
    """The text of a starter spec, which names the program and the table by the paths given here."""
    from verifier.starter.program import Request
    from verifier.workers.starter import starter_spec

    table = None if data is None else os.fspath(data)
    return starter_spec(Request(os.fspath(program), entry, _interpreter(python), table))


def render(results: Report | FlowMap, format: Format = "text") -> str:
    """The document that `--format` writes."""
    if isinstance(results, FlowMap):
        return render_flow_map(results, format)
    return render_report(results, format)


def _options(timeout: float, program: Path | None, python: Path | None) -> Options:
    if not 0 < timeout <= _LONGEST_TIMEOUT:
        hint = f"Give more than 0 and at most {_LONGEST_TIMEOUT} seconds."
        raise usage_error(f"The timeout cannot be {timeout:g}.", hint)
    path = None if program is None else os.fspath(program)
    return Options(timeout, path, python=_interpreter(python))


def _interpreter(python: Path | None) -> str | None:
    if python is None:
        return None
    from verifier.frontends.python.installation import interpreter

    return interpreter(os.fspath(python))


def _workers(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise usage_error(f"The number of jobs cannot be {jobs}.", "Give 1 or more.")
    return jobs or available_cores()
