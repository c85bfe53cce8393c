"""The results of loops, as functions of just those values that they depend on.

Such a function is named by the equations that define it. So two loops that compute the same
thing from the same values give the same term, in one run or across two.
"""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from verifier import terms as t
from verifier.terms import Op, Opaque, Term
from verifier.terms.core import make

Bounds = tuple[Any, Any]


class Summary(Opaque):
    """A function that is never evaluated. Its calls must be replaced before a goal is decided."""

    def __init__(self, definition: Hashable, sort: t.Sort, bounds: Bounds = (None, None)) -> None:
        self.name, self.sort, self._range = "a loop", sort, bounds
        self.definition = definition
        self._key = (definition, sort, bounds)
        self._hash = hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Summary) and self._key == other._key

    def __hash__(self) -> int:
        return self._hash

    def __call__(self, *args: Term) -> Term:
        return make(Op.CALL, self.sort, args, self, *self._range)


def is_summary(term: Term) -> bool:
    return term.op is Op.CALL and type(term.payload) is Summary


def with_signs(values: Iterable[Term]) -> list[Term]:
    """Adds the sign bit of each float, for a function that can tell 0.0 from -0.0."""
    values = list(values)
    return values + [t.signbit(value) for value in values if value.sort is t.FLOAT]


def dependants(placeholders: Collection[Term], roots: Iterable[Term]) -> set[Term]:
    """The placeholders, and the terms under the roots that mention one."""
    found = set(placeholders)
    oldest = min((term.id for term in found), default=0)
    for term in t.walk(roots if found else (), stop=_Older(oldest)):
        if not found.isdisjoint(term.args):
            found.add(term)
    return found


class _Older:
    def __init__(self, limit: int) -> None:
        self._limit = limit

    def __contains__(self, term: object) -> bool:
        return isinstance(term, Term) and term.id < self._limit


class Equations:
    """A recurrence. `definitions` gives each placeholder a role and the terms that define it."""

    def __init__(
        self,
        definitions: Mapping[Term, tuple[Hashable, Sequence[Term]]],
        initial: Mapping[Term, Term],
        others: Iterable[Term],
    ) -> None:
        self._definitions, self._initial = definitions, initial
        sources = (term for _, terms in definitions.values() for term in terms)
        self._inside = dependants(definitions, (*sources, *others))

    def solution(self, like: Term, *roots: Term) -> Term:
        """A term with the sort and bounds of `like`, for a value that the roots determine."""
        order, numbers = list[Term](), dict[Term, int]()

        def number(term: Term) -> int:
            if term not in numbers:
                numbers[term] = len(order)
                order.append(term)
            return numbers[term]

        rows: list[Hashable] = [tuple(map(number, roots))]
        arguments, signed = [], False
        for term in order:
            if term.op is Op.CONST:
                rows.append(term)
            elif term not in self._inside:
                rows.append(term.sort)
                arguments.append(term)
            elif term.op is Op.VAR:
                role, sources = self._definitions[term]
                rows.append((role, term.sort, *map(number, sources)))
                arguments += [self._initial[term]] if term in self._initial else []
            else:
                rows.append((term.op, term.sort, term.payload, *map(number, term.args)))
                signed = signed or t.sees_sign_of_zero(term)
        bounds = (None, None) if like.sort is t.FLOAT else (like.low, like.high)
        function = Summary(tuple(rows), like.sort, bounds)
        return function(*(with_signs(arguments) if signed else arguments))
