"""Lowers declarations, conditionals, loops, jumps and exceptions."""

from collections.abc import Callable

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java import calls, lombok
from verifier.frontends.java.assignments import for_effect
from verifier.frontends.java.body import STATEMENTS, Body, Target, lowers
from verifier.frontends.java.code import Code, Typed
from verifier.frontends.java.conversions import (
    assigned,
    boxed,
    condition,
    mismatch,
    runtime_class,
)
from verifier.frontends.java.declarations import CLASS_KINDS
from verifier.frontends.java.image import EXITING
from verifier.frontends.java.overloads import Argument
from verifier.frontends.java.syntax import child, field, parts, text_of
from verifier.frontends.java.types import (
    STRING,
    UNSURE,
    VOID,
    ArrayType,
    ClassType,
    common_supertype,
    default_value,
    is_class,
    is_primitive,
    is_unsure,
)

Statements = list[ir.Statement]
_LOOPS = ("for_statement", "enhanced_for_statement", "while_statement", "do_statement")


@lowers(STATEMENTS, "block")
def _block(b: Body, node: Node) -> Statements:
    with b.block_scope():
        return b.statements(parts(node))


@lowers(STATEMENTS, ";", "assert_statement")
def _nothing(b: Body, node: Node) -> Statements:
    if node.type == "assert_statement":
        b.linker.assume("assertions are disabled, as they are unless Java is run with -ea")
    return []


@lowers(STATEMENTS, "expression_statement")
def _expression(b: Body, node: Node) -> Statements:
    inner = parts(node)[0]
    if inner.type == "switch_expression":
        return STATEMENTS[inner.type](b, inner)
    return for_effect(b, inner)


def _is_inferred(b: Body, node: Node) -> bool:
    written = text_of(field(node, "type"))
    return written == "var" or lombok.is_inferred(b.cls, written)


def _variable(b: Body, node: Node, declarator: Node) -> ir.Statement:
    lombok.require_plain_local(b.cls, b.scope.tree, child(node, "modifiers"))
    name, given = field(declarator, "name"), declarator.child_by_field_name("value")
    type_ = (
        UNSURE if _is_inferred(b, node) else b.scope.declared_type(field(node, "type"), declarator)
    )
    local, build = b.declare(text_of(name), type_), b.at(declarator)
    if given is None:
        return build.assign(b.at(name).name(local.name), build.constant(default_value(type_)))
    b.unset.add(local)
    value = b.expression(given, None if _is_inferred(b, node) else type_)
    b.unset.remove(local)
    local.type = value.type if _is_inferred(b, node) else type_
    value, modifiers = assigned(b, value, local.type), child(node, "modifiers")
    can_be_constant = is_primitive(local.type) or is_class(local.type, STRING)
    if value.is_constant and can_be_constant and modifiers and child(modifiers, "final"):
        local.constant = build.constant(value.known)
    return build.assign(b.at(name).name(local.name), value.code)


@lowers(STATEMENTS, "local_variable_declaration")
def _declaration(b: Body, node: Node) -> Statements:
    return [_variable(b, node, each) for each in node.children_by_field_name("declarator")]


@lowers(STATEMENTS, *CLASS_KINDS)
def _local_class(b: Body, node: Node) -> Statements:
    cls = calls.local_class(b, node)
    b.scope = b.scope.extended({cls.name: ClassType(cls)})
    return []


def _test(b: Body, node: Node) -> ir.Expression:
    given = node.child_by_field_name("condition")
    return condition(b, b.expression(given, "boolean")) if given else b.at(node).constant(True)


@lowers(STATEMENTS, "if_statement")
def _if(b: Body, node: Node) -> Statements:
    test = _test(b, node)
    arms = (b.block(node.child_by_field_name(name)) for name in ("consequence", "alternative"))
    return [ir.If(b.span(node), test, *arms)]


def _loop(b: Body, node: Node, around: Callable[[ir.Block], Statements]) -> Statements:
    """Lowers the body of a loop, and lets `around` make the loop itself."""
    with b.target("loop", node) as target:
        body = b.block(field(node, "body"))
    if target.is_continued:
        body = (ir.Labelled(b.span(node), f"{target.label} round", body),)
    return left_by(b, node, target, around(body))


