"""The hash-consed DAG: two terms that are built alike are one object.

Every operator is total. Where a program would raise, the interpreter records that apart and the
term takes a fixed filler value.

| op | sort | meaning |
| --- | --- | --- |
| `const`, `var` | any | the payload is the value, or a `Variable` |
| `not`, `and`, `or` | bool | `and` and `or` are binary |
| `ite` | any | if-then-else |
| `eq` | bool | equality of two bools, strings or exact numbers |
| `le` | bool | an exact number is at most a constant |
| `sum` | int, real | the payload is (coefficients, constant); a real sum may have int arguments |
| `mul` | int, real | the product of two terms of its sort |
| `div` | int | the quotient of two ints, rounded as the payload says; 0 for a zero divisor |
| `mod` | int | Python's `%`; 0 for a zero divisor |
| `ratio` | real | the quotient of two exact numbers; 0 for a zero divisor |
| `round` | int | a real, rounded as the payload says |
| `significant` | real | a real, rounded half-even to the payload's number of digits |
| `terminates` | bool | whether a real is a finite decimal |
| `fadd`, `fsub`, `fmul`, `fdiv`, `fneg`, `fabs`, `fsqrt` | float | IEEE binary64, to nearest even |
| `flt`, `fle`, `feq`, `isnan` | bool | IEEE comparisons |
| `signbit` | bool | whether a float that is not NaN has its sign set |
| `to_float` | float | the float nearest to an exact number, or an infinity |
| `to_real` | real | a float's exact value; 0 unless it is finite |
| `shortest` | real | the shortest decimal that names a float; 0 unless it is finite |
| `call` | any | an `Opaque` function of the arguments' values, blind to the sign of zero |

Only `signbit`, and `fdiv` in its divisor, can tell 0.0 from -0.0 other than by a zero's sign.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Container, Iterable
from enum import Enum
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

Exact = int | Fraction


class Sort(Enum):
    BOOL = "bool"
    INT = "int"
    REAL = "real"
    FLOAT = "float"
    STR = "str"

    __hash__ = object.__hash__  # Enum's own is slow, and every new term hashes its sort.


BOOL, INT, REAL, FLOAT, STR = Sort.BOOL, Sort.INT, Sort.REAL, Sort.FLOAT, Sort.STR


class Op(Enum):
    CONST = "const"
    VAR = "var"
    NOT = "not"
    AND = "and"
    OR = "or"
    ITE = "ite"
    EQ = "eq"
    LE = "le"
    SUM = "sum"
    MUL = "mul"
    DIV = "div"
    MOD = "mod"
    RATIO = "ratio"
    ROUND = "round"
    SIGNIFICANT = "significant"
    TERMINATES = "terminates"
    FADD = "fadd"
    FSUB = "fsub"
    FMUL = "fmul"
    FDIV = "fdiv"
    FNEG = "fneg"
    FABS = "fabs"
    FSQRT = "fsqrt"
    FLT = "flt"
    FLE = "fle"
    FEQ = "feq"
    ISNAN = "isnan"
    SIGNBIT = "signbit"
    TO_FLOAT = "to_float"
    TO_REAL = "to_real"
    SHORTEST = "shortest"
    CALL = "call"

    __hash__ = object.__hash__


class Variable(NamedTuple):
    name: str
    decimal: bool = False
    """A real that takes only finite decimals."""


class Term:
    """A node. Arguments have smaller ids than their users.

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

    def __bool__(self) -> bool:
        raise TypeError("a term has no truth value; compare it with TRUE or FALSE")

    def __repr__(self) -> str:
        if self.op is Op.VAR:
            return str(self.payload.name)
        return repr(self.payload) if self.op is Op.CONST else f"<{self.op.value} #{self.id}>"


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
    """Repeated products would otherwise double the size of the bounds at every step."""
    if bound is None:
        return None
    if bound.denominator.bit_length() > _WIDEST_BOUND_BITS:
        bound = math.ceil(bound) if upward else math.floor(bound)
    if bound.numerator.bit_length() > 2 * _WIDEST_BOUND_BITS:
        return 0 if (bound < 0) == upward else None
    return bound


def existing(op: Op, sort: Sort, args: tuple[Term, ...], payload: object = None) -> Term | None:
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
    """The node as given, without simplification, unless its bounds leave it one value."""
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
    """An input. A float input is finite. Variables that differ in their bounds are distinct."""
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
    """Frees every term but those named above. Older terms must not meet newer ones after it."""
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
    return [term for term in walk(roots) if term.op is Op.VAR]
