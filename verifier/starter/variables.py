"""Picks the module variables that are inputs, from among those that the entry reads."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache, partial
from typing import NamedTuple

from verifier import ir
from verifier.harness.types import type_from_annotation
from verifier.ir.scopes import descendants
from verifier.starter.protected import is_likely_protected, words_of
from verifier.starter.usage import Usage, is_constant
from verifier.symex.core.values import Frame, Module
from verifier.symex.interpreter import Interpreter


class Variable(NamedTuple):
    module: Module
    name: str

    def usage(self, m: Interpreter) -> Usage:
        annotation = m.importer.annotation_of(self.module, self.name)
        scope = Frame("module", self.module, self.module.born)
        usage = Usage(type_from_annotation(m, annotation, scope))
        usage.add_example(self.module.peek(self.name))
        return usage

    def path(self, main: Module) -> str:
        """How a spec names it. That is through its module, unless it is the program's own."""
        if self.module is main:
            return self.name
        names = (name for name, cell in main.cells.items() if cell.value is self.module)
        return f"{next(names, self.module.name)}.{self.name}"


def inputs_among(
    m: Interpreter,
    read: Iterable[Variable],
    arguments: Mapping[str, Usage],
    *,
    has_protected: bool,
) -> list[Variable]:
    """Most variables are constants, so each needs a sign that it says something about a person."""
    assigned = cache(partial(_assigned_by_functions, m))

    def is_input(variable: Variable) -> bool:
        module, name = variable
        value, is_assigned = module.peek(name), name in assigned(module)
        is_plain = is_constant(value) or (value is None and is_assigned)
        if not is_plain or name.startswith("_") or name in arguments:
            return False
        if name.isupper() and not is_assigned:
            return False
        # A name such as `senior_discount` says what a number is for, and not whom it is about.
        is_attribute = any(map(is_likely_protected, words_of(name)[-1:]))
        is_state = is_assigned or type(value) is bool or (is_attribute and not has_protected)
        return not arguments or (is_likely_protected(name) and is_state)

    return list(filter(is_input, read))


def _assigned_by_functions(m: Interpreter, module: Module) -> Collection[str]:
    nodes = descendants(m.importer.statements_of(module))
    declared = (x for x in nodes if isinstance(x, ir.Declare) and x.scope == "global")
    return {name for node in declared for name in node.names}
