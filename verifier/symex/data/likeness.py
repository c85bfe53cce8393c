"""Observational equivalence: whether a program could tell two values apart, even if `==`."""

from verifier import terms as t
from verifier.symex.core.merging import fold
from verifier.symex.core.values import Union, Value, model_of, type_of
from verifier.terms import FALSE, TRUE, Term


def may_differ(a: Value, b: Value) -> Term:
    """False only where nothing tells the two apart: type, sign of zero, places or identity."""
    if a is b:
        return FALSE
    if type(a) is Union or type(b) is Union:
        differs: Term = fold(a, lambda x: fold(b, lambda y: may_differ(x, y), t.ite), t.ite)
        return differs
    return model_of(a).may_differ(a, b) if type_of(a) is type_of(b) else TRUE
