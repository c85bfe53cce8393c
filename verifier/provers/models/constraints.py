"""What a case demands of a model's scores, in a form that upper bounds can refute."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.models.columns import Array
from verifier.models.links import LINK_ERROR
from verifier.terms import Term
from verifier.terms.floats import nearest_float

Form = tuple[tuple[Term, Fraction], ...]
"""A linear combination of scores, in the order of their terms."""

_TANGENTS = 31


def form_of(parts: Iterable[tuple[Term, Fraction | int]]) -> Form:
    total: dict[Term, Fraction] = {}
    for score, weight in parts:
        total[score] = total.get(score, Fraction(0)) + weight
    return tuple(
        (score, total[score]) for score in sorted(total, key=lambda x: x.id) if total[score]
    )


def negated(form: Form) -> Form:
    return tuple((score, -weight) for score, weight in form)


def float_below(number: Fraction) -> float:
    """The largest float that is at most the number."""
    near = nearest_float(number)
    return near if near <= number else math.nextafter(near, -math.inf)


class Linear(NamedTuple):
    """The form is above the bound, or at least reaches it unless `strict`."""

    form: Form
    bound: Fraction
    strict: bool

    @property
    def forms(self) -> tuple[Form, ...]:
        return (self.form,)

    @property
    def limit(self) -> float:
        """A float that every float above a satisfying value reaches."""
        below = float_below(self.bound)
        return math.nextafter(below, math.inf) if self.strict else below

    def slack(self, most: Array) -> Array:
        """Negative only if the constraint fails wherever its forms are at most these numbers."""
        return most[:, 0] - self.limit


class AnyDiffers(NamedTuple):
    """One of the forms is positive. They are the differences between the two runs' scores."""

    forms: tuple[Form, ...]
    limit: float = 0.0

    def slack(self, most: Array) -> Array:
        return np.where((most > 0).any(axis=1), math.inf, -math.inf)


class Linked(NamedTuple):
    """`up * link(first) - down * link(second)` reaches the limit. Either side may be empty.

    A side lists the log-odds of a class against each other class, or is one exponent.
    """

    exponential: bool
    up: float
    first: tuple[Form, ...]
    down: float
    second: tuple[Form, ...]
    limit: float

    @property
    def forms(self) -> tuple[Form, ...]:
        pairs = zip(self.first, self.second, strict=False)
        differences = (form_of((*a, *negated(b))) for a, b in pairs)
        return (*self.first, *map(negated, self.second), *differences)

    def _link(self, x: Array) -> Array:
        found: Array = (
            np.exp(np.minimum(x, 700)) if self.exponential else 0.5 + 0.5 * np.tanh(x / 2)
        )
        return found

    def slack(self, most: Array) -> Array:
        ends = len(self.first), len(self.first) + len(self.second)
        none = np.zeros(len(most))
        top = -np.logaddexp.reduce(-most[:, : ends[0]], axis=1) if self.first else none
        bottom = -np.logaddexp.reduce(most[:, ends[0] : ends[1]], axis=1) if self.second else none
        highest, lowest = self._link(top), self._link(bottom)
        both = min(self.up, self.down)
        total = (self.up - both) * highest - (self.down - both) * lowest
        if both:
            total += both * self._widest(top, bottom, most[:, ends[1] :].max(axis=1))
        size = np.maximum(highest, lowest) + 1e-30 if self.exponential else 1
        # The slope of a sigmoid is at most a quarter, so this is about in the units of a score.
        found: Array = 4 * (total + (self.up + self.down) * self.error * size - self.limit)
        return found

    @property
    def error(self) -> float:
        return LINK_ERROR * max(len(self.first), len(self.second))

    def _widest(self, top: Array, bottom: Array, apart: Array) -> Array:
        """The most that `link(a) - link(b)` can be if a <= top, b >= bottom and a - b <= apart."""
        apart = np.clip(apart, 0, np.maximum(top - bottom, 0))
        best = top - apart if self.exponential else np.clip(-apart / 2, bottom, top - apart)
        rise = self._link(best + apart) - self._link(best)
        found: Array = np.minimum(rise, self._link(top) - self._link(bottom))
        return found

    def tangents(self) -> Iterator[Linear]:
        """Linear constraints that follow. Where two sigmoids are a gap apart is a convex region."""
        gap = self.limit / self.up - 2 * self.error if self.up else 0
        if self.exponential or self.up != self.down or len(self.first) != 1 or not 0 < gap < 1:
            return
        for odds in np.linspace(-6, 6, _TANGENTS):
            low = (1 - gap) / (1 + math.exp(-odds))
            (a, x), (b, y) = ((p * (1 - p), math.log(p / (1 - p))) for p in (low + gap, low))
            a, b = a / max(a, b), b / max(a, b)
            parts = [(s, w * Fraction(a)) for s, w in self.first[0]]
            parts += [(s, -w * Fraction(b)) for s, w in self.second[0]]
            yield Linear(form_of(parts), Fraction(a * x - b * y - LINK_ERROR), strict=False)


Constraint = Linear | AnyDiffers | Linked


class Conjunction:
    """Constraints that must all hold, with their forms numbered."""

    def __init__(self, constraints: Sequence[Constraint]) -> None:
        self.constraints = constraints
        numbers: dict[Form, int] = {}
        self.places = [
            [numbers.setdefault(form, len(numbers)) for form in each.forms] for each in constraints
        ]
        self.forms = tuple(numbers)

    def slacks(self, most: Array) -> Array:
        """A row for each constraint, given a row of upper bounds on the forms for each region."""
        pairs = zip(self.constraints, self.places, strict=True)
        return np.array([each.slack(most[:, places]) for each, places in pairs]).reshape(
            -1, len(most)
        )

    def slack(self, most: Array) -> Array:
        found: Array = self.slacks(most).min(axis=0, initial=1e30)
        return found

    def implies(self, other: "Conjunction") -> bool:
        """Whether these are the other's constraints with limits that are no lower."""
        return len(self.constraints) == len(other.constraints) and all(
            _shape(a) == _shape(b) and a.limit >= b.limit
            for a, b in zip(self.constraints, other.constraints, strict=True)
        )


def _shape(constraint: Constraint) -> object:
    return (
        constraint[:-1] if isinstance(constraint, Linked) else (type(constraint), constraint.forms)
    )
