"""What a program takes and gives, for a starter spec."""

from collections.abc import Iterator
from typing import NamedTuple

from verifier.harness.entry import EntryPoint
from verifier.harness.inputs import path_text
from verifier.harness.structures import parts_by_type
from verifier.harness.types import Type, spelled
from verifier.spec.model import InputPath, Named
from verifier.symex.interpreter import Interpreter
from verifier.syntax import SourceFile, Span

_DEEPEST = 6


class InputSummary(NamedTuple):
    path: str
    type: str | None
    """As a spec writes it. Empty if only the program can say it, and None if it does not."""
    has_default: bool
    guess: str = ": int"
    """What could follow the path where the program gives no type, or no shape."""


class Signature(NamedTuple):
    entry: str | None
    inputs: tuple[InputSummary, ...]
    outputs: tuple[str, ...]


def describe(program_path: str, entry: str | None, python: str | None = None) -> Signature:
    nowhere = Span(SourceFile(program_path, ""), 0, 0, 0, 0)
    found = EntryPoint(program_path, Named(entry, nowhere) if entry else None, python=python)
    inputs = tuple(
        leaf._replace(has_default=parameter.has_default)
        for parameter in found.parameters
        for leaf in _leaves(found.machine, (parameter.name,), parameter.type)
    )
    if found.interface:
        return Signature(None, inputs, found.interface.outputs)
    return Signature(found.name, inputs, ())


def _leaves(m: Interpreter, path: InputPath, type_: Type | None) -> Iterator[InputSummary]:
    name = path_text(path)
    parts = parts_by_type(m, type_) if type_ and len(path) < _DEEPEST else None
    if type_ and (type_.is_leaf or (type_.optional and parts is not None)):
        yield InputSummary(name, spelled(type_) or "", False)
    elif parts is None:
        yield InputSummary(name, None, False, _guess(type_))
    for step, part in (parts or {}).items():
        yield from _leaves(m, (*path, step), part)


def _guess(type_: Type | None) -> str:
    if type_ is None or type_.kind == "record":
        return ": int"
    item = type_.item and type_.item._replace(optional=False)
    name = item.cls.name if item and item.cls else spelled(item) or "int"
    return f'["key"]: {name}' if type_.kind == "dict" else f": {name}[3]"
