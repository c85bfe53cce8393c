"""The inputs that an experiment tries: real cases, one for each branch, and random ones."""

import time
from collections.abc import Iterator
from itertools import count
from typing import Any

from verifier import budgets, limits
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.execution.child import Child
from verifier.execution.sampling import Constants, Sampler, branch_conditions
from verifier.harness.binding import copies_of, symbolic_values, variables_in
from verifier.kernel.goal import Goal
from verifier.kernel.self_composition import SelfComposition, single_run
from verifier.results.checks import Location
from verifier.terms import Term

Witness = dict[Term, Any]


class Points:
    def __init__(self, ctx: CheckContext, child: Child) -> None:
        self._ctx, self._child = ctx, child
        self._domains = t.all_of(
            admits(symbolic_values([each])[each.name])
            for each in ctx.harness.inputs
            if (admits := each.encoding.admits) and not each.is_column
        )
        """What a pattern demands of an input, beyond the ranges of its variables."""
        capacities = {each.length: each.capacity for each in ctx.harness.lists}
        self._lengths = {
            variable: capacities[each.name]
            for each in ctx.harness.inputs
            if each.name in capacities
            for variable in (
                *each.encoding.variables,
                *copies_of(each.encoding.variables, "'").values(),
            )
        }
        """The most that each list's length can be, in either run."""
        self._constants: Constants | None = None
        self._branches: list[Witness] | None = None
        self.promising: list[Witness] = []
        """Those that reached a new line, or were misread. Others are made by varying them."""
        self.row: Location | None = None
        """The row of the data that the latest point is taken from."""

    def each(self, factual: dict[Term, Term]) -> Iterator[Witness]:
        sampler, self.promising = self._sampler(factual), []

        def named(point: list[Any]) -> Witness:
            return dict(zip(sampler.variables, point, strict=True))

        for row, given in self._rows():
            self.row = row
            yield named(sampler.completed(given))
        self.row = None
        if self._branches is None:
            self._branches = list(self._branch_witnesses())
        yield from (named(sampler.completed(given)) for given in self._branches)
        while True:
            if self.promising and sampler.random.random() < 0.5:
                recent = self.promising[-sampler.random.choice((1, 4, len(self.promising))) :]
                chosen = list(sampler.random.choice(recent).values())
                yield named(sampler.varied(chosen, high_share=0.3))
            else:
                yield named(sampler.fresh_point())

    def shortened(self, witness: Witness) -> Witness:
        """A list can be only as long as it has inputs for."""
        lengths = ((v, witness[v], most) for v, most in self._lengths.items() if v in witness)
        return witness | {v: max(v.low, size % (most + 1)) for v, size, most in lengths}

    def is_in_domains(self, assignment: Witness) -> bool:
        fits = all(assignment.get(v, 0) <= most for v, most in self._lengths.items())
        return fits and bool(t.evaluate([self._domains], assignment)[0])

    def _rows(self) -> Iterator[tuple[Location, Witness]]:
        """Some rows of the data. For a check `over data`, all of them again and again."""
        ctx = self._ctx
        if ctx.spec.data is None:
            return
        from verifier.driver.data.cases import Cases

        cases = Cases(ctx, need_groups=False)
        numbers = range(len(cases.lines))
        for lap in count() if ctx.check.over_data else (0,):
            variables = cases.columns.keys() - (ctx.primed.keys() if lap else ())
            for n in numbers if ctx.check.over_data else numbers[: limits.CROSS_CHECKS // 2]:
                given = {variable: cases.columns[variable][n] for variable in variables}
                yield Location(cases.digest.path, cases.lines[n]), given

    def _sampler(self, factual: dict[Term, Term]) -> Sampler:
        ctx, harness = self._ctx, self._ctx.harness
        variables = (*variables_in(harness.inputs), *factual.values(), *ctx.primed.values())
        goal = Goal(variables, t.TRUE, t.TRUE, ctx.primed)
        goal = goal._replace(
            assumptions=t.and_(self._domains, t.Substitution(ctx.primed)(self._domains))
        )
        if ctx.first_run:
            comparable = SelfComposition(ctx.first_run, ctx.primed).comparable
            parts = (x for x in t.conjuncts(comparable) if {*t.variables_of([x])} <= {*variables})
            goal = goal._replace(assumptions=t.all_of(parts))
        if self._constants is None:
            spec, check = ctx.spec, ctx.check
            formulas = [*spec.assumptions, *(let.value for let in spec.lets), *check.of]
            formulas += filter(None, (check.unless, check.within, check.when))
            self._constants = Constants([*self._child.sources(), *(x.text for x in formulas)])
        sampler = Sampler(goal, harness.inputs, self._constants, factual)
        if self._domains is not t.TRUE:
            # Random strings seldom match a pattern, so the solver gives some that do.
            differ = (t.not_(t.eq(a, b)) for a, b in ctx.primed.items() if a.sort is t.STR)
            sampler.suggest(ctx.decide(goal._replace(violation=t.all_of(differ))).witness)
        return sampler

    def _branch_witnesses(self) -> Iterator[Witness]:
        """Inputs that together take each branch of the symbolic run, as far as time allows."""
        ctx, run, found = self._ctx, self._ctx.first_run, list[Witness]()
        deadline = ctx.share_of_time(budgets.BRANCH_COVERAGE)
        for condition in branch_conditions(run) if run else ():
            if run is None or len(found) >= limits.COVERED_BRANCHES or time.monotonic() > deadline:
                return
            if not {*t.variables_of((condition, run.admitted))} <= {*run.variables}:
                continue
            if not any(t.evaluate([condition], witness)[0] for witness in found[-20:]):
                answer = ctx.decide(single_run(run, condition), budgets.ONE_BRANCH)
                if answer.status == "sat":
                    found.append(answer.witness)
                    yield answer.witness
