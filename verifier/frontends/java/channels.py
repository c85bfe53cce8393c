"""The spec's sources and sinks: calls that give an input, and calls that are observed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java import forms
from verifier.frontends.java.body import Body
from verifier.frontends.java.code import Code, Typed
from verifier.frontends.java.conversions import runtime_class, unread
from verifier.frontends.java.declarations import ClassInfo, FieldInfo, MethodInfo
from verifier.frontends.java.image import FACTORY
from verifier.frontends.java.members import find_field, find_methods
from verifier.frontends.java.names import FieldUse, read_field
from verifier.frontends.java.overloads import Argument
from verifier.frontends.java.syntax import dotted
from verifier.frontends.java.types import (
    UNSURE,
    VOID,
    ClassType,
    Type,
    Unread,
    default_value,
    erased,
)
from verifier.syntax import Diagnostic, InputError, Span

if TYPE_CHECKING:
    from verifier.frontends.java.linker import Linker


_DEFAULTS = {bool: "false", int: "0", float: "0", type(None): "null"}


class Channel(NamedTuple):
    call: str
    name: str
    span: Span
    is_source: bool
    owner: ClassInfo | None
    """The class that has the method. It is None for a method that is not read."""
    holder: FieldInfo | None
    """The static field that must be the receiver, as `System.out` is."""

    @property
    def variable(self) -> str:
        return f"<{'source' if self.is_source else 'sink'} {self.name}>"


def _methods(owner: ClassInfo, name: str) -> list[MethodInfo]:
    """`Date.new` names the constructor that reads the clock."""
    if name == "new" and owner.unit.is_library:
        return [each for each in find_methods(owner, FACTORY) if each.body is None]
    return find_methods(owner, name)


class Channels:
    def __init__(self, linker: Linker, request: ir.Request) -> None:
        self._linker, self._request = linker, request
        self.all: list[Channel] = []
        self.types: dict[str, Type] = {}
        """The type of value that each source gives, where that is known."""
        self._reached: set[Channel] = set()

    def open(self, find: Callable[[str], ClassInfo | None]) -> None:
        """Resolves the spec's names with a function that finds a class."""
        for is_source, listed in ((True, self._request.sources), (False, self._request.sinks)):
            for call, name, span in listed:
                prefix, _, method = call.rpartition(".")
                owner, (outer, _, last) = find(prefix), prefix.rpartition(".")
                around = find(outer) if outer and not owner else None
                holder = find_field(around, last) if around else None
                if holder and holder.is_static and isinstance(holder.type, ClassType):
                    owner = holder.type.cls
                found = _methods(owner, method) if owner else []
                channel = Channel(
                    call, name, span, is_source, owner if found else None, holder if found else None
                )
                self.all.append(channel)
                if is_source and found:
                    self._note_type(channel, found)

    def _note_type(self, channel: Channel, found: list[MethodInfo]) -> None:
        for type_ in (each.returns for each in found):
            if type_ == VOID or self.types.setdefault(channel.name, type_) != type_:
                message = f"`{channel.call}` does not return one type of value"
                raise InputError.at(channel.span, message)

    def gives_items(self, name: str) -> bool:
        """Whether each call of a source returns the next item of its input."""
        kind = forms.form_of(self.types.get(name, VOID)).kind
        return name in self._request.lists and kind not in ("array", "list", "Set")

    def require_known(self) -> None:
        for channel in self.all:
            if channel.owner is None and channel not in self._reached:
                message = f"there is no method `{channel.call}`, and the entry makes no such call"
                raise InputError.at(channel.span, message, "Write it as `Class.method`.")

    def _covers(self, channel: Channel, method: MethodInfo) -> bool:
        owner = channel.owner
        if owner is None:
            return False
        name = channel.call.rpartition(".")[2]
        is_override = owner in method.owner.ancestors and not method.is_static
        is_named = method.name in (name, FACTORY) and method in _methods(owner, name)
        return is_named or (is_override and name == method.name)

    def around(
        self, b: Body, method: MethodInfo, lower: Callable[[], list[ir.Statement]]
    ) -> list[ir.Statement]:
        """The code of a method, with what the spec puts in its place."""
        build, code = Code(method.span), list[ir.Statement]()
        is_forwarding = method.owner.unit.is_library and method.annotation("Forwards")
        for channel in self.all:
            if not is_forwarding and self._covers(channel, method):
                pairs = zip(method.parameters, method.names, strict=True)
                values = [Typed(type_, build.name(name)) for type_, name in pairs]
                value = self._use(b, build, channel, values, method.returns)
                test = self._receiver_test(b, build, channel, method)
                if test is None:
                    return [*code, build.give(value)]
                code.append(build.when(test, build.give(value)))
        return code + lower()

    def in_place_of(self, b: Body, build: Code, method: MethodInfo) -> ir.Expression:
        """For a call on an input of no known class: its source or sink, or else the refusal."""
        if any(self._covers(each, method) for each in self.all):
            return build.name(self._linker.function(b.uses, method))
        message = f"`{method.title}` is called on an input whose class is not known."
        other = f"If no argument depends on a high input, add `source {method.title} as NAME`."
        if method.returns == VOID:
            other = f"Or observe its calls with `sink {method.title} as NAME`."
        hint = f"Give the input's class as its type, as in `low this.rules: StrictRules`. {other}"
        return build.constant(Diagnostic.at(build.span, message, hint))

    def _receiver_test(
        self, b: Body, build: Code, channel: Channel, method: MethodInfo
    ) -> ir.Expression | None:
        if method.is_static or channel.owner is None:
            return None
        if channel.holder:
            held = read_field(b, build, FieldUse(channel.holder, None))
            return build.compare(build.name("this"), "is", held.code)
        if channel.owner in method.owner.ancestors:
            return None
        cls = runtime_class(b, build, channel.owner.type)
        return build.native("isInstance", build.name("this"), cls)

    def _use(
        self, b: Body, build: Code, channel: Channel, values: Sequence[Typed], returns: Type
    ) -> ir.Expression:
        b.uses.has_effects = True
        self._reached.add(channel)
        codes = [each.code for each in values]
        if channel.is_source:
            if values:
                self._linker.assume(f"what {channel.call} returns does not depend on its arguments")
            is_list = self.gives_items(channel.name)
            form = build.constant(forms.form_of(returns))
            return build.native("take", channel.variable, is_list, form, *codes)
        shapes = build.constant(tuple(forms.form_of(each.type) for each in values))
        is_chained = isinstance(returns, ClassType) and returns.cls is channel.owner
        default = default_value(returns)
        result: ir.Expression = build.constant(default)
        if is_chained and channel.owner and channel.owner.unit.is_library:
            result = build.name("this")
        elif returns != VOID:
            self._linker.assume(f"the sink {channel.call} returns {_DEFAULTS[type(default)]}")
        return build.native("record in", channel.variable, shapes, result, *codes)

    def matching(self, *spellings: str) -> Channel | None:
        unresolved = (each for each in self.all if each.owner is None)
        return next(
            (x for x in unresolved if any(f".{s}".endswith(f".{x.call}") for s in spellings)), None
        )

    def unread_call(
        self,
        b: Body,
        node: Node,
        type_: Unread,
        receiver: Typed | None,
        name: str,
        arguments: Sequence[Argument],
        expected: Type | None,
    ) -> Typed:
        """A call into code that is not read, which only a source or a sink can stand for."""
        head, build = node.child_by_field_name("object"), b.at(node)
        channel = self.matching(f"{type_.name}.{name}", f"{dotted(head or node)}.{name}")
        values = [each.value for each in arguments if each.value]
        if channel is None or len(values) < len(arguments):
            raise unread(build.span, type_)
        returns: Type = VOID
        if channel.is_source:
            returns = self.types.setdefault(channel.name, erased(expected or UNSURE))
            if returns == UNSURE:
                message = f"The type of what `{channel.call}` returns is not known here."
                raise b.error(node, message)
        code = self._use(b, build, channel, values, returns)
        if receiver and not isinstance(receiver.code, ir.Name):
            code = build.then(build.or_absent(receiver.code), code)
        return Typed(returns, code)
