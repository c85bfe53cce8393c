"""What the prelude needs beyond plain Python, as CPython runs it. `loader` has the models."""

from collections.abc import Callable, Iterable
from typing import Any, NoReturn


def refuse(message: str, hint: str = "") -> NoReturn:
    """Refuses, at the program's line, a use that has not been compared with the real library."""
    raise NotImplementedError(message)


def fail(error: type[Exception]) -> NoReturn:
    """Raises an exception whose message is not modelled."""
    raise error


def opened(iterable: Iterable[Any]) -> Iterable[Any]:
    """Calls `iter` now, for a `for` loop that runs later."""
    return iter(iterable)


def by_cases(value: Any, function: Callable[[Any], Any], what: str) -> Any:
    """Calls the function on each value that a scalar can take, or each length of a tuple."""
    return function(value)
