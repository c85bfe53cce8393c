"""What a condition implies about the ranges of single variables."""

import math
from fractions import Fraction
from typing import Any

from verifier.terms import FLOAT, INT, Op, Term, weighted_sum

Range = tuple[Any, Any]
"""Inclusive ends, None where open. Bools and strings have their usual order."""
Ranges = dict[Term, Range]

COMPARISONS = (Op.LE, Op.EQ, Op.FLE, Op.FLT, Op.FEQ)
_MOST_VARIABLES = 64
_WIDEST_SUM = 6
_INWARD = (math.ceil, math.floor)


def _float_ranges(atom: Term, truth: bool) -> Ranges:
    a, b = atom.args
    if not truth and (a.nan or b.nan or atom.op is Op.FEQ):
        return {}
    if atom.op is Op.FEQ:
        ranges = {a: (b.low, b.high), b: (a.low, a.high)}
    else:
        lesser, greater = (a, b) if truth else (b, a)
        high, low = greater.high, lesser.low
        if truth == (atom.op is Op.FLT):
            high, low = math.nextafter(high, -math.inf), math.nextafter(low, math.inf)
        ranges = {lesser: (None, high), greater: (low, None)}
    return {term: ends for term, ends in ranges.items() if term.op is Op.VAR and not term.nan}


def _sum_ranges(total: Term, low: Any, high: Any) -> Ranges:
    """What bounds on a sum leave for each variable in it, given the other summands' bounds."""
    ranges: Ranges = {}
    for part, weight in zip(total.args, total.payload[0], strict=True):
        if part.op is not Op.VAR:
            continue
        rest = weighted_sum(total.sort, ((total, 1), (part, -weight)))
        least = None if low is None or rest.high is None else Fraction(low - rest.high, weight)
        most = None if high is None or rest.low is None else Fraction(high - rest.low, weight)
        ends: list[Any] = [least, most] if weight > 0 else [most, least]
        if part.sort is INT:
            ends = [x if x is None else to_int(x) for x, to_int in zip(ends, _INWARD, strict=True)]
        ranges[part] = ends[0], ends[1]
    return ranges


def _atom_ranges(atom: Term, truth: bool) -> Ranges:
    if atom.op is Op.VAR:
        return {atom: (truth, truth)}
    if atom.op not in COMPARISONS:
        return {}
    subject, limit = atom.args
    if subject.sort is FLOAT:
        return _float_ranges(atom, truth)
    if limit.op is not Op.CONST or (atom.op is Op.EQ and not truth):
        return {}
    low = high = limit.payload
    if atom.op is Op.LE:
        low, high = (None, high) if truth else (low + (subject.sort is INT), None)
    if subject.op is Op.SUM and len(subject.args) <= _WIDEST_SUM:
        return _sum_ranges(subject, low, high)
    return {subject: (low, high)} if subject.op is Op.VAR else {}


def meet(a: Range, b: Range) -> Range:
    lows, highs = ([x for x in ends if x is not None] for ends in zip(a, b, strict=True))
    return max(lows, default=None), min(highs, default=None)


def _hull(a: Range, b: Range) -> Range:
    lows, highs = zip(a, b, strict=True)
    return None if None in lows else min(lows), None if None in highs else max(highs)


def is_empty(bounds: Range) -> bool:
    return None not in bounds and bounds[0] > bounds[1]


def clamp(value: Any, bounds: Range) -> Any:
    low, high = bounds
    if low is not None and value < low:
        return low
    return high if high is not None and value > high else value


def _both(a: Ranges, b: Ranges) -> Ranges:
    if len(a) + len(b) > _MOST_VARIABLES:
        return max(a, b, key=len)
    return {**a, **b, **{term: meet(a[term], b[term]) for term in b if term in a}}


def _either(a: Ranges, b: Ranges) -> Ranges:
    return {term: _hull(a[term], b[term]) for term in a if term in b}


class Implications:
    """Remembers what it has worked out, so that many conditions cost one pass over them."""

    def __init__(self) -> None:
        self._known: dict[tuple[Term, bool], Ranges] = {}

    def of(self, condition: Term, truth: bool = True) -> Ranges:
        """Ranges that hold wherever the condition has this truth value."""
        known, pending = self._known, [(condition, truth)]
        while pending:
            term, value = key = pending.pop()
            if key in known:
                continue
            if term.op not in (Op.NOT, Op.AND, Op.OR):
                known[key] = _atom_ranges(term, value)
                continue
            parts = [(part, value != (term.op is Op.NOT)) for part in term.args]
            if not all(part in known for part in parts):
                pending += (key, *parts)
            elif term.op is Op.NOT:
                known[key] = known[parts[0]]
            else:
                join = _both if value == (term.op is Op.AND) else _either
                known[key] = join(known[parts[0]], known[parts[1]])
        return known[condition, truth]
