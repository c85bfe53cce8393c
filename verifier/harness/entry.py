"""Imports a program, and finds the function to check and its parameters."""

import math
import os
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

from verifier import ir, limits
from verifier.frontends import language_of, load_program
from verifier.frontends.python.installation import import_folders
from verifier.harness.types import Type, obstacle_in, type_from_annotation, type_of_value
from verifier.spec.model import Formula, Named, Spec
from verifier.stdlib.loader import with_prelude
from verifier.stdlib.standard import LIBRARY
from verifier.symex.core.signals import Exhausted, Refusal
from verifier.symex.core.values import UNBOUND, Class, Descriptor, Frame, Function, Module, Value
from verifier.symex.data.objects import class_attribute
from verifier.symex.interpreter import Interpreter
from verifier.symex.language.decorators import Signature, signature_of
from verifier.syntax import Diagnostic, InputError, Refused, Span, did_you_mean

if TYPE_CHECKING:
    from verifier.harness.java import JavaProgram


class Parameter(NamedTuple):
    name: str
    type: Type | None
    has_default: bool
    positional_only: bool
    span: Span
    obstacle: Diagnostic | None = None
    """Why its annotation gives it no type."""


class Linked(Protocol):
    """A program that its front end has linked for the spec, and put in an interpreter."""

    name: str
    callee: Value
    frame: Frame
    """The scope of the spec's expressions."""
    types: dict[str, Type | None]
    spans: dict[str, Span]
    """Each parameter of the callee has a type, and a place where the program declares it."""
    outputs: tuple[str, ...]
    written: tuple[str, ...]
    """The out-parameters that `run` shows beside the result."""
    outcome: tuple[Formula, ...]
    """The parts of a run's outcome, if that is more than its result."""
    assumptions: tuple[str, ...]

    def sinks(self) -> dict[str, Value]:
        """What each sink has got so far."""

    def final_values(self) -> dict[str, Value]:
        """The outputs, and the other names that stand for something else after the call."""


def _linked(m: Interpreter, program: ir.Program, module: Module) -> Linked | None:
    if program.image is None:
        return None
    if language_of(program.main.source.path) == "c":
        from verifier.harness.c import CProgram

        return CProgram(m, program, module)
    from verifier.harness.java import JavaProgram

    return JavaProgram(m, program, module)


