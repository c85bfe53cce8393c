"""The interface through which the interpreter reaches the library models that it is given."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from verifier.symex.core.values import Builtin, Value


class StandardLibrary(NamedTuple):
    builtins: Mapping[str, Value]
    modules: Mapping[str, Mapping[str, Value]]
    value_attribute: Callable[[Value, str], Value]
    """Looks up an attribute of a value of a built-in type, or else returns `UNBOUND`."""
    type_attribute: Callable[[Builtin, str], Value]
    """Does the same for a built-in type or function itself, as in `dict.fromkeys`."""
