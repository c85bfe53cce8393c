"""Evaluates a spec's expressions, in which a number with a point is exact."""

from __future__ import annotations

import ast
import datetime
import functools
import inspect
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, Iterator

_DATE_OR_STRING = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\b(\d{4}-\d\d-\d\d)\b""")
_READ_DATE = datetime.date.fromisoformat
_PLAIN_SPELLING = {0x2018: "'", 0x2019: "'", 0x201A: "'", 0x201C: '"', 0x201D: '"', 0x201E: '"'}


class SpecError(Exception):
    """The spec does not fit the program, so there is no outcome to compare."""


class Exact(Fraction):
    """A spec's number with a point: exact, except beside a float, where it is the nearest one."""

    __hash__ = Fraction.__hash__

    def __neg__(self) -> Exact:
        return Exact(-Fraction(self))

    def beside(self, other: object) -> Any:
        if isinstance(other, Decimal):
            return Decimal(self.numerator) / self.denominator
        return float(self) if isinstance(other, float) else Fraction(self)


def _adapting(method: str) -> Any:
    def operate(self: Exact, other: object) -> Any:
        result = getattr(self.beside(other), method)(other)
        return Exact(result) if type(result) is Fraction and type(other) is not Fraction else result

    return operate


for _name in ("eq", "ne", "lt", "le", "gt", "ge"):
    setattr(Exact, f"__{_name}__", _adapting(f"__{_name}__"))
for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow"):
    setattr(Exact, f"__{_name}__", _adapting(f"__{_name}__"))
    setattr(Exact, f"__r{_name}__", _adapting(f"__r{_name}__"))


def as_declared(value: Any, annotation: object) -> Any:
    """Gives the exact numbers in a value the type, float or Decimal, that an annotation names."""
    if type(value) in (list, tuple):
        items = [as_declared(item, annotation) for item in value]
        return value if all(a is b for a, b in zip(items, value)) else type(value)(items)
    if type(value) is dict:
        parts = {key: as_declared(item, annotation) for key, item in value.items()}
        return value if all(parts[key] is value[key] for key in value) else parts
    if type(value) is not Exact:
        return value
    if "float" in str(annotation):
        return float(value)
    if "Decimal" in str(annotation):
        return value.beside(Decimal(0))
    return int(value) if annotation is int and value.denominator == 1 else value


def _call_with_exact(function: Any, /, *arguments: Any, **named: Any) -> Any:
    """Passes each exact number in its parameter's type, or else in that of the other arguments."""
    others = [type(value) for value in (*arguments, *named.values())]
    try:
        parameters = inspect.signature(function).parameters.values()
        declared = {p.name: p.annotation for p in parameters}
    except (TypeError, ValueError):
        declared = {}
    in_order = [Decimal] if function is Decimal else list(declared.values())
    in_order += [None] * len(arguments)
    return function(
        *(as_declared(as_declared(v, t), others) for v, t in zip(arguments, in_order)),
        **{k: as_declared(as_declared(v, declared.get(k)), others) for k, v in named.items()},
    )


class _ExactNumbers(ast.NodeTransformer):
    def __init__(self, text: str) -> None:
        self.text = text

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if type(node.value) is not float:
            return node
        digits = str(ast.get_source_segment(self.text, node)).replace("_", "")
        return ast.Call(ast.Name("_exact", ast.Load()), [ast.Constant(digits)], [])

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        return ast.Call(ast.Name("_call", ast.Load()), [node.func, *node.args], node.keywords)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        last = node.comparators[-1]
        if isinstance(last, ast.Set) and isinstance(node.ops[-1], (ast.In, ast.NotIn)):
            # A set would look for the float's hash, which is not the exact number's.
            node.comparators[-1] = ast.Tuple(last.elts, ast.Load())
        return node


def with_dates_as_calls(expression: str) -> str:
    """Python would read a date as a subtraction, so each becomes `_date("...")`."""
    return _DATE_OR_STRING.sub(lambda x: f"_date({x[1]!r})" if x[1] else x[0], expression)


@functools.lru_cache(maxsize=None)
def _compiled(expression: str) -> Any:
    text = with_dates_as_calls(f"({expression})")
    try:
        tree = ast.parse(text, mode="eval")
    except SyntaxError:
        text = text.translate(_PLAIN_SPELLING)
        tree = ast.parse(text, mode="eval")
    return compile(ast.fix_missing_locations(_ExactNumbers(text).visit(tree)), "<spec>", "eval")


def conjuncts(text: str) -> Iterator[str]:
    """The parts of an expression that `and` joins at its top level."""
    try:
        node = ast.parse(text, mode="eval").body
    except SyntaxError:
        node = ast.Constant(None)
    if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
        for part in node.values:
            yield from conjuncts(f"({ast.get_source_segment(text, part)})")
    else:
        yield text


def evaluate(expression: str, scope: dict[str, Any]) -> Any:
    try:
        return eval(
            _compiled(expression),
            {**scope, "_exact": Exact, "_date": _READ_DATE, "_call": _call_with_exact},
        )
    except (Exception, SystemExit) as error:
        raise SpecError(f"`{expression}` raises {type(error).__name__}: {error}") from error
