"""Builds expressions. Each public function takes the children of the grammar rule of its name.

The span of an expression in parentheses includes them.
"""

from itertools import pairwise
from typing import Any, NamedTuple, cast

from verifier import ir
from verifier.frontends.python.scanner import identifier
from verifier.syntax import Span
from verifier.syntax.parsing import Token, spanning

_DISPLAYS: dict[str, Any] = {"(": "tuple", "[": "list", "{": "set"}
_COMPREHENSIONS: dict[str, Any] = {**_DISPLAYS, "(": "generator"}

NO_ASYNC_HINT = "If it calls an ordinary function to decide, name that as the `entry`."


class Keyword(NamedTuple):
    span: Span
    name: str | None
    value: Any


class Arguments(NamedTuple):
    span: Span
    positional: tuple[ir.Expression, ...]
    keywords: tuple[tuple[str | None, ir.Expression], ...]


class _Entry(NamedTuple):
    key: ir.Expression | None
    value: ir.Expression


def name(token: Token) -> ir.Name:
    return ir.Name(token.span, identifier(token))


def attribute(value: ir.Expression, _dot: Token, token: Token) -> ir.Attribute:
    return ir.Attribute(spanning(value, token), value, identifier(token))


def subscript(value: ir.Expression, _opening: Token, *rest: Any) -> ir.Subscript:
    *inside, closing = rest
    alone = len(inside) == 1 and not isinstance(inside[0], ir.Starred)
    index = inside[0] if alone else bare_tuple(*inside)
    return ir.Subscript(spanning(value, closing), value, index)


def slice_index(*children: Token | ir.Expression) -> ir.Slice:
    bounds: list[ir.Expression | None] = [None, None, None]
    colons = 0
    for child in children:
        if isinstance(child, Token):
            colons += 1
        else:
            bounds[colons] = child
    return ir.Slice(spanning(children[0], children[-1]), *bounds)


def unary(operator: Token, operand: ir.Expression) -> ir.Unary:
    return ir.Unary(spanning(operator, operand), cast(ir.UnaryOp, operator.text), operand)


def binary(left: ir.Expression, operator: Token, right: ir.Expression) -> ir.Expression:
    return ir.Binary(spanning(left, right), cast(ir.BinaryOp, operator.text), left, right)


def logical(*children: Any) -> ir.Logical:
    return ir.Logical(spanning(children[0], children[-1]), children[1].text, children[::2])


def comparator(*words: Token) -> str:
    return " ".join(word.text for word in words)


def comparison(first: ir.Expression, *rest: Any) -> ir.Compare:
    links = tuple(zip(rest[::2], rest[1::2], strict=True))
    return ir.Compare(spanning(first, rest[-1]), first, links)


def conditional(
    then: ir.Expression, _if: Token, test: ir.Expression, _else: Token, otherwise: ir.Expression
) -> ir.Conditional:
    return ir.Conditional(spanning(then, otherwise), test, then, otherwise)


def walrus(target: Token, _operator: Token, value: ir.Expression) -> ir.Walrus:
    return ir.Walrus(spanning(target, value), name(target), value)


def starred(star: Token, value: ir.Expression) -> ir.Starred:
    return ir.Starred(spanning(star, value), value)


def awaited(word: Token, value: ir.Expression) -> ir.Unsupported:
    return ir.Unsupported(spanning(word, value), "`await` is not supported.", NO_ASYNC_HINT)


def yield_expression(*children: Token | ir.Expression) -> ir.Yield:
    value = children[-1] if isinstance(children[-1], ir.Expression) else None
    return ir.Yield(spanning(children[0], children[-1]), value, delegates=len(children) == 3)


def bare_tuple(*children: Any) -> ir.Display:
    return ir.Display(spanning(children[0], children[-1]), "tuple", children[::2])


def display(opening: Token, *rest: Any) -> ir.Expression:
    span = spanning(opening, rest[-1])
    if opening.text == "(" and len(rest) == 2:
        inner: ir.Expression = rest[0]
        inner.span = span
        return inner
    return ir.Display(span, _DISPLAYS[opening.text], rest[:-1:2])


