"""The context in which Decimals are computed. Its exponent limits cannot change."""

import decimal
from collections.abc import Callable
from decimal import ROUND_HALF_EVEN
from functools import cache
from typing import Any

from verifier.symex.core.values import Cell

DIGITS = 28
ERRORS = (decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow)
SIGNALS = (*ERRORS, decimal.Inexact, decimal.FloatOperation)
"""Those whose traps are modelled."""
Signal = type[decimal.DecimalException]


class Settings:
    """The state of a context. `settings` makes one object for each."""

    def __init__(self, digits: int, rounding: str, traps: frozenset[Signal]) -> None:
        self.digits, self.rounding, self.traps = digits, rounding, traps
        self.raised = (*ERRORS, *(x for x in SIGNALS if x in traps and x not in ERRORS))
        """An error is raised here even if it is not trapped. The run is then given up."""
        self.is_default = (digits, rounding, self.raised) == (DIGITS, ROUND_HALF_EVEN, ERRORS)

    def context(self) -> decimal.Context:
        traps = [*self.raised]
        return decimal.Context(self.digits, self.rounding, -999_999, 999_999, 1, 0, [], traps)

    @property
    def quiet(self) -> "Settings":
        """These settings with the usual traps."""
        return settings(self.digits, self.rounding, DEFAULT.traps)

    def label(self, name: str) -> str:
        """The name of an operation under these settings, as an uninterpreted function."""
        more = "".join(f", {signal.__name__}" for signal in self.raised[len(ERRORS) :])
        return name if self.is_default else f"{name} ({self.digits} digits, {self.rounding}{more})"

    def apply(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if self.is_default:
            return function(*arguments)
        with decimal.localcontext(self.context()):
            return function(*arguments)


settings = cache(Settings)
DEFAULT = settings(DIGITS, ROUND_HALF_EVEN, frozenset(ERRORS))


class Context(Cell):
    """A `decimal.Context`. It holds `Settings`."""

    __slots__ = ()

    @property
    def hidden(self) -> bool:
        return True
