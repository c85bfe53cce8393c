"""The optional packages that some front ends need."""

import importlib.util

from verifier.syntax import InputError

_MODULES = {
    "models": ("numpy", "highspy", "onnx"),
    "c": ("pcpp", "pycparser"),
    "java": ("tree_sitter", "tree_sitter_java"),
}


def require_extra(extra: str, path: str, what: str) -> None:
    """Refuses to read the file at the path, which is `what`, unless the extra is installed."""
    if not all(map(importlib.util.find_spec, _MODULES[extra])):
        hint = f"Install it with `pip install 'noninterference-verifier[{extra}]'`."
        raise InputError.about(path, f"Reading {what} needs the extra `{extra}`.", hint)
