"""Checks the types of a Java expression and lowers it."""

import operator
from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple, cast

from verifier import ir, limits
from verifier.frontends.jvm import numbers
from verifier.frontends.jvm.values import (
    BOOLEAN,
    DECIMAL,
    INT,
    MODE,
    STRING,
    Builder,
    Value,
    expect,
    literal,
)
from verifier.frontends.wagetax import bigdecimal
from verifier.frontends.wagetax.document import Attribute
from verifier.syntax import InputError, Span, did_you_mean
from verifier.syntax.trees import Leaf, Syntax

_COMPARISONS: dict[ir.CompareOp, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_PACKAGE = "java.math."
_SIGNS = (-1, 0, 1)
_OPERATOR_ACCEPTING = {
    tuple(holds(sign, 0) for sign in _SIGNS): name for name, holds in _COMPARISONS.items()
}


class Scope(NamedTuple):
    class_names: frozenset[str]
    """The names that may qualify a variable or constant, such as `this`."""
    constants: Mapping[str, Value]
    variables: Mapping[str, str]
    """The Java type of each variable."""


def type_name(written: str) -> str:
    return "".join(written.split()).removeprefix(_PACKAGE)


class Expressions:
    """Lowers the syntax of one attribute. Each rule of the grammar has a method of its name."""

    def __init__(self, attribute: Attribute, scope: Scope) -> None:
        self.attribute = attribute
        self.scope = scope
        self.depth = 0

    def span(self, syntax: Syntax | Leaf) -> Span:
        return self.attribute.part(syntax.start_pos, syntax.end_pos)

    def lower(self, syntax: Syntax) -> Value:
        build = Builder(self.span(syntax))
        self.depth += 1
        if self.depth > limits.NESTING:
            message = f"This expression nests deeper than the limit of {limits.NESTING:,}."
            raise InputError.at(build.span, message)
        value: Value = getattr(self, f"_{syntax.rule}")(build, *syntax.children)
        self.depth -= 1
        return value

    def initial(self, syntax: Syntax, type: str) -> Value:
        """Lowers the initial value of a variable or constant. Only here is an array allowed."""
        if syntax.rule not in ("table", "new_table"):
            return numbers.assigned(self.lower(syntax), type)
        span, item_type = self.span(syntax), type.removesuffix("[]")
        if syntax.rule == "new_table":
            written, syntax = syntax.rules
            item_type = type_name("".join(written.children))
        if type != f"{item_type}[]":
            raise InputError.at(span, f"This table does not have the declared type `{type}`.")
        items = [numbers.assigned(self.lower(item), item_type).code for item in syntax.rules]
        return Value(type, ir.Display(span, "tuple", tuple(items)), length=len(items))

    def _integer(self, build: Builder, token: str) -> Value:
        return numbers.integer_literal(build.span, token)

    def _double(self, build: Builder, token: str) -> Value:
        return numbers.double_literal(build.span, token)

    def _string(self, build: Builder, token: str) -> Value:
        return literal(build.span, STRING, token[1:-1])

    def _boolean(self, build: Builder, token: str) -> Value:
        return literal(build.span, BOOLEAN, token == "true")

    def _parenthesised(self, build: Builder, _open: str, inner: Syntax, _close: str) -> Value:
        return self.lower(inner)

    def _name(self, build: Builder, token: str) -> Value:
        name, (_, constants, variables) = str(token), self.scope
        if name in variables:
            return Value(variables[name], ir.Name(build.span, name))
        if name in constants:
            return constants[name]._replace(code=ir.Name(build.span, name))
        otherwise = "" if variables else "A first value may use the constants declared before it."
        hint = did_you_mean(name, [*variables, *constants], otherwise)
        raise InputError.at(build.span, f"`{name}` is not declared.", hint)

    def _qualifier(self, syntax: Syntax) -> str:
        """The class that these dotted names spell, if they do. A variable hides a class."""
        names: list[str] = []
        while syntax.rule == "field" and len(names) < _PACKAGE.count("."):
            syntax, _, name = syntax.children
            names.append(name)
        if syntax.rule != "name":
            return ""
        first = syntax.children[0]
        if first in self.scope.variables or first in self.scope.constants:
            return ""
        spelt = type_name(".".join([first, *reversed(names)]))
        return spelt if spelt in (DECIMAL, MODE, *self.scope.class_names) else ""

    def _field(self, build: Builder, owner: Syntax, _dot: str, name: Leaf) -> Value:
        qualifier = self._qualifier(owner)
        if qualifier in self.scope.class_names:
            return self._name(build, name)
        fields: Mapping[str, Value] = {}
        if qualifier in (DECIMAL, MODE):
            fields = bigdecimal.static_fields(build.span, qualifier)
        elif not qualifier and (table := self.lower(owner)).type.endswith("[]"):
            fields = {"length": literal(build.span, INT, table.length)}
        if name not in fields:
            message = f"The field `{name}` is not understood here."
            raise InputError.at(self.span(name), message, did_you_mean(name, fields))
        return fields[name]

    def _call(
        self, build: Builder, owner: Syntax, _dot: str, name: Leaf, arguments: Syntax
    ) -> Value:
        qualifier = self._qualifier(owner)
        if qualifier == DECIMAL and name == "valueOf":
            return bigdecimal.value_of(build, self._arguments(arguments))
        if qualifier:
            message = f"The method `{qualifier}.{name}` is not understood."
            raise InputError.at(self.span(name), message)
        receiver = expect(self.lower(owner), DECIMAL)
        return bigdecimal.call(build, receiver, name, self.span(name), self._arguments(arguments))

    def _arguments(self, arguments: Syntax) -> list[Value]:
        return [self.lower(argument) for argument in arguments.rules]

    def _new(self, build: Builder, _new: str, type: Syntax, arguments: Syntax) -> Value:
        if type_name("".join(type.children)) != DECIMAL:
            raise InputError.at(self.span(type), "Only a BigDecimal can be made with `new`.")
        return bigdecimal.construct(build, self._arguments(arguments))

    def _index(
        self, build: Builder, owner: Syntax, _open: str, index: Syntax, _close: str
    ) -> Value:
        table = self.lower(owner)
        if not table.type.endswith("[]"):
            raise InputError.at(table.span, f"This has type `{table.type}` and is not a table.")

        def in_range(i: ir.Expression) -> ir.Expression:
            inside = build.logical(
                "and", build.compare(i, ">=", 0), build.compare(i, "<", table.length)
            )
            return build.require(inside, "ArrayIndexOutOfBoundsException", i)

        position = build.share(in_range, expect(self.lower(index), INT).code)
        return Value(table.type.removesuffix("[]"), ir.Subscript(build.span, table.code, position))

    def _prefix(self, build: Builder, sign: str, operand: Syntax) -> Value:
        if sign == "-" and operand.rule == "integer":
            return numbers.integer_literal(build.span, operand.children[0], negated=True)
        value = self.lower(operand)
        if sign == "!":
            return Value(BOOLEAN, ir.Unary(build.span, "not", expect(value, BOOLEAN).code))
        return numbers.negated(build, value) if sign == "-" else expect(value, *numbers.NUMERIC)

    def _cast(self, build: Builder, _open: str, type: str, _close: str, operand: Syntax) -> Value:
        return numbers.cast(build, self.lower(operand), str(type))

    def _arithmetic(self, build: Builder, left: Syntax, sign: str, right: Syntax) -> Value:
        symbol = cast(ir.BinaryOp, str(sign))
        return numbers.arithmetic(build, self.lower(left), symbol, self.lower(right))

    def _comparison(self, build: Builder, left: Syntax, sign: ir.CompareOp, right: Syntax) -> Value:
        a, b, sign = self.lower(left), self.lower(right), cast(ir.CompareOp, str(sign))
        if a.type == b.type == DECIMAL and sign in ("==", "!="):
            message = f"`{sign}` compares two BigDecimals as objects, and not their values."
            raise InputError.at(build.span, message)
        if not (a.type == b.type == BOOLEAN and sign in ("==", "!=")):
            if direct := _direct_comparison(build, a, sign, b):
                return Value(BOOLEAN, direct)
            a, b = numbers.promoted(a, b)
        return Value(BOOLEAN, build.compare(a.code, sign, b.code))

    def _logical(self, build: Builder, left: Syntax, sign: str, right: Syntax) -> Value:
        word: Literal["and", "or"] = "and" if sign == "&&" else "or"
        a, b = expect(self.lower(left), BOOLEAN), expect(self.lower(right), BOOLEAN)
        return Value(BOOLEAN, build.logical(word, a.code, b.code))

    def _conditional(
        self, build: Builder, test: Syntax, _if: str, then: Syntax, _else: str, otherwise: Syntax
    ) -> Value:
        condition = expect(self.lower(test), BOOLEAN)
        a, b = expect(self.lower(then), *numbers.NUMERIC, BOOLEAN, DECIMAL), self.lower(otherwise)
        a, b = numbers.promoted(a, b) if a.type in numbers.NUMERIC else (a, expect(b, a.type))
        return Value(a.type, build.choose(condition.code, a.code, b.code))


def _direct_comparison(
    build: Builder, a: Value, sign: ir.CompareOp, b: Value
) -> ir.Expression | None:
    """Rewrites a test such as `x.compareTo(y) == 1` to a comparison such as `x > y`."""
    if not a.compares or b.type != INT or not isinstance(b.known, int):
        return None
    accepted = tuple(_COMPARISONS[sign](result, b.known) for result in _SIGNS)
    direct = _OPERATOR_ACCEPTING.get(accepted)
    return build.compare(a.compares[0], direct, a.compares[1]) if direct else None
