"""Calls a program in CPython, each time after a fresh import in a forked process."""

import contextlib
import importlib
import io
import os
import sys


def outcome(folder, *arguments):
    """The text of what `program.f` returns, or the name of what it raises."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.write(writer, _call(folder, arguments).encode())
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        text = pipe.read()
    os.waitpid(child, 0)
    assert text, "the program cannot be imported"
    return text


def _call(folder, arguments):
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True
    sys.modules.pop("program", None)
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        function = importlib.import_module("program").f
        try:
            return repr(function(*arguments))
        except BaseException as error:
            return f"raises {type(error).__name__}"
