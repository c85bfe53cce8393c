"""Checks the expressions of a spec for the errors that CPython's compiler would report."""

import re
from collections.abc import Iterator

from verifier import ir
from verifier.frontends.python.nesting import too_deep
from verifier.ir.scopes import children, descendants
from verifier.spec.model import Formula
from verifier.syntax import Diagnostic, InputError, Span

_STRING_OR_GAP = r"""("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|(?:[\s\\]|#.*)+"""


def one_line(span: Span) -> str:
    """The text without its comments and line breaks."""
    return re.sub(_STRING_OR_GAP, lambda match: match[1] or " ", span.text)


def formula(root: ir.Expression) -> Formula:
    nodes = [refusal] if (refusal := too_deep(root)) else descendants([root])
    faults = [*_unpacking([root]), *(fault for node in nodes for fault in _faults(node))]
    if faults:
        raise InputError(*faults)
    return Formula(root, one_line(root.span))


def _faults(node: ir.Node) -> Iterator[Diagnostic]:
    if isinstance(node, ir.Unsupported):
        yield Diagnostic.at(node.span, node.message, node.hint)
    elif isinstance(node, ir.Clause) and not _is_target(node.target):
        yield Diagnostic.at(node.target.span, "`for` must be followed by names.")
    elif isinstance(node, ir.Call) and _repeats([name for name, _ in node.keywords if name]):
        yield Diagnostic.at(node.span, "This call gives one keyword argument twice.")
    elif isinstance(node, ir.Function) and _repeats([each.name for each in node.parameters]):
        yield Diagnostic.at(node.span, "This lambda has two parameters of one name.")
    if not isinstance(node, ir.Display | ir.Call):
        yield from _unpacking(children(node))


def _unpacking(nodes: list[ir.Node]) -> Iterator[Diagnostic]:
    for node in nodes:
        if isinstance(node, ir.Starred):
            yield Diagnostic.at(node.span, "`*` cannot unpack here.")


def _is_target(target: ir.Expression) -> bool:
    return all(
        isinstance(node, ir.Name | ir.Starred | ir.Display) and getattr(node, "kind", "") != "set"
        for node in descendants([target])
    )


def _repeats(names: list[str]) -> bool:
    return len(set(names)) < len(names)
