"""Front ends: each lowers one source language to the IR."""

import os

from verifier import ir
from verifier.frontends.extras import require_extra
from verifier.syntax import Diagnostic, InputError
from verifier.syntax.grammars import has_cached_tables


def prepare_parser(path: str, *, only_if_slow: bool = False) -> None:
    """Loads the parser for a program ahead of its use, so that no check's clock pays for it."""
    suffix = os.path.splitext(path)[1].lower()
    grammar = {".py": "python", ".xml": "wagetax"}.get(suffix)
    if grammar is None or (only_if_slow and has_cached_tables(grammar)):
        return
    if grammar == "python":
        from verifier.frontends.python.modules import prepare
    else:
        from verifier.frontends.wagetax.syntax import prepare
    prepare()


def load_program(path: str, request: ir.Request | None = None) -> ir.Program:
    """Reads a program in the language that its suffix names. Only that front end is imported."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix == ".py":
        from verifier.frontends.python.modules import load_module

        return ir.Program(load_module(path), load=load_module)
    if suffix == ".xml":
        from verifier.frontends import wagetax

        return wagetax.load(path)
    if suffix == ".java":
        require_extra("java", path, "Java")
        from verifier.frontends.java import entry

        return entry.load(path, request or ir.Request())
    if suffix in (".c", ".h"):
        require_extra("c", path, "C")
        from verifier.frontends.c.entry import load

        return load(path, request or ir.Request())
    from verifier.frontends.models import files

    if os.path.isfile(path) and (program := files.load(path)):
        return program
    kind = f"a `{suffix}` file" if suffix else "a file without a suffix"
    message = f"The verifier cannot read {kind} as a program."
    hint = (
        "A program is Python (`.py`), Java (`.java`), C (`.c`), a wage-tax file (`.xml`), "
        "or a model saved by XGBoost, by LightGBM or as ONNX."
    )
    raise InputError(Diagnostic(path, 0, 0, message, hint))
