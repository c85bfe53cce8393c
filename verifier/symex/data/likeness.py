"""Whether values are alike in all that a program could find out, which is more than `==`."""

from decimal import Decimal

from verifier import terms as t
from verifier.symex.core.entries import Entries
from verifier.symex.core.merging import fold
from verifier.symex.core.values import SORTS, SymbolicDecimal, Union, Value, term_of, type_of
from verifier.terms import FALSE, TRUE, Term


def may_differ(a: Value, b: Value) -> Term:
    """False only where nothing tells the two apart: type, sign of zero, places or identity."""
    if a is b:
        return FALSE
    if type(a) is Union or type(b) is Union:
        differs: Term = fold(a, lambda x: fold(b, lambda y: may_differ(x, y), t.ite), t.ite)
        return differs
    type_ = type_of(a)
    if type_ is not type_of(b):
        return TRUE
    if type_ is float:
        x, y = term_of(a), term_of(b)
        return t.not_(t.and_(t.same_float(x, y), t.eq(t.signbit(x), t.signbit(y))))
    if type_ in SORTS:
        return t.not_(t.eq(term_of(a), term_of(b)))
    if type_ is Decimal:
        return t.not_(t.eq(_spelling(a), _spelling(b)))
    if type_ is Entries:
        return may_differ(a.items, b.items)
    if type_ is tuple and len(a) == len(b) and getattr(a, "cls", None) is getattr(b, "cls", None):
        return t.any_of(map(may_differ, a, b))
    return TRUE


def _spelling(number: Decimal | SymbolicDecimal) -> Term:
    return number.text if isinstance(number, SymbolicDecimal) else term_of(str(number))
