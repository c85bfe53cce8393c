"""Whether a module that is not read exists, and whether it has a name."""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import PathFinder
from typing import Literal

from verifier import ir
from verifier import terms as t
from verifier.ir.scopes import descendants
from verifier.results.assumptions import Assumption
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import External, Value
from verifier.symex.data import uninterpreted

_CONSULTED = frozenset(
    [
        "abc",
        "argparse",
        "base64",
        "bisect",
        "calendar",
        "collections",
        "contextlib",
        "copy",
        "csv",
        "dataclasses",
        "datetime",
        "decimal",
        "enum",
        "fractions",
        "functools",
        "hashlib",
        "heapq",
        "io",
        "itertools",
        "json",
        "logging",
        "math",
        "numbers",
        "operator",
        "os",
        "pathlib",
        "pprint",
        "random",
        "re",
        "statistics",
        "string",
        "sys",
        "textwrap",
        "time",
        "traceback",
        "types",
        "typing",
        "unicodedata",
        "uuid",
        "warnings",
    ]
)
"""Standard modules that every platform has, and that the verifier can import without effects."""
_SET_BY_THE_PROCESS = ("sys", "os")
"""What these have depends on how and where the program is started, not just on Python's version."""
Catches = Literal["anything", "imports", "nothing"]


def exists(name: str) -> bool | None:
    """Whether there is a module or attribute with this dotted name, or None if that is unknown."""
    first, *rest = name.split(".")
    if first not in _CONSULTED:
        return None
    found = import_module(first)
    for part in rest:
        if not hasattr(found, part):
            return None if first in _SET_BY_THE_PROCESS or hasattr(found, "__path__") else False
        found = getattr(found, part)
    return True


def is_installed(name: str) -> bool:
    """Whether the verifier's own environment has this top-level module. It is not imported."""
    return "." not in name and (
        name in sys.builtin_module_names or bool(PathFinder.find_spec(name))
    )


def is_standard(name: str) -> bool:
    return name.partition(".")[0] in sys.stdlib_module_names


def require(m: Machine, name: str) -> None:
    """Handles a look-up that fails unless something of this name exists.

    If it fails in every run alike, no two runs differ, so only a look-up on a branch matters.
    """
    if not m.handlers and m.birth is not None:
        return
    found = exists(name)
    if found is False:
        raise Refusal(f"there is no `{name}` in this version of Python")
    if found:
        return
    reason = f"what happens here depends on whether `{name}` exists"
    if m.handlers:
        raise Refusal(reason)
    may_fail(m, name, reason)


def may_fail(m: Machine, name: str, reason: str) -> None:
    """Something that is not known raises here either whenever it is reached, or never."""
    if m.path_condition() is not t.TRUE:
        fail = partial(uninterpreted.apply, m, ("look up", name), ())
        uninterpreted.where(m, t.TRUE, reason, fail, lambda: None)


def external_member(m: Machine, origin: External, name: str) -> Value:
    """The model of a name in a module that is not read, or else a stand-in for it."""
    module = "typing" if origin.name == "typing_extensions" else origin.name
    known = m.library.modules.get(module, {})
    if (module, name) == ("sys", "version_info"):
        m.assume(Assumption.PYTHON_VERSION)
    if name not in known:
        return External(f"{module}.{name}")
    m.releases.require_compared(module.partition(".")[0])
    return known[name]


def external_attribute(m: Machine, origin: External, name: str) -> Value:
    found, package = external_member(m, origin, name), origin.name.partition(".")[0]
    if name in m.library.modules.get(origin.name, ()):
        if m.handlers and package == "typing":
            require(m, f"typing.{name}")  # Some of its models are of newer versions of Python.
    elif not m.naming_callee and type(found) is External:
        is_modelled = package in m.library.modules and not is_standard(package)
        if m.handlers or not is_modelled:
            require(m, f"{origin.name}.{name}")
    return found


def catches_of(statement: ir.Statement) -> Catches:
    """Which failures of the program's own modules a top-level statement could catch and survive."""
    if not isinstance(statement, ir.Try) or statement.final:
        return "anything"
    inner = descendants((*statement.body, *statement.handlers, *statement.otherwise))
    if any(isinstance(node, ir.Try | ir.With) for node in inner):
        return "anything"
    wanted = _modules_imported_by(statement.body)
    if wanted and all(_modules_imported_by(each.body) == wanted for each in statement.handlers):
        return "nothing"  # Each handler imports the same files in another way.
    caught = {getattr(handler.exception, "name", "") for handler in statement.handlers}
    return "imports" if caught <= {"ImportError", "ModuleNotFoundError"} else "anything"


def _modules_imported_by(block: ir.Block) -> frozenset[str] | None:
    """The last parts of the modules' names, or None if the block does more than import."""
    names: list[str] = []
    for node in block:
        if isinstance(node, ir.Import):
            names += (name for name, _ in node.modules)
        elif isinstance(node, ir.ImportFrom):
            names += [node.module] if node.module else (name for name, _ in node.names)
        else:
            return None
    return frozenset(name.rpartition(".")[2] for name in names)
