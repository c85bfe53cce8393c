"""`prod`."""

from collections.abc import Iterable
from typing import Any

__all__ = ["prod"]


def prod(factors: Iterable[Any], /, *, start: Any = 1) -> Any:
    for factor in factors:
        start = start * factor
    return start
