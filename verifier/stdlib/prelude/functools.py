"""`partial` and `reduce`."""

from collections.abc import Callable, Iterable
from typing import Any

from verifier.stdlib.intrinsics import fail

__all__ = ["partial", "reduce"]


def partial(function: Any, /, *first: Any, **fixed: Any) -> Any:
    if not callable(function):
        fail(TypeError)
    return _bind(function, first, tuple(fixed.items()))


def _bind(function: Any, first: tuple[Any, ...], fixed: tuple[Any, ...]) -> Any:
    def partial(*rest: Any, **more: Any) -> Any:
        return function(*first, *rest, **(dict(fixed) | more))

    return partial


def reduce(function: Callable[[Any, Any], Any], iterable: Iterable[Any], /, *held: Any) -> Any:
    if len(held) > 1:
        fail(TypeError)
    for item in iterable:
        held = (function(held[0], item) if held else item,)
    return held[0] if held else fail(TypeError)