def entry(*children: Any) -> _Entry:
    return _Entry(children[0] if len(children) == 3 else None, children[-1])


def dict_display(opening: Token, *rest: Any) -> ir.DictDisplay:
    return ir.DictDisplay(spanning(opening, rest[-1]), tuple(map(tuple, rest[:-1:2])))


def clause(
    is_async: Token | None, word: Token, target: ir.Expression, *rest: Any
) -> ir.Clause | ir.Unsupported:
    if is_async:
        message = "`async for` is not supported."
        return ir.Unsupported(spanning(is_async, word), message, NO_ASYNC_HINT)
    return ir.Clause(spanning(word, rest[-1]), target, rest[1], rest[3::2])


def comprehension(opening: Token, element: ir.Expression | _Entry, *rest: Any) -> ir.Expression:
    span, clauses = spanning(opening, rest[-1]), rest[:-1]
    for refused in clauses:
        if isinstance(refused, ir.Unsupported):
            return refused
    if not isinstance(element, _Entry):
        return ir.Comprehension(span, _COMPREHENSIONS[opening.text], element, clauses)
    if element.key is None:
        return ir.Unsupported(span, "`**` cannot be used in a comprehension.")
    pair = ir.Display(spanning(element.key, element.value), "tuple", (element.key, element.value))
    return ir.Comprehension(span, "dict", pair, clauses)


def keyword(first: Token, *rest: Any) -> Keyword:
    label = identifier(first) if first.type == "NAME" else None
    return Keyword(spanning(first, rest[-1]), label, rest[-1])


def arguments(opening: Token, *rest: Any) -> Arguments:
    given = rest[:-1:2]
    positional = [argument for argument in given if not isinstance(argument, Keyword)]
    for before, argument in pairwise(given):
        if isinstance(before, Keyword) and not isinstance(argument, Keyword | ir.Starred):
            message = "A positional argument cannot follow a keyword argument."
            positional.append(ir.Unsupported(argument.span, message))
    keywords = tuple((k.name, k.value) for k in given if isinstance(k, Keyword))
    return Arguments(spanning(opening, rest[-1]), tuple(positional), keywords)


def generator_argument(*children: Any) -> Arguments:
    generator = comprehension(*children)
    return Arguments(generator.span, (generator,), ())


def call(function: ir.Expression, given: Arguments) -> ir.Call:
    return ir.Call(spanning(function, given), function, given.positional, given.keywords)


def annotation(_mark: Token, value: ir.Expression) -> ir.Expression:
    return value


def parameter(
    stars: Token | None,
    token: Token,
    annotated: ir.Expression | None,
    default: ir.Expression | None,
) -> ir.Parameter:
    span = spanning(stars or token, default or annotated or token)
    kind: Any = stars.text if stars else "either"
    return ir.Parameter(span, identifier(token), kind, annotated, default)


def lambda_parameter(
    stars: Token | None, token: Token, default: ir.Expression | None
) -> ir.Parameter:
    return parameter(stars, token, None, default)


def parameter_mark(mark: Token) -> Token:
    return mark


def parameters(*children: ir.Parameter | Token) -> tuple[ir.Parameter, ...]:
    found: list[ir.Parameter] = []
    after_star = False
    for child in children[::2]:
        if isinstance(child, ir.Parameter):
            if after_star and child.kind == "either":
                child.kind = "keyword"
            after_star = after_star or child.kind == "*"
            found.append(child)
        elif child.text == "*":
            after_star = True
        else:
            for earlier in found:
                earlier.kind = "positional"
    return tuple(found)


def lambda_expression(
    word: Token, declared: tuple[ir.Parameter, ...] | None, _colon: Token, value: ir.Expression
) -> ir.Function:
    body = (ir.Return(value.span, value),)
    return ir.Function(spanning(word, value), "<lambda>", declared or (), body)
