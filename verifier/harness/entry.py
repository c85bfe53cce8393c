"""Imports a program, and finds the function to check and its parameters."""

import math
from typing import NamedTuple, Protocol

from verifier import ir, limits
from verifier.frontends import load_program
from verifier.harness.types import Type, type_from_annotation
from verifier.spec.model import Named
from verifier.stdlib.loader import with_prelude
from verifier.stdlib.standard import LIBRARY
from verifier.symex.core.signals import Exhausted, Refusal
from verifier.symex.core.values import UNBOUND, Class, Frame, Module, Value
from verifier.symex.interpreter import Interpreter
from verifier.symex.language.decorators import signature_of
from verifier.syntax import Diagnostic, InputError, Refused, Span, did_you_mean


class Parameter(NamedTuple):
    name: str
    type: Type | None
    has_default: bool
    positional_only: bool
    span: Span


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
    assumptions: tuple[str, ...]

    def final_values(self) -> dict[str, Value]:
        """The outputs, and the other names that stand for something else after the call."""


def _linked(m: Interpreter, program: ir.Program, module: Module) -> Linked | None:
    if program.image is None:
        return None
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
    ) -> None:
        self.python = python
        self.program = load_program(path, request or ir.Request(name))
        m = self.machine = Interpreter(self.program, with_prelude(LIBRARY), trusted)
        m.policy.deadline, m.policy.steps = deadline, limits.IMPORT_STEPS
        try:
            module = m.importer.main()
        except Refusal as refusal:
            raise Refused(refusal.diagnostic(m.span)) from None
        except Exhausted as exhausted:
            raise _endless_import(m, exhausted) from None
        self.frame = Frame("module", module, module.born)
        self.interface = self.program.interface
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
        self._describe(name)

    def _describe(self, name: Named) -> None:
        signature = signature_of(self.machine, self.callee)
        if signature is None:
            message = f"`{name.name}` is not a function that the program defines"
            raise InputError.at(name.span, message)
        self.signature, self.function, skipped = signature, signature.function, signature.bound
        self.parameters = tuple(map(self._parameter, self.function.node.parameters[skipped:]))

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
                node.span, message, "Check a function with named parameters that calls it."
            )
        if self.linked:
            name = node.name
            return Parameter(name, self.linked.types[name], False, False, self.linked.spans[name])
        frame = self.function.frame
        if self.interface:
            field = next(field for field in self.interface.inputs if field.name == node.name)
            type_: Type | None = Type(field.type, bits=field.bits)
        elif node.name == "self" and not node.annotation and _is_made_from_fields(frame.defines):
            type_ = Type("record", cls=frame.defines)
        else:
            type_ = type_from_annotation(self.machine, node.annotation, frame)
        if type_ and self.function.defaults.get(node.name, UNBOUND) is None:
            type_ = type_._replace(optional=True)
        positional = node.kind == "positional" or (
            self.signature.positional and node.kind == "either"
        )
        return Parameter(node.name, type_, node.default is not None, positional, node.span)


def _endless_import(m: Interpreter, exhausted: Exhausted) -> Exception:
    """Names the line at which the import ran out of steps, or out of time inside a long loop."""
    if m.steps > limits.IMPORT_STEPS:
        message = f"importing the program takes more than {limits.IMPORT_STEPS:,} steps"
    elif m.longest_loop > limits.IMPORT_ROUNDS:
        message = f"importing the program had not ended after {m.steps:,} steps, when time ran out"
    else:
        return Exhausted(f"{m.span.source.path}:{m.span.line}: {exhausted}")
    return InputError.at(m.span, message, "This line runs on import, in a loop that may not end.")


def _is_made_from_fields(cls: Class | None) -> bool:
    """Whether an instance can be built from its fields, or has no state at all."""
    if cls is None or cls.fields:
        return cls is not None
    return cls.kind == "plain" and all(base.peek("__init__") is UNBOUND for base in cls.ancestors)
