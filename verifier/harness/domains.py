"""Encodes the domain of an input as variables.

Every variable ranges over an interval and nothing more: gaps, steps, sets and enums are a
function of it. So no side constraint is needed, and counting values is counting inputs. Only the
domain `matching` can need more, which `distinct` and `admits` supply.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from verifier import terms as t
from verifier.harness.types import Type
from verifier.symex.core.merging import merge, select
from verifier.symex.core.values import Value, value_of
from verifier.symex.data.decimals import decimal_from, from_term
from verifier.terms import Op, Term
from verifier.terms.floats import nearest_float
from verifier.terms.strings.structure import row


class Progression(NamedTuple):
    """`origin + step * n` for each int `n` from `first` to `last`; an open end is None."""

    origin: Fraction
    step: Fraction
    first: int | None
    last: int | None
    weight: Fraction | None = None

    def at(self, n: int) -> Fraction:
        return self.origin + self.step * n

    @property
    def low(self) -> Fraction | float:
        return -math.inf if self.first is None else self.at(self.first)

    @property
    def high(self) -> Fraction | float:
        return math.inf if self.last is None else self.at(self.last)


class Single(NamedTuple):
    value: Value
    weight: Fraction | None = None


class Continuum(NamedTuple):
    """All values of a dense type between two bounds, or all strings."""

    low: Fraction | None = None
    high: Fraction | None = None


Part = Progression | Single | Continuum


class Weight(NamedTuple):
    """The probability of each single value from `low` to `high` of a variable."""

    low: int
    high: int
    each: Fraction


class Encoding(NamedTuple):
    variables: tuple[Term, ...]
    value: Callable[..., Value]
    """Builds the input from a term for each variable. Constants give a known value."""
    finite: bool
    weights: tuple[Weight, ...] = ()
    distinct: Term = t.TRUE
    """Where the variables meet this, no two assignments give the same value."""
    admits: Callable[[Value], Term] | None = None
    """Tests a value, if the variables can also give some that are outside the domain."""


def number(type_: Type, amount: Term) -> Value:
    """Converts an exact amount to a value of a numeric type."""
    if type_.kind == "int":
        return value_of(t.round_to_int(amount, t.Rounding.FLOOR))
    if type_.kind == "float":
        return value_of(t.to_float(amount))
    if type_.kind == "real":
        return value_of(t.as_real(amount))
    if amount.op is Op.CONST:
        return decimal_from(amount.payload, type_.places)
    return from_term(amount, type_.places)


def encode(name: str, type_: Type, parts: Sequence[Part]) -> Encoding:
    """Encodes a union of disjoint parts, whose progressions must be in rising order."""
    if type_.kind == "bool" and list(parts) == [Single(False), Single(True)]:
        return Encoding((t.variable(name, t.BOOL),), value_of, finite=True)
    dense = [part for part in parts if isinstance(part, Continuum)]
    discrete = [part for part in parts if not isinstance(part, Continuum)]
    open_below = any(isinstance(part, Progression) and part.first is None for part in discrete)
    singles = [part for part in discrete if isinstance(part, Single)]
    progressions = [part for part in discrete if isinstance(part, Progression)]
    groups: list[Sequence[Progression | Single]]
    groups = [singles, progressions] if open_below else [[*singles, *progressions]]
    groups = [group for group in groups if group]
    count = len(groups) + len(dense)
    names = [name] if count == 1 else [f"{name} (part {n + 1})" for n in range(count)]
    encodings = [_indexed(names.pop(0), type_, group) for group in groups]
    encodings += [_dense(names.pop(0), type_, part) for part in dense]
    return encodings[0] if count == 1 else alternatives(name, encodings)


def _dense(name: str, type_: Type, part: Continuum) -> Encoding:
    if type_.kind == "str":
        return Encoding((t.variable(name, t.STR),), value_of, finite=False)
    if type_.kind == "float":
        ends = (None if end is None else nearest_float(end) for end in part)
        low, high = (None if end is None or math.isinf(end) else end for end in ends)
        return Encoding((t.variable(name, t.FLOAT, low, high),), value_of, finite=False)
    variable = t.variable(name, t.REAL, part.low, part.high, decimal=type_.kind == "decimal")
    return Encoding((variable,), lambda amount: number(type_, amount), finite=False)


def character(name: str) -> Encoding:
    """Any character of 16 bits but the surrogates. They count from `A`, as pairs shrink to zero."""
    first, gap = ord("A"), t.integer(0xE000 - 0xD800)

    def value(index: Term) -> Value:
        code = t.add(index, t.integer(first))
        return value_of(row([t.ite(t.lt(code, t.integer(0xD800)), code, t.add(code, gap))]))

    variable = t.variable(name, t.INT, -first, 0xFFFF - gap.payload - first)
    return Encoding((variable,), value, finite=True)


def alternatives(name: str, encodings: Sequence[Encoding]) -> Encoding:
    def value(selector: Term, *terms: Term) -> Value:
        choices, rest = [], list(terms)
        for n, encoding in enumerate(encodings):
            own, rest = rest[: len(encoding.variables)], rest[len(encoding.variables) :]
            choices.append((t.le(selector, t.integer(n)), encoding.value(*own)))
        return select(choices)

    selector = t.variable(f"{name} (which part)", t.INT, 0, len(encodings) - 1)
    return Encoding((selector, *(v for e in encodings for v in e.variables)), value, finite=False)


def _indexed(name: str, type_: Type, parts: Sequence[Progression | Single]) -> Encoding:
    """Encodes the parts with one int that indexes them all, and is the value where it can be."""
    extents = [(0, 0) if isinstance(part, Single) else (part.first, part.last) for part in parts]
    shifts, ends = [0], [extents[0][1]]
    for first, last in extents[1:]:
        assert first is not None and ends[-1] is not None
        shifts.append(ends[-1] + 1 - first)
        ends.append(None if last is None else last + shifts[-1])

    def value(index: Term, start: int = 0, stop: int = len(parts)) -> Value:
        if stop - start > 1:
            middle = (start + stop) // 2
            below = t.le(index, t.integer(ends[middle - 1] or 0))
            if below.op is Op.CONST:
                return (
                    value(index, start, middle) if below is t.TRUE else value(index, middle, stop)
                )
            return merge(below, value(index, start, middle), value(index, middle, stop))
        part = parts[start]
        if isinstance(part, Single):
            return part.value
        if part.first is not None and part.first == part.last:
            return number(type_, t.constant(t.REAL, part.at(part.first)))
        return number(type_, t.weighted_sum(t.REAL, ((index, part.step),), part.at(-shifts[start])))

    variable = t.variable(name, t.INT, extents[0][0], ends[-1])
    finite = variable.low is not None and variable.high is not None
    total = sum(part.weight or 0 for part in parts)
    weights = tuple(
        Weight(
            first + shift, last + shift, (part.weight or 0) / Fraction(total) / (last - first + 1)
        )
        for part, (first, last), shift in zip(parts, extents, shifts, strict=True)
        if total and first is not None and last is not None
    )
    return Encoding((variable,), _contiguous(type_, parts, shifts) or value, finite, weights)


def _contiguous(
    type_: Type, parts: Sequence[Progression | Single], shifts: Sequence[int]
) -> Callable[[Term], Value] | None:
    """Gives one linear formula if the parts adjoin, as those of {1, 2, 3} do."""
    lines = {
        (part.step, part.at(-shift)) if isinstance(part, Progression) else None
        for part, shift in zip(parts, shifts, strict=True)
    }
    line = lines.pop()
    if lines or line is None:
        return None
    return lambda index: number(type_, t.weighted_sum(t.REAL, ((index, line[0]),), line[1]))
