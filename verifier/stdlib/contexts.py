"""`contextlib.contextmanager`. The rest of `contextlib` is in the prelude."""

from verifier.ir.scopes import scope_of
from verifier.stdlib.registry import Library, as_method
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Function, Value
from verifier.symex.language.calls import bind_arguments
from verifier.symex.language.managers import GeneratorManager

CONTEXTLIB = Library()


@CONTEXTLIB.function("contextmanager")
def _context_manager(m: Machine, function: Value, /) -> Value:
    if type(function) is not Function or not scope_of(function.node).yields:
        raise Refusal("`contextmanager` is supported only directly on a generator function")

    def make(m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
        return GeneratorManager(function, bind_arguments(m, function, arguments, keywords), m.now)

    return as_method(function.node.name, make, function)
