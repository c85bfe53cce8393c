"""`sum`, which treats floats differently from one version of CPython to the next."""

import sys

from verifier import terms as t
from verifier.execution.core.machine import Machine
from verifier.execution.core.merging import options_of
from verifier.execution.core.signals import Refusal
from verifier.execution.core.values import (
    Cell,
    Value,
    term_of,
    type_of,
    value_of,
)
from verifier.execution.data import iteration, operators
from verifier.execution.data.iteration import iterate_in_any_order
from verifier.execution.data.scalars import as_float, exact
from verifier.execution.library.registry import Library

BUILTINS = Library()


@BUILTINS.function("sum")
def _sum(m: Machine, items: Value, /, start: Value = 0) -> Value:
    if any(type_of(option) is str for option in options_of(start)):
        m.fail(TypeError)
    unordered = iteration.is_unordered(m, items)
    state = Cell((start, 0.0), m.now)

    def add(item: Value) -> None:
        if unordered and {type_of(value) for value in (item, start)} - {int, bool}:
            raise Refusal("the order of a set's items is not defined, and this sum depends on it")
        total, error = state.value
        m.write(state, m.split(total, lambda a: m.split(item, lambda b: _add(m, a, error, b))))

    iterate_in_any_order(m, items, add)
    total, error = state.value
    return m.split(total, lambda option: _compensated(option, error))


def _compensated(total: Value, error: Value) -> Value:
    if type_of(total) is not float:
        return total
    x, c = term_of(total), term_of(error)
    useful = t.and_(t.isfinite(c), t.not_(t.feq(c, t.double(0.0))))
    return value_of(t.ite(useful, t.fadd(x, c), x))


def _add(m: Machine, total: Value, error: Value, item: Value) -> tuple[Value, Value]:
    """From Python 3.12, `sum` carries the rounding error of float additions along (Neumaier)."""
    if sys.version_info < (3, 12) or type_of(total) is not float:
        return operators.binary(m, "+", total, item), error
    if type_of(item) not in (float, int, bool):
        raise Refusal("a `sum` that mixes floats with other types is not supported")
    a, b = term_of(total), as_float(m, item)
    rounded = t.fadd(a, b)
    if type_of(item) is not float:
        wide = t.le(t.integer(2**31), t.absolute(exact(item)))
        m.give_up_if(wide, "how `sum` adds a large int to floats depends on the platform")
        if sys.version_info < (3, 14):
            return value_of(rounded), error
    lost = t.ite(
        t.fle(t.fabs(b), t.fabs(a)), t.fadd(t.fsub(a, rounded), b), t.fadd(t.fsub(b, rounded), a)
    )
    return value_of(rounded), value_of(t.fadd(term_of(error), lost))
