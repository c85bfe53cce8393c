"""Lowers both kinds of `switch`, as statements and as expressions."""

from collections.abc import Callable
from typing import NamedTuple

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java import operators
from verifier.frontends.java.body import EXPRESSIONS, STATEMENTS, Body, lowers
from verifier.frontends.java.code import Code, Typed
from verifier.frontends.java.conversions import mismatch, primitive
from verifier.frontends.java.names import enclosing_classes
from verifier.frontends.java.statements import Statements, left_by
from verifier.frontends.java.syntax import field, parts, text_of
from verifier.frontends.java.types import STRING, ClassType, Type, erased, is_class, unboxed

_ENDINGS = (ir.Jump, ir.Break, ir.Return, ir.Raise)


class _Arm(NamedTuple):
    tests: list[ir.Expression]
    is_default: bool
    code: Statements
    falls_through: bool


def _subject(b: Body, node: Node) -> tuple[Statements, Typed]:
    given = parts(field(node, "condition"))[0]
    value, build = b.expression(given), b.at(given)
    type_ = erased(value.type)
    enum = type_.cls if isinstance(type_, ClassType) and type_.cls.kind == "enum" else None
    start: Statements = []
    if unboxed(type_) in ("byte", "short", "char", "int"):
        value = primitive(value)
    elif enum or is_class(type_, STRING):
        value = Typed(type_, build.non_null(value.code))
    else:
        raise mismatch(value, "an int, a string or an enum")
    b.linker.switches[b.scope.tree, node.start_byte] = enum
    if enum:
        table = b.linker.switch_table(b.uses, enclosing_classes(b.cls)[-1])
        steps = (build.call(table), b.linker.guard(b, build, enum))
        start = [build.evaluate(each) for each in steps if each]
    held = build.name(b.temporary(node))
    return [*start, build.assign(held, value.code)], Typed(value.type, held)


def _matches(b: Body, subject: Typed, label: Node) -> ir.Expression:
    build = b.at(label.parent or label)
    if isinstance(subject.type, ClassType) and subject.type.cls.kind == "enum":
        constant = subject.type.cls.fields.get(text_of(label))
        if constant is None or not constant.is_enum_constant:
            raise b.error(label, f"This is not a constant of `{subject.type.cls.name}`.")
        return build.compare(subject.code, "is", build.name(b.linker.enum_member(constant)))
    value = b.expression(label)
    if not value.is_constant:
        raise b.error(label, "The label of a `case` must be a constant.")
    return build.compare(subject.code, "==", value.code)


def _arms(b: Body, node: Node, subject: Typed, rule: Callable[[Node], Statements]) -> list[_Arm]:
    arms: list[_Arm] = []
    tests, is_default, unlowered = list[ir.Expression](), False, False
    for group in parts(field(node, "body")):
        labels = [each for each in parts(group) if each.type == "switch_label"]
        body = [each for each in parts(group) if each.type != "switch_label"]
        tests += [_matches(b, subject, each) for label in labels for each in parts(label)]
        is_default |= any(not parts(label) for label in labels)
        if not body:
            continue
        if unlowered:
            raise b.error(group, "A variable is declared after a statement that is not supported.")
        if group.type == "switch_rule":
            with b.block_scope():
                code = rule(body[0])
        else:
            code = b.statements(body)
            # Later groups see this one's variables, even those after a refused statement.
            declared = (x for each in body for x in each.children_by_field_name("declarator"))
            unlowered = any(text_of(field(x, "name")) not in b.locals for x in declared)
        ends = group.type == "switch_rule" or (bool(code) and isinstance(code[-1], _ENDINGS))
        arms.append(_Arm(tests, is_default, code, not ends))
        tests, is_default = [], False
    return [*arms, _Arm(tests, is_default, [], False)] if tests or is_default else arms


def _dispatch(b: Body, build: Code, node: Node, arms: list[_Arm], label: str) -> Statements:
    """A chain of `if`s. Where arms fall through, each is entered by a jump out of nested blocks."""
    has_fall = any(arm.falls_through for arm in arms[:-1])
    bodies: list[Statements] = [arm.code for arm in arms]
    chain: Statements = []
    if has_fall:
        bodies = [[ir.Jump(build.span, f"{label} arm {at}", None)] for at in range(len(arms))]
        chain = [ir.Jump(build.span, f"{label} end", None)]
    pairs = list(zip(arms, bodies, strict=True))
    chain = next((body for arm, body in pairs if arm.is_default), chain)
    for arm, body in reversed(pairs):
        if not arm.is_default:
            span = arm.tests[0].span
            test = Code(span).logical("or", *arm.tests)
            chain = [ir.If(span, test, tuple(body), tuple(chain))]
    if not has_fall:
        return chain
    for at, arm in enumerate(arms):
        chain = [ir.Labelled(build.span, f"{label} arm {at}", tuple(chain)), *arm.code]
    return [ir.Labelled(build.span, f"{label} end", tuple(chain))]


@lowers(STATEMENTS, "switch_expression")
def _statement(b: Body, node: Node) -> Statements:
    start, subject = _subject(b, node)
    with b.block_scope(), b.target("switch", node) as target:
        arms = _arms(b, node, subject, lambda body: b.statements([body]))
    if not any(arm.falls_through for arm in arms[:-1]):
        for code in (arm.code for arm in arms):
            if code and isinstance(code[-1], ir.Jump) and code[-1].label == target.label:
                code.pop()
    return start + left_by(b, node, target, _dispatch(b, b.at(node), node, arms, target.label))


def _give(b: Body, node: Node, given: Node) -> Statements:
    target = next((each for each in reversed(b.targets) if each.kind == "expression"), None)
    if target is None:
        raise b.error(node, "This `yield` is not inside a switch expression.")
    value = b.expression(given, target.expected)
    jump = ir.Jump(b.span(node), target.label, value.code)
    target.results.append((jump, value))
    return [jump]


@lowers(STATEMENTS, "yield_statement")
def _yield(b: Body, node: Node) -> Statements:
    return _give(b, node, parts(node)[0])


@lowers(EXPRESSIONS, "switch_expression")
def _expression(b: Body, node: Node, expected: Type | None) -> Typed:
    def rule(body: Node) -> Statements:
        is_value = body.type == "expression_statement"
        return _give(b, body, parts(body)[0]) if is_value else b.statements([body])

    build, (start, subject), refusals = b.at(node), _subject(b, node), b.linker.refusals
    with b.block_scope(), b.target("expression", node) as target:
        target.expected = expected
        arms = _arms(b, node, subject, rule)
    if not target.results or (b.linker.refusals > refusals and expected is None):
        raise b.error(node, "The type of this switch is not known, as a part is not supported.")
    values = operators.joined(b, [value for _, value in target.results], expected, ternary=False)
    for (jump, _), value in zip(target.results, values, strict=True):
        jump.value = value.code
    stuck = build.evaluate(build.native("giveUp", "no case of this switch matches"))
    code = (*start, *_dispatch(b, build, node, arms, target.label), stuck)
    return Typed(values[0].type, ir.Labelled(build.span, target.label, code))
