"""The limit on how deeply syntax may nest."""

from verifier import ir, limits
from verifier.ir.scopes import children


def too_deep(root: ir.Node) -> ir.Unsupported | None:
    """An `Unsupported` node if the tree nests more deeply than the limit, or else None."""
    level = [root]
    for _ in range(limits.NESTING):
        level = [child for node in level for child in children(node)]
        if not level:
            return None
    message = f"This nests more deeply than the limit of {limits.NESTING:,} levels."
    return ir.Unsupported(level[0].span, message)
