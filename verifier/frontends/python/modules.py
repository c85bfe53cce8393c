"""Lowers a Python file, one top-level statement at a time."""

import ast
import contextlib
import gc
from collections.abc import Iterator
from functools import cache, partial

from verifier import ir, limits
from verifier.frontends.python import expressions, literals, patterns, statements
from verifier.frontends.python.footprints import footprint
from verifier.frontends.python.layout import lay_out
from verifier.frontends.python.nesting import too_deep
from verifier.frontends.python.scanner import Scanner
from verifier.frontends.python.screening import character_column, top_level_statements
from verifier.syntax import InputError, SourceFile, Span
from verifier.syntax.parsing import Grammar, Parse, Token, Unexpected, builders_in
from verifier.syntax.reading import read_python


def load_module(path: str) -> ir.Module:
    return parse_module(read_python(path))


def parse_annotation(text: str) -> ir.Expression | None:
    """The expression in a quoted annotation, or None if it holds none."""
    try:
        (statement, _), *rest = parse_module(SourceFile("<annotation>", f"({text})\n")).body
    except (InputError, ValueError):
        return None
    return statement.value if isinstance(statement, ir.Evaluate) and not rest else None


def parse_module(source: SourceFile) -> ir.Module:
    body = []
    line = column = 1
    with _without_garbage_collection():
        for node in top_level_statements(source):
            # Starting where the last statement ended takes in this one's decorators.
            own = _span_of(node, source)
            statement = _lower(node, own._replace(line=line, column=column))
            body.append(ir.TopLevel(statement, cache(partial(footprint, node))))
            line, column = own.end_line, own.end_column
    return ir.Module(source, tuple(body))


def prepare() -> None:
    """Loads the grammar ahead of its use, so that forked workers share it."""
    _grammar()


@cache
def _grammar() -> Grammar:
    builders = builders_in(statements, patterns, expressions, literals)
    return Grammar("python", ("statements",), builders)


@contextlib.contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pauses the garbage collector, since parsing makes many objects and no cycles."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _lower(node: ast.stmt, stretch: Span) -> ir.Statement:
    parse = Parse(_grammar(), "statements")
    count = 0
    try:
        for token in lay_out(Scanner(_grammar().vocabulary, stretch).tokens()):
            parse.feed(token)
            count += 1
        # Anything before the statement itself is a refusal of it.
        statement: ir.Statement = parse.feed(Token("$END", "", stretch))[0]
    except Unexpected as error:
        message = "This syntax is not supported."
        return _refused(node, ir.Unsupported(error.token.span, message))
    # No token adds more than two levels.
    if 2 * count > limits.NESTING and (refusal := too_deep(statement)):
        return _refused(node, refusal)
    return statement


def _refused(node: ast.stmt, refusal: ir.Unsupported) -> ir.Statement:
    """Stands in for a statement that cannot be lowered. A function is refused only if reached."""
    if not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
        return refusal
    source, declared = refusal.span.source, node.args
    header = Span(source, node.lineno, 1, node.lineno, len(source.line(node.lineno)) + 1)
    parameters = tuple(
        ir.Parameter(_span_of(parameter, source), parameter.arg)
        for parameter in (*declared.posonlyargs, *declared.args, *declared.kwonlyargs)
    )
    function = ir.Function(header, node.name, parameters, (refusal,))
    runs_code = node.decorator_list or declared.defaults or any(declared.kw_defaults)
    return ir.Define(header, function, (refusal,) if runs_code else ())


def _span_of(node: ast.stmt | ast.arg, source: SourceFile) -> Span:
    end_line = node.end_lineno or node.lineno
    column = character_column(source, node.lineno, node.col_offset)
    end_column = character_column(source, end_line, node.end_col_offset or 0)
    return Span(source, node.lineno, column, end_line, end_column)
