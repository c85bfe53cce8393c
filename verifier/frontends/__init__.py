"""Front ends: each lowers one source language to the IR."""

import os
from typing import Literal

from verifier import ir
from verifier.frontends.extras import require_extra
from verifier.syntax import InputError

Language = Literal["python", "wagetax", "java", "c"]

_LANGUAGES: dict[str, Language] = {
    ".py": "python",
    ".xml": "wagetax",
    ".java": "java",
    ".c": "c",
    ".h": "c",
}


def language_of(path: str) -> Language | None:
    """The language that a file's suffix names, in any letter case. A model file has none."""
    return _LANGUAGES.get(os.path.splitext(path)[1].lower())


def prepare_parser(path: str) -> None:
    """Loads the parser for a program ahead of its use, so that no check's clock pays for it."""
    grammar = language_of(path)
    if grammar not in ("python", "wagetax"):
        return
    if grammar == "python":
        from verifier.frontends.python.modules import prepare
    else:
        from verifier.frontends.wagetax.syntax import prepare
    prepare()


def load_program(path: str, request: ir.Request | None = None) -> ir.Program:
    """Reads a program in the language that its suffix names. Only that front end is imported."""
    language = language_of(path)
    if language == "python":
        from verifier.frontends.python.modules import load_module

        return ir.Program(load_module(path), load=load_module)
    if language == "wagetax":
        from verifier.frontends import wagetax

        return wagetax.load(path)
    if language == "java":
        require_extra("java", path, "Java")
        from verifier.frontends.java import entry

        return entry.load(path, request or ir.Request())
    if language == "c":
        require_extra("c", path, "C")
        from verifier.frontends.c.entry import load

        return load(path, request or ir.Request())
    from verifier.frontends.models import files

    if os.path.isfile(path) and (program := files.load(path)):
        return program
    suffix = os.path.splitext(path)[1].lower()
    kind = f"a `{suffix}` file" if suffix else "a file without a suffix"
    message = f"The verifier cannot read {kind} as a program."
    hint = (
        "A program is Python (`.py`), Java (`.java`), C (`.c`), a wage-tax file (`.xml`), "
        "or a model saved by XGBoost, by LightGBM or as ONNX."
    )
    raise InputError.about(path, message, hint)
