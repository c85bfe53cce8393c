"""Runs `verifier init` in a worker, and keeps the last spec that it got to."""

from verifier.driver.options import Options
from verifier.frontends import prepare_parser
from verifier.starter.drafting import starter_specs
from verifier.starter.program import Request
from verifier.syntax import Diagnostic, InputError
from verifier.workers.faults import debugging
from verifier.workers.pool import Pool, Sent, Task

_LIMIT = "the work ran out of time or memory."


def starter_spec(request: Request) -> str:
    prepare_parser(request.program)
    text, stopped = _last_spec(request)
    if text is None:
        text, _ = _last_spec(request._replace(outline_only=True))
    if text is None:
        raise InputError(
            Diagnostic(request.program, 0, 0, "The work could not be finished.", stopped)
        )
    return f"# The guesses below were not all tried: {stopped}\n\n{text}" if stopped else text


def _last_spec(request: Request) -> tuple[str | None, str]:
    """The spec, if there is one, and why the work ended early."""
    text, stopped = None, ""
    with Pool(1) as pool:
        pool.submit(Task(starter_specs, (request,), Options().timeout, file=request.program))
        for event in pool.events():
            if isinstance(event, Sent):
                text = event.value
            elif event.errors and (text is None or not event.errors[0].internal or debugging()):
                raise InputError(*event.errors)
            elif event.errors or event.stopped:
                stopped = event.errors[0].message if event.errors else _LIMIT
    return text, " ".join(stopped.split())
