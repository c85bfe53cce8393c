"""Tries each row's person in every group, by the terms where they reach and else by replays."""

import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import permutations
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.counting.budget import GaveUp
from verifier.counting.rows import Group, constants, in_each_pair, lacking, on_each_row
from verifier.driver.context import CheckContext
from verifier.driver.data.cases import Cases
from verifier.harness.runs import ConcreteRun, SymbolicRun
from verifier.kernel.obligations import Decision, Obligation
from verifier.kernel.properties import faults, violation
from verifier.kernel.relations import distance, gap_between, relation_of
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import first_unrefuted
from verifier.terms import Term

Inputs = dict[Term, Any]
INFINITE = -1


class RowFinding(NamedTuple):
    admitted: bool
    affected: bool
    """Whether some pair of groups breaks the check."""
    gap: Fraction | int = 0
    """For a gap check, the largest between two groups, or `INFINITE`."""


class Scan:
    def __init__(self, ctx: CheckContext, run: SymbolicRun, cases: Cases) -> None:
        self.ctx, self.run, self.cases = ctx, run, cases
        self.assumed: dict[str, None] = {}
        """What the replays that stood in for the terms have assumed."""
        self.pairs = SelfComposition(run, ctx.primed)
        self.violation = violation(relation_of(ctx.replayer), self.pairs, ctx.replayer)
        # With `holding`, a row's own group is the factual one.
        self._columns = cases.columns | {copy: cases.columns[v] for v, copy in run.factual.items()}
        lost = t.any_of((t.and_(run.stuck, t.not_(run.exempt)), *(x.condition for x in run.faults)))
        self.needs_replay = t.and_(run.admitted, lost)

    def evaluate(self, roots: Sequence[Term]) -> Iterator[list[Any]]:
        return on_each_row(roots, self._columns, len(self.cases.lines), self._report)

    def _report(self, done: int) -> None:
        if time.monotonic() > self.ctx.deadline:
            raise GaveUp(f"time ran out after {done:,} rows; try a longer --timeout")
        self.ctx.on_rows(done, len(self.cases.lines))

    def inputs(self, row: int, first: Group | None = None, second: Group | None = None) -> Inputs:
        """An assignment for both runs. A run without a given group is in the row's own."""
        own = self.cases.row(row, self.run.variables)
        own |= {copy: own[v] for v, copy in self.run.factual.items()}
        primed = {copy: (second or own)[v] for v, copy in self.ctx.primed.items()}
        return {**own, **(first or {}), **primed}

    def replay(self, row: int, group: Group | None = None) -> ConcreteRun:
        self._report(row)
        inputs = self.inputs(row, group)
        one = self.ctx.replayer.one(self.run, inputs)
        if one is None:
            raise GaveUp(f"the run on row {self.cases.lines[row]} was not followed to its end")
        if one.admitted and one.faults and not one.exempt:
            failing = [x for x in faults(self.run, self.ctx.replayer) if x.confirm(inputs)]
            first_unrefuted(failing, lambda _: Decision("sat", None, inputs))
            raise GaveUp(f"an expression of the spec raises on row {self.cases.lines[row]}")
        return one

    def deciding_replay(self, row: int, group: Group | None = None) -> ConcreteRun:
        """A replay that stands in for the terms, so it may not rest on one clock or one draw."""
        one = self.replay(row, group)
        if self.ctx.check.over_data and (unlisted := one.ambient.keys() - self.cases.named):
            raise lacking(min(unlisted))
        self.assumed |= dict.fromkeys(each.value for each in one.assumptions)
        return one

    def findings(self, groups: Sequence[Group]) -> Iterator[RowFinding]:
        pairs, run, is_gap = self.pairs, self.run, self.ctx.check.kind == "gap"
        goal, zero = self.violation.goal, t.constant(t.REAL, 0)
        in_group = [t.Substitution(constants(group)) for group in groups]
        admitted = t.any_of(each(run.admitted) for each in in_group)
        # A pair on which `relation` or `when` fails is replayed too, which reports the mistake.
        lost = t.and_(goal.assumptions, run.pair.fails)
        roots = [goal.formula, lost, zero]
        if is_gap:
            finite = pairs.both(t.all_of((run.returns, *(x.finite for x in run.amounts))))
            roots[2] = t.ite(
                t.and_(goal.assumptions, pairs.both(run.returns)), distance(pairs), zero
            )
            roots[1] = t.or_(lost, t.and_(goal.formula, t.not_(finite)))
        columns = zip(
            *(terms for _, _, terms in in_each_pair(roots, pairs.primed, groups)), strict=True
        )
        broken, doubtful, gaps = [list(dict.fromkeys(column)) for column in columns] or [[], [], []]
        needs_replay = t.any_of((*(each(self.needs_replay) for each in in_group), *doubtful))
        values = self.evaluate([needs_replay, admitted, t.any_of(broken), *gaps])
        for row, (replayed, is_admitted, affected, *sizes) in enumerate(values):
            if replayed:
                yield self._by_replay(row, groups, is_gap)
            else:
                yield RowFinding(is_admitted, affected, max(sizes, default=0))

    def _by_replay(self, row: int, groups: Sequence[Group], is_gap: bool) -> RowFinding:
        runs = [self.deciding_replay(row, group) for group in groups]
        points = [self.inputs(row, *pair) for pair in permutations(groups, 2)]
        before, affected = self.ctx.replayer.unfinished, any(map(self.violation.confirm, points))
        gaps = [self.gap_at(point) for point in points] if is_gap else [0]
        if self.ctx.replayer.unfinished > before:
            raise GaveUp(
                f"the check's expressions were not followed on row {self.cases.lines[row]}"
            )
        gap = INFINITE if INFINITE in gaps else max(gaps, default=0)
        return RowFinding(any(x.admitted for x in runs), affected, gap)

    def gap_at(self, inputs: Inputs) -> Fraction | int:
        runs = self.ctx.replayer.pair(self.pairs, inputs)
        gap = gap_between(*runs) if runs else 0
        return INFINITE if gap is None else gap

    def witness(self, wanted: Obligation, row: int, groups: Sequence[Group]) -> Inputs | None:
        """A pair that meets the obligation, with the row's own group in it if that can be."""
        own = [None] if self.cases.has_groups else []
        pairs = [*((a, b) for a in own for b in groups), *((b, a) for a in own for b in groups)]
        points = (self.inputs(row, *pair) for pair in (*pairs, *permutations(groups, 2)))
        return next(filter(wanted.confirm, points), None)
