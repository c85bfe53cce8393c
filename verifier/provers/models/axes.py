"""Divides the inputs into independent axes, and each axis into cells that a model treats alike."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from verifier import terms as t
from verifier.kernel.goal import Goal
from verifier.models.columns import Array
from verifier.models.trees import Ensemble
from verifier.provers import enumeration
from verifier.provers.models.relaxation import function_of
from verifier.provers.problem import Problem
from verifier.provers.values import fit, fresh_strings
from verifier.terms import Op, Term
from verifier.terms.core import make
from verifier.terms.thresholds import thresholds

_FEW_VALUES = 128
_GRID = 512
_MOST_POINTS = 300_000
_MOST_LISTED_POINTS = 20_000

Read = tuple[Term, int]
"""A score, and the number of one of its model's inputs."""
Reads = dict[Term, list[Read]]
"""For each argument of some scores, where it is read."""


class Axis(NamedTuple):
    """Some variables, with one point for each cell. An axis without any is a single argument."""

    variables: tuple[Term, ...]
    points: list[tuple[Any, ...]]
    values: dict[Term, list[Any]]
    """Each argument's value at each point."""
    complete: bool = True
    """Whether every admitted value of the variables is in some point's cell."""


class Axes(NamedTuple):
    """The axes' cells cover all that the conditions admit. If `exact`, they cover no more."""

    each: list[Axis]
    exact: bool

    def assignment(self, cells: Iterable[int]) -> dict[Term, Any]:
        return {
            variable: value
            for axis, cell in zip(self.each, cells, strict=True)
            for variable, value in zip(axis.variables, axis.points[cell], strict=True)
        }


def reads_of(scores: Iterable[Term]) -> Reads:
    reads: Reads = {}
    for score in scores:
        for input, argument in zip(function_of(score).columns.inputs, score.args, strict=True):
            reads.setdefault(argument, []).append((score, input))
    return reads


def cuts_of(reads: Iterable[Read]) -> list[float] | None:
    """The numbers between which these reads tell no two values apart. A network has none."""
    functions = [(function_of(score), input) for score, input in reads]
    if not all(isinstance(function, Ensemble) for function, _ in functions):
        return None
    return sorted({cut for function, input in functions for cut in function.cuts[input]})


def _strings_of(reads: Iterable[Read]) -> list[str]:
    found = (x for score, input in reads for x in function_of(score).columns.strings(input))
    return list(dict.fromkeys(found))


def cell_condition(argument: Term, reads: list[Read], value: Any) -> Term:
    """Where an argument is in the same cell as this value."""
    if argument.sort is t.STR:
        tests = [(t.eq(argument, t.constant(t.STR, x)), x == value) for x in _strings_of(reads)]
    elif value != value:
        return t.isnan(argument)
    else:
        cuts = cuts_of(reads) or [math.nextafter(value, -math.inf), value]
        place = int(np.searchsorted(cuts, value))
        near = cuts[max(place - 1, 0) : place + 1]
        tests = [(t.fle(argument, t.double(x)), value <= x) for x in near]
        tests.append((t.isnan(argument), False))
    return t.all_of(test if holds else t.not_(test) for test, holds in tests)


class _Group(NamedTuple):
    variables: frozenset[Term]
    arguments: tuple[Term, ...] = ()
    conditions: tuple[Term, ...] = ()


def axes_of(reads: Reads, conditions: Iterable[Term], apart: Collection[Term] = ()) -> Axes:
    """No two values of a variable in `apart` are put in one cell."""
    groups: list[_Group] = []
    for argument in reads:
        if variables := frozenset(t.variables_of([argument])):
            groups = _joined(groups, _Group(variables, (argument,)))
    exact = True
    sized = [(frozenset(t.variables_of([x])), x) for x in conditions]
    for variables, condition in sorted(sized, key=lambda pair: (len(pair[0]), pair[1].id)):
        joined = _joined(groups, _Group(variables, (), (condition,)))
        if _candidates(joined[-1], reads, apart) is None:
            exact = False
        else:
            groups = joined
    axes: list[Axis] = []
    for group in groups:
        if (columns := _candidates(group, reads, apart)) is None:
            alone = len(group.arguments) == 1
            axes += (_free_axis(x, reads[x], alone=alone) for x in group.arguments)
            exact = False
        else:
            axes.append(_axis(group, columns, reads, apart))
    return Axes(axes, exact)


def _joined(groups: list[_Group], new: _Group) -> list[_Group]:
    """The groups, of which the last is the new one with all that share a variable with it."""
    touched = [group for group in groups if not group.variables.isdisjoint(new.variables)]
    for group in touched:
        new = _Group(
            group.variables | new.variables,
            group.arguments + new.arguments,
            group.conditions + new.conditions,
        )
    return [*(group for group in groups if group.variables.isdisjoint(new.variables)), new]


def _probes(argument: Term, reads: list[Read]) -> Iterator[Term]:
    """Terms that are pairwise equal at two points only if the argument is in one cell at both."""
    if argument.sort is t.STR:
        yield from (t.eq(argument, t.constant(t.STR, x)) for x in _strings_of(reads))
    elif argument.op is Op.ITE:
        yield argument.args[0]
        for arm in argument.args[1:]:
            yield from _probes(arm, reads)
    elif (cuts := cuts_of(reads)) is None:
        yield t.fneg(argument)
    else:
        yield t.isnan(argument)
        yield from (t.fle(argument, t.double(cut)) for cut in cuts)


