"""What a condition implies about the ranges of single variables."""

import math
from typing import Any

from verifier.terms import FLOAT, INT, REAL, Term

Range = tuple[Any, Any]
"""Inclusive ends, None where open. Bools and strings have their usual order."""
Ranges = dict[Term, Range]

COMPARISONS = ("le", "eq", "fle", "flt", "feq")
_MOST_VARIABLES = 64


def _atom_ranges(atom: Term, truth: bool) -> Ranges:
    if atom.op == "var":
        return {atom: (truth, truth)}
    if atom.op not in COMPARISONS:
        return {}
    subject, limit = atom.args
    flipped = subject.op == "const"
    if flipped:
        subject, limit = limit, subject
    if limit.op != "const" or subject.nan:
        return {}
    bound = limit.payload
    if subject.op == "sum" and subject.payload == ((-1,), 0) and subject.sort is REAL:
        subject, bound, flipped = subject.args[0], -bound, True
    if subject.op != "var" or subject.sort is not limit.sort or limit.nan:
        return {}
    if atom.op in ("eq", "feq"):
        if truth:
            return {subject: (bound, bound)}
        if bound != subject.low and bound != subject.high:
            return {}
        is_upper, strict = bound == subject.high, True
    else:
        is_upper, strict = truth != flipped, truth == (atom.op == "flt")
    if strict and subject.sort is FLOAT:
        bound = math.nextafter(bound, -math.inf if is_upper else math.inf)
    elif strict and subject.sort is INT:
        bound += -1 if is_upper else 1
    return {subject: (None, bound) if is_upper else (bound, None)}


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
            if term.op not in ("not", "and", "or"):
                known[key] = _atom_ranges(term, value)
                continue
            parts = [(part, value != (term.op == "not")) for part in term.args]
            if not all(part in known for part in parts):
                pending += (key, *parts)
            elif term.op == "not":
                known[key] = known[parts[0]]
            else:
                join = _both if value == (term.op == "and") else _either
                known[key] = join(known[parts[0]], known[parts[1]])
        return known[condition, truth]
