"""`sum`, which treats floats differently from one version of CPython to the next."""

import math
import random
import struct
import sys
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import permutations

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.stdlib.mathematics import exact_sum
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds, options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Cell,
    Value,
    term_of,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import decimals, iteration, operators
from verifier.symex.data.numbers import arithmetic, compare, unary
from verifier.symex.data.scalars import as_float
from verifier.symex.data.shuffled import MAY_ROUND
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import Opaque, Term

BUILTINS = Library()
_COMPENSATES = sys.version_info >= (3, 12)
_ALL_ORDERS = 6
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
    """A sum of floats whose last bits may depend on the order. To a proof it is any float."""
    is_float = all(type_of(x) is float for x in _options_in(items))
    if not (is_float and type(start) in (int, float) and start == 0) or m.summaries:
        raise Refusal(MAY_ROUND)

    def add_up(row: tuple[Value, ...]) -> Value:
        if len(row) < 3:  # Adding two floats commutes.
            return sum_of(m, row, start)
        likely = apply_primitive(m, "nearest", [exact_sum(m, row)])
        if all(type(item) is float for item in row):
            sums = _sums_in_many_orders(row)
            if len(sums) == 1 and len(row) <= _ALL_ORDERS:
                return sums[0]
            nearest = partial(min, key=lambda total: abs(total - likely))
            likely = (m.policy.set_sum or nearest)(sums)
        if m.birth is not None or (m.policy.platform is not None and not m.policy.inputs):
            raise Refusal(MAY_ROUND)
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


def _sums_in_many_orders(numbers: tuple[float, ...]) -> list[float]:
    """What `sum` gives in every order of a few numbers, or in as many orders of more."""
    ordered, chance = sorted(numbers), random.Random(0)
    shuffles = (chance.sample(ordered, len(ordered)) for _ in range(math.factorial(_ALL_ORDERS)))
    orders = permutations(ordered) if len(ordered) <= _ALL_ORDERS else shuffles
    return sorted({*map(sum, orders)})


def _options_in(items: Value) -> list[Value]:
    return [unwrap(x) for row in options_of(items) for item in row for x in options_of(item)]


def _is_exact(m: Machine, start: Value, items: Value) -> bool:
    """Whether no step of a sum can round, in whatever order it is made."""
    count = max(map(len, options_of(items))) + 1
    numbers = [*map(unwrap, options_of(start)), *_options_in(items)]
    kinds = {type_of(number) for number in numbers} - {int, bool}
    if kinds <= {Fraction} or count < 3:
        return True
    if kinds == {Decimal} and all(map(_is_finite, numbers)):
        amounts = [decimals.symbolic(number) for number in numbers]
        fits = m.in_decimal_context(lambda x: decimals.add_exactly(m, x, amounts, count))
        if decimals.have_few_places(amounts):
            m.give_up_if(t.not_(term_of(fits)), MAY_ROUND)
            return True
        return fits is True
    if kinds != {float} or not all(term_of(number).leaves for number in numbers):
        return False
    values = [leaf.payload for number in numbers for leaf in t.leaves_of(term_of(number))]
    if not all(map(_is_finite, values)):
        return False
    most = count * max(abs(Fraction(value)) for value in values)
    return bool(most * max(Fraction(value).denominator for value in values) < 2**53)


def _is_finite(number: Value) -> bool:
    return type(number) not in (float, Decimal) or Decimal(number).is_finite()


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
