"""Deciding the cells of some rows of a flow map from one symbolic run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, cast

from verifier import terms as t
from verifier.driver.context import NO_TWO_GROUPS
from verifier.driver.flows.chart import Chart
from verifier.driver.flows.outline import Outline
from verifier.driver.flows.survey import survey
from verifier.driver.noninterference import check_noninterference, shallow_run
from verifier.driver.options import Options
from verifier.driver.portfolio import decide
from verifier.driver.records import assumptions_of
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.kernel.self_composition import SelfComposition, single_run
from verifier.results.checks import Counterexample, Flow, Verdict
from verifier.results.values import Outcome
from verifier.search.shrinking import shrink
from verifier.symex.outcome_encoding import Shape, terms_of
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


def decide_cells(outline: Outline, cells: Cells, options: Options) -> Iterator[Begun | Decided]:
    """Raises Exhausted if the program cannot be run on all inputs at once."""
    chart = Chart(outline.spec, outline.outputs, options)
    run = shallow_run(chart)
    doubt = chart.doubt_about_spec(run)
    covered = chart.dead_end(run) is None
    run = _without_impossible_exceptions(chart, run)
    for row, columns in cells.items():
        chart.focus(row)
        yield from _Row(chart, run, row, columns).decide(shared=covered and not doubt)


def _without_impossible_exceptions(chart: Chart, run: SymbolicRun) -> SymbolicRun:
    """Every cell observes exceptions, so one proof that there are none spares many."""
    raising = chart.decide(single_run(run, t.not_(run.returns)), lambda _: True, 0.1)
    return run._replace(exception=t.constant(t.STR, "")) if raising.status == "unsat" else run


class _Row:
    def __init__(self, chart: Chart, run: SymbolicRun, row: int, columns: Sequence[int]) -> None:
        self.chart, self.run, self.row = chart, run, row
        self.pairs = SelfComposition(run, chart.primed)
        nothing: Shape = {}
        shapes = run.shapes or (nothing,) * len(chart.check.of)  # There are none if all runs raise.
        self.goals = {c: self.pairs.interference(terms_of(shapes[c])) for c in columns}
        """Those of the cells that are still to be decided."""
        self.assumptions = assumptions_of(chart.harness, (each.value for each in run.assumptions))
        self.has_flow = False

    def decide(self, *, shared: bool) -> Iterator[Begun | Decided]:
        """Unless the run is `shared`, it does not cover all inputs and can only yield pairs."""
        yield self._begin()
        stages = self.chart.options.stages
        if stages is None or "search" in stages:
            yield from self._survey()
        while self.goals:
            begun = self._begin()
            yield begun
            yield from self._decide(begun.column) if shared else self._check_alone(begun.column)

    def _begin(self) -> Begun:
        self.chart.restart_clock()
        return Begun(self.row, next(iter(self.goals)))

    def _differences(self) -> dict[int, Term]:
        return {
            c: goal.violation for c, goal in self.goals.items() if goal.violation is not t.FALSE
        }

    def _joint(self, columns: Sequence[int], wanted: Term) -> Goal:
        return self.goals[columns[0]]._replace(violation=wanted)

    def _survey(self) -> Iterator[Begun | Decided]:
        if differences := self._differences():
            goal = self._joint(list(differences), t.any_of(differences.values()))
            for columns, witness in survey(goal, differences, self.chart.share_of_time(0.5)):
                self.chart.restart_clock()
                yield Begun(self.row, columns[0])
                yield from self._show(columns, witness, "search")

    def _changed(self, assignment: Assignment) -> set[int]:
        """The outputs that differ when a pair is replayed."""
        runs = self.chart.comparable_runs(self.run, assignment)
        if runs is None or runs[0].seen == runs[1].seen:
            return set()
        if runs[0].outcome.raises or runs[1].outcome.raises:
            return set(self.goals)
        # What is seen of a run that returns ends with the value of each output.
        first, second = (
            cast(tuple[object, ...], each.seen)[-len(self.chart.check.of) :] for each in runs
        )
        return {column for column in self.goals if first[column] != second[column]}

    def _show(self, columns: list[int], witness: dict[Term, Any], stage: str) -> Iterator[Decided]:
        """Settles these cells with one small pair, if its replay bears them out."""
        goal = self._joint(columns, t.all_of(self.goals[column].violation for column in columns))

        def confirm(assignment: Assignment) -> bool:
            return self._changed(assignment).issuperset(columns)

        small = shrink(goal, witness, confirm, self.chart.share_of_time(0.5))
        if confirm(small):
            pair, self.has_flow = self.chart.pair(self.run, small), True
            for column in columns:
                shown = replace(
                    pair,
                    outcome1=_observing(pair.outcome1, column),
                    outcome2=_observing(pair.outcome2, column),
                )
                yield self._settle(column, "violated", stage, counterexample=shown)

    def _decide(self, column: int) -> Iterator[Decided]:
        chart = self.chart
        found = decide(
            self.goals[column],
            lambda assignment: column in self._changed(assignment),
            chart.share_of_time(0.9),
            chart.options.stages,
        )
        if found.status == "sat":
            differences = self._differences()
            differ = dict(
                zip(differences, t.evaluate(list(differences.values()), found.witness), strict=True)
            )
            others = (
                c for c in sorted(self._changed(found.witness)) if c != column and differ.get(c)
            )
            yield from self._show([column, *others], found.witness, found.stage or "")
        elif found.status == "unknown":
            yield self._settle(column, "unknown", reason=found.reason)
        elif not self.has_flow and self._vacuity:
            yield self._settle(column, self._vacuity[0], reason=self._vacuity[1])
        else:
            yield self._settle(column, "proved", found.stage)

    @cached_property
    def _vacuity(self) -> tuple[Verdict, str] | None:
        obstacle = self.chart.vacuity(self.pairs)
        if obstacle and obstacle[1] == NO_TWO_GROUPS:
            name = self.chart.harness.high[0].name
            return "vacuous", f"the spec admits no two runs that differ in `{name}` alone"
        return obstacle

    def _check_alone(self, column: int) -> Iterator[Decided]:
        chart = self.chart
        with chart.observing(column):
            result = check_noninterference(chart)
        self.assumptions = result.assumptions
        yield self._settle(
            column, result.verdict, result.stage, result.reason, result.counterexample
        )

    def _settle(
        self,
        column: int,
        verdict: Verdict,
        stage: str | None = None,
        reason: str | None = None,
        counterexample: Counterexample | None = None,
    ) -> Decided:
        del self.goals[column]
        names = self.chart.harness.high[0].name, self.chart.check.of[column].text
        flow = Flow(*names, verdict, stage, reason, counterexample)
        return Decided(self.row, column, flow, self.assumptions)


def _observing(outcome: Outcome, column: int) -> Outcome:
    return replace(outcome, observed=outcome.observed[column : column + 1])
