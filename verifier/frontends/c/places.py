"""Lowered expressions that stand for an object."""

from typing import NamedTuple

from verifier import ir
from verifier.frontends.c import types as c
from verifier.frontends.c.symbols import Variable
from verifier.frontends.c.types import Pointer, Type
from verifier.frontends.c.values import Value


class Place(NamedTuple):
    """An object, with the code of a pointer to it."""

    type: Type
    code: ir.Expression
    variable: Variable | None = None
    """The variable that it is, or is a part of."""
    text: bytes | None = None
    union: tuple[c.Struct, int] | None = None
    """The union and the position, for a member of one. The pointer then leads to the union."""

    @property
    def name(self) -> ir.Name | None:
        """Its name, if it is a scalar variable, which needs no pointer."""
        is_whole = isinstance(self.code, ir.Intrinsic) and self.code.name == "address"
        is_scalar = isinstance(self.type, c.Int | c.Float | Pointer) and not self.union
        if self.variable and is_whole and is_scalar:
            return ir.Name(self.code.span, self.variable.symbol)
        return None


Operand = Value | Place


def may_change(place: Place) -> None:
    if place.variable and not place.variable.is_const:
        place.variable.may_change = True


def variable_in(code: ir.Expression) -> Variable | None:
    """The variable whose address the code starts from, through members and subscripts."""
    if isinstance(code, ir.Walrus):
        return variable_in(code.value)
    if not isinstance(code, ir.Intrinsic):
        return None
    if code.name in ("constant", "items", "member", "offset", "unordered"):
        return next(filter(None, map(variable_in, code.arguments)), None)
    return code.data if isinstance(code.data, Variable) else None
