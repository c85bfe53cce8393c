"""The table that gives each operator its constructor and its concrete meaning."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, assert_never

from verifier.terms import arithmetic, bits, choice, comparison, floats, logic, rounding
from verifier.terms.core import Term
from verifier.terms.operators import Op


class Definition(NamedTuple):
    build: Callable[..., Term]
    """The constructor, which simplifies and computes bounds. The payload, if any, comes last."""
    python: str
    """A Python expression for the value, in which `{0}` is the first argument."""


def define(op: Op) -> Definition | None:
    """None for leaves, and for SUM and CALL, whose `linear` and `function` say what they do."""
    match op:
        case Op.CONST | Op.VAR | Op.SUM | Op.CALL:
            return None
        case Op.NOT:
            return Definition(logic.not_, "not {0}")
        case Op.AND:
            return Definition(logic.and_, "{0} and {1}")
        case Op.OR:
            return Definition(logic.or_, "{0} or {1}")
        case Op.ITE:
            return Definition(choice.ite, "{1} if {0} else {2}")
        case Op.EQ:
            return Definition(comparison.eq, "{0} == {1}")
        case Op.LE:
            return Definition(comparison.le, "{0} <= {1}")
        case Op.MUL:
            return Definition(arithmetic.multiply, "{0} * {1}")
        case Op.DIV:
            return Definition(arithmetic.divide, "rounded_quotient({0}, {1}, {payload})")
        case Op.MOD:
            return Definition(arithmetic.modulo, "{0} % {1} if {1} else 0")
        case Op.RATIO:
            return Definition(arithmetic.ratio, "Fraction({0}, {1}) if {1} else 0")
        case Op.ROUND:
            return Definition(arithmetic.round_to_int, "rounded({0}, {payload})")
        case Op.SIGNIFICANT:
            return Definition(arithmetic.significant, "to_digits({0}, {payload})")
        case Op.TERMINATES:
            return Definition(arithmetic.terminates, "decimal_places({0}.denominator) is not None")
        case Op.BIT_AND:
            return Definition(bits.bit_and, "{0} & {1}")
        case Op.BIT_XOR:
            return Definition(bits.bit_xor, "{0} ^ {1}")
        case Op.FADD:
            return Definition(floats.fadd, "{0} + {1}")
        case Op.FSUB:
            return Definition(floats.fsub, "{0} - {1}")
        case Op.FMUL:
            return Definition(floats.fmul, "{0} * {1}")
        case Op.FDIV:
            return Definition(floats.fdiv, "{0} / {1} if {1} else ieee_divide({0}, {1})")
        case Op.FNEG:
            return Definition(floats.fneg, "-{0}")
        case Op.FABS:
            return Definition(floats.fabs, "abs({0})")
        case Op.FSQRT:
            return Definition(floats.fsqrt, "ieee_sqrt({0})")
        case Op.FLOAT32:
            return Definition(floats.float32, "nearest_float32({0})")
        case Op.FLT:
            return Definition(floats.flt, "{0} < {1}")
        case Op.FLE:
            return Definition(floats.fle, "{0} <= {1}")
        case Op.FEQ:
            return Definition(floats.feq, "{0} == {1}")
        case Op.ISNAN:
            return Definition(floats.isnan, "{0} != {0}")
        case Op.SIGNBIT:
            return Definition(floats.signbit, "sign_is_set({0})")
        case Op.TO_FLOAT:
            return Definition(floats.to_float, "nearest_float({0})")
        case Op.TO_REAL:
            return Definition(floats.to_real, "exact_value({0})")
        case Op.SHORTEST:
            return Definition(floats.shortest, "shortest_value({0})")
        case _:
            assert_never(op)


DEFINITIONS = {op: definition for op in Op if (definition := define(op))}
HELPERS: tuple[Callable[..., object], ...] = (
    Fraction,
    rounding.rounded_quotient,
    rounding.rounded,
    rounding.to_digits,
    rounding.decimal_places,
    floats.ieee_divide,
    floats.ieee_sqrt,
    floats.sign_is_set,
    floats.nearest_float,
    floats.nearest_float32,
    floats.exact_value,
    floats.shortest_value,
)
"""The functions that the Python expressions may call."""
