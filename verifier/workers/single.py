"""Runs `verifier run` in a worker, for its deep stack and its limits."""

from collections.abc import Callable, Iterator
from typing import Any

from verifier.driver.concrete import run_lines
from verifier.driver.options import Options
from verifier.frontends import prepare_parser
from verifier.results.values import Outcome
from verifier.spec.parser import parse_spec
from verifier.syntax import Diagnostic, InputError, SourceFile
from verifier.workers.pool import Pool, Sent, Task


def outcomes(
    spec: SourceFile, inputs: SourceFile, options: Options, on_warning: Callable[[str], None]
) -> Iterator[Outcome | Diagnostic]:
    """An item for each case. Any warnings come before the first."""
    prepare_parser(options.program or parse_spec(spec).program.name)
    args = (spec, inputs, options)
    task = Task(_run_lines, args, options.timeout, restart_clock=True, file=spec.path)

    def items() -> Iterator[Outcome | Diagnostic]:
        for item in run_alone(task):
            if isinstance(item, str):
                on_warning(item)
            else:
                yield item

    return items()


def _run_lines(
    spec: SourceFile, inputs: SourceFile, options: Options
) -> Iterator[Outcome | Diagnostic | str]:
    warnings: list[str] = []
    for item in run_lines(parse_spec(spec), inputs, options, warnings):
        yield from (*warnings, item)
        warnings.clear()


def run_alone(task: Task) -> Iterator[Any]:
    """Yields what the task sends, and raises `InputError` if it does not finish."""
    with Pool(1) as pool:
        pool.submit(task)
        for event in pool.events():
            if isinstance(event, Sent):
                yield event.value
            elif event.errors:
                raise InputError(*event.errors)
            elif event.stopped:
                message = "The work could not be finished."
                raise InputError(Diagnostic(task.file, 0, 0, message, event.stopped))
