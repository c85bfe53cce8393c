"""`sum`, which treats floats differently from one version of CPython to the next."""

import math
import struct
import sys
from decimal import ROUND_FLOOR, Decimal
from fractions import Fraction
from functools import partial
from typing import Literal

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.stdlib.mathematics import exact_sum
from verifier.stdlib.registry import Library
from verifier.symex.core.decimal_context import Settings
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds, options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Cell,
    SymbolicDecimal,
    Value,
    term_of,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import iteration, operators
from verifier.symex.data.numbers import arithmetic, compare, unary
from verifier.symex.data.scalars import as_float
from verifier.symex.data.shuffled import SET_ORDER
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import Opaque, Term

BUILTINS = Library()
_COMPENSATES = sys.version_info >= (3, 12)
_LONG = 2 ** (8 * struct.calcsize("l") - 1)


@BUILTINS.function("sum")
def sum_of(m: Machine, items: Value, /, start: Value = 0) -> Value:
    if any(type_of(unwrap(option)) is str for option in options_of(start)):
        m.fail(TypeError)
    if iteration.is_unordered(m, items):
        items = iteration.items_in_any_order(m, items, ties_matter=False)
        if not _is_exact(m, start, items):
            return _rounded_in_any_order(m, start, items)
    state = Cell((start, 0.0, m.split(start, _suits_fast_loop)), m.now)

    def add(item: Value) -> None:
        total, error, fast = state.value
        if _COMPENSATES:
            step = partial(_add, m, term_of(error), term_of(fast))
            m.write(state, m.split(total, lambda a: m.split(item, lambda b: step(a, b))))
        else:
            m.write(state, (operators.binary(m, "+", total, item), error, fast))

    iteration.iterate(m, items, add)
    total, error, _ = state.value
    return m.split(total, lambda option: _compensated(m, option, error))


def _rounded_in_any_order(m: Machine, start: Value, items: Value) -> Value:
    """A sum of floats whose last bits depend on the order. To a proof it is any float."""
    rows = options_of(items)
    is_float = all(type_of(x) is float for row in rows for item in row for x in options_of(item))
    is_known = type(items) is tuple and all(type(item) is float for item in items)
    is_followed = is_known if m.policy.platform is None else bool(m.policy.inputs)
    is_plain = is_float and type(start) is int and start == 0
    if not (is_plain and is_followed) or m.birth is not None or m.summaries:
        raise Refusal(f"{SET_ORDER}, and this sum may round differently in each order")

    def add_up(row: tuple[Value, ...]) -> Value:
        if len(row) < 2:
            return sum_of(m, row)
        likely = apply_primitive(m, "nearest", [exact_sum(m, row)])
        if m.policy.platform is None:
            m.assume(Assumption.SET_SUM)
            return likely
        m.clock, m.uses_platform = m.clock + 1, True
        unknown = Opaque(
            f"sum over a set {m.clock}",
            t.FLOAT,
            lambda total, *_: total,
            lambda *_: (-math.inf, math.inf, False),
        )
        return unknown(term_of(likely), m.policy.platform, *m.policy.inputs)

    return m.split(items, add_up)


def _is_exact(m: Machine, start: Value, items: Value) -> bool:
    """Whether no step of a sum can round, in whatever order it is made."""
    longest = max(map(len, options_of(items)))
    addends = [start, *(item for row in options_of(items) for item in row)]
    options = [unwrap(option) for addend in addends for option in options_of(addend)]
    kinds = {type_of(option) for option in options} - {int, bool}
    if kinds <= {Fraction} or longest < 2:
        return True
    known = [_values_of(option) for option in options]
    numbers = [number for values in known for number in values or ()]
    is_known = kinds in ({float}, {Decimal}) and None not in known

    def fits(context: Settings) -> bool:
        return is_known and _never_round(numbers, longest + 1, Decimal in kinds and context)

    return m.in_decimal_context(fits) is True


def _values_of(number: Value) -> list[Value] | None:
    """The values of a number that is one of a few constants."""
    if type(number) in (bool, int, float, Decimal):
        return [number]
    if type(number) is SymbolicDecimal and number.text.leaves:
        return [Decimal(leaf.payload) for leaf in t.leaves_of(number.text)]
    is_tree = type(number) is Term and number.leaves
    return [leaf.payload for leaf in t.leaves_of(number)] if is_tree else None


def _never_round(numbers: list[Value], count: int, context: Settings | Literal[False]) -> bool:
    """Whether any sum of so many of the numbers fits a float, or else the Decimal context."""
    if not all(type(number) in (bool, int) or Decimal(number).is_finite() for number in numbers):
        return False
    most = count * max(abs(Fraction(number)) for number in numbers)
    if not context:
        return bool(most * max(Fraction(number).denominator for number in numbers) < 2**53)
    places = max(0, *(-int(Decimal(number).as_tuple().exponent) for number in numbers))
    return context.rounding != ROUND_FLOOR and most * 10**places < 10**context.digits


def _fits_long(number: Value) -> Term:
    return t.and_(compare("<=", -_LONG, number), compare("<", number, _LONG))


def _suits_fast_loop(total: Value) -> Value:
    return value_of(_fits_long(total)) if type_of(total) is int else type_of(total) is float


def _compensated(m: Machine, total: Value, error: Value) -> Value:
    if type_of(total) is not float:
        return total
    error = value_of(term_of(error))
    finite = term_of(apply_primitive(m, "finite", [error]))
    useful = t.and_(finite, t.not_(compare("==", error, 0.0)))
    return value_of(t.ite(useful, term_of(arithmetic(m, "+", total, error)), term_of(total)))


def _add(m: Machine, error: Term, fast: Term, total: Value, item: Value) -> tuple[Value, ...]:
    """Adds one item as CPython's fast loop does, with Neumaier's compensated summation.

    That loop ends at the first item or int total that is neither a float nor a C long.
    """
    if type_of(total) is not float:
        result = operators.binary(m, "+", total, item)
        is_int = type_of(item) in (int, bool)
        suits = term_of(m.split(result, _suits_fast_loop))
        is_float = holds(result, lambda option: type_of(option) is float)
        stays = t.and_(suits, _fits_long(item)) if is_int else is_float
        return result, 0.0, value_of(t.and_(fast, stays))
    if type_of(item) is not float and type_of(unwrap(item)) not in (int, bool):
        return operators.binary(m, "+", _compensated(m, total, error), item), 0.0, False
    stays = fast if type_of(item) is float else t.and_(fast, _fits_long(unwrap(item)))
    a, b = term_of(total), as_float(m, unwrap(item))
    if stays is not fast:
        a = t.ite(stays, a, term_of(_compensated(m, total, error)))
    x, y = value_of(a), value_of(b)
    plus, minus = partial(arithmetic, m, "+"), partial(arithmetic, m, "-")
    rounded = plus(x, y)
    if type_of(item) is float or sys.version_info >= (3, 14):
        lost = t.ite(
            compare("<=", unary(m, "abs", y), unary(m, "abs", x)),
            term_of(plus(minus(x, rounded), y)),
            term_of(plus(minus(y, rounded), x)),
        )
        error = term_of(plus(value_of(error), value_of(lost)))
    return rounded, value_of(t.ite(stays, error, t.double(0.0))), value_of(stays)
