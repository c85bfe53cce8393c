"""Case splits: ways to divide a count into simpler subproblems whose counts add up."""

import bisect
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from verifier import terms as t
from verifier.counting.merging import ranges_between
from verifier.counting.monotonicity import directions
from verifier.counting.space import ONE, Mass, Range, Space, narrowed, size
from verifier.terms import INT, Op, Rounding, Term
from verifier.terms.linear import collect

_WIDEST_POOL = 5_000_000


class Subproblem(NamedTuple):
    """One case of a split, given by the substitution that leads to it."""

    replacements: dict[Term, Term]
    remaining: Sequence[Term] = ()
    """The variables that take the place of the split's own."""
    mass: Mass = ONE
    """The people that each assignment to the remaining variables stands for."""


class CaseSplit(NamedTuple):
    """Eliminates or narrows some variables. The planner judges it by its `typical` case."""

    variables: Sequence[Term]
    number: int
    """An upper bound on the number of cases."""
    typical: dict[Term, Term]
    cases: Callable[[], Iterable[Subproblem]]


def in_ranges(space: Space, variable: Term, ranges: Iterable[Range]) -> Iterator[Subproblem]:
    for low, high in ranges:
        part = narrowed(variable, low, high)
        if low == high:
            yield Subproblem({variable: part}, (), space.mass(variable, low, high))
        else:
            yield Subproblem({variable: part}, [part])


def _middle(term: Term) -> int:
    return int(term.low + term.high + 1) // 2


def by_value(space: Space, variable: Term) -> CaseSplit:
    values = range(variable.low, variable.high + 1)
    return CaseSplit(
        [variable],
        size(variable),
        {variable: t.integer(_middle(variable))},
        lambda: in_ranges(space, variable, zip(values, values, strict=True)),
    )


def by_step(space: Space, variable: Term, step: Term) -> CaseSplit:
    """One case for each value of a monotone term, such as `income // 1000`."""
    run = t.compile_terms([variable], [step])

    def last_like(start: int) -> int:
        value, low, high = run(start), start, variable.high
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if run(middle) == value else (low, middle - 1)
        return low

    def cases(start: int = variable.low) -> Iterator[Subproblem]:
        while start <= variable.high:
            end = last_like(start)
            for case in in_ranges(space, variable, [(start, end)]):
                case.replacements[step] = t.integer(run(start)[0])
                yield case
            start = end + 1

    typical = next(cases(min(last_like(_middle(variable)) + 1, variable.high)))
    return CaseSplit([variable], size(step), typical.replacements, cases)


def by_remainder(space: Space, variable: Term, modulus: int) -> CaseSplit:
    """One case for each r in `modulus * q + r`, which makes dividing by the modulus linear."""

    def cases() -> Iterator[Subproblem]:
        for low, high, each in space.pieces(variable):
            for first in range(low, min(low + modulus, high + 1)):
                q = t.variable(f"{variable.variable.name}/", INT, 0, (high - first) // modulus)
                value = t.weighted_sum(INT, [(narrowed(q, 0, q.high), modulus)], first)
                yield Subproblem({variable: value}, [q], Mass(1, each))

    number = modulus * len(space.pieces(variable))
    return CaseSplit([variable], number, next(cases()).replacements, cases)


def by_total(space: Space, whole: Term, pooled: Sequence[Term], users: Sequence[Term]) -> CaseSplit:
    """One case for each total of some inputs that appear nowhere but in this sum."""
    weights = {term: int(weight) for term, weight in whole.summands()}
    total = t.weighted_sum(INT, [(variable, weights[variable]) for variable in pooled])
    rest = t.weighted_sum(INT, [(term, w) for term, w in weights.items() if term not in pooled])
    rest = t.add(rest, t.constant(INT, whole.linear.offset))
    cuts: Sequence[int] = range(total.low, total.high)
    if rest.op is Op.CONST and all(user.op is Op.LE for user in users):
        cuts = [user.args[1].payload - rest.payload for user in users]

    def cases() -> Iterator[Subproblem]:
        people = _ways([(weights[v], [(v.low, v.high, 1)]) for v in pooled])
        weighed = people
        if any(map(space.is_weighted, pooled)):
            weighed = _ways([(weights[v], space.pieces(v)) for v in pooled])
        for low, high in ranges_between(total, cuts):
            part = slice(low - total.low, high - total.low + 1)
            if number := sum(people[part]):
                mass = Mass(number, sum(weighed[part]))
                yield Subproblem({whole: t.add(rest, t.integer(low))}, (), mass)

    number = len(cuts) + 1 + size(total) // 1000
    return CaseSplit(pooled, number, {whole: t.add(rest, t.integer(_middle(total)))}, cases)


def _ways(summands: Iterable[tuple[int, Sequence[tuple[int, int, int]]]]) -> list[int]:
    """The weight of each total from the least up, given each factor and its input's pieces."""
    ways = [1]
    for factor, pieces in summands:
        stride, least, most = abs(factor), pieces[0][0], pieces[-1][1]
        running = ways + [0] * (stride * (most - least))
        for start in range(stride):
            running[start::stride] = itertools.accumulate(running[start::stride])
        ways = [0] * len(running)
        for low, high, each in pieces:
            first, last = (low - least, high - least) if factor > 0 else (most - high, most - low)
            for shift, sign in ((first * stride, each), ((last + 1) * stride, -each)):
                ways[shift:] = map(operator.add, ways[shift:], (sign * n for n in running))
    return ways


def possible_splits(space: Space, roots: Sequence[Term], used: Sequence[Term]) -> list[CaseSplit]:
    """The splits that apply, cheapest first. `used` has the roots' variables, narrowest first."""
    terms = t.walk(roots)
    splits = [by_value(space, variable) for variable in used]
    splits += _rounding_splits(space, terms)
    users: dict[Term, list[Term]] = {root: [root] for root in roots}
    for term in terms:
        for argument in term.args:
            users.setdefault(argument, []).append(term)
    for whole in (term for term in terms if term.op is Op.SUM and term.sort is INT):
        weights = {term: int(weight) for term, weight in whole.summands()}
        private = [variable for variable in used if users[variable] == [whole]]
        widths = list(itertools.accumulate(abs(weights[v]) * size(v) for v in private))
        fitting = bisect.bisect(widths, _WIDEST_POOL)
        for end in range(max(2, len(private) - 2), fitting + 1):
            splits.append(by_total(space, whole, private[:end], users[whole]))
    return sorted(splits, key=lambda split: split.number)


def _rounding_splits(space: Space, terms: Sequence[Term]) -> Iterator[CaseSplit]:
    moduli: dict[Term, set[int]] = {}
    for term in (term for term in terms if term.op in (Op.DIV, Op.MOD, Op.ROUND)):
        variable, *others = t.variables_of([term])
        bounded = None not in (term.low, term.high)
        if not others and bounded and directions(variable, [term])[term]:
            yield by_step(space, variable, term)
        if term.op is not Op.ROUND and term.args[1].op is Op.CONST:
            to_even = term.op is Op.DIV and term.rounding is Rounding.HALF_EVEN
            period = abs(term.args[1].payload) * (2 if to_even else 1)
            for part, weight in collect([(term.args[0], 1)])[0].items():
                if part.op is Op.VAR:
                    moduli.setdefault(part, set()).add(period // math.gcd(period, int(weight)))
    for variable, found in moduli.items():
        for modulus in sorted({*found, math.lcm(*found)}):
            if 1 < modulus < size(variable):
                yield by_remainder(space, variable, modulus)
