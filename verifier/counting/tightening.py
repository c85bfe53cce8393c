"""Finds the ends that assumptions give to an int whose own domain is open."""

from collections.abc import Iterator, Sequence

from verifier import terms as t
from verifier.terms import INT, Op, Term
from verifier.terms.linear import collect


def _never_positive(conditions: Sequence[Term]) -> Iterator[Term]:
    """Ints that are at most zero wherever the conditions hold."""
    for condition in conditions:
        comparison = condition.args[0] if condition.op is Op.NOT else condition
        if comparison.op not in (Op.LE, Op.EQ) or comparison.args[0].sort is not INT:
            continue
        gap = t.subtract(*comparison.args)
        if comparison is condition:
            yield from (gap, t.negate(gap)) if comparison.op is Op.EQ else (gap,)
        elif comparison.op is Op.LE:
            yield t.subtract(t.integer(1), gap)


def tightened(variables: Sequence[Term], conditions: Sequence[Term]) -> dict[Term, Term]:
    """For each open-ended variable that linear conditions confine, one with both bounds."""
    current = {v: v for v in variables if v.low is None or v.high is None}
    gaps = [collect([(gap, 1)]) for gap in _never_positive(conditions)]
    progress = True
    while progress:
        progress = False
        for parts, offset in gaps:
            for part in (part for part in parts if part in current):
                others = ((current.get(p, p), w) for p, w in parts.items() if p is not part)
                least = t.weighted_sum(INT, others, offset).low
                low, high, weight = current[part].low, current[part].high, parts[part]
                if least is not None and (high if weight > 0 else low) is None:
                    bounds = (low, -least // weight) if weight > 0 else (-(least // weight), high)
                    current[part] = t.variable(part.payload.name, INT, *bounds)
                    progress = True
    return {v: new for v, new in current.items() if None not in (new.low, new.high)}
