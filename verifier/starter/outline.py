"""Strips a module down to its definitions, for a program whose import cannot be followed."""

import re

from verifier import ir
from verifier.ir.scopes import descendants
from verifier.symex.language.decorators import dotted

_PLAIN_DECORATORS = ("staticmethod", "classmethod", "property", "dataclass")
_PLAIN_MODULES = ("typing", "dataclasses", "enum", "datetime", "decimal", "math", "__future__")


def outline_of(module: ir.Module) -> ir.Module:
    kept = _definitions(tuple(top.statement for top in module.body))
    return module._replace(body=tuple(map(ir.TopLevel, kept)))


def _definitions(block: ir.Block) -> list[ir.Statement]:
    """The functions, classes and constants of a block, without anything that runs code."""
    kept: list[ir.Statement] = []
    for node in block:
        match node:
            case ir.Define():
                function = node.function
                parameters = tuple(map(_without_calls, function.parameters))
                bare = ir.Function(function.span, function.name, parameters, function.body)
                kept.append(ir.Define(node.span, bare, plain_decorators(node.decorators)))
            case ir.DefineClass():
                bases = tuple(x for x in node.bases if re.search("Enum|Typed|Named", x.span.text))
                body, decorators = tuple(_definitions(node.body)), plain_decorators(node.decorators)
                kept.append(ir.DefineClass(node.span, node.name, bases, (), body, decorators))
            case ir.Assign() | ir.Annotate() if _is_literal(node.value):
                kept.append(node)
            case ir.ImportFrom(level=0) if node.module in _PLAIN_MODULES:
                kept.append(node)
            case ir.Import() if all(name in _PLAIN_MODULES for name, _ in node.modules):
                kept.append(node)
    return kept


def plain_decorators(decorators: tuple[ir.Expression, ...]) -> tuple[ir.Expression, ...]:
    return tuple(x for x in decorators if dotted(x).rpartition(".")[2] in _PLAIN_DECORATORS)


def _is_literal(node: ir.Expression | None) -> bool:
    literals = ir.Constant | ir.Display | ir.DictDisplay | ir.Unary
    return all(isinstance(part, literals) for part in descendants([node] if node else []))


def _without_calls(parameter: ir.Parameter) -> ir.Parameter:
    span, annotation, default = parameter.span, parameter.annotation, parameter.default
    # A quoted annotation is evaluated only when it is asked for.
    quoted = annotation and ir.Constant(span, annotation.span.text.strip("\"'"))
    kept = default if _is_literal(default) else ir.Constant(span, None)
    return ir.Parameter(span, parameter.name, parameter.kind, quoted, kept)
