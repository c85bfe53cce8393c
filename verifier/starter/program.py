"""Imports a Python program into the interpreter, as far as it goes, and finds its entry."""

import re
from functools import partial
from typing import NamedTuple

from verifier import ir, limits
from verifier.frontends import load_program
from verifier.frontends.python.installation import import_folders
from verifier.ir.scopes import descendants
from verifier.starter.abstract import class_member
from verifier.stdlib.loader import with_prelude
from verifier.stdlib.standard import LIBRARY
from verifier.symex.core.signals import Exhausted, Halt, Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Class,
    Descriptor,
    Function,
    Havocked,
    Instance,
    Method,
    Module,
    Value,
)
from verifier.symex.interpreter import Interpreter
from verifier.symex.language.decorators import dotted, signature_of
from verifier.syntax import Diagnostic, InputError, Span, did_you_mean

_PLAIN_DECORATORS = ("staticmethod", "classmethod", "property", "dataclass")
_PLAIN_MODULES = ("typing", "dataclasses", "enum", "datetime", "decimal", "math", "__future__")


class Request(NamedTuple):
    program: str
    entry: str | None = None
    python: str | None = None
    data: str | None = None
    trusted: tuple[str, ...] = ()
    also_read: frozenset[str] = frozenset()
    """The installed packages that the program has turned out to need."""
    outline_only: bool = False
    """Whether an earlier import has failed to end."""


class Machine(Interpreter):
    """An interpreter that can end a run at its first refusal, and not look for more."""

    stops_early = False

    def record(self, refusal: Refusal, fallback: Span) -> None:
        super().record(refusal, fallback)
        # Under a trusted decorator, a refusal may yet be taken back.
        if self.stops_early and self.refusals and not self.trusted_decorators:
            raise self.refused()


class Entry(NamedTuple):
    machine: Machine
    module: Module
    name: str
    callee: Value
    function: Function | None
    """The `def` that names the parameters. A class has none."""
    bound: int = 0
    receiver: Class | None = None
    """The class of `self`, or the entry itself if it is a class."""
    refusal: InputError | None = None
    """Why only the program's outline was read."""


class Unread(InputError):
    """The entry may well exist, but the import does not get as far as its definition."""


def untrusted(refusals: tuple[Diagnostic, ...]) -> list[str]:
    """The decorators for which a hint offers `trust decorator`."""
    return [name for x in refusals for name in re.findall(r"`trust decorator ([\w.]+)`", x.hint)]


def open_entry(request: Request) -> Entry:
    """Reads only the main module's outline if the import is refused, or has been given up."""
    program = load_program(request.program)
    try:
        if request.outline_only:
            raise Unread(Diagnostic(request.program, 0, 0, "its import needs too much work"))
        return _locate(program, request)
    except Unread as unread:
        outline = program.main._replace(body=tuple(map(ir.TopLevel, _outline(program.main))))
        try:
            return _locate(ir.Program(outline), request)._replace(refusal=unread)
        except InputError:
            raise unread from None


def decorators_of(path: str, entry: str | None) -> list[tuple[str, ...]]:
    """The names of the entry's decorators, and those of all in its module."""
    module = load_program(path).main
    nodes = descendants(top.statement for top in module.body)
    own = (entry or "").rpartition(".")[2]
    found = [
        (node.function.name, dotted(decorator))
        for node in nodes
        if isinstance(node, ir.Define)
        for decorator in node.decorators
        if not _plain((decorator,)) and "?" not in dotted(decorator)
    ]
    narrow = tuple(name for function, name in found if function == own)
    return list(dict.fromkeys(tuple(dict.fromkeys(x)) for x in (narrow, (n for _, n in found))))


def checks_arguments(request: Request, decorators: tuple[str, ...]) -> bool:
    """Whether a wrapper that one of these makes can raise, so that trust would hide a check."""
    try:
        module = open_entry(request._replace(trusted=request.trusted + decorators)).module
    except InputError:
        return False
    pending: list[ir.Node] = []
    for name in decorators:
        value: Value = module
        for part in name.split("."):
            value = value.peek(part) if type(value) is Module else None
        members = [x.value for x in value.cells.values()] if type(value) is Class else [value]
        pending += (member.node for member in members if type(member) is Function)
    for function in (node for node in descendants(pending) if isinstance(node, ir.Function)):
        kinds = set(map(type, descendants(function.body)))
        is_wrapper = ir.Define not in kinds and function.name != "__init__"
        if is_wrapper and kinds & {ir.Raise, ir.Assert}:
            return True
    return False


def _locate(program: ir.Program, request: Request) -> Entry:
    m = Machine(program, with_prelude(LIBRARY), frozenset(request.trusted))
    m.importer.layout.installed = partial(import_folders, request.python)
    m.importer.layout.dependencies = request.also_read
    try:
        return _find(m, program, request.entry)
    except Unread as error:
        raise m.with_unread(error) from None


