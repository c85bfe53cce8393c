"""Finds the function that a spec names in a loaded module, and binds arguments to it."""

from __future__ import annotations

import contextlib
import functools
import inspect
from typing import Any, Callable, Iterable, Mapping

from verifier.execution.standalone.expressions import SpecError


class Entry:
    def __init__(self, module: Any, dotted: str) -> None:
        self.name = dotted
        *owners, name = dotted.split(".")
        self.owner = functools.reduce(getattr, owners, module)
        callee = getattr(self.owner, name)
        if isinstance(callee, (property, functools.cached_property)):
            callee = callee.fget if isinstance(callee, property) else callee.func
        self.callee, self.definition = callee, _definition_of(callee, name)
        self.parameters = dict(inspect.signature(self.definition).parameters)
        self.receiver = None
        if isinstance(self.owner, type) and not inspect.ismethod(callee):
            is_static = isinstance(inspect.getattr_static(self.owner, name), (staticmethod, type))
            self.receiver = None if is_static else next(iter(self.parameters), None)

    def add_keywords(self, names: Iterable[str]) -> None:
        """Makes these names parameters, if the entry takes any keyword."""
        if any(p.kind is p.VAR_KEYWORD for p in self.parameters.values()):
            for name in names:
                keyword = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY)
                self.parameters.setdefault(name, keyword)

    def bound(self, names: Mapping[str, Any]) -> Callable[[], Any]:
        """The call, by position if it can be. Arguments that do not fit are not an outcome."""
        given = [p for p in self.parameters.values() if p.name in names]
        leading = 0
        for parameter in self.parameters.values():
            if parameter.name not in names or "POSITIONAL_" not in parameter.kind.name:
                break
            leading += 1
        problem = None
        for count in (leading, sum(p.kind is p.POSITIONAL_ONLY for p in given)):
            positional = [names[p.name] for p in given[:count]]
            named = {p.name: names[p.name] for p in given[count:]}
            try:
                inspect.signature(self.definition).bind(*positional, **named)
                if inspect.isfunction(self.callee):
                    inspect.signature(self.callee, follow_wrapped=False).bind(*positional, **named)
            except TypeError as error:
                problem = error
            else:
                return functools.partial(self.callee, *positional, **named)
        raise SpecError(f"the inputs do not fit `{self.name}`: {problem}")


def _definition_of(callee: Any, name: str, depth: int = 0) -> Any:
    """The function that has the entry's parameters, even under a decorator that hides them."""
    if not inspect.isfunction(callee) or callee.__name__ == name or depth > 8:
        return callee
    for cell in callee.__closure__ or ():
        with contextlib.suppress(ValueError):
            found = _definition_of(cell.cell_contents, name, depth + 1)
            if getattr(found, "__name__", None) == name:
                return found
    return callee
