"""`ir.Primitive`: the exact and fixed-width arithmetic of other languages."""

from collections.abc import Callable

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import Value, term_of, type_of, value_of
from verifier.symex.data.scalars import exact
from verifier.terms import Rounding, Term


def _exact(m: Machine, number: Value) -> Term:
    return t.to_real(term_of(number)) if type_of(number) is float else t.as_real(exact(number))


def _nearest(m: Machine, number: Value) -> Term:
    return term_of(number) if type_of(number) is float else t.to_float(exact(number))


def _wrap(m: Machine, number: Value, bits: int) -> Term:
    half = t.integer(2 ** (bits - 1))
    value = exact(number)
    fits = m.known(t.and_(t.le(t.negate(half), value), t.lt(value, half)))
    return t.ite(fits, value, t.subtract(t.modulo(t.add(value, half), t.integer(2**bits)), half))


def _require(m: Machine, test: Value, exception: str, value: Value) -> Value:
    m.fail_if(t.not_(term_of(test)), exception)
    return value


_PRIMITIVES: dict[str, Callable[..., Value]] = {
    "exact": _exact,
    "shortest": lambda m, number: t.shortest(term_of(number)),
    "nearest": _nearest,
    "finite": lambda m, number: t.isfinite(term_of(number)),
    "round": lambda m, number, mode: t.round_to_int(exact(number), Rounding(mode)),
    "terminates": lambda m, number: t.terminates(t.as_real(exact(number))),
    "wrap": _wrap,
    "divide": lambda m, a, b: t.fdiv(term_of(a), term_of(b)),
    "require": _require,
}


def apply_primitive(m: Machine, name: str, arguments: list[Value]) -> Value:
    result = _PRIMITIVES[name](m, *arguments)
    return value_of(result) if type(result) is Term else result
