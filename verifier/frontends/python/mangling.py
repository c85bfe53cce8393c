"""Mangles private names: inside `class Loan`, `__rate` stands for `_Loan__rate`."""

from verifier import ir
from verifier.ir.scopes import children

_NAMED = (
    ir.Name,
    ir.Attribute,
    ir.Parameter,
    ir.Function,
    ir.DefineClass,
    ir.Handler,
    ir.CapturePattern,
    ir.StarPattern,
)


def mangled(name: str, owner: str) -> str:
    stem = owner.lstrip("_")
    return f"_{stem}{name}" if stem and _is_private(name) else name


def mangle_members(cls: ir.DefineClass) -> ir.Statement:
    """Renames the private names in a class's body. Inner classes are already renamed."""
    pending: list[ir.Node] = list(cls.body)
    while pending:
        node = pending.pop()
        if any(map(_is_private, _imported_names(node))):
            message = "Importing a private name inside a class is not supported."
            return ir.Unsupported(node.span, message)
        _rename(node, cls.name)
        if isinstance(node, ir.DefineClass):
            pending += (*node.bases, *(value for _, value in node.keywords), *node.decorators)
        else:
            pending += children(node)
    return cls


def _is_private(name: str) -> bool:
    return name.startswith("__") and not name.endswith("__")


def _rename(node: ir.Node, owner: str) -> None:
    """Mangles the names in one node, except the keywords of calls and of class patterns."""
    if isinstance(node, _NAMED) and node.name:
        node.name = mangled(node.name, owner)
    elif isinstance(node, ir.Declare):
        node.names = tuple(mangled(name, owner) for name in node.names)
    elif isinstance(node, ir.MappingPattern) and node.rest:
        node.rest = mangled(node.rest, owner)


def _imported_names(node: ir.Node) -> list[str]:
    if isinstance(node, ir.Import):
        pairs = node.modules
    elif isinstance(node, ir.ImportFrom):
        pairs = ((node.module, None), *node.names)
    else:
        return []
    return [part for pair in pairs for name in pair if name for part in name.split(".")]
