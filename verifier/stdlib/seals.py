"""Notices that skipped code may have changed an object whose model is immutable."""

from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Cell, Havocked


class Seal(Cell):
    """The object's model lists it among its references, so it is havocked with the object."""

    def __init__(self) -> None:
        super().__init__(None, 0)

    def require_intact(self) -> None:
        if type(self.value) is Havocked:
            refusal = Refusal("")
            refusal.cause = self.value.cause
            raise refusal


@models(Seal)
class _SealModel(Model[Seal]):
    def references(self, value: Seal, depth: float) -> References:
        return ()