def _find(m: Machine, program: ir.Program, name: str | None) -> Entry:
    m.policy.steps = limits.IMPORT_STEPS
    try:
        module = m.importer.main()
    except Refusal as refusal:
        raise Unread(refusal.diagnostic(m.span)) from None
    except (Exhausted, Halt):
        raise Unread(Diagnostic.at(m.span, "importing the program does not end")) from None
    except InputError as error:
        raise Unread(*error.diagnostics) from None
    name = name or _only_entry(program.main)
    owner: Value = None
    found: Value = module
    for part in name.split("."):
        owner, found = found, _member(found, part)
        cause = found.cause if type(found) is Havocked else None
        if cause or (found is UNBOUND and owner is module and (cause := module.unknown_names)):
            raise Unread(cause)
        if found is UNBOUND:
            names = _functions_of(owner) if type(owner) is Class else _entries(program.main)
            hint = did_you_mean(part, names, f"It defines {', '.join(names) or 'no function'}.")
            path = program.main.source.path
            raise InputError(
                Diagnostic(path, 0, 0, f"there is no function `{name}` in {path}", hint)
            )
    if type(found) is Class:
        return Entry(m, module, name, found, None, receiver=found)
    kind = found.kind if type(found) is Descriptor else ""
    callee = found.function if kind else found
    signature = signature_of(m, callee)
    if signature is None:
        message = f"`{name}` is not a function that the program defines"
        raise InputError(Diagnostic(program.main.source.path, 0, 0, message))
    function, bound = signature.function, signature.bound
    if kind == "class" or (type(owner) is Instance and kind != "static"):
        return Entry(m, module, name, Method(callee, owner), function, bound + 1)
    has_self = type(owner) is Class and kind != "static"
    return Entry(m, module, name, callee, function, bound, owner if has_self else None)


def _member(owner: Value, name: str) -> Value:
    if type(owner) is Class:
        return class_member(owner, name)
    if type(owner) is Instance and owner.peek(name) is UNBOUND:
        return class_member(owner.cls, name)
    return owner.peek(name) if isinstance(owner, Module | Instance) else UNBOUND


def _functions_of(cls: Class) -> list[str]:
    cells = (item for base in cls.ancestors for item in base.cells.items())
    return [name for name, cell in cells if type(cell.value) in (Function, Descriptor)]


def _entries(module: ir.Module) -> list[str]:
    """The module's functions, and then the public methods of its classes."""
    nodes = [top.statement for top in module.body]
    found = [node.function.name for node in nodes if isinstance(node, ir.Define)]
    for cls in (node for node in nodes if isinstance(node, ir.DefineClass)):
        methods = (x.function.name for x in cls.body if isinstance(x, ir.Define))
        found += (f"{cls.name}.{name}" for name in methods if not name.startswith("_"))
    return found


def _only_entry(module: ir.Module) -> str:
    """The only public function, or failing any, the only public method."""
    names = _entries(module)
    public = [name for name in names if not name.startswith("_")]
    chosen = [name for name in public if "." not in name] or public
    if len(chosen) == 1:
        return chosen[0]
    hint = f"It defines {', '.join(names) or 'no function'}."
    raise InputError(
        Diagnostic(module.source.path, 0, 0, "no entry is named for this program", hint)
    )


def _outline(module: ir.Module) -> list[ir.Statement]:
    return _definitions(tuple(top.statement for top in module.body))


def _definitions(block: ir.Block) -> list[ir.Statement]:
    """The functions, classes and constants of a block, without anything that runs code."""
    kept: list[ir.Statement] = []
    for node in block:
        match node:
            case ir.Define():
                function = node.function
                parameters = tuple(map(_without_calls, function.parameters))
                bare = ir.Function(function.span, function.name, parameters, function.body)
                kept.append(ir.Define(node.span, bare, _plain(node.decorators)))
            case ir.DefineClass():
                bases = tuple(x for x in node.bases if re.search("Enum|Typed|Named", x.span.text))
                body, decorators = tuple(_definitions(node.body)), _plain(node.decorators)
                kept.append(ir.DefineClass(node.span, node.name, bases, (), body, decorators))
            case ir.Assign() | ir.Annotate() if _is_literal(node.value):
                kept.append(node)
            case ir.ImportFrom(level=0) if node.module in _PLAIN_MODULES:
                kept.append(node)
            case ir.Import() if all(name in _PLAIN_MODULES for name, _ in node.modules):
                kept.append(node)
    return kept


def _plain(decorators: tuple[ir.Expression, ...]) -> tuple[ir.Expression, ...]:
    return tuple(x for x in decorators if dotted(x).rpartition(".")[2] in _PLAIN_DECORATORS)


def _is_literal(node: ir.Expression | None) -> bool:
    literals = ir.Constant | ir.Display | ir.DictDisplay | ir.Unary
    return all(isinstance(part, literals) for part in descendants([node] if node else []))


def _without_calls(parameter: ir.Parameter) -> ir.Parameter:
    span, annotation, default = parameter.span, parameter.annotation, parameter.default
    # A quoted annotation is evaluated only when it is asked for.
    quoted = annotation and ir.Constant(span, annotation.span.text.strip("\"'"))
    kept = default if _is_literal(default) else ir.Constant(span, None)
    return ir.Parameter(span, parameter.name, parameter.kind, quoted, kept)
