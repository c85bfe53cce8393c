"""Recognises the changes to a number that give the same result in any order."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from verifier import terms as t
from verifier.symex.core.decimal_context import Settings
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, holds, merge, options_of
from verifier.symex.core.values import Havocked, SymbolicDecimal, Union, Value, term_of, type_of
from verifier.symex.data import decimals
from verifier.symex.data.shuffled import is_possible
from verifier.terms import FALSE, TRUE, Op, Term

_OTHER = "other"
_MOST_TESTS = 12


def _is_decimal(value: Value) -> bool:
    return type(value) is SymbolicDecimal


def _as_decimal(number: Value) -> SymbolicDecimal:
    made: SymbolicDecimal = fold(number, decimals.symbolic)
    return made


class Reductions:
    """Variables for the running values of a loop, and what its rounds make of them."""

    def __init__(self, m: Machine) -> None:
        self._m = m
        self._variables: set[Term] = set()
        self._occur: dict[Term, bool] = {}

    def standing_for(self, number: Value) -> Value | None:
        """A running value of the number's type, or None if such numbers are not followed."""
        if type_of(number) in (bool, int, Fraction):
            return self._variable(term_of(number).sort)
        if type(number) is SymbolicDecimal or (type(number) is Decimal and number.is_finite()):
            return SymbolicDecimal(self._variable(t.REAL), self._variable(t.STR), 0)
        return None

    def widened(self, start: Value, results: Sequence[Value]) -> Value | None:
        """A running value that is an int or a Decimal, for a sum of Decimals that starts at 0."""
        kinds = {type_of(option) for result in results for option in options_of(result)}
        if type_of(start) is not int or Decimal not in kinds:
            return None
        return merge(self._variable(t.BOOL), self.standing_for(Decimal()), start)

    def _variable(self, sort: t.Sort) -> Term:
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

    def commute(self, start: Value, results: Sequence[Value]) -> bool:
        """Whether each result is `start`, or combines it with another value by one operation."""
        if type(start) is not Term:
            return self.addends(start, results) is not None
        if any(isinstance(x, Havocked) or type_of(x) is not type_of(start) for x in results):
            return False
        found = {name for x in results for name in self._operations(start, term_of(x), _MOST_TESTS)}
        return len(found) <= 1 and _OTHER not in found

    def addends(
        self, start: Value, results: Sequence[Value]
    ) -> list[tuple[Settings, SymbolicDecimal]] | None:
        """What the results add to a running Decimal, or None if they do anything else to it."""
        if not all(self._ignores_type(start, result) for result in results):
            return None
        texts = [_as_decimal(result).text for result in results]
        found, seen = [], {decimals.symbolic(option).text for option in options_of(start)}
        while texts:
            if (text := texts.pop()) in seen:
                continue
            seen.add(text)
            if text.op is Op.ITE and not self._reads_number(start, text.args[0]):
                texts += text.args[1:]
                continue
            if not self._m.additions or text not in self._m.additions:
                return None
            context, symbol, total, addend = self._m.additions[text]
            if symbol == "+" and self.occur_in(addend.text):
                total, addend = addend, total
            if self.occur_in(addend.text) or not decimals.have_few_places((addend,)):
                return None
            found.append((context, addend))
            texts.append(total.text)
        return found

    def _reads_number(self, start: Value, test: Term) -> bool:
        """Whether a test depends on a running value, other than on the type of this one."""
        if type(start) is not Union:
            return self.occur_in(test)
        return any(
            self.occur_in(t.Substitution({start.tag.args[0]: x})(test)) for x in (FALSE, TRUE)
        )

    def _ignores_type(self, start: Value, result: Value) -> bool:
        """Whether the result is a number that is the same whether `start` is an int yet or not."""
        if not all(type_of(x) is int or _is_decimal(x) for x in options_of(result)):
            return False
        text, is_decimal = _as_decimal(result).text, holds(result, _is_decimal)
        if type(start) is not Union:
            return is_decimal is TRUE
        flag, of_decimal, of_int = _as_decimal(start).text.args
        as_decimal = t.Substitution({flag: TRUE})
        as_int = t.Substitution({flag: FALSE, of_int: of_decimal})
        alike = t.and_(t.eq(as_int(text), as_decimal(text)), as_decimal(is_decimal))
        return not (self.occur_in(as_int(is_decimal)) or is_possible(self._m, t.not_(alike)))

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
