"""The entry of a C program, whose declarations give the types of its inputs."""

from collections.abc import Callable, Mapping
from functools import partial

from verifier import ir
from verifier.frontends.c import types as c
from verifier.frontends.c.image import PRINTED, PRINTED_SYMBOL, Image, channel_symbol
from verifier.harness.types import Declared, NamesType, Type
from verifier.spec.model import Formula
from verifier.stdlib.c import INTRINSICS, boundary
from verifier.stdlib.c.memory import struct_class
from verifier.stdlib.c.sites import Site
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import UNBOUND, Class, EnumMember, Frame, Module, Value, record
from verifier.symex.interpreter import Interpreter
from verifier.syntax import InputError, Refused, Span

_DEEPEST = 4


class _NamedType(NamesType):
    def __init__(self, find: Callable[[], Type | None]) -> None:
        self._find = find

    def input_type(self) -> Type | None:
        return self._find()


def _struct(name: str, parts: dict[str, Value]) -> Value:
    return record(struct_class(name, tuple(parts)), parts.values())


def _unprotected_name(name: str) -> str:
    return f"<unprotected {name}>"


class CProgram:
    """A C program in an interpreter, and the names that a spec can use."""

    def __init__(self, m: Interpreter, program: ir.Program, module: Module) -> None:
        assert isinstance(program.image, Image)
        image = self._image = program.image
        self._m, self._inside = m, Frame("module", module, module.born)
        self._enums: dict[c.Enumeration, Class] = {}
        self._steps = {step for path in image.request.labels for step in path[1:]}
        self._texts = {path[-1] for path in image.request.texts}
        self.name, self.outputs, self.written = image.name, image.outputs, image.written
        self.outcome = self._outcome()
        self.frame = Frame("module", Module("spec", module.path, module.born), module.born)
        m.intrinsics, m.birth = INTRINSICS, module.born
        try:
            self._install()
        finally:
            m.birth = None
        self.types = {each.name: self._type(each.type, each.name) for each in image.inputs}
        self.spans = {each.name: each.span for each in image.inputs}
        enums = ", ".join(each.name for each in self._enums)
        note = f"an input of an enum ({enums}) has the value of one of its constants"
        self.assumptions = image.assumptions + (note,) * bool(enums)

    def _beside_result(self) -> Mapping[str, tuple[str, c.Type]]:
        image = self._image
        return image.stored if image.returns != c.VOID and image.request.compares_outcomes else {}

    def _outcome(self) -> tuple[Formula, ...]:
        image = self._image
        names = {_unprotected_name(x): x for x in self._beside_result()}
        names |= {x: x for x in image.printed}
        if names and (image.stored or image.returns != c.VOID):
            names = {"result": "result"} | names
        return tuple(Formula(ir.Name(image.entry.span, x), text) for x, text in names.items())

    def _install(self) -> None:
        m, image, names = self._m, self._image, self.frame.module
        for statement in image.code:
            self._at_start(statement.span, partial(m.execute, (statement,), self._inside))
        for name in image.sinks:
            self._inside.module.cell(channel_symbol(name)).value = m.new_list(())
        for name, type_ in image.types.items():
            names.cell(name).value = _NamedType(partial(self._type, type_, ""))
        for name, (node, own) in image.constants.items():
            names.cell(name).value = self._at_start(node.span, partial(self._constant, node, own))
        self.callee = m.evaluate(image.entry, self._inside)

    def _at_start(self, span: Span, action: Callable[[], Value]) -> Value:
        m = self._m
        try:
            region = m.enter(action)
        except Refusal as refusal:
            raise Refused(refusal.diagnostic(span)) from None
        if m.refusals:
            raise m.refused()
        for exit_ in region.exits.values():
            raise InputError.at(span, str(exit_.value).partition(": ")[2])
        return region.value

    def _constant(self, node: ir.Expression, type_: c.Type | None) -> Value:
        value = self._m.evaluate(node, self._inside)
        site = Site(self._m, node.span, self._inside)
        return boundary.exported(site, value, type_) if type_ else value

    def _type(self, type_: c.Type, name: str, depth: int = 0) -> Type | None:
        """The type of an input. `name` ends its path, which passes `depth` pointers."""
        item = getattr(type_, "to", None) or getattr(type_, "item", None)
        is_text = name in self._texts or (isinstance(type_, c.Pointer) and type_.is_to_const)
        if (item == c.CHAR and is_text) or (type_ == c.CHAR and name in self._texts):
            return Type("str")
        match type_:
            case c.Int(enum=c.Enumeration() as enum):
                cls = self._enum(enum)
                return Type("choice", choices=tuple(dict.fromkeys(cls.members.values())), cls=cls)
            case c.Int():
                return (
                    Type("bool")
                    if type_.is_bool
                    else Type("int", bits=type_.bits, unsigned=not type_.signed)
                )
            case c.Float():
                return Type("float")
            case c.Struct() if members := self._members(type_, depth):
                parts = {x: self._type(type_.members[x], x, depth) for x in members}
                return Type("record", cls=Declared(type_.name, parts, partial(_struct, type_.name)))
            case c.Pointer(to=c.Struct()):
                return self._type(type_.to, name, depth + 1)
            case c.Pointer() | c.Array() if item and (part := self._type(item, "", depth)):
                if length := getattr(type_, "length", None):
                    return Type("list", items=(part,) * length, item=part)
                return Type("list", item=part, needs_length=True)
        return None

    def _members(self, struct: c.Struct, depth: int) -> list[str]:
        """Those that are inputs. Of a union it is the one that the spec names, or the widest."""
        members = struct.members
        found = [name for name, own in members.items() if self._is_input(name, own, depth)]
        if not (struct.is_union and found):
            return found

        def rank(name: str) -> tuple[bool, int, bool]:
            own = members[name]
            return name in self._steps, getattr(own, "bits", 0), isinstance(own, c.Float)

        return [max(found, key=rank)]

    def _is_input(self, member: str, type_: c.Type, depth: int) -> bool:
        """A member that only the spec can describe has no value, unless the spec names it."""
        is_text = type_ == c.STRING and getattr(type_, "is_to_const", False)
        while isinstance(type_, c.Array):
            type_ = type_.item
        is_named = member in self._steps and depth < _DEEPEST
        return is_named or is_text or not isinstance(type_, c.Pointer | c.Other)

    def _enum(self, enum: c.Enumeration) -> Class:
        if enum not in self._enums:
            cls = self._enums[enum] = Class(enum.name, "", 0)
            cls.kind, cls.mixin, first = "enum", int, dict[int, EnumMember]()
            for name, number in enum.members.items():
                cls.members[name] = first.setdefault(number, EnumMember(cls, name, number, 0))
        return self._enums[enum]

    def sinks(self) -> dict[str, Value]:
        return {name: self._inside.module.peek(channel_symbol(name)) for name in self._image.sinks}

    def final_values(self) -> dict[str, Value]:
        """What the names that a run can change stand for after it."""
        site, found = Site(self._m, self._image.entry.span, self._inside), self.sinks()
        for name, (symbol, type_) in self._image.finals.items():
            as_text = getattr(self.types.get(name), "kind", "") != "list"
            found[name] = boundary.final_value(site, name, symbol, type_, as_text=as_text)
        parts = boundary.unprotected_values(site, self._beside_result(), self._image.request)
        found |= {_unprotected_name(name): value for name, value in parts.items()}
        if (printed := self._inside.module.peek(PRINTED_SYMBOL)) is not UNBOUND:
            found[PRINTED] = printed
        return found
