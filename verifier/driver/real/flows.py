"""Confirms, cross-checks and completes a flow map with real calls."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from verifier import budgets, ir, limits
from verifier.driver.check import undecided
from verifier.driver.flows.context import FlowContext
from verifier.driver.flows.outline import Outline
from verifier.driver.options import Options
from verifier.driver.real.experiment import Experiment, Unsteady
from verifier.driver.real.stubs import located, refusal_text, stub_context, with_hint
from verifier.driver.records import assumptions_of, setup_of
from verifier.execution.child import CannotRun, Child
from verifier.kernel.verdict import judge_real_runs
from verifier.results.checks import Counterexample, Flow, FlowMap
from verifier.results.values import Outcome
from verifier.spec.model import Check, Formula, Spec
from verifier.symex.core.signals import Exhausted
from verifier.syntax import InputError


def map_for_real(
    spec: Spec,
    outline: Outline | None,
    flows: FlowMap | None,
    refusal: InputError | None,
    options: Options,
) -> Iterator[FlowMap | None]:
    """Yields None after each cell or row, which restarts the clock, and then the map."""
    outputs = outline.outputs if outline else _outputs_of(spec)
    check = Check("flows", "noninterference", spec.program.span, "", outputs)
    blank = undecided(spec, check, "")
    if outline and (target := outline.blank.target):
        texts = [source.text for source in target.sources[1:]]
        setup = setup_of(spec, texts, replaced=outline.replaced)
        blank = replace(blank, target=target, setup=setup)
    else:
        assert refusal is not None
        blank = located(blank, spec, options, refusal)
    with Child(blank, options.python, time.monotonic() + options.timeout) as child:
        try:
            if outline:
                ctx = FlowContext(outline.spec, outputs, options)
            else:
                whole = spec._replace(rest_is_low=spec.program.span)
                ctx = stub_context(whole, options, child, lambda s, o: FlowContext(s, outputs, o))
        except (CannotRun, InputError) as problem:
            assert refusal is not None
            why = problem.diagnostics[0].message if isinstance(problem, InputError) else problem
            raise with_hint(refusal, f"--execute cannot help here: {why}.") from None
        if flows is None:
            assert refusal is not None
            flows = replace(_undecided_map(ctx, refusal_text(refusal)), target=blank.target)
        elif any(flow.verdict == "proved" for flow in flows.flows):
            try:
                ctx.run_for_its_shape()
            except (Exhausted, InputError, RecursionError):
                ctx.first_run = None
        yield from _Examination(Experiment(ctx, child, reads=refusal is None), flows).run(ctx)


def _outputs_of(spec: Spec) -> tuple[Formula, ...]:
    observed = {formula.text: formula for check in spec.checks for formula in check.of}
    return tuple(observed.values()) or (Formula(ir.Name(spec.program.span, "result"), "result"),)


def _undecided_map(ctx: FlowContext, reason: str) -> FlowMap:
    inputs = tuple(dict.fromkeys(each.family for each in ctx.harness.inputs))
    outputs = tuple(formula.text for formula in ctx.check.of)
    cells = tuple(Flow(i, o, "unknown", reason=reason) for i in inputs for o in outputs)
    return FlowMap(ctx.spec.source.path, inputs, outputs, cells, assumptions_of(ctx.harness))


class _Examination:
    def __init__(self, experiment: Experiment, flows: FlowMap) -> None:
        self.experiment, self.flows, self.cells = experiment, flows, list(flows.flows)
        self.width = len(flows.outputs)
        self.confirmed: set[int] = set()

    def run(self, ctx: FlowContext) -> Iterator[FlowMap | None]:
        experiment = self.experiment
        for row in range(len(self.flows.inputs)):
            yield None
            ctx.focus(row)
            ctx.restart_clock()
            experiment.child.stop()
            experiment.child.deadline = ctx.deadline
            try:
                self._confirm(row)
                self._search(row)
            except (CannotRun, Exhausted) as problem:
                experiment.doubt = f"the real function cannot settle it: {problem}"
                if not isinstance(problem, Unsteady):
                    break
        if judgement := judge_real_runs(has_pair=False, doubt=experiment.doubt):
            for at in set(range(len(self.cells))) - self.confirmed:
                name, output = self.cells[at].input, self.cells[at].output
                self.cells[at] = Flow(name, output, judgement.verdict, reason=experiment.doubt)
        yield replace(self.flows, flows=tuple(self.cells), executed=experiment.agreed)

    def _confirm(self, row: int) -> None:
        for column in range(self.width):
            at = row * self.width + column
            if pair := self.cells[at].counterexample:
                gaps = self.experiment.confirms(pair).gaps
                if gaps and gaps[column]:
                    self.confirmed.add(at)
                elif not self.experiment.doubt:
                    self.experiment.doubt = "the real function does not bear out a pair"

    def _search(self, row: int) -> None:
        start, rows = row * self.width, len(self.flows.inputs)
        left = [column for column in range(self.width) if start + column not in self.confirmed]
        is_open = any(self.cells[start + column].verdict == "unknown" for column in left)
        most = (limits.REAL_PAIRS if is_open else limits.CROSS_CHECKS) // rows
        for witness, real in self.experiment.pairs(most, budgets.REAL_ROW) if left else ():
            for column in [column for column in left if real.gaps and real.gaps[column]]:
                pair = self.experiment.counterexample(witness, partial(_differs, column))
                if judgement := judge_real_runs(has_pair=pair is not None, doubt=None):
                    assert pair is not None
                    name, output = self.flows.inputs[row], self.flows.outputs[column]
                    found = judgement.verdict, judgement.stage, None, _of_column(pair, column)
                    self.cells[start + column] = Flow(name, output, *found)
                    self.confirmed.add(start + column)
                    left.remove(column)
            if not left:
                return


def _differs(column: int, gaps: Sequence[Fraction | float]) -> bool:
    return bool(gaps[column])


def _of_column(pair: Counterexample, column: int) -> Counterexample:
    def narrowed(outcome: Outcome) -> Outcome:
        return replace(outcome, observed=outcome.observed[column : column + 1])

    return replace(pair, outcome1=narrowed(pair.outcome1), outcome2=narrowed(pair.outcome2))
