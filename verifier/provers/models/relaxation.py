"""Turns comparisons of a model's outputs into constraints on its scores that follow from them."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from verifier import terms as t
from verifier.models.links import LINK_ERROR, Exponential, Rising, Rounding, Sigmoid, Softmax
from verifier.models.networks import NetworkScore
from verifier.models.trees import Ensemble
from verifier.provers.models.constraints import (
    Constraint,
    Form,
    Linear,
    Linked,
    float_below,
    form_of,
    negated,
)
from verifier.terms import Op, Term
from verifier.terms.floats import always_finite

_LARGEST_WEIGHT = 10**30
_TINY = Fraction(1, 2**149)


def function_of(term: Term) -> Any:
    """What a call computes, or None for other terms."""
    return term.function.function if term.op is Op.CALL else None


def is_score(term: Term) -> bool:
    return isinstance(function_of(term), Ensemble | NetworkScore)


def _is_link(term: Term) -> bool:
    return isinstance(function_of(term), Rising | Softmax) and all(map(is_score, term.args))


class _Sum:
    """An upper bound on a sum of terms: a combination of scores and links, and a constant."""

    def __init__(self, *, keeps_rounding: bool) -> None:
        self._keeps_rounding = keeps_rounding
        self.parts: list[tuple[Term, Fraction]] = []
        self.constant = Fraction(0)

    def add(self, term: Term, weight: Fraction) -> bool:
        """Returns False if there is no such bound."""
        args = term.args
        if not always_finite(term):
            return False
        if isinstance(function_of(term), Rounding) and not self._keeps_rounding:
            self.constant += abs(weight) * (Fraction(max(-term.low, term.high)) / 2**23 + _TINY)
            return self.add(args[0], weight)
        if is_score(term) or _is_link(term):
            self.parts.append((term, weight))
            return all(map(always_finite, args)) or is_score(term)
        if term.op is Op.SUM:
            self.constant += weight * term.linear.offset
            return all(self.add(part, weight * each) for part, each in term.summands())
        if term.op in (Op.TO_REAL, Op.FNEG):
            return self.add(args[0], -weight if term.op is Op.FNEG else weight)
        if (summands := _before_rounding(term)) is not None:
            self.constant += abs(weight) * Fraction(math.ulp(max(-term.low, term.high)))
            return all(self.add(part, weight * each) for part, each in summands)
        end = term.high if weight > 0 else term.low
        self.constant += weight * Fraction(end or 0)
        return end is not None or not weight


def _before_rounding(term: Term) -> list[tuple[Term, Fraction]] | None:
    """The exact linear combination that a float operation rounds, if it is one."""
    if term.op is Op.TO_FLOAT:
        return [(term.args[0], Fraction(1))]
    if term.op in (Op.FADD, Op.FSUB):
        return [
            (term.args[0], Fraction(1)),
            (term.args[1], Fraction(1 if term.op is Op.FADD else -1)),
        ]
    if term.op is Op.FMUL or term.op is Op.FDIV:
        a, b = term.args[::-1] if term.op is Op.FMUL and term.args[0].op is Op.CONST else term.args
        if b.op is Op.CONST and b.payload and always_finite(b):
            return [(a, Fraction(b.payload) ** (1 if term.op is Op.FMUL else -1))]
    return None


def above(larger: Term, smaller: Term, *, strict: bool) -> list[Constraint]:
    """Constraints that hold wherever the one number is above the other, or not below it."""
    found = _above(larger, smaller, strict, _Sum(keeps_rounding=True))
    if any(isinstance(function_of(term), Rounding) for term in t.walk([larger, smaller])):
        found += _above(larger, smaller, strict, _Sum(keeps_rounding=False))
    return found


def _above(larger: Term, smaller: Term, strict: bool, total: _Sum) -> list[Constraint]:
    if not (total.add(larger, Fraction(1)) and total.add(smaller, Fraction(-1))):
        return []
    form = form_of(total.parts)
    size = max((abs(weight) for _, weight in form), default=Fraction(1))
    form, bound = tuple((x, weight / size) for x, weight in form), -total.constant / size
    if abs(bound) > _LARGEST_WEIGHT:
        return []
    if all(is_score(x) for x, _ in form):
        return [Linear(form, bound, strict)]
    if any(is_score(x) for x, _ in form):
        return []
    if len(form) == 1 and isinstance(function_of(form[0][0]), Rising):
        return list(_through_rising_link(*form[0], bound, strict))
    return list(_through_links(form, bound, strict))


def _through_rising_link(
    link: Term, sign: Fraction, bound: Fraction, strict: bool
) -> Iterator[Linear]:
    """A link that never falls crosses the bound at one score, which bisection finds."""
    limit = float_below(bound * sign)
    if limit == bound * sign and strict == (sign < 0):
        limit = math.nextafter(limit, -math.inf)
    last = function_of(link).last_at_most(limit)
    if abs(last) < _LARGEST_WEIGHT:
        yield Linear(((link.args[0], sign),), sign * Fraction(last), strict=sign > 0)


def _through_links(form: Form, bound: Fraction, strict: bool) -> Iterator[Constraint]:
    ups, downs = ([(x, float(abs(w))) for x, w in form if (w > 0) == up] for up in (True, False))
    if len(ups) > 1 or len(downs) > 1:
        return
    (first, up), (second, down) = (side[0] if side else (None, 0.0) for side in (ups, downs))
    is_exponential = isinstance(function_of(form[0][0]), Exponential)
    ends = (end for x, _ in form for end in (x.args[0].low, x.args[0].high))
    is_curve = isinstance(function_of(form[0][0]), Sigmoid | Softmax)
    if is_curve or (is_exponential and max(map(abs, ends)) < 80):
        yield Linked(is_exponential, up, _odds(first), down, _odds(second), float_below(bound))
    is_larger = sum(w for _, w in form) == 0 and (bound > 0 or (strict and bound == 0))
    if first is None or second is None or not is_larger:
        return
    one, other = function_of(first), function_of(second)
    if isinstance(one, Rising) and getattr(one, "slope", 1) == getattr(other, "slope", 1):
        yield _difference(first.args[0], second.args[0], 0, strict=True)
    elif isinstance(one, Softmax) and first.args == second.args:
        yield _difference(first.args[one.own], first.args[other.own], 0, strict=True)


def _difference(a: Term, b: Term, bound: float, *, strict: bool) -> Linear:
    return Linear(form_of(((a, 1), (b, -1))), Fraction(bound), strict)


def _odds(link: Term | None) -> tuple[Form, ...]:
    if link is None:
        return ()
    function = function_of(link)
    if isinstance(function, Softmax):
        others = (x for k, x in enumerate(link.args) if k != function.own)
        return tuple(form_of(((link.args[function.own], 1), (x, -1))) for x in others)
    return (((link.args[0], Fraction(function.slope if isinstance(function, Sigmoid) else 1)),),)


def largest_is(argmax: Term, position: int) -> Iterator[Constraint]:
    """Constraints that hold where the argument at this position is the first of the largest."""
    own = argmax.args[position]
    for k, other in enumerate(argmax.args if all(map(always_finite, argmax.args)) else ()):
        if k > position and _is_link(own) and isinstance(function_of(own), Softmax):
            # Scores that are this close may round to the same probability.
            yield _difference(own.args[position], own.args[k], -LINK_ERROR, strict=False)
        elif k != position:
            found = above(own, other, strict=k < position)
            yield from [each for each in found if isinstance(each, Linear)] or found


def differences(constraints: list[Constraint]) -> Iterator[Linear]:
    """The sums of two constraints that compare the runs, in which most of a model cancels."""
    linear = [each for each in constraints if isinstance(each, Linear)]
    for n, a in enumerate(linear):
        for b in linear[:n]:
            weights = [{(function_of(x), w) for x, w in form} for form in (a.form, negated(b.form))]
            if weights[0] == weights[1]:
                yield Linear(form_of((*a.form, *b.form)), a.bound + b.bound, a.strict or b.strict)


def sides_of(atom: Term, holds: bool) -> list[tuple[Term, list[Constraint]]]:
    """The ways in which an atom can have this truth value, each with what follows from it."""
    literal = atom if holds else t.not_(atom)
    if atom.op not in t.COMPARISONS or atom.args[0].sort in (t.BOOL, t.STR):
        return [(literal, [])]
    a, b = atom.args
    if atom.op not in (Op.EQ, Op.FEQ):
        is_strict = (atom.op is Op.FLT) == holds
        return [
            (literal, above(b, a, strict=is_strict) if holds else above(a, b, strict=is_strict))
        ]
    if holds:
        return [(literal, above(a, b, strict=False) + above(b, a, strict=False))]
    if not (always_finite(a) and always_finite(b)):
        return [(literal, [])]
    less = t.flt if a.sort is t.FLOAT else t.lt
    return [(less(y, x), above(x, y, strict=True)) for x, y in ((a, b), (b, a))]
