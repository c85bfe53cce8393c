"""Drafts the spec of a program in a language where each input has a declared type."""

from collections.abc import Container, Iterator
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, cast

from verifier import ir
from verifier.frontends import language_of
from verifier.harness.entry import EntryPoint
from verifier.harness.structures import parts_by_type
from verifier.harness.types import Type
from verifier.spec.model import Named
from verifier.starter import pointers, repairs
from verifier.starter.draft import (
    GUESSED_RANGE,
    Absent,
    Draft,
    Guess,
    Items,
    Leaf,
    Parts,
    Shape,
)
from verifier.starter.labelling import choose_example, mark_protected
from verifier.starter.program import (
    Request,
)
from verifier.starter.repairs import without_inputs
from verifier.starter.rows import take_domains
from verifier.starter.shaping import DEEPEST, shape_of
from verifier.starter.usage import Usage
from verifier.starter.writing import spec_text
from verifier.symex.interpreter import Interpreter
from verifier.syntax import InputError, Refused, SourceFile, Span

if TYPE_CHECKING:
    from verifier.frontends.c.image import Image

_CLOCKS = {
    "LocalDate.now": ("today", "date"),
    "LocalDateTime.now": ("now", "datetime"),
    "Date.new": ("clock", "datetime"),
    "System.currentTimeMillis": ("millis", "int"),
}


def declared_specs(request: Request) -> Iterator[str]:
    nowhere = Span(SourceFile(request.program, ""), 0, 0, 0, 0)
    name = Named(request.entry, nowhere) if request.entry else None
    folders: list[str] = []
    try:
        found = _with_headers(request, name, folders)
    except Refused as error:
        yield spec_text(replace(without_inputs(request, error.diagnostics[0]), folders=folders))
        return
    interface = found.interface
    fields = {field.name: field for field in interface.inputs} if interface else {}
    arguments = {
        p.name: _shape(found.machine, p.name, p.type, fields.get(p.name)) for p in found.parameters
    }
    draft = Draft(request.program, None if interface else found.name, arguments)
    draft.outputs, draft.folders = interface.outputs if interface else (), folders
    is_c = language_of(request.program) == "c"
    if is_c:
        pointers.guess_from_subscripts(draft, cast("Image", found.program.image).code)
    mark_protected(draft)
    if is_c and draft.is_high_arbitrary:
        choose_example(draft)
    _add_clocks(draft, found.java.unmodelled if found.java else ())
    if request.data:
        take_domains(draft, request.data, is_model=bool(interface and interface.model))
    yield spec_text(draft)
    if not interface:
        yield from repairs.repaired(draft, request)


def _with_headers(request: Request, name: Named | None, folders: list[str]) -> EntryPoint:
    """Reads the program, and adds to `folders` those that hold the headers that it lacks."""
    while True:
        asked = ir.Request(name, tuple(folders), is_draft=True)
        try:
            return EntryPoint(request.program, name, python=request.python, request=asked)
        except InputError as error:
            folder = pointers.folder_with_header(request.program, error.diagnostics[0])
            if folder is None or folder in folders:
                raise
            folders.append(folder)


def _add_clocks(draft: Draft, called: Container[str]) -> None:
    """In Java a clock is an input only if the spec makes it one."""
    for call, (name, kind) in _CLOCKS.items():
        if call in called:
            while name in draft.arguments:
                name = f"the_{name}"
            draft.sources[call] = name
            draft.arguments[name] = Leaf(name, Usage(Type(kind)), [_declared_guess(Type(kind))])


def _declared_guess(type_: Type) -> Guess:
    guess = Guess(type_.kind, type_.choices, optional=type_.optional, cls=type_.cls)
    if type_.kind == "datetime":
        # Java's `Date` is not modelled in the years of the Julian calendar.
        return guess._replace(low=date(1900, 1, 1), high=date(2100, 1, 1), note=GUESSED_RANGE)
    return guess._replace(whole=bool(type_.choices))


def _shape(
    m: Interpreter, name: str, type_: Type | None, field: ir.Field | None = None, depth: int = 0
) -> Shape:
    if type_ is None or depth > DEEPEST:
        return shape_of(name, Usage(), depth)
    if field:
        # A model's feature can have a name that a spec writes only in quotes.
        name = " ".join([name, *(step for _, step in field.paths if isinstance(step, str))][-1:])
    if field and (strings := field.labels or field.known):
        return Leaf(name, Usage(Type("str")), [Guess("str", strings)])
    if type_.is_leaf:
        return Leaf(name, Usage(type_), [_declared_guess(type_)])
    if type_.kind == "dict":
        return Parts("dict", {"key": _shape(m, name, type_.item, None, depth + 1)}, None, True)
    is_row = type_.item and type_.item.kind in ("int", "float", "bool")
    if not is_row and (parts := parts_by_type(m, type_)) is not None:
        shapes = {
            key: Absent()
            if type_.cls and _is_opaque(x)
            else _shape(m, str(key), x, None, depth + 1)
            for key, x in parts.items()
        }
        return Parts("record" if type_.cls else "tuple", shapes, type_.cls, True, type_.optional)
    item = _shape(m, name, type_.item, None, depth + 1)
    return Items(item, 1 if type_.needs_length and is_row else None, type_)


def _is_opaque(type_: Type | None) -> bool:
    """Whether a field is best left without a value, which is refused only where it is read."""
    if type_ and type_.kind == "list" and not type_.items:
        return _is_opaque(type_.item)
    return type_ is None or type_.kind == "dict"
