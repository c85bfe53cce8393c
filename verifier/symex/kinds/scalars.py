"""Numbers and unions. Operators between numbers are in `data.numbers`."""

from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import as_symbolic_decimal
from verifier.symex.core.protocol import Fill, Model, Parts, models
from verifier.symex.core.values import SymbolicDecimal, Union, Value, term_of, type_of, value_of
from verifier.symex.data import numbers, text
from verifier.symex.kinds.structures import BuiltInType
from verifier.terms import Term


class Scalar(BuiltInType[Value]):
    """A known scalar, or a term that stands for one."""

    by_value = True

    def python_type(self, value: Value) -> type:
        return type_of(value)

    def parts(self, value: Value) -> Parts:
        return ()

    def with_terms(self, value: Value, fill: Fill) -> Value:
        return value_of(fill(("value",), term_of(value)))

    def form(self, value: Value) -> Hashable:
        return type_of(value)

    def merge(self, test: Term, a: Value, b: Value) -> Value:
        return value_of(t.ite(test, term_of(a), term_of(b)))

    def may_differ(self, a: Value, b: Value) -> Term:
        x, y = term_of(a), term_of(b)
        if x.sort is t.FLOAT:
            return t.not_(t.and_(t.same_float(x, y), t.eq(t.signbit(x), t.signbit(y))))
        return t.not_(t.eq(x, y))

    def formatted(self, m: Machine, value: Value, spec: str) -> Value:
        return text.formatted_scalar(m, value, spec)


@models(bool, int, Fraction, float)
class NumberModel(Scalar):
    def truth(self, m: Machine, value: Value) -> Term:
        return t.not_(numbers.compare("==", value, 0))

    def unary(self, m: Machine, name: str, value: Value) -> Value:
        return numbers.unary(m, name, value)


@models(Decimal, SymbolicDecimal)
class DecimalModel(NumberModel):
    def python_type(self, value: Value) -> type:
        return Decimal

    def with_terms(self, value: Value, fill: Fill) -> Value:
        if self.form(value) is not Decimal:
            return value
        old = as_symbolic_decimal(value)
        amount, spelling = fill(("value",), old.value), fill(("text",), old.text)
        same = amount is old.value and spelling is old.text
        return value if same else SymbolicDecimal(amount, spelling, old.places)

    def form(self, value: Value) -> Hashable:
        return Decimal if type(value) is SymbolicDecimal or value.is_finite() else str(value)

    def merge(self, test: Term, a: Value, b: Value) -> Value:
        if type(a) is type(b) is Decimal and str(a) == str(b):
            return a
        a, b = as_symbolic_decimal(a), as_symbolic_decimal(b)
        value, spelling = t.ite(test, a.value, b.value), t.ite(test, a.text, b.text)
        return SymbolicDecimal(value, spelling, max(a.places, b.places))

    def may_differ(self, a: Value, b: Value) -> Term:
        x, y = (n.text if type(n) is SymbolicDecimal else term_of(str(n)) for n in (a, b))
        return t.not_(t.eq(x, y))


@models(Union)
class UnionModel(Model[Union]):
    """Operations split a union before they ask a model, so this one only names it in a refusal."""

    def name(self, value: Union) -> str:
        return "value of varying type"

    def parts(self, value: Union) -> Parts:
        return value.options.items()
