"""Other ways to write a term that a solver finds easier. Each keeps the term's value."""

import math

from verifier.terms import (
    INT,
    Term,
    add,
    all_of,
    and_,
    any_of,
    constant,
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
    to_float,
    to_real,
    weighted_sum,
)

PRODUCTS = ("mul", "div", "mod", "ratio")
ROUNDED = ("fadd", "fsub", "fmul", "fdiv")
_MOST_CASES = 64
_MOST_VALUES = 16


def _as_tree(term: Term) -> Term | None:
    """The term as a small tree of `ite`s over constants."""
    if 0 < term.leaves <= _MOST_CASES:
        return term
    if term.op == "sum" and (trees := _as_trees(term.args)) is not None:
        if math.prod(tree.leaves for tree in trees) > _MOST_CASES:
            return None
        return _by_cases(term, trees, [])
    if term.sort is not INT or term.low is None or term.high is None:
        return None
    if term.high - term.low >= _MOST_VALUES:
        return None
    tree = integer(term.high)
    for value in range(int(term.low), int(term.high)):
        tree = ite(eq(term, integer(value)), integer(value), tree)
    return tree if tree.leaves else None


def _as_trees(terms: tuple[Term, ...]) -> list[Term] | None:
    trees = []
    for term in terms:
        tree = None if term.op == "sum" else _as_tree(term)
        if tree is None:
            return None
        trees.append(tree)
    return trees


def _by_cases(term: Term, trees: list[Term], chosen: list[Term]) -> Term | None:
    def cases(chosen: list[Term]) -> Term:
        if len(chosen) == len(trees):
            return rebuild(term, chosen)
        return fold_leaves(trees[len(chosen)], lambda leaf: cases([*chosen, leaf]), ite)

    tree = cases(chosen)
    return tree if tree.leaves else None


def linearised(term: Term) -> Term | None:
    """A product or quotient as a choice among linear terms, if a factor has few values."""
    a, b = term.args
    if (tree := _as_tree(b)) is not None:
        return fold_leaves(tree, lambda leaf: rebuild(term, (a, leaf)), ite)
    if term.op == "mul" and (tree := _as_tree(a)) is not None:
        return fold_leaves(tree, lambda leaf: rebuild(term, (leaf, b)), ite)
    return None


def as_rounding(term: Term) -> Term:
    """Float arithmetic as one rounding of an exact result, up to the sign of a zero."""
    a, b = term.args
    if term.op == "fsub":
        exact = weighted_sum(to_real(a).sort, ((to_real(a), 1), (to_real(b), -1)))
        b = fneg(b)
    elif term.op == "fadd":
        exact = add(to_real(a), to_real(b))
    else:
        exact = (multiply if term.op == "fmul" else ratio)(to_real(a), to_real(b))
    zero = constant(a.sort, 0.0)
    ordinary = all_of((isfinite(a), isfinite(b)))
    infinity = ite(eq(flt(a, zero), signbit(b)), double(math.inf), double(-math.inf))
    if term.op == "fmul":
        invalid, special = or_(feq(a, zero), feq(b, zero)), infinity
    elif term.op == "fdiv":
        ordinary = and_(ordinary, not_(feq(b, zero)))
        invalid = or_(and_(isinf(a), isinf(b)), and_(feq(a, zero), feq(b, zero)))
        special = ite(isinf(b), zero, infinity)
    else:
        invalid, special = feq(a, fneg(b)), ite(isinf(a), a, b)
    special = ite(any_of((isnan(a), isnan(b), invalid)), double(math.nan), special)
    return ite(ordinary, to_float(exact), special)
