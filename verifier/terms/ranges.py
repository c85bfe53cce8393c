"""What a condition implies about the ranges of single variables."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from verifier.terms import COMPARISONS, FLOAT, INT, Op, Term, variable, weighted_sum

Range = tuple[Any, Any]
"""Inclusive ends, None where open. Bools and strings have their usual order."""
Ranges = dict[Term, Range]

_MOST_VARIABLES = 64
_WIDEST_SUM = 6
_WIDEST_TIGHTENING_SUM = 16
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


def _sum_ranges(total: Term, low: Any, high: Any, narrowed: Mapping[Term, Term]) -> Ranges:
    """What bounds on a sum leave for each variable in it, given the other summands' bounds."""
    ranges: Ranges = {}
    for part, weight in total.summands():
        if part.op is not Op.VAR:
            continue
        others = ((narrowed.get(x, x), w) for x, w in total.summands() if x is not part)
        rest = weighted_sum(total.sort, others, total.linear.offset)
        least = None if low is None or rest.high is None else Fraction(low - rest.high, weight)
        most = None if high is None or rest.low is None else Fraction(high - rest.low, weight)
        ends: list[Any] = [least, most] if weight > 0 else [most, least]
        if part.sort is INT:
            ends = [x if x is None else to_int(x) for x, to_int in zip(ends, _INWARD, strict=True)]
        ranges[part] = ends[0], ends[1]
    return ranges


def _atom_ranges(atom: Term, truth: bool, narrowed: Mapping[Term, Term], widest: int) -> Ranges:
    """The ranges that a comparison implies. It reads sums of at most `widest` summands."""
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
    if subject.op is Op.SUM and len(subject.args) <= widest:
        return _sum_ranges(subject, low, high, narrowed)
    return {subject: (low, high)} if subject.op is Op.VAR else {}


def meet(a: Range, b: Range) -> Range:
    """The intersection of two ranges."""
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
    """Finds the ranges that conditions imply. Shared parts of conditions are read only once."""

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
                known[key] = _atom_ranges(term, value, {}, _WIDEST_SUM)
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


def tightened(variables: Sequence[Term], conditions: Sequence[Term]) -> dict[Term, Term]:
    """For each open-ended int that linear conditions on ints confine, one with both bounds."""
    current = {v: v for v in variables if v.low is None or v.high is None}
    literals = [(x.args[0], False) if x.op is Op.NOT else (x, True) for x in conditions]
    literals = [(atom, truth) for atom, truth in literals if atom.args and atom.args[0].sort is INT]
    before = None
    while current and current != before:
        before = dict(current)
        for atom, truth in literals:
            ranges = _atom_ranges(atom, truth, current, _WIDEST_TIGHTENING_SUM)
            for term, (low, high) in ranges.items():
                # Only open ends are filled in, so the loop ends.
                if (old := current.get(term)) is not None:
                    low = low if old.low is None else old.low
                    high = high if old.high is None else old.high
                    current[term] = variable(term.variable.name, INT, low, high)
    return {v: new for v, new in current.items() if None not in (new.low, new.high)}
