"""Installs a lowered Java program in an interpreter."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NoReturn, TypeVar

from verifier import ir, limits
from verifier import terms as t
from verifier.frontends.java import image
from verifier.frontends.java.image import Image, class_name, native_name
from verifier.symex.core.paths import RAISE
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    Builtin,
    Class,
    EnumMember,
    Frame,
    Havocked,
    Instance,
    Module,
    Record,
    RecordField,
    Value,
    type_of,
)
from verifier.symex.interpreter import Interpreter
from verifier.symex.language import calls
from verifier.terms import Term

F = TypeVar("F", bound=Callable[..., Value])
NATIVES: dict[str, Callable[..., Value]] = {}
"""The functions behind `<native NAME>`. Each takes the run time first."""
_SCALAR_CLASSES = {str: "String", int: "Integer", float: "Double", bool: "Boolean"}


def native(name: str) -> Callable[[F], F]:
    def register(function: F) -> F:
        NATIVES[name] = function
        return function

    return register


class Runtime:
    def __init__(self, m: Interpreter, module: Module, program: Image) -> None:
        self.m, self.module, self.image = m, module, program
        self.described: dict[Class, image.Class] = {}
        self.tables: dict[Class, dict[str, Value]] = {}
        self.mirrors: dict[Class, Instance] = {}
        self._snapshots: dict[Class, Class] = {}
        self.showing: list[Value] = []
        """The objects that are being converted for a report."""
        m.call_depth, m.birth = limits.JAVA_CALL_DEPTH, module.born
        try:
            self._define_functions()
            for name, described in program.classes.items():
                self._define_class(name, described)
            self._define_globals()
            for name in program.early:
                if not self._run_early(name):
                    break
        finally:
            m.birth = None

    def get(self, name: str) -> Value:
        return self.module.peek(name)

    def _define_functions(self) -> None:
        m, module = self.m, self.module
        library = Module("java", module.path, module.born)
        library.hidden, library.cells = True, module.cells
        frames = [Frame("module", each, module.born) for each in (module, library)]
        for name, function in NATIVES.items():
            run = partial(lambda function, m, /, *given: function(self, *given), function)
            module.cell(native_name(name)).value = Builtin(name, run)
        module.cell("<lambda>").value = Builtin("lambda", _call_lambda)
        for name, (node, is_hidden) in self.image.functions.items():
            module.cell(name).value = calls.define(m, node, frames[is_hidden])

    def _define_class(self, name: str, described: image.Class) -> None:
        m = self.m
        cls = Class(
            described.name, described.package, m.now, tuple(map(self.get, described.ancestors))
        )
        cls.label, cls.frame = f"{described.name} {name}", Frame("class", self.module, m.now)
        if described.kind == "enum" or described.kind == "exception":
            cls.kind = "enum" if described.kind == "enum" else "exception"
        if described.kind == "value":
            cls.kind = "namedtuple"
            cls.fields = tuple(RecordField(each.slot, None, None) for each in described.fields)
        self.module.cell(name).value = cls
        self.described[cls] = described
        self.tables[cls] = {key: self.get(function) for key, function in described.methods.items()}

    def _define_globals(self) -> None:
        module = self.module
        for name, value in self.image.variables.items():
            module.cell(name).value = value
        for name, cause in self.image.unset.items():
            module.cell(name).value = Havocked(cause)
        for name in self.image.sinks.values():
            module.cell(name).value = self.m.new_list(())
        exit_class = module.cell("<exit class>").value = Class("exit", "", self.m.now)
        exit_class.kind = "exception"
        for cls, described in self.described.items():
            for ordinal, (name, variable, own) in enumerate(described.members):
                member = EnumMember(self.get(own), name, ordinal, self.m.now)
                self._set_defaults(member)
                member.cell("java.lang.Enum.name").value = name
                member.cell("java.lang.Enum.ordinal").value = ordinal
                member.cls.members = cls.members
                module.cell(variable).value = cls.members[name] = member

    def _run_early(self, name: str) -> bool:
        """Initialises a class now. If that fails, it is left to fail at its first use in a run.

        After an exception this is false, since a later initialiser could catch it and go on.
        """
        m = self.m
        try:
            region = m.enter(lambda: m.call(self.get(name), ()))
        except Refusal:
            return True
        if region.exits or m.refusals:
            m.refusals.clear()
            m.undo(region)
        return RAISE not in region.exits

    def _set_defaults(self, instance: Instance) -> None:
        for each in self.described[instance.cls].fields:
            instance.cell(each.slot).value = each.default

    def allocate(self, cls: Class) -> Instance:
        instance = Instance(cls, self.m.now)
        self._set_defaults(instance)
        return instance

    def initialise(self, cls: Class) -> None:
        if function := self.described[cls].initialiser:
            self.m.call(self.get(function), ())

    def call(self, cls: str, service: str, *arguments: Value) -> Value:
        return self.m.call(self.get(self.image.classes[cls].services[service]), arguments)

    def snapshot_class(self, cls: Class, names: tuple[str, ...]) -> Class:
        """The class of the immutable copies that a sink keeps of these objects."""
        if cls not in self._snapshots:
            copy = self._snapshots[cls] = Class(cls.name, cls.module, cls.born)
            copy.kind, copy.label = "namedtuple", cls.label
            copy.fields = tuple(RecordField(name, None, None) for name in ("<class>", *names))
        return self._snapshots[cls]

    def library(self, qualified: str) -> Class:
        cls: Class = self.get(class_name(qualified))
        return cls

    def class_of(self, value: Value) -> Class:
        """The class of an object that is not null."""
        if isinstance(value, Instance | Record):
            return value.cls
        name = "String" if value is HIDDEN_TEXT else _SCALAR_CLASSES.get(type_of(value))
        if name is None:
            raise Refusal("this value is not one that the Java program can use")
        return self.library(f"java.lang.{name}")

    def throw_if(self, test: Term, name: str, message: Callable[[], Value] | None = None) -> None:
        if self.m.known(test) is not t.FALSE:
            exception = self.allocate(self.library(f"java.lang.{name}"))
            text = message() if message else HIDDEN_TEXT
            exception.cell("java.lang.Throwable.message").value = text
            self.m.throw(exception, test)

    def throw(self, name: str) -> NoReturn:
        self.throw_if(t.TRUE, name)
        raise Halt

    def give_up(self, reason: str) -> NoReturn:
        self.m.give_up_if(t.TRUE, reason)
        raise Halt

    def each(self, value: Value, action: Callable[[Value], Value]) -> Value:
        """Runs an action on each object that a reference can be, and throws where it is null."""
        return self.m.split(
            value, lambda x: self.throw("NullPointerException") if x is None else action(x)
        )

    def invoke(self, key: str, receiver: Value, *arguments: Value) -> Value:
        def run(one: Value) -> Value:
            # A caught exception can be one of the interpreter's own, on a path that no run takes.
            function = self.tables.get(self.class_of(one), {}).get(key)
            if function is None:
                self.give_up(f"`{key}` is called on an object that does not have it")
            return self.m.call(function, (one, *arguments))

        return self.each(receiver, run)

    def entry(self) -> Value:
        node: ir.Function = self.image.entry
        return calls.define(self.m, node, Frame("module", self.module, self.module.born))


def _call_lambda(m: Interpreter, this: Instance, *arguments: Value) -> Value:
    return m.call(m.read(this.cell("<code>")), arguments)
