"""How a number that a spec writes with a point takes the type of the numbers that it meets."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from verifier import terms as t
from verifier.symex.core.merging import fold, options_of
from verifier.symex.core.protocol import Model
from verifier.symex.core.values import Value, Written, model_of, type_of, unwrap, value_of
from verifier.symex.data.decimals import decimal_from, from_term
from verifier.symex.data.scalars import exact
from verifier.terms import Term, floats
from verifier.terms.rounding import decimal_places


def number_type(value: Value) -> type:
    """The type of a neighbour. An enum member counts as its value, and an array as a float."""
    value = value if type(value) is Written else unwrap(value)
    acts_as_number = type(model_of(value)).as_number is not Model.as_number
    return float if acts_as_number else type_of(value)


def nearest_float(amount: Value) -> Value:
    return value_of(t.to_float(amount)) if type(amount) is Term else floats.nearest_float(amount)


def as_decimal(amount: Value, places: int | None = None) -> Value:
    """The Decimal of that exact value, or None if it may have no end of digits."""
    if type(amount) is not Term:
        return None if decimal_places(amount.denominator) is None else decimal_from(amount)
    return from_term(amount, places) if t.terminates(t.as_real(amount)) is t.TRUE else None


def side_by_side(a: Value, b: Value) -> tuple[Value, Value]:
    """Two operands without their marks. A written number has the type of the other operand."""
    if type(a) is not Written:
        return side_by_side(b, a)[::-1] if type(b) is Written else (a, b)
    if number_type(b) is float:
        return nearest_float(a.amount), b
    if number_type(b) is not Decimal:
        return a.amount, b.amount if type(b) is Written else b
    decimal = as_decimal(a.amount)
    return (a.amount, value_of(exact(unwrap(b)))) if decimal is None else (decimal, b)


def marked(result: Value, operands: Iterable[Value]) -> Value:
    """A fraction that is computed from written numbers is one too, unless a `real` has a part."""
    types = {number_type(one) for operand in operands for one in options_of(operand)}
    if Written not in types or Fraction in types:
        return result
    return _marked(result)


def _marked(result: Value) -> Value:
    def mark(one: Value) -> Value:
        if type(one) is tuple:
            return tuple(map(_marked, one))
        return Written(one) if type_of(one) is Fraction else one

    return fold(result, mark)
