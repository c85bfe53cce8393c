"""Abstraction refinement: chooses the lemmas that rule out a spurious model."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

from verifier.smt import floats, lemmas, roots
from verifier.smt.encoding import Encoder, Precision
from verifier.smt.models import Model, is_nonterminating
from verifier.terms import FLOAT, REAL, TRUE, Op, Term, constant, eq, not_, rebuild


class Refiner:
    """Offers general lemmas first, and lemmas about one point, which rarely end a proof, last."""

    def __init__(self, encoder: Encoder) -> None:
        self._encoder = encoder
        self._asserted, self._has_roots = {TRUE}, False
        self._bounded: set[Term] = set()

    def lemmas_against(self, model: Model) -> list[Term]:
        return self._about_operators(model) + self._new(self._about_roots())

    def _about_roots(self) -> Iterator[Term]:
        if self._encoder.precision >= Precision.ARITHMETIC and not self._has_roots:
            self._has_roots = True
            yield from roots.lemmas(list(self._encoder.names))

    def _about_operators(self, model: Model) -> list[Term]:
        free, terms = list(self._encoder.free), list(self._encoder.uninterpreted)
        model.read([*free, *terms, *(argument for term in terms for argument in term.args)])
        wrong = [term for term in terms if not _has_its_value(term, model)]
        if any(term not in self._bounded for term in wrong):
            unbounded = [term for term in terms if term not in self._bounded]
            self._bounded.update(unbounded)
            if general := self._new(x for term in unbounded for x in lemmas.in_general(term)):
                return general
        has_bits = self._encoder.precision is Precision.BITS
        ordering = [] if has_bits else self._new(_monotonicity_lemmas(terms, free, model))
        return ordering or self._new(_at_points(wrong, free, model))

    def _new(self, candidates: Iterator[Term]) -> list[Term]:
        new = [lemma for lemma in dict.fromkeys(candidates) if lemma not in self._asserted]
        self._asserted.update(new)
        return new


def _has_its_value(term: Term, model: Model) -> bool:
    point = [constant(argument.sort, model.value(argument)) for argument in term.args]
    expected, given = rebuild(term, point).payload, model.raw[term]
    if term.sort is not FLOAT:
        return bool(expected == model.value(term))
    return bool(floats.position(expected) == _position(given))


def _position(raw: Any) -> Any:
    return floats.position(raw) if isinstance(raw, float) else raw


def _monotonicity_lemmas(terms: list[Term], free: list[Term], model: Model) -> Iterator[Term]:
    """Lemmas for the uses of a monotone operator whose results the model puts out of order."""
    families: dict[tuple[Op, int | None], list[Term]] = defaultdict(list)
    for term in terms:
        if term.op in lemmas.MONOTONE:
            families[term.op, term.digits if term.op is Op.SIGNIFICANT else None].append(term)
    raw = model.raw
    for (op, _), family in families.items():
        family.sort(key=lambda term: (raw[term.args[0]], -raw[term]))
        for a, b in pairwise(family):
            if raw[a] > raw[b]:
                yield lemmas.in_order(op, (a.args[0], a), (b.args[0], b))
    known = [term for term in (*free, *terms) if term.sort is FLOAT]
    for rounded in families.get((Op.TO_FLOAT, None), ()):
        exact, result = raw[rounded.args[0]], raw[rounded]
        if exact != result:
            low, high = sorted((exact, result))
            crossed = (x for x in known if low <= raw[x] <= high and raw[x] != result)
            if (other := next(crossed, None)) is not None:
                yield from lemmas.keeps_order_of_float(rounded, other)


def _at_points(wrong: list[Term], free: list[Term], model: Model) -> Iterator[Term]:
    for term in wrong:
        yield from lemmas.at_point(term, [model.value(argument) for argument in term.args])
    for term in (*free, *wrong):
        raw, value = model.raw[term], model.value(term)
        if term.sort is FLOAT and isinstance(raw, Fraction) and floats.position(value) != raw:
            below = value if floats.position(value) < raw else math.nextafter(value, -math.inf)
            yield lemmas.no_float_after(term, below)
        elif is_nonterminating(term, value):
            yield not_(eq(term, constant(REAL, value)))