def left_by(b: Body, node: Node, target: Target, code: Statements) -> Statements:
    return [ir.Labelled(b.span(node), target.label, tuple(code))] if target.is_left else code


@lowers(STATEMENTS, "while_statement")
def _while(b: Body, node: Node) -> Statements:
    labels, b.labels = b.labels, ()
    test, b.labels = _test(b, node), labels
    return _loop(b, node, lambda body: [ir.While(b.span(node), test, body, ())])


@lowers(STATEMENTS, "do_statement")
def _do(b: Body, node: Node) -> Statements:
    def around(body: ir.Block) -> Statements:
        test = _test(b, node)
        stop = ir.If(test.span, test, (), (ir.Break(test.span),))
        return [ir.While(b.span(node), b.at(node).constant(True), (*body, stop), ())]

    return _loop(b, node, around)


@lowers(STATEMENTS, "for_statement")
def _for(b: Body, node: Node) -> Statements:
    with b.block_scope():
        labels, b.labels = b.labels, ()
        start: Statements = []
        for each in node.children_by_field_name("init"):
            is_declaration = each.type == "local_variable_declaration"
            start += _declaration(b, each) if is_declaration else for_effect(b, each)
        test = _test(b, node)
        steps = [x for each in node.children_by_field_name("update") for x in for_effect(b, each)]
        b.labels = labels
        return start + _loop(
            b, node, lambda body: [ir.While(b.span(node), test, (*body, *steps), ())]
        )


@lowers(STATEMENTS, "enhanced_for_statement")
def _for_each(b: Body, node: Node) -> Statements:
    labels, b.labels = b.labels, ()
    given = field(node, "value")
    build, source = b.at(given), b.expression(given)
    held, index = build.name(b.temporary(node, "items")), build.name(b.temporary(node, "index"))
    if isinstance(source.type, ArrayType):
        start = [build.assign(held, build.non_null(source.code)), build.assign(index, 0)]
        test = build.compare(index, "<", build.attribute(held, "length"))
        item = Typed(source.type.item, build.native("load", held, index))
        step = [build.assign(index, build.binary(index, "+", 1))]
    else:
        iterator = calls.invoke(b, given, source, "iterator", ())
        start, step, own = [build.assign(held, iterator.code)], [], Typed(iterator.type, held)
        test, item = (
            calls.invoke(b, given, own, "hasNext", ()).code,
            calls.invoke(b, given, own, "next", ()),
        )
    with b.block_scope():
        type_ = (
            item.type if _is_inferred(b, node) else b.scope.declared_type(field(node, "type"), node)
        )
        name = b.at(field(node, "name")).name(b.declare(text_of(field(node, "name")), type_).name)
        first = (build.assign(name, assigned(b, item, type_).code), *step)
        b.labels = labels
        return start + _loop(
            b, node, lambda body: [ir.While(b.span(node), test, (*first, *body), ())]
        )


@lowers(STATEMENTS, "labeled_statement")
def _labelled(b: Body, node: Node) -> Statements:
    inner = node.children[-1]
    b.labels = (*b.labels, text_of(parts(node)[0]))
    try:
        if inner.type in (*_LOOPS, "labeled_statement"):
            return STATEMENTS[inner.type](b, inner)
        with b.target("labelled", node) as target:
            code = b.statements([inner])
        return left_by(b, node, target, code)
    finally:
        b.labels = ()


@lowers(STATEMENTS, "break_statement", "continue_statement")
def _jump(b: Body, node: Node) -> Statements:
    is_break, named = node.type == "break_statement", list(map(text_of, parts(node)))
    kinds = ("loop", "switch") if is_break else ("loop",)
    for target in reversed(b.targets):
        if named[0] in target.names if named else target.kind in kinds:
            break
    else:
        raise b.error(node, "There is nothing here for this statement to leave.")
    if is_break and target is next((x for x in reversed(b.targets) if x.kind == "loop"), None):
        return [ir.Break(b.span(node))]
    target.is_left |= is_break
    target.is_continued |= not is_break
    return [ir.Jump(b.span(node), target.label if is_break else f"{target.label} round", None)]


