"""Imports a Python program into the interpreter, as far as it goes, and finds its entry."""

from functools import partial
from time import monotonic
from typing import NamedTuple

from verifier import ir, limits
from verifier.frontends import load_program
from verifier.frontends.python.installation import import_folders
from verifier.starter.abstract import class_member
from verifier.starter.outline import outline_of
from verifier.stdlib.loader import with_prelude
from verifier.stdlib.standard import LIBRARY
from verifier.symex.core.machine import Policy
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
from verifier.symex.language.decorators import signature_of
from verifier.syntax import Diagnostic, InputError, Span, did_you_mean

_SECONDS_IN_A_RUN = 3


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


class TrialMachine(Interpreter):
    """An interpreter that can end a run at its first refusal, and not look for more."""

    stops_early = False

    def begin_trial(self, steps: int) -> None:
        """Starts a concrete run that may take so many steps, and a few seconds."""
        policy = Policy()
        policy.steps, policy.deadline = steps, monotonic() + _SECONDS_IN_A_RUN
        self.begin(policy)
        self.ambient.begin({})

    def record(self, refusal: Refusal, fallback: Span) -> None:
        super().record(refusal, fallback)
        # Under a trusted decorator, a refusal may yet be taken back.
        if self.stops_early and self.refusals and not self.trusted_decorators:
            raise self.refused()


class Entry(NamedTuple):
    machine: TrialMachine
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


def open_entry(request: Request) -> Entry:
    """Reads only the main module's outline if the import is refused, or has been given up."""
    program = load_program(request.program)
    try:
        if request.outline_only:
            raise Unread(Diagnostic(request.program, 0, 0, "its import needs too much work"))
        return _locate(program, request)
    except Unread as unread:
        try:
            return _locate(ir.Program(outline_of(program.main)), request)._replace(refusal=unread)
        except InputError:
            raise unread from None


def _locate(program: ir.Program, request: Request) -> Entry:
    m = TrialMachine(program, with_prelude(LIBRARY), frozenset(request.trusted))
    m.importer.layout.installed = partial(import_folders, request.python)
    m.importer.layout.dependencies = request.also_read
    try:
        return _find(m, program, request.entry)
    except Unread as error:
        raise m.with_unread(error) from None


def _find(m: TrialMachine, program: ir.Program, name: str | None) -> Entry:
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
