"""Terms about outcomes: whether two are the same, and how many different ones there are."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from verifier import terms as t
from verifier.counting.space import Roots, Values, canonical
from verifier.terms import BOOL, FLOAT, INT, Op, Term

_FEW_OUTCOMES = 64
_FEW_SPECIALIZATIONS = 12
_MOST_PAIRED = 40


def same(first: Sequence[Term], second: Sequence[Term]) -> Term:
    pairs = zip(first, second, strict=True)
    return t.all_of((t.same_float if a.sort is FLOAT else t.eq)(a, b) for a, b in pairs)


def equals(outcome: Sequence[Term], values: Values) -> Term:
    return same(outcome, [t.constant(a.sort, b) for a, b in zip(outcome, values, strict=True)])


def _possible(term: Term) -> Sequence[Any] | None:
    if term.sort is BOOL and term.op is not Op.CONST:
        return False, True
    if term.leaves:
        return [leaf.payload for leaf in t.leaves_of(term)]
    if term.op is Op.SUM and len(term.args) == 1 and (inner := _possible(term.args[0])):
        (weight,), offset = term.linear
        return [weight * value + offset for value in inner]
    if term.sort is INT and None not in (term.low, term.high):
        return range(term.low, term.high + 1) if term.high - term.low < _FEW_OUTCOMES else None
    return None


def possible_values(outcome: Sequence[Term]) -> list[Values] | None:
    """A superset of the values that the outcome can take, if a small one is easy to find."""
    options = [found for term in outcome if (found := _possible(term))]
    if len(options) < len(outcome) or math.prod(map(len, options)) > _FEW_OUTCOMES:
        return None
    return list(dict.fromkeys(map(canonical, itertools.product(*options))))


def number_of_outcomes(specializations: Sequence[Roots]) -> Term:
    """How many different outcomes a person gets, given each group's (applies, *outcome)."""
    if len(specializations) > _FEW_SPECIALIZATIONS:
        options = [possible_values(outcome) for _, *outcome in specializations]
        values = dict.fromkeys(value for option in options for value in option or ())
        if None not in options and len(values) <= _FEW_OUTCOMES:
            return _how_many(
                [t.any_of(t.and_(r[0], equals(r[1:], v)) for r in specializations) for v in values]
            )
    if len(specializations) > _MOST_PAIRED:
        return _counted_when_run(specializations)
    firsts = []
    for number, (applies, *outcome) in enumerate(specializations):
        repeats = t.any_of(t.and_(r[0], same(r[1:], outcome)) for r in specializations[:number])
        firsts.append(t.and_(applies, t.not_(repeats)))
    return _how_many(firsts)


def _how_many(conditions: Sequence[Term]) -> Term:
    one, zero = t.integer(1), t.integer(0)
    return t.weighted_sum(INT, ((t.ite(condition, one, zero), 1) for condition in conditions))


def _counted_when_run(specializations: Sequence[Roots]) -> Term:
    """Counts with an uninterpreted function: a small term, but one that only enumeration reads."""
    width = len(specializations[0])

    def count(*values: Any) -> int:
        starts = range(0, len(values), width)
        return len({canonical(values[at : at + width]) for at in starts if values[at]})

    return t.Opaque(f"outcomes of {width}", INT, count)(*itertools.chain(*specializations))
