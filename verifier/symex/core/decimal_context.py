"""The context in which Decimals are computed. Only its precision and rounding can change."""

import decimal
from collections.abc import Callable
from functools import cache
from typing import Any

from verifier.symex.core.values import Cell

DIGITS = 28
ERRORS = (decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow)


class Settings:
    """The state of a context. `settings` makes one object for each."""

    def __init__(self, digits: int, rounding: str) -> None:
        self.digits, self.rounding = digits, rounding
        self.is_default = (digits, rounding) == (DIGITS, decimal.ROUND_HALF_EVEN)

    def context(self) -> decimal.Context:
        return decimal.Context(self.digits, self.rounding, -999_999, 999_999, 1, 0, [], [*ERRORS])

    def label(self, name: str) -> str:
        """The name of an operation under these settings, as an uninterpreted function."""
        return name if self.is_default else f"{name} ({self.digits} digits, {self.rounding})"

    def apply(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if self.is_default:
            return function(*arguments)
        with decimal.localcontext(self.context()):
            return function(*arguments)


settings = cache(Settings)
DEFAULT = settings(DIGITS, decimal.ROUND_HALF_EVEN)


class Context(Cell):
    """A `decimal.Context`. It holds `Settings`."""

    __slots__ = ()

    @property
    def hidden(self) -> bool:
        return True
