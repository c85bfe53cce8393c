"""Lowers the body of a method."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import cast

from verifier import ir
from verifier.frontends.jvm import numbers
from verifier.frontends.jvm.values import BOOLEAN, INT, Builder, Value, expect, literal
from verifier.frontends.wagetax.document import Element
from verifier.frontends.wagetax.expressions import Expressions, Scope
from verifier.frontends.wagetax.syntax import parse
from verifier.syntax import Diagnostic, InputError, Span, did_you_mean
from verifier.syntax.trees import Syntax


class Faults:
    """Gathers refusals, so that one run lists them all."""

    def __init__(self) -> None:
        self.found: list[Diagnostic] = []

    @contextmanager
    def gathered(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.found += error.diagnostics

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*sorted(self.found))


class Body:
    def __init__(self, scope: Scope, functions: Mapping[str, str], faults: Faults) -> None:
        self.scope = scope
        self.functions = functions
        self.faults = faults
        self.assigned: dict[str, None] = {}

    def lower(self, method: Element) -> ir.Block:
        block = self._block(method) or (ir.Pass(method.span),)
        if not self.assigned:
            return block
        return (ir.Declare(method.span, "global", tuple(self.assigned)), *block)

    def _block(self, parent: Element) -> ir.Block:
        statements: list[ir.Statement] = []
        for element, *trailing in _with_trailing_else(parent.children):
            with self.faults.gathered():
                if element.tag == "IF":
                    statements.append(self._if(element, [*element.children, *trailing]))
                elif element.tag == "EVAL":
                    statements += self._eval(element)
                elif element.tag == "EXECUTE":
                    statements.append(self._execute(element))
                else:
                    raise InputError.at(element.span, "This `<ELSE>` does not follow an `<IF>`.")
        return tuple(statements)

    def _if(self, element: Element, arms: list[Element]) -> ir.Statement:
        blocks = [self._block(arm) for arm in arms]
        if [arm.tag for arm in arms] not in (["THEN"], ["THEN", "ELSE"]):
            message = "An `<IF>` needs one `<THEN>`, and after it one `<ELSE>` at most."
            raise InputError.at(element.span, message)
        attribute = element.attributes["expr"]
        test = Expressions(attribute, self.scope).lower(parse(attribute, "expression"))
        then, otherwise = blocks[0] or (ir.Pass(arms[0].span),), blocks[1] if blocks[1:] else ()
        return ir.If(attribute.span, expect(test, BOOLEAN).code, then, otherwise)

    def _execute(self, element: Element) -> ir.Statement:
        attribute = element.attributes["method"]
        name, span = attribute.value.strip(), attribute.span
        if name not in self.functions:
            hint = did_you_mean(name, self.functions)
            raise InputError.at(span, f"There is no method `{name}`.", hint)
        return ir.Evaluate(span, ir.Call(span, ir.Name(span, self.functions[name]), ()))

    def _eval(self, element: Element) -> list[ir.Statement]:
        attribute = element.attributes["exec"]
        java = Expressions(attribute, self.scope)
        return [self._statement(java, syntax) for syntax in parse(attribute, "statements").rules]

    def _statement(self, java: Expressions, syntax: Syntax) -> ir.Statement:
        span = java.span(syntax)
        first, *others = map(java.lower, syntax.rules)
        if syntax.rule == "evaluate":
            if syntax.rules[0].rule not in ("call", "new"):
                raise InputError.at(span, "This is not a statement.")
            return ir.Evaluate(span, first.code)
        target = first.code
        named = syntax.rules[0].rule in ("name", "field")
        if not (named and isinstance(target, ir.Name) and target.name in self.scope.variables):
            message = "Only an input, an output or an internal variable can be assigned."
            raise InputError.at(java.span(syntax.rules[0]), message)
        self.assigned[target.name] = None
        sign = syntax.children[syntax.rule != "step_before"]
        operand = others[0] if others else literal(span, INT, 1)
        return ir.Assign(span, (target,), _new_value(span, first, sign, operand).code)


def _new_value(span: Span, variable: Value, sign: str, operand: Value) -> Value:
    if sign == "=":
        return numbers.assigned(operand, variable.type)
    # `+=`, `++` and their like cast their result back without being told to.
    build = Builder(span)
    result = numbers.arithmetic(build, variable, cast(ir.BinaryOp, sign[0]), operand)
    return numbers.cast(build, result, variable.type)


def _with_trailing_else(elements: list[Element]) -> list[list[Element]]:
    groups: list[list[Element]] = []
    for element in elements:
        if element.tag == "ELSE" and groups and groups[-1][0].tag == "IF":
            groups[-1].append(element)
        else:
            groups.append([element])
    return groups
