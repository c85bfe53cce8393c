"""Builds statements. Each public function takes the children of the grammar rule of its name.

A compound statement spans its header.
"""

import ast
import warnings
from itertools import pairwise
from typing import Any, NamedTuple, cast

from verifier import ir
from verifier.frontends.python.expressions import NO_ASYNC_HINT, Arguments
from verifier.frontends.python.mangling import mangle_members
from verifier.frontends.python.scanner import identifier
from verifier.syntax import Span
from verifier.syntax.parsing import Token, spanning

_JUMPS = {"pass": ir.Pass, "break": ir.Break, "continue": ir.Continue}


class _Imported(NamedTuple):
    span: Span
    name: str
    alias: str | None


def statements(*children: ir.Statement | ir.Block) -> ir.Block:
    flat: list[ir.Statement] = []
    for child in children:
        flat += child if isinstance(child, tuple) else (child,)
    return tuple(flat)


def line(*children: Any) -> ir.Block:
    return children[:-1:2]


def block(*children: ir.Block) -> ir.Block:
    return children[0] if len(children) == 1 else children[2]


def evaluate(value: ir.Expression) -> ir.Evaluate:
    return ir.Evaluate(value.span, value)


def assign(*children: Any) -> ir.Assign:
    return ir.Assign(spanning(children[0], children[-1]), children[:-1:2], children[-1])


def annotate(target: ir.Expression, _colon: Token, *rest: Any) -> ir.Statement:
    if isinstance(target, ir.Name) and target.span.text.startswith("("):
        # Python neither records such an annotation nor always makes the name local.
        message = "An annotated name in parentheses is not supported."
        return ir.Unsupported(target.span, message)
    value = rest[2] if len(rest) == 3 else None
    return ir.Annotate(spanning(target, rest[-1]), target, rest[0], value)


def update(target: ir.Expression, operator: Token, value: ir.Expression) -> ir.Statement:
    return ir.Update(spanning(target, value), target, cast(ir.BinaryOp, operator.text[:-1]), value)


def delete(word: Token, targets: ir.Expression) -> ir.Delete:
    return ir.Delete(spanning(word, targets), _deleted(targets))


def _deleted(target: ir.Expression) -> tuple[ir.Expression, ...]:
    if isinstance(target, ir.Display):
        return tuple(leaf for item in target.items for leaf in _deleted(item))
    return (target,)


def jump(word: Token) -> ir.Statement:
    return _JUMPS[word.text](word.span)


def return_statement(word: Token, value: ir.Expression | None = None) -> ir.Return:
    return ir.Return(spanning(word, value or word), value)


def raise_statement(
    word: Token,
    exception: ir.Expression | None = None,
    _from: Token | None = None,
    cause: ir.Expression | None = None,
) -> ir.Raise:
    return ir.Raise(spanning(word, cause or exception or word), exception, cause)


def assert_statement(
    word: Token,
    test: ir.Expression,
    _comma: Token | None = None,
    message: ir.Expression | None = None,
) -> ir.Assert:
    return ir.Assert(spanning(word, message or test), test, message)


def declare(word: Token, *names: Token) -> ir.Declare:
    scope: Any = word.text
    return ir.Declare(spanning(word, names[-1]), scope, tuple(map(identifier, names[::2])))


def imported(*tokens: Token) -> _Imported:
    words = [identifier(token) for token in tokens]
    span = spanning(tokens[0], tokens[-1])
    if len(tokens) > 2 and tokens[-2].text == "as":
        return _Imported(span, "".join(words[:-2]), words[-1])
    return _Imported(span, "".join(words), None)


def import_statement(word: Token, *rest: _Imported) -> ir.Import:
    return ir.Import(spanning(word, rest[-1]), tuple((m.name, m.alias) for m in rest[::2]))


def origin(*tokens: Token) -> str:
    return "".join(map(identifier, tokens))


def import_from(word: Token, dotted: str, *rest: Token | _Imported) -> ir.ImportFrom:
    module = dotted.lstrip(".")
    names = tuple((item.name, item.alias) for item in rest if isinstance(item, _Imported))
    level = len(dotted) - len(module)
    return ir.ImportFrom(spanning(word, rest[-1]), module, level, names or (("*", None),))


def type_alias(word: Token, name: Token, *rest: Any) -> ir.Assign:
    """The value is evaluated lazily, so it becomes the body of a function with a reserved name."""
    span, value = spanning(word, rest[-1]), rest[0] if len(rest) == 3 else rest[-1]
    lazy = ir.Function(span, ir.TYPE_ALIAS, (), (ir.Return(value.span, value),))
    return ir.Assign(span, (ir.Name(name.span, identifier(name)),), lazy)


