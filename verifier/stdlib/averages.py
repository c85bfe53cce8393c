"""`mean` and `fmean`, which are native because they add exactly and round once."""

from decimal import Decimal
from fractions import Fraction
from functools import partial
from operator import truediv

from verifier import terms as t
from verifier.stdlib.mathematics import exact_sum
from verifier.stdlib.registry import Library
from verifier.symex.core.decimal_context import Settings
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Class, Value, Written, term_of, type_of, value_of
from verifier.symex.data import decimals, iteration, operators
from verifier.symex.data.numbers import compare
from verifier.symex.data.scalars import as_float, exact, finite_value
from verifier.symex.data.sequences import Items
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import Op, Opaque, Term

STATISTICS = Library()
_ERROR = Class("StatisticsError", "statistics", 0, exception_class(ValueError).ancestors)
_ERROR.kind, STATISTICS["StatisticsError"] = "exception", _ERROR
_RANKS = {bool: 0, int: 0, Fraction: 1, float: 2, Decimal: 3}
"""A mean has the highest type among its data. Decimals mix with ints alone."""


def _require_data(m: Machine, items: Items) -> None:
    m.fail_if(t.boolean(not items), _ERROR)


def _exact_and_rank(m: Machine, number: Value) -> tuple[Value, int]:
    number = number.amount if type(number) is Written else number
    if type_of(number) not in _RANKS:
        raise Refusal("`mean` is supported only for numbers")
    if type_of(number) is float:
        finite = term_of(apply_primitive(m, "finite", [number]))
        m.give_up_if(t.not_(finite), "an infinity or NaN may be averaged")
    return apply_primitive(m, "exact", [value_of(finite_value(m, number))]), _RANKS[type_of(number)]


def _as_decimal(m: Machine, mean: Term, context: Settings) -> Value:
    def divide(number: Fraction) -> Value:
        return context.quiet.apply(truediv, *map(Decimal, number.as_integer_ratio()))

    if mean.op is Op.CONST:
        return m.natively(truediv, *map(Decimal, mean.payload.as_integer_ratio()))
    text = Opaque(context.label("decimal mean"), t.STR, lambda number: str(divide(number)))(mean)
    return decimals.in_context(m, context, mean, text, decimals.INEXACT)


@STATISTICS.function("mean")
def _mean(m: Machine, data: Value) -> Value:
    def average(items: Items) -> Value:
        _require_data(m, items)
        rows = [m.split(item, lambda number: _exact_and_rank(m, number)) for item in items]
        if all(type(row[0]) is Fraction for row in rows):
            mean = term_of(sum(row[0] for row in rows) / len(rows))
        else:
            mean = t.weighted_sum(t.REAL, ((exact(row[0]), Fraction(1, len(rows))) for row in rows))
        has = [t.any_of(compare("==", row[1], n) for row in rows) for n in range(4)]
        m.fail_if(t.and_(has[3], t.or_(has[1], has[2])), TypeError)

        def of_ints() -> Value:
            whole = apply_primitive(m, "round", [value_of(mean), "floor"])
            return m.branch(compare("==", value_of(mean), whole), lambda: whole, nearest)

        def nearest() -> Value:
            return value_of(as_float(m, value_of(mean)))

        def of_exact_numbers() -> Value:
            return m.branch(has[1], lambda: value_of(mean), of_ints)

        return m.branch(
            has[3],
            lambda: m.in_decimal_context(partial(_as_decimal, m, mean)),
            lambda: m.branch(has[2], nearest, of_exact_numbers),
        )

    return m.split(iteration.items_in_any_order(m, data), average)


@STATISTICS.function("fmean")
def _fmean(m: Machine, data: Value) -> Value:
    def average(items: Items) -> Value:
        _require_data(m, items)
        return operators.binary(
            m, "/", apply_primitive(m, "nearest", [exact_sum(m, items)]), len(items)
        )

    return m.split(iteration.items_in_any_order(m, data), average)
