"""Finds the code that an entry can reach, by rapid type analysis, and lowers only that."""

from collections import deque
from collections.abc import Callable, Hashable
from functools import partial

from verifier import ir
from verifier.frontends.java import lombok, methods, switch_tables
from verifier.frontends.java.body import Body, Uses
from verifier.frontends.java.channels import Channels
from verifier.frontends.java.classpath import ClassPath
from verifier.frontends.java.code import Code
from verifier.frontends.java.declarations import ClassInfo, Declaration, FieldInfo, MethodInfo
from verifier.frontends.java.image import EXITING, NEW_BOXES, RECEIVER, THROWN, class_name
from verifier.frontends.java.members import implementation
from verifier.frontends.java.scopes import TypeScope
from verifier.frontends.java.syntax import field, text_of
from verifier.frontends.java.types import (
    OBJECT,
    STRING,
    ArrayType,
    ClassType,
    Type,
    default_value,
    erased,
    is_class,
    is_primitive,
    spelled,
)
from verifier.syntax import InputError, Span

_ASSUMED = {
    "output": "what the program prints is observed only through a `sink`",
    "logging": "logging changes nothing in the program, and is observed only through a `sink`",
    "locale": "the default locale and the line separator are those of an English Unix system",
    "math": "Math.pow, exp, log and the like give the same last digit as this machine's C library",
    "currency": "the default locale is that of the United States",
    "zone": "the default time zone is UTC",
    "order": "each comparator is a consistent order, and has no effects",
}
_CLOSED = ("java.util.Collection", "java.util.Map", "java.util.Random", "java.io.PrintStream")
_SCALARS = ("String", "Integer", "Double", "Boolean")


