"""Decides the cells of some rows of a flow map from one symbolic run."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from verifier import budgets
from verifier import terms as t
from verifier.driver.flows.context import FlowContext
from verifier.driver.flows.outline import Outline
from verifier.driver.options import Options
from verifier.driver.records import assumptions_of
from verifier.driver.two_runs import check_relation, shallow_run
from verifier.harness.runs import SymbolicRun
from verifier.kernel import properties
from verifier.kernel.goal import Confirm
from verifier.kernel.obligations import Decision, Obligation, Role
from verifier.kernel.relations import Equality
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import first_unrefuted, judge
from verifier.results.checks import Counterexample, Flow
from verifier.results.reasons import Vacuous
from verifier.results.values import Outcome
from verifier.search.survey import Outputs, survey
from verifier.terms import Assignment, Term

Cells = Mapping[int, Sequence[int]]
"""Some columns of some rows, by number."""


class Begun(NamedTuple):
    """The cell that is to blame if the worker has to be stopped."""

    row: int
    column: int


class Decided(NamedTuple):
    row: int
    column: int
    flow: Flow
    assumptions: tuple[str, ...]


def decide_cells(
    outline: Outline, cells: Callable[[], Cells], options: Options
) -> Iterator[Begun | Decided]:
    """Raises Exhausted if the program cannot be run on all inputs at once.

    It asks for its cells only after the work that all cells share.
    """
    ctx = FlowContext(outline.spec, outline.outputs, options)
    run = shallow_run(ctx).run
    side_conditions = (
        *properties.faults(run, ctx.replayer),
        properties.coverage(run, ctx.replayer),
    )
    covered = first_unrefuted(side_conditions, ctx.discharge) is None
    # Every cell observes exceptions, so one proof that there are none spares many.
    run = properties.without_exceptions(run, lambda goal: ctx.decide(goal, budgets.NO_EXCEPTIONS))
    outputs = Outputs(run)
    for row, columns in cells().items():
        ctx.focus(row)
        yield from _Row(ctx, run, row, columns).decide(outputs, covered=covered)


class _Row:
    def __init__(
        self, ctx: FlowContext, run: SymbolicRun, row: int, columns: Sequence[int]
    ) -> None:
        self.ctx, self.row = ctx, row
        self.pairs = pairs = SelfComposition(run, ctx.primed)
        self.open = {c: properties.violation(Equality(c), pairs, ctx.replayer) for c in columns}
        """The violation of each cell that is still to be decided."""
        self.obligations = properties.obligations_of(Equality(columns[0]), pairs, ctx.replayer)
        self.assumptions = assumptions_of(ctx.harness, run)
        self.two_groups: Decision | None = None
        """A pair that shows a flow also shows that the row is not vacuous."""

    def decide(self, outputs: Outputs, *, covered: bool) -> Iterator[Begun | Decided]:
        """A run that has not `covered` all inputs only yields pairs; other cells get own runs."""
        yield self._begin()
        stages = self.ctx.options.stages
        if stages is None or "search" in stages:
            yield from self._survey(outputs)
        while self.open:
            begun = self._begin()
            yield begun
            yield from self._decide(begun.column) if covered else self._check_alone(begun.column)

    def _begin(self) -> Begun:
        self.ctx.restart_clock()
        return Begun(self.row, next(iter(self.open)))

    def _differences(self) -> dict[int, Term]:
        differences = ((column, cell.goal.violation) for column, cell in self.open.items())
        return {column: term for column, term in differences if term is not t.FALSE}

    def _survey(self, outputs: Outputs) -> Iterator[Begun | Decided]:
        if differences := self._differences():
            goal = self.pairs.goal(t.any_of(differences.values()))
            deadline = self.ctx.share_of_time(budgets.SURVEY)
            for columns, witness, holds in survey(goal, outputs, list(differences), deadline):
                self.ctx.restart_clock()
                yield Begun(self.row, columns[0])
                yield from self._show(columns, witness, "search", holds)

    def _show(
        self,
        columns: list[int],
        witness: Assignment,
        stage: str | None,
        holds: Confirm | None = None,
    ) -> Iterator[Decided]:
        """Settles these cells with one small pair, if its replay bears them all out."""
        cells = [self.open[column] for column in columns]
        joint = cells[0]._replace(
            goal=self.pairs.goal(t.all_of(cell.goal.violation for cell in cells)),
            confirm=lambda assignment: all(cell.confirm(assignment) for cell in cells),
        )
        found = Decision("sat", stage, self.ctx.shrunk(joint, witness, holds))
        if joint.confirm(found.witness):
            pair = self.ctx.replayer.counterexample(self.pairs, found.witness)
            self.two_groups = found
            yield from (self._judge(column, found, pair) for column in columns)

    def _decide(self, column: int) -> Iterator[Decided]:
        found = self.ctx.discharge_cell(self.open[column])
        if found.status == "sat":
            yield from self._show(self._shown_by(found.witness, column), found.witness, found.stage)
        else:
            yield self._judge(column, found)

    def _shown_by(self, witness: dict[Term, Any], first: int) -> list[int]:
        differences = self._differences()
        differ = zip(differences, t.evaluate(list(differences.values()), witness), strict=True)
        others = (c for c, does in differ if does and c != first and self.open[c].confirm(witness))
        return [first, *sorted(others)]

    def _judge(self, column: int, found: Decision, pair: Counterexample | None = None) -> Decided:
        def discharge(obligation: Obligation) -> Decision:
            if obligation.role is Role.VIOLATION:
                return found
            if obligation is self.obligations.nonvacuity[0]:
                self.two_groups = self.two_groups or self.ctx.discharge(obligation)
                return self.two_groups
            return Decision("unknown", None, {}) if pair else self.ctx.discharge(obligation)

        verdict, stage, reason, _ = judge(
            self.obligations._replace(violation=self.open[column]), discharge
        )
        name, text = self.ctx.harness.high[0].family, reason and reason.text
        if reason and reason.kind is Vacuous.NOTHING_TO_COMPARE:
            text = f"the spec admits no two runs that differ in `{name}` alone"
        if pair:
            first, second = _observing(pair.outcome1, column), _observing(pair.outcome2, column)
            pair = replace(pair, outcome1=first, outcome2=second)
        return self._settle(column, Flow(name, self._output(column), verdict, stage, text, pair))

    def _check_alone(self, column: int) -> Iterator[Decided]:
        with self.ctx.observing(column):
            result = check_relation(self.ctx, Equality())
        self.assumptions = result.assumptions
        found = result.verdict, result.stage, result.reason, result.counterexample
        yield self._settle(column, Flow(result.high[0], self._output(column), *found))

    def _output(self, column: int) -> str:
        return self.ctx.check.of[column].text

    def _settle(self, column: int, flow: Flow) -> Decided:
        del self.open[column]
        return Decided(self.row, column, flow, self.assumptions)


def _observing(outcome: Outcome, column: int) -> Outcome:
    return replace(outcome, observed=outcome.observed[column : column + 1])
