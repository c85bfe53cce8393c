"""Runs an `ir.Primitive`: by `ir.primitives` on known values, and otherwise as a term."""

from decimal import Decimal
from typing import assert_never

from verifier import terms as t
from verifier.ir.primitives import PrimitiveName, Thrown, compute
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import SCALARS, Value, term_of, type_of, value_of
from verifier.symex.data.scalars import exact
from verifier.terms import Rounding, Term


def apply_primitive(m: Machine, name: PrimitiveName, arguments: list[Value]) -> Value:
    if not SCALARS.issuperset(map(type, arguments)):
        result = _symbolic(m, name, *arguments)
        return value_of(result) if type(result) is Term else result
    if type(arguments[0]) is Decimal:
        arguments[0] = value_of(exact(arguments[0]))  # A Fraction, unless it is too large.
    try:
        return compute(name, *arguments)
    except Thrown as thrown:
        m.fail(*thrown.args)


def _symbolic(m: Machine, name: PrimitiveName, x: Value, *rest: Value) -> Value:
    match name:
        case "exact":
            return t.to_real(term_of(x)) if type_of(x) is float else t.as_real(exact(x))
        case "round":
            return t.round_to_int(exact(x), Rounding(*rest))
        case "shortest":
            return t.shortest(term_of(x))
        case "nearest":
            return term_of(x) if type_of(x) is float else t.to_float(exact(x))
        case "finite":
            return t.isfinite(term_of(x))
        case "terminates":
            return t.terminates(t.as_real(exact(x)))
        case "wrap":
            return _wrap(m, exact(x), *rest)
        case "divide":
            return t.fdiv(term_of(x), term_of(*rest))
        case "require":
            m.fail_if(t.not_(term_of(x)), rest[0])
            return rest[1]
    assert_never(name)


def _wrap(m: Machine, value: Term, bits: int) -> Term:
    half = t.integer(2 ** (bits - 1))
    fits = m.known(t.and_(t.le(t.negate(half), value), t.lt(value, half)))
    return t.ite(fits, value, t.subtract(t.modulo(t.add(value, half), t.integer(2**bits)), half))
