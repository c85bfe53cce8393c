"""Lowers lambdas and method references to objects that hold a function."""

from collections.abc import Callable
from functools import reduce

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java import calls
from verifier.frontends.java.assignments import for_effect
from verifier.frontends.java.body import EXPRESSIONS, Body, lowers
from verifier.frontends.java.code import Typed
from verifier.frontends.java.conversions import runtime_class, trusted
from verifier.frontends.java.members import function_type, functional_method, initialised_interfaces
from verifier.frontends.java.overloads import Argument, is_applicable
from verifier.frontends.java.statements import returned
from verifier.frontends.java.syntax import field, text_of
from verifier.frontends.java.types import (
    NULL,
    UNSURE,
    VOID,
    ArrayType,
    ClassType,
    Type,
    Variable,
    common_supertype,
    is_unsure,
)

_RECEIVER = "<receiver>"
Lowering = Callable[[Body, list[Type]], tuple[list[str], list[ir.Statement]]]
"""Gives the parameters' names and the code. It may refine the types that it is given."""


def _function_object(
    b: Body, node: Node, expected: Type | None, lower: Lowering, bound: ir.Expression | None = None
) -> Typed:
    method = functional_method(expected) if expected else None
    if not method or not isinstance(expected, ClassType):
        raise b.error(node, "The functional interface of this function could not be inferred.")
    build, inner = b.at(node), b.for_lambda()
    types, result = function_type(expected, method)
    inner.returns = result
    names, code = lower(inner, types)
    for name, given, declared in zip(names, types, method.parameters, strict=True):
        # A raw type or a key of another class can bring a value that the types rule out.
        checked = trusted(inner, Typed(declared, build.name(name)), given).code
        if not (isinstance(checked, ir.Name) or b.cls.unit.is_library):
            code.insert(0, build.assign(name, checked))
    function = inner.function(build.span, "<lambda>", names, code)
    # Defaults copy the variables now, as Java does, and a closure would share them.
    captured = [each for each in b.locals.values() if each in inner.read]
    b.read.update(captured)
    held: dict[str, ir.Expression] = {each.name: build.name(each.name) for each in captured}
    held |= {_RECEIVER: bound} if bound else {}
    function.parameters += tuple(
        ir.Parameter(build.span, name, "keyword", None, value) for name, value in held.items()
    )
    cls = build.name(b.linker.lambda_class(expected.cls, method))
    b.uses.exposes.update(b.cls.ancestors, expected.cls.ancestors)
    if is_unsure(result) and inner.returned:
        result = reduce(common_supertype, inner.returned)
    own = function_type(expected.cls.type, method)
    learnt = dict(zip((*own[0], own[1]), (*types, result), strict=False))
    arguments = (
        learnt.get(variable, given) if is_unsure(given) else given
        for variable, given in zip(
            expected.cls.variables.values(), expected.arguments, strict=False
        )
    )
    refined = ClassType(expected.cls, tuple(UNSURE if x == NULL else x for x in arguments))
    made: ir.Expression = build.native("allocate", cls, "<code>", function)
    for each in reversed(initialised_interfaces([expected.cls])):
        made = (
            build.logical("and", guard, made) if (guard := b.linker.guard(b, build, each)) else made
        )
    return Typed(refined, made)


@lowers(EXPRESSIONS, "lambda_expression")
def _lambda(b: Body, node: Node, expected: Type | None) -> Typed:
    def lower(inner: Body, types: list[Type]) -> tuple[list[str], list[ir.Statement]]:
        nodes, body, names = calls.lambda_parameters(node), field(node, "body"), []
        if len(nodes) != len(types):
            raise b.error(node, f"This function needs {len(types)} parameters.")
        for at, each in enumerate(nodes):
            if each.type != "identifier" and text_of(field(each, "type")) != "var":
                types[at] = b.scope.parameter_type(each)
            names.append(text_of(each.child_by_field_name("name") or each))
            inner.declare(names[-1], types[at])
        if body.type == "block":
            return names, list(inner.block(body))
        if inner.returns == VOID:
            return names, for_effect(inner, body)
        return names, [returned(inner, body, inner.expression(body, inner.returns))]

    return _function_object(b, node, expected, lower)


@lowers(EXPRESSIONS, "method_reference")
def _reference(b: Body, node: Node, expected: Type | None) -> Typed:
    build, owner = b.at(node), calls.reference_owner(b, node)

    def lower(inner: Body, types: list[Type]) -> tuple[list[str], list[ir.Statement]]:
        names = [f"<argument {at}>" for at in range(len(types))]
        values = [Typed(type_, build.name(name)) for type_, name in zip(types, names, strict=True)]
        if isinstance(owner, Typed):
            receiver, is_super = (
                Typed(owner.type, build.name(_RECEIVER)),
                node.children[0].type == "super",
            )
            name, arguments = text_of(node.children[-1]), list(map(Argument, values))
            value = calls.invoke(inner, node, receiver, name, arguments, is_super=is_super)
        else:
            value = _unbound(inner, node, owner, values)
            types[:] = [each.type for each in values]
        is_void = inner.returns == VOID
        return names, [build.evaluate(value.code) if is_void else returned(inner, node, value)]

    bound = build.non_null(owner.code) if isinstance(owner, Typed) else None
    return _function_object(b, node, expected, lower, bound)


def _unbound(b: Body, node: Node, owner: Type, values: list[Typed]) -> Typed:
    """`Type::name`, which is a constructor, a static method, or a method of the first argument."""
    build, name, arguments = b.at(node), text_of(node.children[-1]), list(map(Argument, values))
    if name == "new" and isinstance(owner, ArrayType):
        length = values[0].code
        return Typed(owner, build.native("newArray", runtime_class(b, build, owner), length))
    if name == "new" and isinstance(owner, ClassType):
        return calls.construct(b, node, owner, arguments, b.returns, infers=not owner.arguments)
    methods = calls.methods_of(b, owner, name)
    static = calls.candidates_in(owner, [each for each in methods if each.is_static], node, b)
    if not values or not methods or is_applicable(b, node, static, arguments):
        return calls.invoke(b, node, owner, name, arguments, b.returns)
    if values[0].type == UNSURE or isinstance(values[0].type, Variable):
        values[0] = trusted(b, values[0], owner)
    return calls.invoke(b, node, values[0], name, arguments[1:], b.returns)
