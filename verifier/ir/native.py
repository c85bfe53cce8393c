"""Functions that a program carries as data, such as the trees of a trained model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal

Range = tuple[float, float, bool]
"""The least and the greatest value of a number, and whether it can be NaN."""


class Native(ABC):
    """A pure, total function of floats and strings. Its name identifies it within its program."""

    name: str
    result: Literal["float", "int"] = "float"
    cost: int = 1
    """About how many simple operators could be evaluated in the time of one call."""
    strings: Sequence[tuple[str, ...]] = ()
    """For each argument, the strings that it can tell from all others there."""

    @abstractmethod
    def __call__(self, *values: Any) -> Any: ...

    @abstractmethod
    def bounds(self, arguments: Sequence[Range | None]) -> Range:
        """The range of the result. A string argument has no range."""