class Linker:
    def __init__(self, classpath: ClassPath, request: ir.Request) -> None:
        self.classpath = classpath
        self.functions: dict[str, tuple[ir.Function, bool]] = {}
        self.uses: dict[str, Uses] = {}
        """What each function touches. A virtual method uses its implementations."""
        self.methods: dict[str, MethodInfo] = {}
        """The method behind a function or a virtual call."""
        self.switches: dict[Hashable, ClassInfo | None] = {}
        """For each `switch` that has been lowered, its enum if it has one."""
        self.variables: dict[str, object] = {EXITING: False, NEW_BOXES: False, RECEIVER: None}
        self.classes: dict[str, ClassInfo | ArrayType] = {}
        self.tables: dict[str, dict[str, str]] = {}
        """The virtual methods of each class that has instances."""
        self.lambdas: dict[str, tuple[ClassInfo, MethodInfo]] = {}
        self.initialisers: dict[ClassInfo, str] = {}
        self.inputs: set[FieldInfo] = set()
        self.local_classes: dict[Hashable, ClassInfo] = {}
        self.assumptions: dict[str, None] = {}
        self.annotations: dict[str, None] = {}
        self.natives: set[str] = set()
        self.generic_calls: set[Span] = set()
        """The calls of methods whose result type is one of their own type parameters."""
        self.refusals = 0
        self._virtual: list[MethodInfo] = []
        self._constants: dict[FieldInfo, ir.Constant | None] = {}
        self._pending: deque[Callable[[], None]] = deque()
        self.channels = Channels(self, request)
        for name in (*_SCALARS, *THROWN):
            self.instantiate(classpath.library(f"java.lang.{name}"))

    def finish(self) -> None:
        while self._pending:
            self._pending.popleft()()

    def body(self, scope: TypeScope, *, is_static: bool) -> Body:
        return Body(self, scope, is_static=is_static)

    def method(self, owner: str, name: str) -> MethodInfo:
        return self.classpath.library(owner).methods[name][0]

    def assume(self, sentence: str) -> None:
        self.assumptions[sentence] = None

    def note_annotations(self, cls: ClassInfo, declaration: Declaration) -> None:
        if not declaration.annotations:
            return
        if not cls.unit.is_library:
            self.annotations |= dict.fromkeys(lombok.foreign_annotations(cls, declaration))
        elif mark := declaration.annotation("Assumes"):
            self.assume(_ASSUMED[text_of(field(mark, "arguments")).strip('(")')])

    def _define(
        self, uses: Uses, symbol: str, b: Body, lower: Callable[[], ir.Function], *, hidden: bool
    ) -> str:
        def work() -> None:
            self.functions[symbol] = lower(), hidden

        uses.functions.add(symbol)
        if symbol not in self.uses:
            self.uses[symbol] = b.uses
            self._pending.append(work)
        return symbol

    def function(self, uses: Uses, method: MethodInfo) -> str:
        """The global that holds a method's own code."""
        self.cls(method.owner)
        b = self.body(method.scope.within(method.tree), is_static=method.is_static)
        lower = partial(methods.method_function, b, method)
        self.methods[symbol := f"<{method.symbol}>"] = method
        return self._define(uses, symbol, b, lower, hidden=method.is_hidden)

    def use_native(self, uses: Uses, method: MethodInfo) -> None:
        self.natives.add(method.name)
        uses.has_effects |= method.name == "exit"
        if method.name == "format":
            self.virtual(uses, self.method(OBJECT, "toString"))
        if method.name == "isOwnKey":
            self.virtual(Uses(), self.method(OBJECT, "equals"))
            self.virtual(Uses(), self.method(OBJECT, "hashCode"))
        if method.name == "classOf":
            self.instantiate(self.classpath.library("java.lang.Class"))

    def virtual(self, uses: Uses, method: MethodInfo) -> str:
        """The key under which each class holds its implementation of a method."""
        key = method.symbol
        uses.functions.add(key)
        if key not in self.methods:
            self.methods[key], self.uses[key] = method, Uses()
            self._virtual.append(method)
            self._pending += [partial(self._implement, name, method) for name in self.tables]
        return key

    def _implement(self, name: str, called: MethodInfo) -> None:
        type_, functional = self.lambdas.get(name) or (self.classes[name], None)
        cls = type_ if isinstance(type_, ClassInfo) else self.classpath.library(OBJECT)
        if called.owner not in cls.ancestors:
            return
        uses, target = self.uses[called.symbol], implementation(cls, called)
        if target is None:
            if functional:
                # The code of a lambda counts towards the function that makes it.
                self.tables[name][called.symbol] = "<lambda>"
        elif list(map(erased, target.parameters)) == list(map(erased, called.parameters)):
            self.tables[name][called.symbol] = self.function(uses, target)
        else:
            b, symbol = self.body(target.scope, is_static=False), f"<{called.symbol} in {name}>"
            lower = partial(methods.bridge, b, called, target)
            self.tables[name][called.symbol] = self._define(uses, symbol, b, lower, hidden=True)

    def cls(self, type_: ClassInfo | Type) -> str:
        """The global that holds a class, or the class of an array type."""
        if isinstance(type_, ArrayType):
            name = class_name(spelled(type_, qualified=True))
            if name not in self.classes:
                if isinstance(type_.item, ClassType | ArrayType):
                    self.cls(type_.item)
                for above in (OBJECT, "java.lang.Cloneable", "java.io.Serializable"):
                    self.cls(self.classpath.library(above))
                self.classes[name] = type_
                self._open_table(name)
            return name
        cls = type_.cls if isinstance(type_, ClassType) else type_
        assert isinstance(cls, ClassInfo)
        name = class_name(cls.qualified)
        if name not in self.classes:
            for ancestor in cls.ancestors[1:]:
                self.cls(ancestor)
            self._check(cls)
            self.classes[name] = cls
            constants = [each for each in cls.fields.values() if each.is_enum_constant]
            for each in constants:
                self.instantiate(self.enum_class(each))
        elif self.classes[name] is not cls and not cls.is_local:
            raise InputError.at(cls.span, f"There are two classes `{cls.qualified}`.")
        return name

    def _check(self, cls: ClassInfo) -> None:
        """Refuses a class that cannot be laid out, and lists what is assumed of it."""
        self.note_annotations(cls, cls)
        for each in cls.fields.values():
            self.note_annotations(cls, each)
        for each in cls.instance_fields:
            _ = each.type
        for absent in cls.unread_supertypes:
            self.assume(f"{absent.name}, which is not read, adds nothing that {cls.name} relies on")
        above = cls.superclass
        if cls.unit.is_library:
            return
        has_methods = any(name != "<init>" for name in cls.methods)
        for ancestor in cls.ancestors:
            if ancestor.qualified in _CLOSED and (
                has_methods or not above or above.qualified == OBJECT
            ):
                message = f"A class of your own that is a `{ancestor.name}` is not supported."
                raise InputError.at(cls.span, message)

    def _open_table(self, name: str) -> None:
        if name not in self.tables:
            self.tables[name] = {}
            self._pending += [partial(self._implement, name, x) for x in self._virtual]

    def instantiate(self, cls: ClassInfo) -> str:
        if absent := next((each for each in cls.ancestors if each.extends_unread), None):
            message = (
                f"`{absent.name}` extends `{absent.unread_supertypes[0].name}`, which is not read."
            )
            raise InputError.at(
                absent.span, message, "Name a static method as the `entry`, or add a `path`."
            )
        self._open_table(name := self.cls(cls))
        return name

    def lambda_class(self, interface: ClassInfo, method: MethodInfo) -> str:
        name = f"<lambda {interface.qualified}>"
        self.cls(interface)
        self.lambdas[name] = interface, method
        self._open_table(name)
        return name

    def enum_class(self, constant: FieldInfo) -> ClassInfo:
        """The class of an enum constant, which is one of its own if it has a body."""
        owner, body = constant.owner, constant.node.child_by_field_name("body")
        if body and constant not in self.local_classes:
            self.local_classes[constant] = ClassInfo(body, owner.unit, owner.scope, owner.type)
            self.local_classes[constant].has_outer_instance = False
        return self.local_classes[constant] if body else owner

    def enum_member(self, constant: FieldInfo) -> str:
        """The global that holds a constant's object, even before its class is initialised."""
        self.cls(constant.owner)
        return f"<{constant.slot}>"

    def static_field(self, uses: Uses, info: FieldInfo) -> str:
        self.cls(info.owner)
        uses.statics.add(info)
        constant = self.constant(info)
        self.variables.setdefault(
            info.slot, constant.value if constant else default_value(info.type)
        )
        return info.slot

    def constant(self, info: FieldInfo) -> ir.Constant | None:
        """The value of a field that is a constant variable, which Java puts in its place."""
        if info not in self._constants:
            self._constants[info] = None
            has_type = is_primitive(info.type) or is_class(info.type, STRING)
            if (
                has_type
                and info.initialiser
                and "final" in info.modifiers
                and info not in self.inputs
                and not lombok.is_builder_default(info)
            ):
                self._constants[info] = self._constant_value(info)
        return self._constants[info]

    def _constant_value(self, info: FieldInfo) -> ir.Constant | None:
        try:
            value = methods.first_value(self.body(info.owner.scope, is_static=info.is_static), info)
        except InputError:
            return None
        return value.code if value.is_constant and isinstance(value.code, ir.Constant) else None

    def instance_initialiser(self, uses: Uses, cls: ClassInfo) -> str:
        b = self.body(cls.scope, is_static=False)
        lower = partial(methods.instance_initialiser, b, cls)
        return self._define(
            uses, f"<fields of {cls.qualified}>", b, lower, hidden=cls.unit.is_library
        )

    def initialiser(self, cls: ClassInfo) -> str:
        """The function that initialises a class, or the empty string if there is nothing to do."""
        if cls in self.initialisers:
            return self.initialisers[cls]
        b, name = self.body(cls.scope, is_static=True), f"<initialise {cls.qualified}>"
        self.initialisers[cls] = name  # Finding the constants may come back here.
        above = [self.initialiser(each) for each in methods.initialised_before(cls)]
        work = methods.static_work(b, cls)
        self.variables[state := methods.state_of(cls)] = methods.FRESH
        outer = self.body(cls.scope, is_static=True)
        lower = partial(methods.static_initialiser, b, cls)
        hidden = cls.unit.is_library
        steps = self._define(outer.uses, f"<statics of {cls.qualified}>", b, lower, hidden=hidden)
        if work or any(above):
            lower = partial(methods.class_initialiser, outer, cls, state, steps)
            return self._define(Uses(), name, outer, lower, hidden=True)
        self.initialisers[cls] = ""
        return ""

    def switch_table(self, uses: Uses, top: ClassInfo) -> str:
        """The function that runs before each `switch` on an enum in a top-level class."""
        b = self.body(top.scope, is_static=True)
        lower = partial(switch_tables.table_function, b, top)
        return self._define(uses, f"<switches of {top.qualified}>", b, lower, hidden=True)

    def guard(
        self, b: Body, build: Code, cls: ClassInfo, *, always: bool = False
    ) -> ir.Expression | None:
        """Code that initialises a class if need be, and is true. Its own code needs none."""
        is_running = cls is b.cls or (cls in b.cls.ancestors and cls.kind != "interface")
        if (is_running and not always) or not (function := self.initialiser(cls)):
            return None
        b.uses.initialises.add(cls)
        ready = build.compare(build.name(methods.state_of(cls)), "==", methods.READY)
        return build.logical("or", ready, build.call(function))
