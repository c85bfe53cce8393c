"""Finds the values that a term can take, by trying each case of variables that have few."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from verifier import terms as t
from verifier.symex.core.values import Value
from verifier.symex.summaries.functions import is_summary
from verifier.terms import Term
from verifier.terms.thresholds import thresholds

_MOST_STEPS = 5_000_000


def in_each_case(term: Term) -> Iterator[Value] | None:
    """Every value that the term can take, with repeats, or None if that is too much work."""
    terms = t.walk((term,))
    compared = thresholds(terms)
    cases = {x: _cases(x, compared[x]) for x in terms if x.op is t.Op.VAR}
    if not 0 < math.prod(map(len, cases.values())) * len(terms) <= _MOST_STEPS:
        return None
    if any(map(is_summary, terms)):
        return None
    evaluate = t.compile_terms([*cases], [term])
    return (evaluate(*case)[0] for case in product(*cases.values()))


def never_holds(condition: Term) -> bool:
    truths = in_each_case(condition)
    return truths is not None and not any(truths)


def _cases(variable: Term, limits: list[int] | None) -> Sequence[int]:
    """Values that stand for all of the variable's, or none if that takes too many."""
    low, high = variable.low, variable.high
    if variable.sort is t.BOOL:
        return False, True
    if variable.sort is not t.INT or low is None or high is None:
        return ()
    if limits:
        return [*{min(max(x + step, low), high) for x in limits for step in (-1, 0, 1)}]
    return range(low, high + 1) if high - low < _MOST_STEPS else ()
