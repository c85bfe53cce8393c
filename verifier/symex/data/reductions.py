"""Recognises the changes to a number that give the same result in any order."""

from collections.abc import Sequence

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import Havocked, Value, term_of, type_of
from verifier.terms import FALSE, TRUE, Op, Term

_OTHER = "other"
_MOST_TESTS = 12


class Reductions:
    """Variables for the running values of a loop, and what its rounds make of them."""

    def __init__(self, m: Machine) -> None:
        self._m = m
        self._variables: set[Term] = set()
        self._occur: dict[Term, bool] = {}

    def variable(self, sort: t.Sort) -> Term:
        self._m.clock += 1
        made = t.placeholder(f"running value {self._m.clock}", sort)
        self._variables.add(made)
        self._occur.clear()
        return made

    def occur_in(self, root: Term) -> bool:
        for term in t.walk((root,), stop=self._occur):
            if term not in self._occur:
                self._occur[term] = term in self._variables or any(map(self._occur.get, term.args))
        return self._occur[root]

    def commute(self, start: Term, results: Sequence[Value]) -> bool:
        """Whether each result is `start`, or combines it with another value by one operation."""
        if any(isinstance(x, Havocked) or type_of(x) is not type_of(start) for x in results):
            return False
        found = {name for x in results for name in self._operations(start, term_of(x), _MOST_TESTS)}
        return len(found) <= 1 and _OTHER not in found

    def _operations(self, start: Term, result: Term, tests: int) -> set[str]:
        self._m.tick()
        if result is start:
            return set()
        if start.sort is t.BOOL:
            low, high = (t.Substitution({start: x})(result) for x in (FALSE, TRUE))
            if self.occur_in(low) or self.occur_in(high):
                return {_OTHER}
            return {"and" if low is FALSE else "or" if high is TRUE else _OTHER}
        if not self.occur_in(t.subtract(result, start)):
            return {"+"}
        if tests and (test := self._free_test(result)) is not None:
            arms = (t.Substitution({test: x})(result) for x in (FALSE, TRUE))
            return {name for arm in arms for name in self._operations(start, arm, tests - 1)}
        return {self._extreme(start, result)}

    def _free_test(self, root: Term) -> Term | None:
        """A condition that the result depends on, and that no running value decides."""
        self.occur_in(root)
        parts = (x for term in t.walk((root,)) if self._occur.get(term) for x in term.args)
        free = (
            x for x in parts if x.sort is t.BOOL and x.op is not Op.CONST and not self._occur[x]
        )
        return max(free, key=lambda term: term.id, default=None)

    def _extreme(self, start: Term, result: Term) -> str:
        for other in result.args[1:] if result.op is Op.ITE else ():
            for name, (a, b) in {"max": (start, other), "min": (other, start)}.items():
                forms = (t.ite(compare(a, b), other, start) for compare in (t.lt, t.le))
                if not self.occur_in(other) and any(form is result for form in forms):
                    return name
        return _OTHER
