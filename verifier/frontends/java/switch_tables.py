"""The initialisation that a `switch` on an enum causes.

javac puts the tables for all the enums that a top-level class switches on into one hidden class.
The first of those switches to run initialises them all, even those that only dead code uses.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import TYPE_CHECKING

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java import methods
from verifier.frontends.java.body import Body
from verifier.frontends.java.code import Code
from verifier.frontends.java.declarations import ClassInfo
from verifier.frontends.java.names import enclosing_classes
from verifier.frontends.java.statements import Statements
from verifier.frontends.java.syntax import field, parts
from verifier.syntax import InputError

if TYPE_CHECKING:
    from verifier.frontends.java.linker import Linker


def table_function(b: Body, top: ClassInfo) -> ir.Function:
    return b.function(top.span, top.name, [], methods.guarded(b, top.span, lambda: _steps(b, top)))


def _steps(b: Body, top: ClassInfo) -> Statements:
    build, linker = Code(top.span), b.linker

    def give_up_if(test: ir.Expression, reason: str) -> ir.Statement:
        return build.when(test, build.evaluate(build.native("giveUp", reason)))

    guards = {
        x: guard for x in _enums(linker, top) if (guard := linker.guard(b, build, x, always=True))
    }
    states = [build.name(methods.state_of(each)) for each in guards]
    waiting = [build.choose(build.compare(x, "==", methods.READY), 0, 1) for x in states]
    code: Statements = []
    if len(waiting) > 1:
        several = build.compare(reduce(lambda x, y: build.binary(x, "+", y), waiting), ">", 1)
        code.append(
            give_up_if(several, "the order in which this switch initialises enums is not known")
        )
    for enum, guard in guards.items():
        code.append(build.evaluate(guard))
        for last in [each for each in enum.fields.values() if each.is_enum_constant][-1:]:
            is_unmade = build.is_null(build.name(linker.static_field(b.uses, last)))
            code.append(give_up_if(is_unmade, f"this switch runs before `{last.slot}` is made"))
    return code


def _has_switch(node: Node) -> bool:
    return b"switch" in (node.text or b"")


def _switches(node: Node) -> Iterator[Node]:
    """Those that may be on an enum, since they have no label but names."""
    if node.type == "switch_expression":
        groups = (parts(group) for group in parts(field(node, "body")))
        labels = (x for group in groups for x in group if x.type == "switch_label")
        if all(each.type == "identifier" for label in labels for each in parts(label)):
            yield node
    for each in filter(_has_switch, node.named_children):
        yield from _switches(each)


def _enums(linker: Linker, top: ClassInfo) -> list[ClassInfo]:
    nodes = {(top.tree, node.start_byte): node for node in _switches(top.node)}
    found = {key: linker.switches[key] for key in nodes if key in linker.switches}
    if len(found) < len(nodes):
        # Another linker has local classes of its own.
        others = _all_lowered(type(linker)(linker.classpath, ir.Request()), top).switches
        shared = (x for x in nodes if x in others and not _is_local(others[x]))
        found = {key: others[key] for key in shared} | found
    for node in (node for key, node in nodes.items() if key not in found):
        where = f"{top.name}'s line {top.tree.span(node).line}"
        linker.assume(f"the switch on {where} is on no enum whose initialisation has effects")
    return [each for each in dict.fromkeys(found.values()) if each]


def _is_local(cls: ClassInfo | None) -> bool:
    return any(each.is_local for each in enclosing_classes(cls))


def _all_lowered(scratch: Linker, top: ClassInfo) -> Linker:
    """Lowers the code that holds a switch, reached or not, just to learn the types."""
    classes = [top]
    for cls in classes:
        with suppress(InputError):
            methods.static_initialiser(scratch.body(cls.scope, is_static=True), cls)
            methods.instance_initialiser(scratch.body(cls.scope, is_static=False), cls)
            for method in (x for group in cls.written_methods.values() for x in group):
                if _has_switch(method.node):
                    b = scratch.body(method.scope, is_static=method.is_static)
                    methods.method_function(b, method)
            inner = (*cls.classes.values(), *scratch.local_classes.values())
            classes += [x for x in inner if x.outer is cls and _has_switch(x.node)]
    return scratch
