"""Runs an `ir.Apply`: by calling its function on known values, and otherwise as a term."""

from typing import Any

from verifier import ir
from verifier import terms as t
from verifier.ir.native import Native
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import SCALARS, Frame, Value, term_of, value_of
from verifier.terms import Term


def apply_native(m: Machine, node: ir.Apply, frame: Frame) -> Value:
    arguments = [m.evaluate(argument, frame) for argument in node.arguments]
    if SCALARS.issuperset(map(type, arguments)):
        return node.function(*arguments)
    return value_of(_uninterpreted(node.function)(*map(term_of, arguments)))


def _uninterpreted(function: Native) -> t.Opaque:
    def bounds(*args: Term) -> tuple[Any, Any, bool]:
        return function.bounds([None if x.sort is t.STR else (x.low, x.high, x.nan) for x in args])

    sort = t.INT if function.result == "int" else t.FLOAT
    opaque = t.Opaque(function.name, sort, function, bounds)
    opaque.hints = tuple(string for each in function.strings for string in each)
    return opaque
