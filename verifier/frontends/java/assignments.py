"""Assignments, compound assignments, `++` and `--`, in Java's order of evaluation."""

from collections.abc import Callable
from typing import NamedTuple

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java import names, operators
from verifier.frontends.java.body import EXPRESSIONS, Body, lowers
from verifier.frontends.java.code import Code, Typed
from verifier.frontends.java.conversions import assigned, cast, mismatch
from verifier.frontends.java.scopes import Local
from verifier.frontends.java.syntax import field, is_false_cast, parts, text_of
from verifier.frontends.java.types import ArrayType, Type


class _Place(NamedTuple):
    type: Type
    before: list[ir.Statement]
    """Evaluates the object, or the array and the index, once."""
    read: Callable[[], Typed]
    write: Callable[[ir.Expression], list[ir.Statement]]


def element(b: Body, node: Node) -> tuple[Type, ir.Expression, ir.Expression]:
    """The item type, the array and the index of an array access."""
    array = b.expression(field(node, "array"))
    if not isinstance(array.type, ArrayType):
        raise mismatch(array, "an array")
    return array.type.item, array.code, assigned(b, b.expression(field(node, "index")), "int").code


def _assigns(node: Node) -> bool:
    kinds = ("assignment_expression", "update_expression")
    return any(each.type in kinds or _assigns(each) for each in node.named_children)


def _place(b: Body, build: Code, whole: Node, node: Node) -> _Place:
    before: list[ir.Statement] = []

    def held(code: ir.Expression, role: str) -> ir.Expression:
        if isinstance(code, ir.Constant) or (
            isinstance(code, ir.Name) and code.name in (*b.locals, "this") and not _assigns(whole)
        ):
            return code
        before.append(build.assign(name := b.temporary(node, role), code))
        return build.name(name)

    while node.type == "parenthesized_expression":
        node = parts(node)[0]
    if node.type == "array_access":
        b.uses.has_stores = True
        item, array, index = element(b, node)
        array, index = held(array, "array"), held(index, "index")
        return _Place(
            item,
            before,
            lambda: Typed(item, b.at(node).native("load", array, index)),
            lambda value: [build.evaluate(build.native("store", array, index, value))],
        )
    found = names.meaning(b, node)
    if isinstance(found, Local):
        local = found
        return _Place(
            local.type,
            before,
            lambda: names.read_local(b, b.at(node), local),
            lambda value: [build.assign(b.at(node).name(local.name), value)],
        )
    if not isinstance(found, names.FieldUse):
        names.value_of(b, node)
        raise b.error(node, "This cannot be assigned to.")
    receiver = found.receiver and Typed(found.receiver.type, held(found.receiver.code, "object"))
    use = found._replace(receiver=receiver)
    return _Place(
        use.type,
        before,
        lambda: names.read_field(b, b.at(node), use),
        lambda value: write_field(b, build, use, value, b.at(node)),
    )


def write_field(
    b: Body, build: Code, use: names.FieldUse, value: ir.Expression, target: Code
) -> list[ir.Statement]:
    info, receiver = use
    b.uses.has_stores = True
    if receiver and not info.is_static:
        b.uses.writes.add(info)
        return [build.assign(target.attribute(target.non_null(receiver.code), info.slot), value)]
    b.globals.add(b.linker.static_field(b.uses, info))
    if guard := b.linker.guard(b, build, info.owner):
        # The value is computed before the class is initialised.
        pair = ir.Display(build.span, "tuple", (value, guard))
        value = ir.Subscript(build.span, pair, build.constant(0))
    return [build.assign(target.name(info.slot), value)]


def _change(b: Body, node: Node, target: Node, *, keeps: bool) -> tuple[list[ir.Statement], Typed]:
    """The statements that do it. With `keeps`, they leave its value in a temporary."""
    build, kept = b.at(node), b.temporary(node)
    is_update = node.type == "update_expression"
    place = _place(b, build, node, target)

    def keep(value: Typed) -> Typed:
        return Typed(value.type, ir.Walrus(build.span, build.name(kept), value.code))

    is_postfix = is_update and node.children[-1].type in ("++", "--")
    if is_update:
        symbol = node.children[-1 if is_postfix else 0].type[0]
        old = keep(place.read()) if keeps and is_postfix else place.read()
        new = operators.compound(b, build, old, symbol, Typed("int", build.constant(1), True))
    elif (symbol := text_of(field(node, "operator"))[:-1]) == "":
        new = assigned(b, b.expression(field(node, "right"), place.type), place.type)
    else:
        new = operators.compound(b, build, place.read(), symbol, b.expression(field(node, "right")))
    new = keep(new) if keeps and not is_postfix else new
    return [*place.before, *place.write(new.code)], Typed(place.type, build.name(kept))


def for_effect(b: Body, node: Node) -> list[ir.Statement]:
    """Lowers an expression whose value is not used."""
    if node.type in ("assignment_expression", "update_expression"):
        return _change(b, node, parts(node)[0], keeps=False)[0]
    return [b.at(node).evaluate(b.expression(node).code)]


@lowers(EXPRESSIONS, "assignment_expression", "update_expression")
def _for_value(b: Body, node: Node, expected: Type | None) -> Typed:
    return _value(b, node, parts(node)[0])


def _value(b: Body, node: Node, target: Node) -> Typed:
    # tree-sitter reads `-a++` as `(-a)++`, and does the same after a cast.
    if target.type == "unary_expression":
        symbol = text_of(field(target, "operator"))
        return operators.unary(b, b.at(node), symbol, _value(b, node, field(target, "operand")))
    if target.type == "cast_expression" and not is_false_cast(target):
        type_ = b.scope.type(field(target, "type"))
        return cast(b, b.at(node), _value(b, node, field(target, "value")), type_)
    code, value = _change(b, node, target, keeps=True)
    span, label = b.span(node), b.temporary(node)
    return Typed(value.type, ir.Labelled(span, label, (*code, ir.Jump(span, label, value.code))))
