"""Walks freshly built nodes, without recursion."""

from collections.abc import Iterator

from verifier import ir, limits


def children(node: ir.Node) -> list[ir.Node]:
    found: list[ir.Node] = []
    pending = list(vars(node).values())
    for value in pending:
        if isinstance(value, ir.Node):
            found.append(value)
        elif type(value) is tuple:
            pending += value
    return found


def descendants(root: ir.Node) -> Iterator[ir.Node]:
    """The node and all below it."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending += children(node)


def too_deep(root: ir.Node) -> ir.Unsupported | None:
    """The refusal of a tree that nests more deeply than later steps can follow."""
    level = [root]
    for _ in range(limits.NESTING):
        level = [child for node in level for child in children(node)]
        if not level:
            return None
    message = f"This nests more deeply than the limit of {limits.NESTING:,} levels."
    return ir.Unsupported(level[0].span, message, "Split it into smaller parts.")
