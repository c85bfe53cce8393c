"""The hash-consed DAG of terms: two terms that are built alike are one object."""

from __future__ import annotations

import math
import sys
from collections.abc import Container, Iterable, Iterator
from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from verifier.terms.operators import Op, Rounding, Sort

if TYPE_CHECKING:
    from verifier.terms.opaque import Opaque

Exact = int | Fraction
BOOL, INT, REAL, FLOAT, STR = Sort.BOOL, Sort.INT, Sort.REAL, Sort.FLOAT, Sort.STR


class Linear(NamedTuple):
    """The coefficient of each argument of a sum, and the constant that is added."""

    coefficients: tuple[Exact, ...]
    offset: Exact


class Variable(NamedTuple):
    name: str
    decimal: bool = False
    """Whether it is a real that takes only finite decimals."""


class Term:
    """A node of the DAG. Arguments have smaller ids than their users.

    `low` and `high` bound a number's value on every assignment that keeps each variable within
    its own bounds, and the constructors simplify with them. So whoever hands a variable to a
    solver must assert its bounds. An exact number's open end is None. A float's bounds are floats,
    infinite if it can be, and hold whenever it is not NaN; `nan` says whether it can be.
    `leaves` is the number of leaves if the term is a tree of `ite`s over constants, else 0.
    """

    __slots__ = ("args", "high", "id", "leaves", "low", "nan", "op", "payload", "sort")

    op: Op
    sort: Sort
    args: tuple[Term, ...]
    payload: Any
    id: int
    low: Any
    high: Any
    nan: bool
    leaves: int
    # `payload` is the value of a CONST. Other operators read it under one of these typed names.
    variable: Variable  # VAR
    linear: Linear  # SUM
    rounding: Rounding  # DIV and ROUND
    digits: int  # SIGNIFICANT
    function: Opaque  # CALL

    def summands(self) -> Iterator[tuple[Term, Exact]]:
        """Each argument of a SUM, with its coefficient."""
        return zip(self.args, self.linear.coefficients, strict=True)

    def __bool__(self) -> bool:
        raise TypeError("a term has no truth value; compare it with TRUE or FALSE")

    def __repr__(self) -> str:
        if self.op is Op.VAR:
            return self.variable.name
        return repr(self.payload) if self.op is Op.CONST else f"<{self.op.value} #{self.id}>"


# As aliases of the slot, the typed names cost nothing to read, which properties would.
Term.variable = Term.linear = Term.rounding = Term.digits = Term.function = vars(Term)["payload"]

_table: dict[tuple[object, ...], Term] = {}
_ids = count()
_WIDEST_BOUND_BITS = 2400


def _register(
    key: tuple[object, ...], op: Op, sort: Sort, args: tuple[Term, ...], payload: object
) -> Term:
    term = _table[key] = Term()
    term.op, term.sort, term.args, term.payload, term.id = op, sort, args, payload, next(_ids)
    term.low = term.high = None
    term.nan, term.leaves = False, 0
    return term


def _coarsen(bound: Exact | None, upward: bool) -> Exact | None:
    """Widens a bound that has too many digits. Repeated products would keep doubling them."""
    if bound is None:
        return None
    if bound.denominator.bit_length() > _WIDEST_BOUND_BITS:
        bound = math.ceil(bound) if upward else math.floor(bound)
    if bound.numerator.bit_length() > 2 * _WIDEST_BOUND_BITS:
        return 0 if (bound < 0) == upward else None
    return bound


def existing(op: Op, sort: Sort, args: tuple[Term, ...], payload: object = None) -> Term | None:
    """The node with these parts, if it has been built already."""
    return _table.get((op, sort, args, payload))


def make(
    op: Op,
    sort: Sort,
    args: tuple[Term, ...],
    payload: object = None,
    low: Any = None,
    high: Any = None,
    nan: bool = False,
) -> Term:
    """Builds a node without simplifying it, except to a constant if its bounds allow one value."""
    key = (op, sort, args, payload)
    term = _table.get(key)
    if term is not None:
        return term
    if sort is INT or sort is REAL:
        if low is not None and low == high:
            return constant(sort, low)
        low, high = _coarsen(low, upward=False), _coarsen(high, upward=True)
    elif sort is FLOAT and low is None:
        low, high, nan = -math.inf, math.inf, True
    term = _register(key, op, sort, args, payload)
    term.low, term.high, term.nan = low, high, nan
    return term


def constant(sort: Sort, value: Any) -> Term:
    key = (sort, value.hex() if sort is FLOAT else value)
    term = _table.get(key)
    if term is None:
        value = Fraction(value) if sort is REAL else int(value) if sort is INT else value
        term = _register(key, Op.CONST, sort, (), value)
        term.leaves = 1
        if sort is FLOAT and math.isnan(value):
            term.low, term.high, term.nan = 0.0, 0.0, True
        elif sort is not BOOL and sort is not STR:
            term.low = term.high = value
    return term


def variable(
    name: str, sort: Sort, low: Any = None, high: Any = None, *, decimal: bool = False
) -> Term:
    """An input within bounds. A float input is finite. Other bounds make another variable."""
    if sort is FLOAT:
        low = -sys.float_info.max if low is None else float(low)
        high = sys.float_info.max if high is None else float(high)
    payload = Variable(name, decimal)
    key = (Op.VAR, sort, payload, low, high)
    term = _table.get(key)
    if term is None:
        term = _register(key, Op.VAR, sort, (), payload)
        term.low, term.high = low, high
    return term


def placeholder(name: str, sort: Sort) -> Term:
    """A variable that stands for any value of its sort, infinities and NaN included."""
    return make(Op.VAR, sort, (), Variable(name))


def integer(value: int) -> Term:
    return constant(INT, value)


TRUE = constant(BOOL, True)
FALSE = constant(BOOL, False)
ZERO, ONE = integer(0), integer(1)
_permanent = dict(_table)


def boolean(value: bool) -> Term:
    return TRUE if value else FALSE


def forget_terms() -> None:
    """Frees all terms but the four constants above. Do not mix older terms with newer ones."""
    _table.clear()
    _table.update(_permanent)


def walk(roots: Iterable[Term], stop: Container[Term] = ()) -> list[Term]:
    """Every term under the roots, arguments first. Terms in `stop` are left out, unvisited."""
    seen = {root for root in roots if root not in stop}
    pending = list(seen)
    while pending:
        for argument in pending.pop().args:
            if argument not in seen and argument not in stop:
                seen.add(argument)
                pending.append(argument)
    return sorted(seen, key=lambda term: term.id)


def variables_of(roots: Iterable[Term]) -> list[Term]:
    """The variables under the roots, oldest first."""
    return [term for term in walk(roots) if term.op is Op.VAR]
