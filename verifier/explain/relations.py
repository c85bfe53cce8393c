"""Finds comparisons that bounds on single inputs cannot express, as candidates for a condition."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice

from verifier import ir
from verifier import terms as t
from verifier.explain.clauses import Relation, has_few_values
from verifier.explain.events import Trace
from verifier.explain.leak import Leak
from verifier.harness.binding import symbolic_values
from verifier.ir.scopes import descendants
from verifier.spec.formulas import one_line
from verifier.symex.core.values import SymbolicDecimal
from verifier.terms import Op, Term
from verifier.terms.linear import collect

_MOST_RELATIONS = 12
_MOST_TRIED = 60
_MOST_SUMMANDS = 3
_LONGEST = 60
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_FLIPPED = {"<=": ">=", ">": "<", "==": "==", "!=": "!="}

Scales = dict[Term, tuple[str, Fraction, Fraction]]
"""Maps a variable to `(name, a, b)` if the input of that name equals `a * variable + b`."""


def relations_of(leak: Leak, traces: Iterable[Trace]) -> list[Relation]:
    """The relations that hold for the pair. Of equivalent ones, the program's spelling is kept."""
    found: dict[Term, Relation] = {}
    for text in (
        *islice(_as_written(traces), _MOST_TRIED),
        *islice(_as_computed(leak), _MOST_TRIED),
    ):
        term = leak.term_for(text) if len(text) <= _LONGEST else None
        if term is not None and _says_more_than_bounds(leak, term) and leak.value_at_pair(term):
            found.setdefault(term, Relation(text))
    return list(found.values())[:_MOST_RELATIONS]


def _says_more_than_bounds(leak: Leak, term: Term) -> bool:
    nodes = set(t.walk((term,)))
    inputs = [each for each in leak.ctx.harness.low if nodes & {*each.encoding.variables}]
    if len(inputs) != 1:
        return bool(inputs)
    leaves_a_gap = term.op is Op.NOT and term.args[0].op in (Op.EQ, Op.FEQ)
    return not has_few_values(inputs[0]) and (leaves_a_gap or any(n.op is Op.MOD for n in nodes))


def _as_written(traces: Iterable[Trace]) -> Iterator[str]:
    """The source text of the comparisons that the runs made, negated where they were false."""
    made = {
        (event.node, event.value): None
        for trace in traces
        for event in trace.events.values()
        if type(event.node) is ir.Compare and type(event.value) is bool
    }
    for node, held in made:
        (symbol, right), *more = node.rest
        if any(type(part) is ir.Walrus for part in descendants((node,))):
            continue
        if held:
            yield one_line(node.span)
        elif not more and symbol in _OPPOSITE:
            yield f"{one_line(node.first.span)} {_OPPOSITE[symbol]} {one_line(right.span)}"


def _as_computed(leak: Leak) -> Iterator[str]:
    """The linear comparisons between inputs that occur in the term of the leak."""
    scales = _scales(leak)
    for term in t.walk((leak.occurs,)):
        if term.op not in (Op.LE, Op.EQ) or term.args[0].sort not in (t.INT, t.REAL):
            continue
        parts, offset = collect(((term.args[0], 1), (term.args[1], -1)))
        fewest = 1 if term.op is Op.EQ else 2
        if fewest <= len(parts) <= _MOST_SUMMANDS and parts.keys() <= scales.keys():
            symbol = "<=" if term.op is Op.LE else "=="
            weights = {scales[v][0]: Fraction(w) / scales[v][1] for v, w in parts.items()}
            limit = sum(weights[scales[v][0]] * scales[v][2] for v in parts) - Fraction(offset)
            yield _linear(weights, symbol if leak.value_at_pair(term) else _OPPOSITE[symbol], limit)


def _scales(leak: Leak) -> Scales:
    scales: Scales = {}
    for name, value in symbolic_values(leak.ctx.harness.low).items():
        amount = value.value if type(value) is SymbolicDecimal else value
        if type(amount) is Term and amount.sort in (t.INT, t.REAL):
            parts, offset = collect(((amount, 1),))
            if len(parts) == 1:
                ((variable, weight),) = parts.items()
                scales[variable] = name, Fraction(weight), Fraction(offset)
    return scales


def _linear(weights: dict[str, Fraction], symbol: str, limit: Fraction) -> str:
    """Writes a linear comparison with whole coefficients, moving negative ones to the right."""
    if all(weight < 0 for weight in weights.values()):
        return _linear({n: -w for n, w in weights.items()}, _FLIPPED[symbol], -limit)
    numbers = (*weights.values(), limit)
    factor = Fraction(math.lcm(*(number.denominator for number in numbers)))
    factor /= math.gcd(*(int(number * factor) for number in numbers))
    sides: tuple[list[str], list[str]] = [], []
    for name, weight in weights.items():
        size = abs(weight * factor)
        sides[weight < 0].append(name if size == 1 else f"{size} * {name}")
    if limit or not sides[1]:
        sides[1].append(str(limit * factor))
    left, right = (" + ".join(side).replace("+ -", "- ") for side in sides)
    return f"{left} {symbol} {right}"