def returned(b: Body, node: Node, value: Typed) -> ir.Statement:
    if b.returns is None or b.returns == VOID:
        raise mismatch(value, "no value")
    if is_unsure(b.returns):
        b.returned.append(boxed(b, value).type)
    return b.at(node).give(assigned(b, value, b.returns).code)


@lowers(STATEMENTS, "return_statement")
def _return(b: Body, node: Node) -> Statements:
    build = b.at(node)
    for given in parts(node):
        return [returned(b, node, b.expression(given, b.returns))]
    return [build.give(build.name("this") if b.is_constructor else None)]


@lowers(STATEMENTS, "throw_statement")
def _throw(b: Body, node: Node) -> Statements:
    build, throwable = b.at(node), b.library("Throwable")
    value = assigned(b, b.expression(parts(node)[0], throwable), throwable)
    return [ir.Raise(build.span, build.non_null(value.code), None)]


@lowers(STATEMENTS, "synchronized_statement")
def _synchronized(b: Body, node: Node) -> Statements:
    """A run has one thread, since no other can be started."""
    build, lock = b.at(node), b.expression(parts(node)[0])
    return [build.evaluate(build.non_null(lock.code)), *b.block(field(node, "body"))]


def _handler(b: Body, node: Node) -> ir.Handler:
    parameter = parts(node)[0]
    written = parts(child(parameter, "catch_type"))
    types = [b.scope.type(each) for each in written]
    # Nothing can throw a class that is not read, and the library has all that it throws.
    known = [each for each in types if isinstance(each, ClassType)]
    if any(text_of(each).endswith(("StackOverflowError", "OutOfMemoryError")) for each in written):
        raise b.error(parameter, "Running out of stack or memory is not modelled.")
    build, type_ = b.at(parameter), types[0]
    for each in types:
        type_ = common_supertype(type_, each)
    classes = ir.Display(build.span, "tuple", tuple(runtime_class(b, build, x) for x in known))
    with b.block_scope():
        name = b.declare(text_of(field(parameter, "name")), type_).name
        return ir.Handler(b.span(node), classes, name, b.block(field(node, "body")))


def _unless_exiting(build: Code, code: ir.Block) -> ir.Block:
    return (ir.If(build.span, build.name(EXITING), (), code),) if code else ()


def _with_resources(b: Body, node: Node, resources: list[Node]) -> ir.Block:
    if not resources:
        return b.block(field(node, "body"))
    resource, *rest = resources
    build, start = b.at(resource), []
    if resource.child_by_field_name("name"):
        start.append(_variable(b, resource, resource))
    value = b.expression(resource.child_by_field_name("name") or parts(resource)[0])
    held, failure = b.temporary(resource), b.temporary(resource, "failure")
    throwable, caught = b.library("Throwable"), b.temporary(resource, "caught")
    arguments = [
        Argument(Typed(value.type, build.name(held))),
        Argument(Typed(throwable, build.name(failure))),
    ]
    close = calls.invoke(b, resource, b.library("Native"), "close", arguments)
    remember = (
        build.assign(failure, build.name(caught)),
        ir.Raise(build.span, build.name(caught), None),
    )
    handler = ir.Handler(build.span, runtime_class(b, build, throwable), caught, remember)
    final = _unless_exiting(build, (build.evaluate(close.code),))
    return (
        *start,
        build.assign(held, value.code),
        build.assign(failure, build.constant(None)),
        ir.Try(build.span, _with_resources(b, node, rest), (handler,), (), final),
    )


@lowers(STATEMENTS, "try_statement", "try_with_resources_statement")
def _try(b: Body, node: Node) -> Statements:
    with b.block_scope():
        body = _with_resources(b, node, parts(node.child_by_field_name("resources")))
    handlers = tuple(_handler(b, each) for each in parts(node) if each.type == "catch_clause")
    clause = child(node, "finally_clause")
    final = _unless_exiting(b.at(clause), b.block(parts(clause)[0])) if clause else ()
    return [ir.Try(b.span(node), body, handlers, (), final)] if handlers or final else list(body)
