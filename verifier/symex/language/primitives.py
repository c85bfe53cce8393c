"""Runs an `ir.Primitive`: by `ir.primitives` on known values, and otherwise as a term."""

from decimal import Decimal
from typing import assert_never

from verifier import terms as t
from verifier.ir.primitives import PrimitiveName, Thrown, compute
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import SCALARS, Value, term_of, type_of, value_of
from verifier.symex.data.scalars import exact
from verifier.terms import Op, Rounding, Term
from verifier.terms.bits import without_wraps, wrap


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
        case "float32":
            return t.float32(term_of(x) if type_of(x) is float else _sticky_float(m, exact(x)))
        case "finite":
            return t.isfinite(term_of(x))
        case "terminates":
            return t.terminates(t.as_real(exact(x)))
        case "wrap" | "unsigned":
            return _wrap(m, exact(x), *rest, signed=name == "wrap")
        case "and" | "or" | "xor":
            operation = {"and": t.bit_and, "or": t.bit_or, "xor": t.bit_xor}[name]
            return operation(exact(x), exact(*rest))
        case "divide":
            return t.fdiv(term_of(x), term_of(*rest))
        case "require":
            m.fail_if(t.not_(term_of(x)), rest[0])
            return rest[1]
    assert_never(name)


def _wrap(m: Machine, value: Term, bits: int, *, signed: bool) -> Term:
    """Stays linear wherever the value fits. Inner wrap-arounds do not change the result."""
    least = -(2 ** (bits - 1)) if signed else 0

    def fits(term: Term) -> Term:
        return m.known(t.and_(t.le(t.integer(least), term), t.lt(term, t.integer(least + 2**bits))))

    if fits(value) is t.TRUE:
        return value
    value = without_wraps(value, bits)
    wrapped = wrap(value, bits, signed=signed)
    return wrapped if wrapped.op is Op.CONST else t.ite(fits(value), value, wrapped)


def _sticky_float(m: Machine, number: Term) -> Term:
    """A double that rounds to the same binary32 value as an int of up to 64 bits does.

    A wide int keeps one bit for all its lowest ones, so that it is not rounded twice.
    """
    is_huge = t.le(t.integer(2**64), t.absolute(number))
    m.give_up_if(is_huge, "an int of more than 64 bits is converted to a float")
    rest = t.modulo(number, t.integer(4096))
    sticky = t.ite(
        t.eq(rest, t.integer(0)), number, t.add(t.subtract(number, rest), t.integer(2048))
    )
    return t.to_float(t.ite(t.le(t.absolute(number), t.integer(2**53)), number, sticky))
