"""Evaluates a goal on very many cases, without pairing every case of one run with all of the other.

For each value of the shared variables, each run is evaluated on its own high values. Only the
distinct results of the two runs are then paired.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any

from verifier.provers.problem import Problem
from verifier.terms import FLOAT, Op, Term, compile_terms, signbit

_SHARED, _FIRST, _SECOND, _BOTH = range(4)
_MOST_LISTED = 2**22
_STEPS_PER_CALL = 8
_STEPS_BETWEEN_REPORTS = 100_000


class Exhaustion:
    def __init__(self, problem: Problem, columns: Mapping[Term, Sequence[Any]]) -> None:
        self._formula, self._columns = problem.formula, columns
        self._side = dict.fromkeys(problem.primed, _FIRST)
        self._side |= dict.fromkeys(problem.primed.values(), _SECOND)
        self._sizes = [_STEPS_PER_CALL] * 4
        outputs: dict[Term, None] = {}
        for term in dict.fromkeys((*problem.nodes, self._formula)):
            side = self._side.get(term, _SHARED)
            for part in term.args:
                side |= self._side[part]
            self._side[term] = side
            self._sizes[side] += bool(term.args)
            outputs.update((part, None) for part in term.args if self._side[part] != side)
        outputs[self._formula] = None
        self._outputs = [term for term in outputs if term.op is not Op.CONST]
        self.steps = 0

    def _of(self, terms: Any, side: int) -> list[Term]:
        return [term for term in terms if self._side[term] == side]

    def _count(self, side: int) -> int:
        return math.prod(len(self._columns[v]) for v in self._of(self._columns, side))

    @cached_property
    def least_steps(self) -> int:
        """The cost if each run has only one result for each value of the shared variables."""
        runs = sum(self._count(side) * self._sizes[side] for side in (_FIRST, _SECOND))
        return self._count(_SHARED) * (self._sizes[_SHARED] + runs + self._sizes[_BOTH])

    @property
    def fits_in_memory(self) -> bool:
        widest = max(map(len, self._columns.values()))
        return max(widest, self._count(_FIRST), self._count(_SECOND)) <= _MOST_LISTED

    def _cases(self, side: int) -> Iterator[tuple[Any, ...]]:
        return product(*(self._columns[v] for v in self._of(self._columns, side)))

    def witnesses(self) -> Iterator[dict[Term, Any] | None]:
        """Yields a satisfying case if there is any, and None now and then to allow a stop."""
        shared, *own = (self._of(self._outputs, side) for side in (_SHARED, _FIRST, _SECOND))
        # A set takes 0.0 and -0.0 for one value, so the signs are part of a result.
        signs = [[signbit(term) for term in side if term.sort is FLOAT] for side in own]
        variables = [self._of(self._columns, side) for side in (_SHARED, _FIRST, _SECOND)]
        common = compile_terms(variables[0], shared)
        first, second = (
            compile_terms([*shared, *variables[n + 1]], [*own[n], *signs[n]]) for n in (0, 1)
        )
        holds = compile_terms([*shared, *own[0], *own[1]], [self._formula])
        firsts, seconds = list(self._cases(_FIRST)), list(self._cases(_SECOND))
        each, reported = self.least_steps // self._count(_SHARED), 0
        cut_a, cut_b = map(len, own)
        for low in self._cases(_SHARED):
            known = common(*low)
            results_a = {tuple(first(*known, *high)): high for high in firsts}
            results_b = {tuple(second(*known, *high)): high for high in seconds}
            self.steps += each - self._sizes[_BOTH]
            for a, high_a in results_a.items():
                for b, high_b in results_b.items():
                    if holds(*known, *a[:cut_a], *b[:cut_b])[0]:
                        names = (v for side in variables for v in side)
                        yield dict(zip(names, (*low, *high_a, *high_b), strict=True))
                self.steps += len(results_b) * self._sizes[_BOTH]
                if self.steps - reported > _STEPS_BETWEEN_REPORTS:
                    reported = self.steps
                    yield None
