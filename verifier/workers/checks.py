"""Decides many checks, each in a worker of its own."""

import contextlib
import importlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

from verifier.driver.options import Options
from verifier.frontends import prepare_parser
from verifier.results.checks import CheckResult, Report
from verifier.spec.model import PAIR_KINDS, Check
from verifier.workers import worker
from verifier.workers.faults import debugging, is_python, suggesting_execution
from verifier.workers.pool import Ended, Pool, Sent, Task, start_method
from verifier.workers.selection import Selected, Selection

OnProgress = Callable[[int, int], None]
"""Is called several times a second with the number of tasks done and the total."""


class _RowsDone(NamedTuple):
    done: int
    total: int


def run_checks(
    selection: Selection,
    options: Options,
    *,
    jobs: int,
    thorough: bool,
    on_progress: OnProgress,
    on_rows: OnProgress = lambda done, total: None,
) -> Report:
    """Runs the checks. Results keep the order of the specs, whatever the number of jobs."""
    latest: dict[int, CheckResult] = {}
    ends: dict[int, Ended] = {}
    shared = len(selection.checks) > jobs and start_method() == "fork"
    for program in {options.program or spec.program.name for spec, _ in selection.checks}:
        prepare_parser(program)
    if shared:
        _load_engine(selection)
    with Pool(jobs) as pool:
        for selected in selection.checks:
            args, file = (selected, options, thorough), selected.spec.source.path
            group = (file, selected.check.start_key) if shared else None
            pool.submit(Task(_decide, args, options.timeout, thorough, file, group))
        for event in pool.events(lambda: on_progress(len(ends), len(selection.checks))):
            if isinstance(event, Sent) and isinstance(event.value, _RowsDone):
                on_rows(*event.value)
            elif isinstance(event, Sent):
                latest[event.task] = event.value
            else:
                ends[event.task] = event
    results, errors = [], list(selection.errors)
    for number, (spec, check) in enumerate(selection.checks):
        end = ends[number]
        errors += end.errors
        if number in latest:
            results.append(latest[number])
        elif end.stopped:
            from verifier.driver.check import undecided

            results.append(undecided(spec, check, end.stopped))
    return Report(tuple(results), tuple(dict.fromkeys(errors)), selection.skipped)


def _load_engine(selection: Selection) -> None:
    """Imports the solver and the interpreter once, so that forked workers share them."""
    from verifier.smt import load_solver

    importlib.import_module("verifier.driver.check")
    importlib.import_module("verifier.explain")
    load_solver()
    if any(check.kind in ("spread", "parity") for _, check in selection.checks):
        importlib.import_module("verifier.driver.measures.spread")
        importlib.import_module("verifier.driver.measures.parity")


def _decide(selected: Selected, options: Options, thorough: bool) -> Iterator[CheckResult]:
    """Decides one check. Yields the verdict first, so that a slow explanation cannot lose it."""
    from verifier.driver.check import run_check
    from verifier.driver.context import CheckContext

    spec, check = selected
    contexts: list[CheckContext] = []

    def keep(ctx: CheckContext) -> None:
        contexts[:] = [ctx]
        ctx.on_rows = lambda done, total: worker.notify(_RowsDone(done, total))

    def branch() -> Check:
        args = worker.branch()
        return args[0].check if args else check

    if options.execute and is_python(spec, options):
        from verifier.driver.real.checks import run_check_for_real

        result = run_check_for_real(spec, check, options, keep)
    else:
        with suggesting_execution(is_python(spec, options) and check.kind in PAIR_KINDS):
            result = run_check(spec, check, options, keep, branch)
    yield result
    if result.counterexample and contexts:
        from verifier.explain import explain

        # The verdict stands without an explanation, so a fault here must not fail the check.
        with contextlib.suppress(*(() if debugging() else (Exception,))):
            yield from explain(contexts[0], result, thorough=thorough)
