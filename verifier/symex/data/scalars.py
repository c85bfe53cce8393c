"""Conversions between numbers and terms, and case splits over small unknowns."""

import math
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

from verifier import limits
from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    SymbolicDecimal,
    Union,
    Value,
    model_of,
    term_of,
    type_of,
    unwrap,
)
from verifier.terms import Term
from verifier.terms.core import ONE, ZERO

OPERATORS: dict[str, Callable[[Value, Value], Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
    "@": operator.matmul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
_MOST_CASES = 512


def exact(number: Value) -> Term:
    """The value of a bool, int, Fraction or finite Decimal as an int or real term."""
    if type(number) is SymbolicDecimal:
        return number.value
    if type(number) is Decimal:
        if not number.is_finite():
            raise Refusal(f"arithmetic on Decimal('{number}') and an input is not supported")
        if abs(number.adjusted()) * 4 > limits.INTEGER_BITS:
            raise Refusal("this Decimal is too large or too small")
        return t.constant(t.REAL, Fraction(number))
    term = term_of(number)
    return t.ite(term, ONE, ZERO) if term.sort is t.BOOL else term


def count_true(tests: Sequence[Term]) -> Term:
    if all(test.op is t.Op.CONST for test in tests):
        return t.integer(sum(test.payload for test in tests))
    return t.weighted_sum(t.INT, ((exact(test), 1) for test in tests))


def special_float(number: Decimal) -> Term:
    """An infinite or NaN Decimal as the float that compares alike."""
    return t.double(math.nan if number.is_nan() else float(number))


def as_float(m: Machine, number: Value) -> Term:
    if type_of(number) is float:
        return term_of(number)
    if type(number) in (bool, int, Fraction):
        return t.double(m.natively(float, number))
    converted = t.to_float(exact(number))
    if type_of(number) is not Decimal:
        m.fail_if(t.isinf(converted), OverflowError)
    return converted


def finite_value(m: Machine, number: Value) -> Term:
    """The exact value of any number. Infinities and NaN raise, as they do in Python."""
    if type_of(number) is not float:
        return exact(number)
    if type(number) is float:
        return term_of(m.natively(Fraction, number))
    term = term_of(number)
    m.fail_if(t.isnan(term), ValueError)
    m.fail_if(t.isinf(term), OverflowError)
    return t.to_real(term)


def as_index(m: Machine, value: Value) -> Value:
    """Converts a value to an int as `operator.index` does."""

    def convert(option: Value) -> Value:
        option = unwrap(option)
        if type_of(option) not in (int, bool):
            option = model_of(option).as_index(m, option)
        return int(option) if type(option) in (int, bool) else exact(option)

    return m.split(value, convert)


def as_number(m: Machine, value: Value) -> Value:
    """A number as it is, and any other value as `float()` and `int()` would see it."""
    return value if type_of(value) in NUMBERS else model_of(value).as_number(m, value)


def reject(m: Machine, *values: Value) -> Value:
    """Raises TypeError, provided that the values are ones whose behaviour is modelled in full."""
    for value in values:
        if refusal := model_of(value).refusal(value):
            raise refusal
    m.fail(TypeError)


def has_few_values(value: Value, most: int = _MOST_CASES) -> bool:
    if type(value) is SymbolicDecimal:
        return 0 < value.text.leaves <= most
    if type(value) is not Term:
        return True
    if value.sort is t.BOOL or value.leaves:
        return True
    bounded = value.sort is t.INT and value.low is not None and value.high is not None
    return bounded and value.high - value.low < most


def few_values(term: Term) -> list[Value] | None:
    if not has_few_values(term):
        return None
    if term.leaves:
        return [leaf.payload for leaf in t.leaves_of(term)]
    return [False, True] if term.sort is t.BOOL else list(range(term.low, term.high + 1))


def by_cases(m: Machine, values: Sequence[Value], action: Callable[..., Value], what: str) -> Value:
    """Runs an action on each combination of the values that some small unknowns can take."""
    unknown = (n for n, one in enumerate(values) if type(one) in (Term, Union, SymbolicDecimal))
    index = next(unknown, None)
    if index is None:
        return action(*values)
    value = values[index]

    def proceed(case: Value) -> Value:
        return by_cases(m, (*values[:index], case, *values[index + 1 :]), action, what)

    if type(value) is Union:
        return m.split(value, proceed)
    if not has_few_values(value):
        raise Refusal(
            f"{what} can take too many values",
            f"Give the inputs that it depends on a domain of at most {_MOST_CASES} values.",
        )
    if type(value) is SymbolicDecimal:
        return m.each_leaf(value.text, lambda text: proceed(Decimal(text)))
    if value.sort is t.BOOL:
        return m.branch(value, lambda: proceed(True), lambda: proceed(False))
    if value.leaves:
        return m.each_leaf(value, proceed)

    def bisect(low: int, high: int) -> Value:
        if low == high:
            return proceed(low)
        middle = (low + high) // 2
        test = t.le(value, t.integer(middle))
        return m.branch(test, lambda: bisect(low, middle), lambda: bisect(middle + 1, high))

    return bisect(value.low, value.high)
