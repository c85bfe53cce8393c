"""What a program takes and gives, for a starter spec."""

from collections.abc import Iterator
from typing import NamedTuple

from verifier.execution.interpreter import Interpreter
from verifier.query.entry import Entry
from verifier.query.inputs import parts_by_type, path_text
from verifier.query.types import Type, spelled
from verifier.source import SourceFile, Span
from verifier.spec.model import InputPath, Named

_DEEPEST = 6


class InputSummary(NamedTuple):
    path: str
    type: str | None
    """As a spec writes it. Empty if only the program can say it, and None if it does not."""
    has_default: bool


class Signature(NamedTuple):
    entry: str | None
    inputs: tuple[InputSummary, ...]
    outputs: tuple[str, ...]


def describe(program_path: str, entry: str | None) -> Signature:
    nowhere = Span(SourceFile(program_path, ""), 0, 0, 0, 0)
    found = Entry(program_path, Named(entry, nowhere) if entry else None)
    inputs = tuple(
        InputSummary(path, type_, parameter.has_default)
        for parameter in found.parameters
        for path, type_ in _leaves(found.machine, (parameter.name,), parameter.type)
    )
    if found.interface:
        return Signature(None, inputs, found.interface.outputs)
    return Signature(found.name, inputs, ())


def _leaves(
    m: Interpreter, path: InputPath, type_: Type | None
) -> Iterator[tuple[str, str | None]]:
    if type_ and type_.is_leaf:
        yield path_text(path), spelled(type_) or ""
        return
    parts = parts_by_type(m, type_) if type_ and len(path) < _DEEPEST else None
    if parts is None or (type_ and type_.optional):
        yield path_text(path), None if parts is None else ""
    for step, part in (parts or {}).items():
        yield from _leaves(m, (*path, step), part)
