"""Uninterpreted functions: a proof knows only their bounds, and evaluation calls their code."""

from collections.abc import Callable, Iterable
from typing import Any

from verifier.ir.native import Native
from verifier.terms.choice import lift
from verifier.terms.core import Term, constant, make
from verifier.terms.operators import Op, Sort


class Opaque:
    """A total, pure function. Its name and its arguments' sorts identify it.

    `bounds` maps the argument terms to the `low`, `high` and `nan` of the result.

    A proof may take 0.0 and -0.0 for one argument. So where that sign can change more than the sign
    of a zero result, as with `atan2`, the call must also be given the argument's `signbit`.
    """

    hints: tuple[str, ...] = ()
    """Strings that the function looks for, and that a search should therefore try."""
    example: Callable[[int], str] | None = None
    """Makes a string that the function accepts from any number, for a search to try."""

    def __init__(
        self,
        name: str,
        sort: Sort,
        function: Callable[..., Any],
        bounds: Callable[..., tuple[Any, Any, bool]] | None = None,
    ) -> None:
        self.name, self.sort, self.function, self.bounds = name, sort, function, bounds

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Opaque) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)

    def equality(self, a: Term, b: Term) -> Term | None:
        """A simpler term for the equality of two strings, one of which is a call of this."""
        return None

    def __call__(self, *args: Term) -> Term:
        values = [argument.payload for argument in args]
        varying = [i for i, argument in enumerate(args) if argument.op is not Op.CONST]
        if not varying:
            return constant(self.sort, self.function(*values))
        if len(varying) == 1:
            at = varying[0]
            lifted = lift(
                args[at],
                lambda value: self(*args[:at], constant(args[at].sort, value), *args[at + 1 :]),
            )
            if lifted is not None:
                return lifted
        low, high, nan = self.bounds(*args) if self.bounds else (None, None, False)
        return make(Op.CALL, self.sort, args, self, low, high, nan)


def model_cost(nodes: Iterable[Term]) -> int:
    """What the calls of a trained model among these nodes cost, in simple operators; else 0."""
    calls = (term.function.function for term in nodes if term.op is Op.CALL)
    return sum(function.cost for function in calls if isinstance(function, Native))