def branch(word: Token, test: ir.Expression, colon: Token, body: ir.Block) -> ir.If:
    return ir.If(spanning(word, colon), test, body, ())


def otherwise(_word: Token, _colon: Token, body: ir.Block) -> ir.Block:
    return body


def if_statement(*children: Any) -> ir.Block:
    rest: ir.Block = children[-1] or ()
    for choice in reversed(children[:-1]):
        choice.otherwise = rest
        rest = (choice,)
    return rest


def while_statement(
    word: Token, test: ir.Expression, colon: Token, body: ir.Block, after: ir.Block | None
) -> ir.While:
    return ir.While(spanning(word, colon), test, body, after or ())


def for_statement(
    word: Token,
    target: ir.Expression,
    _in: Token,
    iterable: ir.Expression,
    colon: Token,
    body: ir.Block,
    after: ir.Block | None,
) -> ir.For:
    return ir.For(spanning(word, colon), target, iterable, body, after or ())


def handler(word: Token, *rest: Any) -> ir.Handler | ir.Unsupported:
    *header, colon, body = rest
    span = spanning(word, colon)
    if header and isinstance(header[0], Token):
        return ir.Unsupported(span, "`except*` is not supported.")
    name = identifier(header[2]) if len(header) == 3 else None
    return ir.Handler(span, header[0] if header else None, name, body)


def handlers(*children: ir.Node) -> tuple[ir.Node, ...]:
    return children


def try_statement(
    word: Token,
    colon: Token,
    body: ir.Block,
    caught: tuple[Any, ...],
    after: ir.Block | None,
    final: ir.Block | None,
) -> ir.Statement:
    if caught and isinstance(caught[0], ir.Unsupported):
        return caught[0]
    return ir.Try(spanning(word, colon), body, caught, after or (), final or ())


def with_statement(word: Token, *rest: Any) -> ir.With:
    *header, colon, body = rest
    items: list[list[Any]] = []
    for before, part in pairwise((word, *header)):
        if isinstance(part, Token):
            continue
        if before.text == "as":
            items[-1][1] = part
        else:
            items.append([part, None])
    if len(header) == 1 and _lists_managers(header[0], word, colon):
        items = [[item, None] for item in header[0].items]
    for manager, target in reversed(items):
        statement = ir.With(spanning(word, colon), manager, target, body)
        body = (statement,)
    return statement


def _lists_managers(node: ir.Expression, word: Token, colon: Token) -> bool:
    """Whether it is `(a, b)`, which after `with` is two items and not a tuple."""
    if not isinstance(node, ir.Display) or node.kind != "tuple" or not node.items:
        return False
    # Only CPython's parser still knows which parentheses were written.
    with warnings.catch_warnings(action="ignore"):
        parsed: Any = ast.parse(f"{spanning(word, colon).text} pass").body[0]
    return len(parsed.items) > 1 or not isinstance(parsed.items[0].context_expr, ast.Tuple)


def async_statement(word: Token, statement: ir.Statement) -> ir.Unsupported:
    kind = "for" if isinstance(statement, ir.For) else "with"
    message = f"`async {kind}` is not supported."
    return ir.Unsupported(spanning(word, statement), message, NO_ASYNC_HINT)


def type_parameters(opening: Token, _declared: object, closing: Token) -> ir.Unsupported:
    message = "Type parameters are not supported."
    return ir.Unsupported(spanning(opening, closing), message)


def define(
    is_async: Token | None,
    word: Token,
    name: Token,
    generic: ir.Unsupported | None,
    _opening: Token,
    declared: tuple[ir.Parameter, ...] | None,
    _closing: Token,
    result: ir.Expression | None,
    colon: Token,
    body: ir.Block,
) -> ir.Block:
    header = spanning(is_async or word, colon)
    if generic:
        body = (generic, *body)
    if is_async:
        message = "`async def` is not supported."
        body = (ir.Unsupported(spanning(is_async, word), message, NO_ASYNC_HINT), *body)
    return (ir.Define(header, ir.Function(header, identifier(name), declared or (), body, result)),)


def define_class(
    word: Token,
    name: Token,
    generic: ir.Unsupported | None,
    given: Arguments | None,
    colon: Token,
    body: ir.Block,
) -> ir.Block:
    bases, keywords = (given.positional, given.keywords) if given else ((), ())
    definition = ir.DefineClass(spanning(word, colon), identifier(name), bases, keywords, body, ())
    return (generic or mangle_members(definition),)


def decorated(*children: Any) -> ir.Block:
    definition: ir.Block = children[-1]
    if isinstance(definition[-1], ir.Define | ir.DefineClass):
        definition[-1].decorators = children[1:-1:3]
    return definition
