"""Decides the cells of a flow map, a few rows in each worker."""

from collections.abc import Iterator
from dataclasses import replace

from verifier import budgets
from verifier.driver.flows.outline import Outline, outline_of
from verifier.driver.flows.rows import Begun, Cells, Decided, decide_cells
from verifier.driver.options import Options
from verifier.frontends import prepare_parser
from verifier.results.checks import Flow, FlowMap
from verifier.smt import load_solver
from verifier.spec.model import Spec
from verifier.symex.core.signals import Exhausted
from verifier.syntax import InputError
from verifier.workers import worker
from verifier.workers.checks import OnProgress
from verifier.workers.faults import is_python, suggesting_execution
from verifier.workers.pool import Ended, Pool, Sent, Task
from verifier.workers.single import run_alone

# What a worker did before can change which pair it finds, so the batches must not depend on the
# number of jobs. Where workers cannot fork, each batch runs the program symbolically again.
_BATCHES = 12


def map_flows(spec: Spec, options: Options, jobs: int | None, on_progress: OnProgress) -> FlowMap:
    prepare_parser(options.program or spec.program.name)
    patient = options._replace(timeout=max(options.timeout, budgets.LEAST_OUTLINE_SECONDS))
    file, executes = spec.source.path, options.execute and is_python(spec, options)
    outline = flows = refusal = None
    try:
        [outline] = run_alone(Task(_outline, (spec, patient), patient.timeout, file=file))
        load_solver()
        with Pool(jobs) as pool:
            flows = _Mapping(pool, outline, options).run(on_progress)
    except InputError as error:
        is_mistake = outline and error.diagnostics[0].file == file
        if not executes or is_mistake or error.diagnostics[0].internal:
            raise
        refusal = error
    if executes:
        from verifier.driver.real.flows import map_for_real

        arguments = (spec, outline, flows, refusal, patient)
        *_, flows = run_alone(Task(map_for_real, arguments, patient.timeout, True, file))
    assert flows is not None
    return flows


def _outline(spec: Spec, options: Options) -> Outline:
    with suggesting_execution(is_python(spec, options) and not options.execute):
        return outline_of(spec, options)


class _Mapping:
    def __init__(self, pool: Pool, outline: Outline, options: Options) -> None:
        self.pool, self.outline, self.options = pool, outline, options
        self.batches: dict[int, Cells] = {}
        self.begun: dict[int, Begun] = {}
        self.decided: dict[tuple[int, int], Decided] = {}

    def run(self, on_progress: OnProgress) -> FlowMap:
        blank = self.outline.blank
        rows, columns = range(len(blank.inputs)), range(len(blank.outputs))
        for batch in range(_BATCHES):
            self._submit(dict.fromkeys(rows[batch::_BATCHES], columns))
        total = len(rows) * len(columns)
        for event in self.pool.events(lambda: on_progress(len(self.decided), total)):
            self._handle(event)
        on_progress(total, total)
        cells = [self.decided[row, column] for row in rows for column in columns]
        assumptions = (text for cell in cells for text in cell.assumptions)
        return replace(
            blank,
            flows=tuple(cell.flow for cell in cells),
            assumptions=tuple(dict.fromkeys((*blank.assumptions, *assumptions))),
        )

    def _undecided(self, cells: Cells) -> Cells:
        left = {row: [c for c in cells[row] if (row, c) not in self.decided] for row in cells}
        return {row: columns for row, columns in left.items() if columns}

    def _submit(self, cells: Cells) -> None:
        if cells := self._undecided(cells):
            arguments = (self.outline, cells, self.options)
            file = self.outline.blank.spec
            task = Task(_work, arguments, self.options.timeout, True, file, group=file)
            self.batches[self.pool.submit(task)] = cells

    def _handle(self, event: Sent | Ended) -> None:
        if isinstance(event, Ended):
            if event.errors:
                raise InputError(*event.errors)
            if event.stopped:
                self._recover(event.task, event.stopped)
        elif isinstance(event.value, Begun):
            self.begun[event.task] = event.value
        elif isinstance(event.value, Decided):
            self.decided[event.value.row, event.value.column] = event.value
        else:
            self._recover(event.task, event.value)

    def _recover(self, task: int, reason: str) -> None:
        """Gives up the cell at which a worker stopped, or all its cells if it began none."""
        cells, blank = self.batches.pop(task, {}), self.outline.blank
        begun = self.begun.get(task)
        lost = self._undecided({begun.row: [begun.column]} if begun else cells)
        for row, columns in lost.items():
            for column in columns:
                flow = Flow(blank.inputs[row], blank.outputs[column], "unknown", reason=reason)
                self.decided[row, column] = Decided(row, column, flow, ())
        self._submit(cells)


def _work(outline: Outline, cells: Cells, options: Options) -> Iterator[Begun | Decided | str]:
    """Decides cells in a worker. If it has to give up, its last message is the reason."""

    def after_branching() -> Cells:
        args = worker.branch()
        return args[1] if args else cells

    try:
        with suggesting_execution(is_python(outline.spec, options) and not options.execute):
            yield from decide_cells(outline, after_branching, options)
    except Exhausted as exhausted:
        yield str(exhausted)
