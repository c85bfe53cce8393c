"""CPython's protocol for an operator whose operands define it with special methods."""

from collections.abc import Sequence

from verifier.symex.core.machine import Machine
from verifier.symex.core.paths import Action
from verifier.symex.core.protocol import Model, Parts, models
from verifier.symex.core.values import Instance, Value
from verifier.symex.data.objects import special_method

ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "truediv", "//": "floordiv", "%": "mod"}
OPERATOR_NAMES = ARITHMETIC | {"&": "and", "|": "or", "^": "xor"}

Offer = tuple[Value, Value, Value]
"""A special method, or None if it is not defined, with its two arguments."""


class _NotImplemented:
    """With this, a special method passes the operation on to the other operand."""


@models(_NotImplemented)
class _NotImplementedModel(Model[_NotImplemented]):
    def name(self, value: _NotImplemented) -> str:
        return "NotImplemented"

    def parts(self, value: _NotImplemented) -> Parts:
        return ()

    def has_identity(self, value: _NotImplemented) -> bool:
        return True


NOT_IMPLEMENTED = _NotImplemented()


def first_answer(m: Machine, offers: Sequence[Offer], otherwise: Action) -> Value:
    """The result of the first method that does not return `NotImplemented`."""
    if not offers:
        return otherwise()
    (method, *operands), *rest = offers
    result = NOT_IMPLEMENTED if method is None else m.call(method, operands)
    return m.split(
        result, lambda x: first_answer(m, rest, otherwise) if x is NOT_IMPLEMENTED else x
    )


def _is_of_subclass(value: Value, other: Value) -> bool:
    both = isinstance(value, Instance) and isinstance(other, Instance)
    return both and other.cls in value.cls.ancestors[1:]


def comparison_offers(m: Machine, a: Value, b: Value, own: str, reflected: str) -> list[Offer]:
    """The methods that a comparison tries. An object of a subclass is asked first."""
    offers = [(special_method(m, a, own), a, b), (special_method(m, b, reflected), b, a)]
    return [offer for offer in offers[:: -1 if _is_of_subclass(b, a) else 1] if offer[0]]


def arithmetic_offers(m: Machine, symbol: str, a: Value, b: Value) -> list[Offer]:
    """The same for arithmetic, where a subclass comes first only if it has its own reflection."""
    name = OPERATOR_NAMES.get(symbol)
    offers = [(special_method(m, a, f"__{name}__"), a, b)]
    if getattr(a, "cls", None) is not getattr(b, "cls", None):
        reflected = special_method(m, b, f"__r{name}__")
        overrides = _is_of_subclass(b, a) and reflected is not special_method(m, a, f"__r{name}__")
        offers.insert(0 if overrides else 1, (reflected, b, a))
    return [offer for offer in offers if offer[0]]
