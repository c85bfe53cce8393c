"""If-then-else, and applying an operation to each leaf of a tree of if-then-elses."""

import math
from collections.abc import Callable
from typing import Any, Literal, TypeVar

from verifier.terms.core import BOOL, FALSE, FLOAT, INT, REAL, STR, TRUE, Term, existing, make
from verifier.terms.linear import as_scaled, collect, times, unscaled
from verifier.terms.logic import and_, not_, or_
from verifier.terms.operators import Op

T = TypeVar("T")
_MANY_LEAVES = 10**9


def ite(test: Term, then: Term, otherwise: Term) -> Term:
    if test is TRUE or then is otherwise:
        return then
    if test is FALSE:
        return otherwise
    if test.op is Op.NOT:
        test, then, otherwise = test.args[0], otherwise, then
    if then.op is Op.ITE and then.args[0] is test:
        return ite(test, then.args[1], otherwise)
    if otherwise.op is Op.ITE and otherwise.args[0] is test:
        return ite(test, then, otherwise.args[2])
    sort = then.sort
    if sort is not otherwise.sort:
        raise TypeError(f"cannot choose between a {sort.value} and a {otherwise.sort.value}")
    if sort is BOOL:
        return _boolean_ite(test, then, otherwise)
    if sort is REAL and (first := as_scaled(then)) and (second := as_scaled(otherwise)):
        common = math.lcm(first[1], second[1])
        arms = (
            times(numerator, common // denominator) for numerator, denominator in (first, second)
        )
        return unscaled(ite(test, *arms), common)
    args = (test, then, otherwise)
    term = existing(Op.ITE, sort, args)
    if term is None:
        low, high = _bounds(test, then, otherwise)
        term = make(Op.ITE, sort, args, None, low, high, then.nan or otherwise.nan)
        if then.leaves and otherwise.leaves and term.op is Op.ITE:
            term.leaves = min(then.leaves + otherwise.leaves, _MANY_LEAVES)
    return term


def _boolean_ite(test: Term, then: Term, otherwise: Term) -> Term:
    if then is TRUE or then is test:
        return or_(test, otherwise)
    if then is FALSE:
        return and_(not_(test), otherwise)
    if otherwise is TRUE:
        return or_(not_(test), then)
    if otherwise is FALSE or otherwise is test:
        return and_(test, then)
    return make(Op.ITE, BOOL, (test, then, otherwise))


def _bounds(test: Term, then: Term, otherwise: Term) -> tuple[Any, Any]:
    if then.sort is STR:
        return None, None
    lows, highs = (then.low, otherwise.low), (then.high, otherwise.high)
    low = None if None in lows else min(lows)
    high = None if None in highs else max(highs)
    order = _min_or_max(test, then, otherwise)
    if order == "max":
        low = max((bound for bound in lows if bound is not None), default=None)
    elif order == "min":
        high = min((bound for bound in highs if bound is not None), default=None)
    return low, high


def _min_or_max(test: Term, then: Term, otherwise: Term) -> Literal["min", "max"] | None:
    """Recognises a minimum or maximum, whose bounds are tighter than those of its two arms."""
    if then.sort is FLOAT:
        if test.op not in (Op.FLT, Op.FLE) or then.nan or otherwise.nan:
            return None
        if test.args == (then, otherwise):
            return "min"
        return "max" if test.args == (otherwise, then) else None
    if test.op is not Op.LE:
        return None
    tested, limit = test.args
    gap, offset = collect(((then, 1), (otherwise, -1)))
    parts, tested_offset = collect(((tested, 1),))
    if not gap or gap.keys() != parts.keys():
        return None
    pivot = next(iter(parts))
    if any(gap[part] * parts[pivot] != parts[part] * gap[pivot] for part in parts):
        return None
    # then - otherwise rises or falls with the tested term: does it change sign at the limit?
    sign = 1 if parts[pivot] > 0 else -1
    slope, run = gap[pivot] * sign, parts[pivot] * sign
    last_true = slope * (limit.payload - tested_offset) + offset * run
    first_false = last_true + slope if tested.sort is INT else last_true
    if slope > 0:
        return "min" if last_true <= 0 <= first_false else None
    return "max" if first_false <= 0 <= last_true else None


def fold_leaves(tree: Term, leaf: Callable[[Term], T], join: Callable[[Term, T, T], T]) -> T:
    """Applies `leaf` to each leaf of a tree of `ite`s, and joins the results in the same shape."""
    done: dict[Term, T] = {}
    pending = [tree]
    while pending:
        term = pending[-1]
        if term in done:
            pending.pop()
        elif term.op is not Op.ITE:
            done[term] = leaf(term)
        elif term.args[1] in done and term.args[2] in done:
            done[term] = join(term.args[0], done[term.args[1]], done[term.args[2]])
        else:
            pending += (term.args[2], term.args[1])
    return done[tree]


def leaves_of(tree: Term) -> list[Term]:
    found: list[Term] = []
    fold_leaves(tree, found.append, lambda *_: None)
    return found


def lift(term: Term, operation: Callable[[Any], Term], most_leaves: int = 256) -> Term | None:
    """Applies an operation to each value of a choice among few constants; None for other terms."""
    if 0 < term.leaves <= most_leaves:
        return fold_leaves(term, lambda leaf: operation(leaf.payload), ite)
    if term.op is Op.SUM and len(term.args) == 1 and 0 < term.args[0].leaves <= most_leaves:
        (weight,), offset = term.linear
        return fold_leaves(
            term.args[0], lambda leaf: operation(leaf.payload * weight + offset), ite
        )
    return None