def _candidates(
    group: _Group, reads: Reads, apart: Collection[Term]
) -> dict[Term, Sequence[Any]] | None:
    """Values for each variable whose combinations reach every cell; None if there are too many."""
    variables = sorted(group.variables, key=lambda v: v.id)
    found = {v: few for v in variables if (few := _few_values(v))}
    if len(found) < len(variables):
        if any(v in apart for v in variables if v not in found):
            return None
        probes = [probe for x in group.arguments for probe in _probes(x, reads[x])]
        problem = Problem(Goal(tuple(variables), t.TRUE, t.TRUE))
        problem.nodes = t.walk(
            [*variables, *_without_order([*probes, *group.conditions], variables)]
        )
        if (columns := enumeration.cases(problem)) is None:
            return None
        found = dict(zip(problem.variables, columns, strict=True)) | found
    is_listed = any(isinstance(values, range) for values in found.values())
    most = _MOST_LISTED_POINTS if is_listed else _MOST_POINTS
    return found if math.prod(map(len, found.values())) <= most else None


def _few_values(variable: Term) -> Sequence[Any] | None:
    if variable.sort is t.BOOL:
        return False, True
    if variable.sort is t.INT and None not in (variable.low, variable.high):
        is_few = variable.high - variable.low < _FEW_VALUES
        return range(variable.low, variable.high + 1) if is_few else None
    return None


def _without_order(tests: list[Term], variables: list[Term]) -> list[Term]:
    """Replaces tests of the order of two variables, as in `first.age < second.age`.

    Every order occurs among two values from each interval between the limits of both.
    """
    x, y = variables[0], variables[-1]
    if len(variables) != 2 or x.sort is not y.sort or x.sort not in (t.INT, t.FLOAT):
        return tests
    at_most, equal = (t.le, t.eq) if x.sort is t.INT else (t.fle, t.feq)
    orders = {at_most(x, y), at_most(y, x), equal(x, y)}
    orders |= {t.flt(x, y), t.flt(y, x)} if x.sort is t.FLOAT else set(map(t.not_, orders))
    nodes = t.walk(tests, stop=orders)
    used = thresholds(nodes)
    if orders.isdisjoint(t.walk(tests)) or used[x] is None or used[y] is None:
        return tests
    # The limits are built as they stand, as rewriting would drop those at the ends of the range.
    limits = {0, *(used[x] or ()), *(used[y] or ())}
    step = (
        (lambda c, s: c + s) if x.sort is t.INT else (lambda c, s: math.nextafter(c, s * math.inf))
    )
    ends = [end for v in variables for end in (v.low, v.high) if end is not None]
    limits.update((step(max(limits), 1), step(min(limits), -1), *ends))
    op = Op.LE if x.sort is t.INT else Op.FLE
    finite = (c for c in limits if abs(c) < math.inf)
    constants = [t.constant(x.sort, c if x.sort is t.INT else float(c)) for c in finite]
    return [make(op, t.BOOL, (v, constant)) for v in variables for constant in constants]


def _axis(
    group: _Group, columns: dict[Term, Sequence[Any]], reads: Reads, apart: Collection[Term]
) -> Axis:
    variables = tuple(columns)
    run = t.compile_terms(variables, [t.all_of(group.conditions), *group.arguments])
    rows = [(point, row) for point in product(*columns.values()) if (row := run(*point))[0]]
    values = {x: [row[n] for _, row in rows] for n, x in enumerate(group.arguments, start=1)}
    signatures: list[Iterable[Any]] = [[None] * len(rows)]
    signatures += (_classes(values[x], reads[x]) for x in group.arguments if rows)
    signatures += ([point[n] for point, _ in rows] for n, v in enumerate(variables) if v in apart)
    first: dict[tuple[Any, ...], int] = {}
    for n, signature in enumerate(zip(*signatures, strict=True)):
        first.setdefault(signature, n)
    kept = list(first.values())
    values = {x: [each[n] for n in kept] for x, each in values.items()}
    return Axis(variables, [rows[n][0] for n in kept], values)


def _classes(values: list[Any], reads: list[Read]) -> list[bytes]:
    """For each value of an argument, all that the reads can tell about it."""
    different = list(dict.fromkeys(values))
    seen: list[Array] = []
    for function, input in dict.fromkeys((function_of(score), input) for score, input in reads):
        look = function.outcomes if isinstance(function, Ensemble) else function.columns.table
        seen.append(look(input, different))
    classes = dict(zip(different, map(bytes, np.ascontiguousarray(np.hstack(seen))), strict=True))
    return [classes[value] for value in values]


def _free_axis(argument: Term, reads: list[Read], *, alone: bool) -> Axis:
    """An argument on its own, as if it could take every value within its bounds."""
    values: list[Any]
    if argument.sort is t.STR:
        values = _strings_of(reads)
        values += fresh_strings(values, 1)
    elif (cuts := cuts_of(reads)) is None:
        return _sampled_axis(argument, alone=alone)
    else:
        inner = (cut for cut in cuts if argument.low <= cut < argument.high)
        values = [*inner, argument.high, *[math.nan] * argument.nan]
    return Axis((), [()] * len(values), {argument: values})


def _sampled_axis(argument: Term, *, alone: bool) -> Axis:
    """A grid of values for the search to try. A proof must use the argument's bounds instead."""
    variables = t.variables_of([argument])
    shares = [Fraction(n, _GRID) for n in range(_GRID + 1)]
    v = variables[0]
    if alone and len(variables) == 1 and v.low is not None and v.high is not None:
        low, high = Fraction(v.low), Fraction(v.high)
        points = [(x,) for x in dict.fromkeys(fit(v, low + (high - low) * s) for s in shares)]
        run = t.compile_terms(variables, [argument])
        return Axis((v,), points, {argument: [run(*point)[0] for point in points]}, complete=False)
    least, most = max(argument.low, -1e30), min(argument.high, 1e30)
    values = [least + (most - least) * float(share) for share in shares]
    return Axis((), [()] * len(values), {argument: values}, complete=False)
