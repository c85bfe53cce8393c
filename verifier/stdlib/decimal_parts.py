"""The result of `Decimal.as_tuple`, with which programs count the places of an amount."""

from decimal import Decimal, DecimalTuple

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import SymbolicDecimal, Value, value_of
from verifier.symex.data import decimals
from verifier.terms import Op, Opaque, Term


class DecimalParts:
    def __init__(self, number: Decimal | SymbolicDecimal) -> None:
        self.number = number


def _exponent_of_text(text: str) -> int:
    try:
        return int(Decimal(text).as_tuple().exponent)
    except (ArithmeticError, ValueError):
        return 0


_EXPONENT = Opaque("decimal exponent", t.INT, _exponent_of_text)
_SIGN = Opaque("decimal sign", t.INT, lambda text: int(text[:1] == "-"), lambda _: (0, 1, False))


def _exponent(text: Term) -> Term:
    """An input with fixed places has a known exponent. Any other is read from the number's text."""
    if text.op is Op.CALL and isinstance(spelling := text.payload, decimals.Spelling):
        return _EXPONENT(text) if spelling.places is None else t.integer(-spelling.places)
    return _EXPONENT(text)


@models(DecimalParts)
class _DecimalPartsModel(Model[DecimalParts]):
    def python_type(self, value: DecimalParts) -> type:
        return DecimalTuple

    def name(self, value: DecimalParts) -> str:
        return "DecimalTuple"

    def references(self, value: DecimalParts, depth: float) -> References:
        return ()

    def attribute(self, m: Machine, value: DecimalParts, name: str) -> Value:
        number = value.number
        if name not in ("sign", "digits", "exponent"):
            return super().attribute(m, value, name)
        if isinstance(number, Decimal):
            return getattr(number.as_tuple(), name)
        if name == "digits":
            raise Refusal("the digits of a Decimal that depends on the inputs are not supported")
        return value_of(_SIGN(number.text) if name == "sign" else _exponent(number.text))
