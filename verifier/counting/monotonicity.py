"""Monotonicity analysis, which can show that the two ends of a range give all its outcomes."""

from collections.abc import Sequence

from verifier.terms import BOOL, Op, Term, walk
from verifier.terms.floats import always_finite

_RISING = {Op.AND, Op.OR, Op.ROUND, Op.SIGNIFICANT, Op.FADD, Op.TO_FLOAT, Op.TO_REAL, Op.SHORTEST}
_FALLING = {Op.NOT, Op.FNEG}
_SLOPES = {Op.LE: (-1, 1), Op.FLE: (-1, 1), Op.FLT: (-1, 1), Op.FSUB: (1, -1)}
Direction = int | None
"""1 for never falling, -1 for never rising, 0 for constant, None for unknown."""


def _sign(term: Term) -> Direction:
    if term.low is not None and term.low >= 0:
        return 1
    return -1 if term.high is not None and term.high <= 0 else None


def _slopes(term: Term) -> Sequence[Direction]:
    """For each argument, how the term changes as that argument rises."""
    if not all(map(always_finite, (term, *term.args))):
        return [None] * len(term.args)
    if term.op in _RISING or term.op in _FALLING:
        return [1 if term.op in _RISING else -1] * len(term.args)
    if term.op is Op.SUM:
        return [1 if coefficient > 0 else -1 for coefficient in term.linear.coefficients]
    if term.op in (Op.MUL, Op.FMUL):
        return _sign(term.args[1]), _sign(term.args[0])
    if term.op in (Op.DIV, Op.RATIO, Op.FDIV):
        return _sign(term.args[1]), None
    if term.op is Op.ITE:
        return None, 1, 1
    return _SLOPES.get(term.op, [None] * len(term.args))


def directions(variable: Term, roots: Sequence[Term]) -> dict[Term, Direction]:
    """For each term under the roots, how it changes as the variable rises."""
    found: dict[Term, Direction] = {}
    for term in walk(roots):
        pulls = {
            slope * way if slope and way else None
            for way, slope in zip(map(found.get, term.args), _slopes(term), strict=True)
            if way != 0
        }
        found[term] = None if len(pulls) > 1 else next(iter(pulls), int(term is variable))
    return found


def ends_suffice(variable: Term, roots: Sequence[Term]) -> bool:
    """Whether the roots see the variable only through one condition that flips at most once."""
    ways = directions(variable, roots)
    switches = {t for t, way in ways.items() if way and t.sort is BOOL and t.op is not Op.NOT}
    above = walk(roots, stop=switches)
    reached = switches.intersection([*roots, *(part for term in above for part in term.args)])
    return len(reached) <= 1 and variable not in above
