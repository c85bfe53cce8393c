"""Runs pycparser on preprocessed words, and gives each node the span of its text."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from pycparser import c_ast, c_parser

from verifier.frontends.c.attributes import without_attributes
from verifier.frontends.c.lexing import joined
from verifier.frontends.c.preprocessing import Word
from verifier.syntax import InputError, Span

Node = Any

_AFTER_A_NAME = ("LPAREN", "LBRACKET", "EQUALS", "COMMA", "SEMI")
_ESCAPE = re.compile(r"\\(?:x0*([0-9a-fA-F]{1,2})(?![0-9a-fA-F])|([0-7]{1,3})|.)")


class Unparsed:
    """A function body with a syntax error, which is reported if the function is called."""

    def __init__(self, error: InputError, span: Span) -> None:
        self.error, self.coord = error, span


class Range:
    """GCC's `FIRST ... LAST`, as in a `case`."""

    def __init__(self, first: Node, last: Node) -> None:
        self.first, self.last, self.coord = first, last, joined(span_of(first), span_of(last))

    def __iter__(self) -> Iterator[Node]:
        return iter((self.first, self.last))


def span_of(node: Node) -> Span:
    if type(node) is c_ast.BinaryOp and node.coord is node.left.coord:
        node.coord = joined(span_of(node.left), span_of(node.right))
    span: Span = node.coord
    return span


def _spanned(parse: Callable[..., Node]) -> Callable[..., Node]:
    def run(parser: "_Parser", **options: object) -> Node:
        first = parser._mark()
        made = parse(parser, **options)
        span = parser.since(first)
        for node in made if isinstance(made, list) else [made]:
            node.coord = span
        return made

    return run


def _closed(word: str) -> str:
    """pycparser joins strings as text, so an escape is given all of its digits before that."""

    def octal(found: re.Match[str]) -> str:
        if not found.lastindex:
            return found[0]
        return f"\\{int(found[1], 16) if found[1] else int(found[2], 8):03o}"

    return _ESCAPE.sub(octal, word) if word.endswith('"') else word


class _Parser(c_parser.CParser):  # type: ignore[misc]
    """It is given one word a line, so that the number of a line tells the word."""

    def __init__(self, words: list[Word]) -> None:
        super().__init__()
        self.words, self._depth, self._is_untyped = words, 0, False

    def run(self) -> list[Node]:
        nodes: list[Node] = self.parse("\n".join(_closed(text) for text, _ in self.words)).ext
        return nodes

    def _span(self, index: int) -> Span:
        return self.words[min(index, len(self.words) - 1)][1]

    def since(self, first: int) -> Span:
        return joined(self._span(first), self._span(self._mark() - 1))

    def _tok_coord(self, token: Any) -> Any:
        return self._span(token.lineno - 1)

    def _lex_error_func(self, message: str, line: int, column: int) -> NoReturn:
        raise InputError.at(self._span(line - 1), f"`{self.words[line - 1][0]}` is not valid C")

    def _parse_error(self, message: str, where: Any) -> NoReturn:
        span = where if isinstance(where, Span) else self._span(self._mark())
        detail = re.sub(r"^before: (.*)", r"`\1` is not expected here", message)
        raise InputError.at(span, f"this cannot be read as C17: {detail[0].lower()}{detail[1:]}")

    def _parse_compound_statement(self, *, new_scope: bool = True) -> Node:
        first, scopes = self._mark(), len(self._scope_stack)
        self._depth += 1
        try:
            node: Node = super()._parse_compound_statement(new_scope=new_scope)
        except InputError as error:
            if self._depth > 1 or not self._skip_block(first):
                raise
            del self._scope_stack[scopes:]
            return Unparsed(error, self.since(first))
        finally:
            self._depth -= 1
        node.coord = self.since(first)
        return node

    def _fix_decl_name_type(self, declaration: Node, types: list[Node]) -> Node:
        """As in GCC, a declaration such as `register i;` declares an `int`."""
        implicit = c_ast.IdentifierType(["int"], declaration.coord)
        return super()._fix_decl_name_type(declaration, types or [implicit])

    def _parse_external_declaration(self) -> list[Node]:
        """pycparser lacks `total;` and `pay(hours) int hours; {`, which start without a type."""
        self._is_untyped = self._peek_type() == "ID" and self._peek_type(2) in _AFTER_A_NAME
        nodes: list[Node] = super()._parse_external_declaration()
        return nodes

    def _starts_declaration(self, token: Any = None) -> bool:
        return self._is_untyped or super()._starts_declaration(token)

    def _parse_declaration_specifiers(self, allow_no_type: bool = False) -> Any:
        if not self._is_untyped:
            return super()._parse_declaration_specifiers(allow_no_type=True)
        self._is_untyped = False
        kinds = ("qual", "storage", "type", "function", "alignment", "type_attributes")
        return {kind: [] for kind in kinds}, False, self._span(self._mark())

    def _parse_constant_expression(self) -> Node:
        parse = super()._parse_constant_expression
        first = parse()
        return Range(first, parse()) if self._accept("ELLIPSIS") else first

    def _skip_block(self, first: int) -> bool:
        self._reset(first)
        depth = 0
        while self._peek():
            depth += {"{": 1, "}": -1}.get(self._advance().value, 0)
            if depth == 0:
                return True
        return False

    _parse_statement = _spanned(c_parser.CParser._parse_statement)
    _parse_declaration = _spanned(c_parser.CParser._parse_declaration)
    _parse_expression = _spanned(c_parser.CParser._parse_expression)
    _parse_assignment_expression = _spanned(c_parser.CParser._parse_assignment_expression)
    _parse_cast_expression = _spanned(c_parser.CParser._parse_cast_expression)
    _parse_initializer = _spanned(c_parser.CParser._parse_initializer)


def parse(words: list[Word]) -> list[Node]:
    return _Parser(without_attributes(words)).run()


def parse_expression(words: list[Word], span: Span) -> Node:
    before, after = (
        (("int", span), ("_", span), ("=", span), ("(", span)),
        ((")", span), (";", span)),
    )
    return parse([*before, *words, *after])[0].init
