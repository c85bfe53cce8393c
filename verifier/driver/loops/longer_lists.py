"""Looks for a pair among ever longer lists, where an input's length has no small bound."""

from collections.abc import Iterable
from typing import Any

from verifier import limits
from verifier.driver.context import CheckContext
from verifier.driver.loops.trials import Trials
from verifier.driver.two_runs import shallow_run
from verifier.driver.unrolled import check_unrolled
from verifier.harness.lists import EVERY_LENGTH
from verifier.kernel.relations import Relation
from verifier.results.checks import CheckResult
from verifier.symex.core.signals import Exhausted
from verifier.syntax import InputError
from verifier.terms import Term


class LongerLists:
    def __init__(self, ctx: CheckContext, relation: Relation) -> None:
        self._ctx, self._relation = ctx, relation
        lists = [each for each in ctx.harness.lists if each.is_open]
        self._families = {each.family for each in lists}
        names = {each.length for each in lists}
        lengths = [x.encoding.variables[0] for x in ctx.harness.inputs if x.name in names]
        self._lengths = lengths, [ctx.primed.get(x, x) for x in lengths]
        """The variables of the lengths, in each of the two runs."""
        self._waiting = list(limits.LIST_CAPACITIES)
        ends = [each.lengths.most for each in lists]
        if ends and None not in ends:
            longest = max(filter(None, ends))
            self._waiting = [size for size in self._waiting if size < longest // 2] + [longest]
        self.tried = min((each.capacity for each in lists), default=0)
        """The greatest length up to which a search has ended."""

    def learn(self, leads: Iterable[dict[Term, Any]]) -> None:
        """The lengths that stood in the way of a proof are worth a try."""
        for lead in leads:
            for run in self._lengths:
                size = max((lead.get(variable, 0) for variable in run), default=0) + 1
                is_new = size > self.tried and size not in self._waiting[:1]
                if is_new and limits.LIST_CAPACITIES[1] < size <= limits.LONGEST_LIST:
                    self._waiting.insert(0, size)

    def attempt(self, share: float) -> CheckResult | None:
        """If it gives a result, the context keeps the longer lists."""
        ctx, before = self._ctx, self._ctx.harness.capacities
        if not self._waiting:
            return None
        size, result = self._waiting.pop(0), None
        try:
            with ctx.limited(share):
                ctx.resize(dict.fromkeys(self._families, size))
                result = self._decide(size)
        except (Exhausted, InputError):
            self._waiting = [other for other in self._waiting if other < size]
        if result is None:
            ctx.resize(before)
        return result

    def _decide(self, size: int) -> CheckResult | None:
        ctx = self._ctx
        shallow = shallow_run(ctx, more_rounds=size)
        if not ctx.harness.has_open_lists:
            result = check_unrolled(ctx, self._relation, shallow.run).result
            return None if result.verdict == "unknown" else result
        found = Trials(ctx, self._relation, shallow.run).shallow_pair(
            0.8, may_shorten=size > EVERY_LENGTH
        )
        self.tried = max(self.tried, size)
        return found
