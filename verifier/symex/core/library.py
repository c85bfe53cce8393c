"""The interface through which the interpreter reaches the library models that it is given."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from verifier.symex.core.values import Builtin, Value

Version = tuple[int, ...]


class Compared(NamedTuple):
    """The releases of a third-party package that its model describes."""

    distribution: str
    first: Version
    assumed: Version
    """The first release for which all of the model holds. It stands in if none is installed."""
    end: Version | None = None
    """The first release that is too new."""


class StandardLibrary(NamedTuple):
    builtins: Mapping[str, Value]
    modules: Mapping[str, Mapping[str, Value]]
    value_attribute: Callable[[Value, str], Value]
    """Looks up an attribute of a value of a built-in type, or else returns `UNBOUND`."""
    type_attribute: Callable[[Builtin, str], Value]
    """Does the same for a built-in type or function itself, as in `dict.fromkeys`."""
    releases: Mapping[str, Compared]
