"""Observed values as exact numbers, for gaps and for the rate of a condition."""

from decimal import Decimal
from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.merging import fold, options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    SCALARS,
    Value,
    observed,
    term_of,
    type_name,
    type_of,
)
from verifier.symex.data.scalars import exact
from verifier.terms import FALSE, Term


class Amount(NamedTuple):
    finite: Term
    """Whether the value is a finite number. True and False count as 1 and 0."""
    value: Term

    @property
    def is_condition(self) -> bool:
        """Whether the value is always True or False, or else 1 or 0."""
        value = self.value
        return self.finite is t.TRUE and value.sort is t.INT and {value.low, value.high} <= {0, 1}


NO_AMOUNT = Amount(FALSE, t.integer(0))


def amount_of(value: Value) -> Amount:
    found: Amount = fold(value, _own_amount, _choice)
    return found


def _own_amount(option: Value) -> Amount:
    number = observed(option)
    if type_of(number) is float:
        return Amount(t.isfinite(term_of(number)), t.to_real(term_of(number)))
    if type_of(number) not in NUMBERS or (type(number) is Decimal and not number.is_finite()):
        return NO_AMOUNT
    return Amount(t.TRUE, exact(number))


def _choice(test: Term, a: Amount, b: Amount) -> Amount:
    arms = a.value, b.value
    if a.value.sort is not b.value.sort:
        arms = t.as_real(a.value), t.as_real(b.value)
    return Amount(t.ite(test, a.finite, b.finite), t.ite(test, *arms))


def require_numbers(value: Value) -> None:
    """Refuses a gap between values that are never numbers, or that have parts."""
    options = [observed(option) for option in options_of(value)]
    odd = [option for option in options if type_of(option) not in SCALARS]
    if odd or not any(type_of(option) in NUMBERS for option in options):
        raise Refusal(
            f"a gap is between numbers, and this is a `{type_name((odd or options)[0])}`",
            "Name the numbers with `of`, as in `gap of result.premium`.",
        )
