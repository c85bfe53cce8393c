"""What each kind of check demands of two runs that both return."""

from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Protocol

from verifier import terms as t
from verifier.harness.pairs import holds_between
from verifier.harness.runs import ConcreteRun
from verifier.kernel.replay import Replayer
from verifier.kernel.self_composition import SelfComposition
from verifier.symex.outcome_encoding import terms_of
from verifier.terms import Term


class Relation(Protocol):
    """A relation has two meanings: a term for the provers, and a test for the replay."""

    def formula(self, pairs: SelfComposition) -> Term: ...

    def holds(self, first: ConcreteRun, second: ConcreteRun) -> bool: ...


class Equality(NamedTuple):
    """Noninterference: the observed outputs are equal, or just the one at position `only`."""

    only: int | None = None

    def formula(self, pairs: SelfComposition) -> Term:
        run = pairs.run
        if self.only is None or not run.shapes:
            return pairs.agree(run.observed)
        return pairs.agree(terms_of(run.shapes[self.only]))

    def holds(self, first: ConcreteRun, second: ConcreteRun) -> bool:
        if self.only is None:
            return first.observed == second.observed
        return first.observed[self.only] == second.observed[self.only]


class Gap(NamedTuple):
    """Observed numbers are at most `bound` apart. What is not a finite number must be equal."""

    bound: Fraction
    strict: bool = False
    """Whether they must be less than the bound apart."""

    def formula(self, pairs: SelfComposition) -> Term:
        limit, near = t.constant(t.REAL, self.bound), t.lt if self.strict else t.le
        parts = []
        for shape, (finite, value) in zip(pairs.run.shapes, pairs.run.amounts, strict=False):
            gap = t.subtract(value, pairs.second(value))
            close = t.and_(near(gap, limit), near(t.negate(gap), limit))
            parts.append(t.ite(pairs.both(finite), close, pairs.agree(terms_of(shape))))
        return t.all_of(parts)

    def holds(self, first: ConcreteRun, second: ConcreteRun) -> bool:
        gap = gap_between(first, second)
        return gap is not None and (gap < self.bound if self.strict else gap <= self.bound)


class Stated(NamedTuple):
    """The expression of a `relation` check."""

    replayer: Replayer

    def formula(self, pairs: SelfComposition) -> Term:
        return pairs.run.pair.relation

    def holds(self, first: ConcreteRun, second: ConcreteRun) -> bool:
        harness, relation = self.replayer.harness, self.replayer.check.relation
        assert relation is not None
        return holds_between(harness, relation, first.names, second.names)


def relation_of(replayer: Replayer) -> Relation:
    """The relation that a check's pairs break. A measure's pairs break equality."""
    check = replayer.check
    if check.kind == "gap":
        return Gap(check.at_most or Fraction(0))
    return Stated(replayer) if check.relation else Equality()


def distance(pairs: SelfComposition) -> Term:
    """The largest distance between two runs' observed values, among those that are finite."""
    largest = t.constant(t.REAL, 0)
    for finite, value in pairs.run.amounts:
        gap = t.absolute(t.as_real(t.subtract(value, pairs.second(value))))
        largest = t.ite(t.and_(pairs.both(finite), t.le(largest, gap)), gap, largest)
    return largest


def gap_between(first: ConcreteRun, second: ConcreteRun) -> Fraction | None:
    """The largest distance between two runs' observed numbers, or None if it is not finite."""
    if first.exception != second.exception:
        return None
    gap = Fraction(0)
    for one, other in zip(first.observed, second.observed, strict=True):
        if one != other:
            a, b = _finite(one), _finite(other)
            if a is None or b is None:
                return None
            gap = max(gap, abs(a - b))
    return gap


def _finite(value: Hashable) -> Fraction | None:
    if not isinstance(value, int | float | Fraction | Decimal):
        return None
    return None if abs(value) == float("inf") else Fraction(value)
