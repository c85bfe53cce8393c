"""Rewrites terms into equal ones that a solver finds easier."""

import math
from collections.abc import Callable

from verifier import terms as t
from verifier.terms import INT, Op, Term

ROUNDED = (Op.FADD, Op.FSUB, Op.FMUL, Op.FDIV)
_MOST_CASES = 64
_MOST_VALUES = 16


def _values_of(term: Term) -> Term | None:
    """The term as a small tree of `ite`s over constants, if it has few values."""
    if 0 < term.leaves <= _MOST_CASES:
        return term
    if (
        term.sort is not INT
        or None in (term.low, term.high)
        or term.high - term.low >= _MOST_VALUES
    ):
        return None
    tree = t.integer(term.high)
    for value in range(int(term.low), int(term.high)):
        tree = t.ite(t.eq(term, t.integer(value)), t.integer(value), tree)
    return tree


def _by_cases(factor: Term, build: Callable[[Term], Term]) -> Term | None:
    """Builds a term for each value of a factor that has few, or is a sum of such terms."""
    parts = factor.args if factor.op is Op.SUM else (factor,)
    trees = [tree for part in parts if (tree := _values_of(part)) is not None]
    if len(trees) < len(parts) or math.prod(tree.leaves for tree in trees) > _MOST_CASES:
        return None

    def cases(chosen: list[Term]) -> Term:
        if len(chosen) < len(trees):
            return t.fold_leaves(trees[len(chosen)], lambda leaf: cases([*chosen, leaf]), t.ite)
        return build(t.rebuild(factor, chosen) if factor.op is Op.SUM else chosen[0])

    return cases([])


def linearised(term: Term) -> Term | None:
    """A product or quotient as a choice among linear terms, if a factor has few values."""
    a, b = term.args
    linear = _by_cases(b, lambda value: t.rebuild(term, (a, value)))
    if linear is None and term.op is Op.MUL:
        return _by_cases(a, lambda value: t.rebuild(term, (value, b)))
    return linear


def as_rounding(term: Term) -> Term:
    """Float arithmetic as one rounding of an exact result, up to the sign of a zero."""
    a, b = term.args
    if term.op is Op.FSUB:
        exact = t.subtract(t.to_real(a), t.to_real(b))
        b = t.fneg(b)
    elif term.op is Op.FADD:
        exact = t.add(t.to_real(a), t.to_real(b))
    else:
        exact = (t.multiply if term.op is Op.FMUL else t.ratio)(t.to_real(a), t.to_real(b))
    zero = t.double(0.0)
    ordinary = t.all_of((t.isfinite(a), t.isfinite(b)))
    infinity = t.ite(t.eq(t.flt(a, zero), t.signbit(b)), t.double(math.inf), t.double(-math.inf))
    if term.op is Op.FMUL:
        invalid, special = t.or_(t.feq(a, zero), t.feq(b, zero)), infinity
    elif term.op is Op.FDIV:
        ordinary = t.and_(ordinary, t.not_(t.feq(b, zero)))
        invalid = t.or_(t.and_(t.isinf(a), t.isinf(b)), t.and_(t.feq(a, zero), t.feq(b, zero)))
        special = t.ite(t.isinf(b), zero, infinity)
    else:
        invalid, special = t.feq(a, t.fneg(b)), t.ite(t.isinf(a), a, b)
    special = t.ite(t.any_of((t.isnan(a), t.isnan(b), invalid)), t.double(math.nan), special)
    return t.ite(ordinary, t.to_float(exact), special)
