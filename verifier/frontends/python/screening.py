"""Asks CPython whether a file is Python at all. The code is compiled, and never run."""

import ast
import contextlib
import sys
import warnings
from collections.abc import Iterator

from verifier import limits
from verifier.syntax import Diagnostic, InputError, SourceFile, Span
from verifier.syntax.characters import advice_on

# No such file exists, so CPython takes the lines of its errors from the decoded text.
_FILE_NAME = "<program>"


def top_level_statements(source: SourceFile) -> list[ast.stmt]:
    if (null := source.text.find("\0")) >= 0:
        lines = source.text[:null].split("\n")
        span = _character(source, len(lines), len(lines[-1]) + 1)
        raise InputError.at(span, "This is not valid Python: it holds a null byte.")
    try:
        with warnings.catch_warnings(action="ignore"), _bounded_recursion():
            # Only the compiler finds errors such as `return` outside a function.
            compile(source.text, _FILE_NAME, "exec", dont_inherit=True, optimize=0)
            return ast.parse(source.text, _FILE_NAME).body
    except SyntaxError as error:
        raise _syntax_error(source, error) from None
    except (RecursionError, MemoryError):
        message = "The file nests more deeply than Python can compile."
        raise InputError(Diagnostic(source.path, 0, 0, message)) from None
    except (ValueError, SystemError) as error:
        message = f"This is not valid Python: {error}."
        raise InputError(Diagnostic(source.path, 0, 0, message)) from None


def character_column(source: SourceFile, line: int, utf8_offset: int) -> int:
    """Converts a position in CPython's syntax tree to a column."""
    return len(source.line(line).encode()[:utf8_offset].decode(errors="ignore")) + 1


@contextlib.contextmanager
def _bounded_recursion() -> Iterator[None]:
    """Sets a recursion limit under which CPython can compile long sums without a stack overflow.

    Python 3.11 compiles on the C stack, three levels for each frame of the recursion limit.
    """
    frames, frame = 0, sys._getframe()
    while frame.f_back:
        frames, frame = frames + 1, frame.f_back
    previous = sys.getrecursionlimit()
    sys.setrecursionlimit(frames + limits.NESTING // 2)
    try:
        yield
    finally:
        sys.setrecursionlimit(previous)


def _syntax_error(source: SourceFile, error: SyntaxError) -> InputError:
    line = error.lineno or 1
    column, end = max(error.offset or 1, 1), error.end_offset or 0
    if error.text is None:  # The compiler counts bytes, where the parser counts characters.
        column = character_column(source, line, column - 1)
        end = character_column(source, line, max(end - 1, 0))
    span = _character(source, line, column)
    if error.end_lineno == line and end > column:
        span = span._replace(end_column=end)
    if isinstance(error, TabError):
        hint = "Python refuses this file too."
    else:
        version = ".".join(map(str, sys.version_info[:2]))
        hint = advice_on(span.text[:1]) or f"The verifier reads the syntax of Python {version}."
    return InputError.at(span, f"This is not valid Python: {error.msg.rstrip('.?')}.", hint)


def _character(source: SourceFile, line: int, column: int) -> Span:
    return Span(source, line, column, line, column + 1)