class EntryPoint:
    def __init__(
        self,
        path: str,
        name: Named | None,
        trusted: frozenset[str] = frozenset(),
        deadline: float = math.inf,
        asked_at: Span | None = None,
        python: str | None = None,
        request: ir.Request | None = None,
        spec: Spec | None = None,
    ) -> None:
        self.python = python
        self.program = load_program(path, request or ir.Request(name, is_draft=True))
        m = self.machine = Interpreter(self.program, with_prelude(LIBRARY), trusted)
        m.policy.deadline, m.policy.steps = deadline, limits.IMPORT_STEPS
        m.importer.layout.installed = partial(import_folders, python)
        self.is_python = not (self.program.interface or self.program.image)
        spec = spec if self.is_python else None
        self._receiver: Class | None = None
        if spec:
            self._prepare(spec)
        try:
            self._load(name, asked_at, spec)
        except InputError as error:
            raise m.with_unread(error) from None

    def _prepare(self, spec: Spec) -> None:
        for folder, span in spec.folders:
            if not os.path.isdir(folder):
                hint = "Paths are relative to the spec file."
                raise InputError.at(span, f"there is no folder {folder}", hint)
        layout = self.machine.importer.layout
        layout.more = tuple(folder.name for folder in spec.folders)
        layout.dependencies = spec.also_read
        steps = (str(step) for label in spec.labels for step in label.path)
        self.machine.importer.derivations.names = frozenset(steps)
        self.machine.called_at_import = set() if spec.sources else None

    def _load(self, name: Named | None, asked_at: Span | None, spec: Spec | None) -> None:
        m = self.machine
        try:
            module = m.importer.main()
        except Refusal as refusal:
            raise Refused(refusal.diagnostic(m.span)) from None
        except Exhausted as exhausted:
            raise _endless_import(m, exhausted) from None
        self.frame = Frame("module", module, module.born)
        self.interface = self.program.interface
        self.imported: dict[str, Value] = {}
        """The names that the spec's expressions have besides the program's."""
        for node in spec.imports if spec else ():
            self.imported |= self._import(node)
        self.linked = _linked(m, self.program, module)
        if linked := self.linked:
            self.name, self.callee, self.frame = linked.name, linked.callee, linked.frame
            self._describe(Named(linked.name, m.span))
            return
        if self.interface and name:
            raise InputError.at(
                name.span, "this kind of program has no entry to choose", "Remove the line."
            )
        if self.interface:
            name = Named(self.interface.entry, m.span)
        if name is None:
            name = self._only_function(asked_at)
        self.name = name.name
        self.callee = self._find(name)
        self._find_receiver(name)
        self._describe(name)

    @property
    def java(self) -> "JavaProgram | None":
        is_java = language_of(self.program.main.source.path) == "java"
        return cast("JavaProgram", self.linked) if is_java else None

    def _find_receiver(self, name: Named) -> None:
        """A method or a property takes an object of the class that the entry names."""
        before, _, last = name.name.rpartition(".")
        owner = self._find(name._replace(name=before)) if before else None
        if type(owner) is Class and type(self.callee) is not Class:
            self._receiver = owner if class_attribute(owner, last) is self.callee else None
            if type(self.callee) is Descriptor:
                self.callee = self.callee.function

    def _describe(self, name: Named) -> None:
        if type(self.callee) is Class:
            self.machine.compares_attributes = True
            signature = self._constructor(self.callee, name)
        else:
            signature = signature_of(self.machine, self.callee)
        if signature is None:
            message = f"`{name.name}` is not a function that the program defines"
            raise InputError.at(name.span, message)
        self.signature, self.function, skipped = signature, signature.function, signature.bound
        nodes = self.function.node.parameters[skipped:]
        self.keywords = next((node for node in nodes if node.kind == "**"), None)
        """The parameter that takes any other keyword. The spec's labels say which it gets."""
        nodes = tuple(node for node in nodes if not (self.keywords and node.kind in ("*", "**")))
        self.parameters = tuple(map(self._parameter, nodes))

    def add_keyword(self, name: str, span: Span) -> None:
        if self.keywords and all(each.name != name for each in self.parameters):
            declared = type_from_annotation(
                self.machine, self.keywords.annotation, self.function.frame
            )
            self.parameters += (Parameter(name, declared, False, False, span),)

    def _import(self, node: ir.Import | ir.ImportFrom) -> dict[str, Value]:
        pairs = node.modules if isinstance(node, ir.Import) else node.names
        frame = Frame("spec", self.frame.module, -1)
        frame.local = frozenset(alias or name.partition(".")[0] for name, alias in pairs)
        self.machine.importer.import_for_spec(node, frame)
        return {name: frame.peek(name) for name in frame.local}

    def import_module(self, name: str, span: Span) -> Value:
        return self._import(ir.Import(span, ((name, "module"),)))["module"]

    def look_up(self, name: str) -> Value:
        """What a name means in a spec: an import of its own, a global, or one of the modules."""
        found = self.imported.get(name, self.frame.module.peek(name))
        if found is UNBOUND:
            modules = (module for module in self.machine.importer.modules if module.name == name)
            if (found := next(modules, UNBOUND)) is not UNBOUND:
                self.imported[name] = found
        return found

    def scope(self) -> Frame:
        """The frame in which the spec's types are looked up."""
        if not self.imported:
            return self.frame
        frame = Frame("spec", self.frame.module, self.machine.now)
        frame.local = frozenset(self.imported)
        for name, value in self.imported.items():
            frame.cell(name).value = value
        return frame

    def _constructor(self, cls: Class, name: Named) -> Signature | None:
        """The class's `__init__`, or one that is made from its fields."""
        m, fields = self.machine, [each for each in cls.parameters or cls.fields if each.init]
        own = signature_of(m, cls.peek("__init__") if fields else class_attribute(cls, "__init__"))
        if own:
            return own._replace(bound=own.bound + 1)
        if not fields or cls.frame is None:
            return None
        defaults, parameters = {}, []
        for field in fields:
            span, key = field.annotation.span if field.annotation else name.span, field.alias
            default = field.default
            if field.factory:
                default = m.attempt(partial(m.call, field.factory, ()), keep_writes=True).value
            if default is not UNBOUND:
                defaults[key or field.name] = default
            written = None if default is UNBOUND else ir.Constant(span, ...)
            parameters.append(
                ir.Parameter(span, key or field.name, "keyword", field.annotation, written)
            )
        node = ir.Function(parameters[0].span, cls.name, tuple(parameters), ())
        return Signature(Function(node, cls.frame.parent or cls.frame, defaults, cls.born))

    def functions(self) -> list[str]:
        """The functions that the main module defines."""
        statements = (top.statement for top in self.program.main.body)
        return [node.function.name for node in statements if isinstance(node, ir.Define)]

    def _functions_hint(self) -> str:
        return f"It defines {', '.join(self.functions()) or 'no function'}."

    def _only_function(self, asked_at: Span | None) -> Named:
        """Picks a module's only public function. A spec must always name its entry."""
        public = [name for name in self.functions() if not name.startswith("_")]
        if asked_at is None and len(public) == 1:
            return Named(public[0], self.machine.span)
        message, hint = "no entry is named for this program", self._functions_hint()
        whole_file = Diagnostic(self.program.main.source.path, 0, 0, message, hint)
        raise InputError(Diagnostic.at(asked_at, message, hint) if asked_at else whole_file)

    def _find(self, name: Named) -> Value:
        m, (first, *rest) = self.machine, name.name.split(".")
        if self.frame.module.peek(first) is UNBOUND:
            hint = did_you_mean(first, self.functions(), self._functions_hint())
            raise InputError.at(
                name.span,
                f"there is no function `{first}` in {self.program.main.source.path}",
                hint,
            )
        node: ir.Expression = ir.Name(name.span, first)
        for part in rest:
            node = ir.Attribute(name.span, node, part)
        return m.attempt(lambda: m.evaluate(node, self.frame)).value

    def _parameter(self, node: ir.Parameter) -> Parameter:
        if node.kind in ("*", "**"):
            message = f"the entry takes `{node.kind}{node.name}`, whose inputs cannot be listed"
            raise InputError.at(
                node.span,
                message,
                "Name a function that it calls, or one that calls it, as the `entry`.",
            )
        if self.linked:
            name = node.name
            return Parameter(name, self.linked.types[name], False, False, self.linked.spans[name])
        frame = self.function.frame
        if self.interface:
            field = next(field for field in self.interface.inputs if field.name == node.name)
            type_: Type | None = Type(field.type, bits=field.bits)
        elif self._receiver and node is self.function.node.parameters[0]:
            type_ = Type("record", cls=self._receiver)
            if self._receiver.kind == "enum":
                type_ = type_of_value(next(iter(self._receiver.members.values()), None))
        else:
            type_ = type_from_annotation(self.machine, node.annotation, frame)
        if type_ and self.function.defaults.get(node.name, UNBOUND) is None:
            type_ = type_._replace(optional=True)
        positional = node.kind == "positional" or (
            self.signature.positional and node.kind == "either"
        )
        obstacle = None if type_ else obstacle_in(self.machine, node.annotation, frame)
        has_default = node.default is not None
        return Parameter(node.name, type_, has_default, positional, node.span, obstacle)


def _endless_import(m: Interpreter, exhausted: Exhausted) -> Exception:
    """Names the line at which the import ran out of steps, or out of time inside a long loop."""
    if m.steps > limits.IMPORT_STEPS:
        message = f"importing the program takes more than {limits.IMPORT_STEPS:,} steps"
    elif m.longest_loop > limits.IMPORT_ROUNDS:
        message = f"importing the program had not ended after {m.steps:,} steps, when time ran out"
    else:
        return Exhausted(f"{m.span.source.path}:{m.span.line}: {exhausted}")
    return InputError.at(m.span, message, "This line runs on import, in a loop that may not end.")
