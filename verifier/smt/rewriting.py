"""Other ways to write a term that a solver finds easier. Each keeps the term's value."""

import math
from collections.abc import Callable

from verifier.terms import (
    INT,
    Op,
    Term,
    add,
    all_of,
    and_,
    any_of,
    double,
    eq,
    feq,
    flt,
    fneg,
    fold_leaves,
    integer,
    isfinite,
    isinf,
    isnan,
    ite,
    multiply,
    not_,
    or_,
    ratio,
    rebuild,
    signbit,
    subtract,
    to_float,
    to_real,
)

PRODUCTS = (Op.MUL, Op.DIV, Op.MOD, Op.RATIO)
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
    tree = integer(term.high)
    for value in range(int(term.low), int(term.high)):
        tree = ite(eq(term, integer(value)), integer(value), tree)
    return tree


def _by_cases(factor: Term, build: Callable[[Term], Term]) -> Term | None:
    """Builds a term for each value of a factor that has few, or is a sum of such terms."""
    parts = factor.args if factor.op is Op.SUM else (factor,)
    trees = [tree for part in parts if (tree := _values_of(part)) is not None]
    if len(trees) < len(parts) or math.prod(tree.leaves for tree in trees) > _MOST_CASES:
        return None

    def cases(chosen: list[Term]) -> Term:
        if len(chosen) < len(trees):
            return fold_leaves(trees[len(chosen)], lambda leaf: cases([*chosen, leaf]), ite)
        return build(rebuild(factor, chosen) if factor.op is Op.SUM else chosen[0])

    return cases([])


def linearised(term: Term) -> Term | None:
    """A product or quotient as a choice among linear terms, if a factor has few values."""
    a, b = term.args
    linear = _by_cases(b, lambda value: rebuild(term, (a, value)))
    if linear is None and term.op is Op.MUL:
        return _by_cases(a, lambda value: rebuild(term, (value, b)))
    return linear


def as_rounding(term: Term) -> Term:
    """Float arithmetic as one rounding of an exact result, up to the sign of a zero."""
    a, b = term.args
    if term.op is Op.FSUB:
        exact = subtract(to_real(a), to_real(b))
        b = fneg(b)
    elif term.op is Op.FADD:
        exact = add(to_real(a), to_real(b))
    else:
        exact = (multiply if term.op is Op.FMUL else ratio)(to_real(a), to_real(b))
    zero = double(0.0)
    ordinary = all_of((isfinite(a), isfinite(b)))
    infinity = ite(eq(flt(a, zero), signbit(b)), double(math.inf), double(-math.inf))
    if term.op is Op.FMUL:
        invalid, special = or_(feq(a, zero), feq(b, zero)), infinity
    elif term.op is Op.FDIV:
        ordinary = and_(ordinary, not_(feq(b, zero)))
        invalid = or_(and_(isinf(a), isinf(b)), and_(feq(a, zero), feq(b, zero)))
        special = ite(isinf(b), zero, infinity)
    else:
        invalid, special = feq(a, fneg(b)), ite(isinf(a), a, b)
    special = ite(any_of((isnan(a), isnan(b), invalid)), double(math.nan), special)
    return ite(ordinary, to_float(exact), special)
