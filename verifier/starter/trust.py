"""Finds the decorators for which a spec may offer `trust decorator`."""

import re

from verifier import ir
from verifier.frontends import load_program
from verifier.ir.scopes import descendants
from verifier.starter.outline import plain_decorators
from verifier.starter.program import Request, open_entry
from verifier.symex.core.values import (
    Class,
    Function,
    Module,
    Value,
)
from verifier.symex.language.decorators import dotted
from verifier.syntax import Diagnostic, InputError


def untrusted(refusals: tuple[Diagnostic, ...]) -> list[str]:
    """The decorators for which a hint offers `trust decorator`."""
    return [name for x in refusals for name in re.findall(r"`trust decorator ([\w.]+)`", x.hint)]


def decorators_of(path: str, entry: str | None) -> list[tuple[str, ...]]:
    """The names of the entry's decorators, and those of all in its module."""
    module = load_program(path).main
    nodes = descendants(top.statement for top in module.body)
    own = (entry or "").rpartition(".")[2]
    found = [
        (node.function.name, dotted(decorator))
        for node in nodes
        if isinstance(node, ir.Define)
        for decorator in node.decorators
        if not plain_decorators((decorator,)) and "?" not in dotted(decorator)
    ]
    narrow = tuple(name for function, name in found if function == own)
    return list(dict.fromkeys(tuple(dict.fromkeys(x)) for x in (narrow, (n for _, n in found))))


def checks_arguments(request: Request, decorators: tuple[str, ...]) -> bool:
    """Whether a wrapper that one of these makes can raise, so that trust would hide a check."""
    try:
        module = open_entry(request._replace(trusted=request.trusted + decorators)).module
    except InputError:
        return False
    pending: list[ir.Node] = []
    for name in decorators:
        value: Value = module
        for part in name.split("."):
            value = value.peek(part) if type(value) is Module else None
        members = [x.value for x in value.cells.values()] if type(value) is Class else [value]
        pending += (member.node for member in members if type(member) is Function)
    for function in (node for node in descendants(pending) if isinstance(node, ir.Function)):
        kinds = set(map(type, descendants(function.body)))
        is_wrapper = ir.Define not in kinds and function.name != "__init__"
        if is_wrapper and kinds & {ir.Raise, ir.Assert}:
            return True
    return False
