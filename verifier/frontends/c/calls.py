"""Lowers calls: of the program's functions, of the standard library, and of sources and sinks."""

from collections.abc import Sequence
from functools import partial

from verifier import ir
from verifier.frontends.c import types as c
from verifier.frontends.c import values as v
from verifier.frontends.c.console import READERS, Console
from verifier.frontends.c.formats import pieces_of
from verifier.frontends.c.image import PRINTERS
from verifier.frontends.c.parsing import Node, span_of
from verifier.frontends.c.symbols import Callee
from verifier.frontends.c.values import Value, converted, intrinsic
from verifier.syntax import InputError, Span

_FORMAT_AT = {"sprintf": 1, "snprintf": 2}
_ON_BYTES = ("memcpy", "memmove", "memset", "memcmp")
_ANYTHING = c.Pointer(c.VOID)


class Calls(Console):
    def call(self, node: Node) -> Value:
        span, name = span_of(node), getattr(node.name, "name", None)
        callee = self.lookup(name) if isinstance(name, str) else False
        if callee is None:
            callee = Callee(str(name), c.Function(c.INT, None))
        elif isinstance(callee, Callee) and self._is_before_prototype(callee):
            callee = callee._replace(type=c.Function(callee.type.returns, None))
        nodes = node.args.exprs if node.args else []
        parts = [partial(self.value, each) for each in nodes]
        if isinstance(callee, Callee):
            return self.unordered(span, parts, partial(self._direct, span, callee, nodes))
        parts.insert(0, partial(self.value, node.name))
        return self.unordered(span, parts, partial(self._indirect, span))

    def discarded_call(self, node: Node) -> ir.Expression:
        name = getattr(node.name, "name", None)
        if name == "getchar" and self.unit.is_standard(name) and name not in self.linker.channels:
            # It waits for a key, or skips the end of a line. Neither changes a field.
            return ir.Constant(span_of(node), None)
        return self.call(node).code

    def _is_before_prototype(self, callee: Callee) -> bool:
        is_local = any(callee.name in block.names for block in self.blocks[1:])
        is_own = callee.name in self.unit.functions and callee.name not in self.linker.channels
        return is_own and not is_local and not self.unit.has_prototype(callee.name, self.function)

    def _indirect(self, span: Span, pointer: Value, *given: Value) -> Value:
        type_ = getattr(pointer.type, "to", None)
        if not isinstance(type_, c.Function) or type_.parameters is None:
            raise InputError.at(span, f"calling `{c.spelled(pointer.type)}` is not supported")
        self.calls += 1
        function = intrinsic(span, "callable", pointer.code)
        return Value(type_.returns, ir.Call(span, function, _passed(span, type_, given)))

    def _direct(self, span: Span, callee: Callee, nodes: list[Node], *given: Value) -> Value:
        name, type_ = callee
        if name in self.linker.channels:
            self.calls += 1
            return self._channel(span, callee, given)
        found = self.linker.function(self.unit, callee, span)
        if found is None:
            return self._library(
                span, name, self.linker.library_type(self.unit, callee) or type_, nodes, given
            )
        symbol, defined = found
        wanted = defined.parameters or ()
        if symbol in self.linker.old_style:
            wanted = tuple(map(_by_default, wanted))
        if type_.parameters is None and not (
            len(given) == len(wanted) and all(map(_arrives_as, given, wanted))
        ):
            raise InputError.at(span, f"`{name}` has no prototype here, and takes other types")
        self.calls += 1
        return Value(
            type_.returns, ir.Call(span, ir.Name(span, symbol), _passed(span, defined, given))
        )

    def _channel(self, span: Span, callee: Callee, given: Sequence[Value]) -> Value:
        (name, type_), (variable, is_source) = callee, self.linker.channels[callee.name]
        self.linker.reached.add(name)
        types = [
            *(type_.parameters or ()),
            *(each.type for each in given[len(type_.parameters or ()) :]),
        ]
        types = [x.type if own == _ANYTHING else own for x, own in zip(given, types, strict=False)]
        codes = _passed(span, c.Function(type_.returns, tuple(types)), given)
        if not is_source:
            if type_.returns != c.VOID:
                self.linker.assumptions[f"the sink {name} returns 0"] = None
            zero = (
                ir.Constant(span, None)
                if type_.returns == c.VOID
                else self.filled(span, type_.returns, {})
            )
            return Value(
                type_.returns, intrinsic(span, "record", zero, *codes, data=(variable, types))
            )
        for own, each in zip(types, given, strict=True):
            if isinstance(own, c.Pointer) and not (own.is_to_const or each.text or v.is_null(each)):
                raise InputError.at(
                    span, "a source that can write through a pointer is not supported"
                )
        is_list = variable in self.linker.request.lists
        return Value(
            type_.returns, intrinsic(span, "take", *codes, data=(variable, is_list, type_.returns))
        )

    def _library(
        self, span: Span, name: str, type_: c.Function, nodes: list[Node], given: Sequence[Value]
    ) -> Value:
        types = type_.parameters or ()
        writes = any(isinstance(each, c.Pointer) and not each.is_to_const for each in types)
        self.calls += writes
        if writes and given:
            self.linker.note_store(getattr(given[0].type, "to", c.VOID))
        if name in _ON_BYTES and len(given) == len(types):
            return self._on_bytes(span, name, given)
        if name == "free" and len(given) == 1 and isinstance(given[0].type, c.Pointer):
            return Value(c.VOID, intrinsic(span, name, given[0].code))
        if name in ("malloc", "calloc"):
            return Value(
                _ANYTHING,
                intrinsic(span, name, *_passed(span, type_, given), data=self._allocation),
            )
        codes = _passed(span, type_, given)
        if name in PRINTERS:
            return self.printing(span, name, given, codes)
        if name in READERS:
            return self.reading(span, name, nodes, given)
        if (at := _FORMAT_AT.get(name)) is not None:
            pieces = pieces_of(span, given[at], given[at + 1 :], is_kept=True)
            return Value(c.INT, intrinsic(span, name, *codes[:at], *codes[at + 1 :], data=pieces))
        if name in ("div", "ldiv", "lldiv"):
            return self._quotient_and_remainder(span, type_, codes)
        self.linker.exits |= name == "exit"
        self.linker.aborts |= name in ("abort", "__assertion_fails")
        if type_.returns == c.FLOAT:
            return Value(
                c.FLOAT, ir.Primitive(span, "float32", (intrinsic(span, name[:-1], *codes),))
            )
        return Value(type_.returns, intrinsic(span, name, *codes))

    def _quotient_and_remainder(
        self, span: Span, type_: c.Function, codes: Sequence[ir.Expression]
    ) -> Value:
        names = [self.temporary(span) for _ in codes]
        a, b = map(Value, type_.parameters or (), names)
        parts = (v.binary(span, symbol, a, b).code for symbol in "/%")
        steps = (ir.Walrus(span, name, code) for name, code in zip(names, codes, strict=True))
        pair = intrinsic(span, "struct", *parts, data=type_.returns)
        return Value(type_.returns, intrinsic(span, "last", *steps, pair))

    def _on_bytes(self, span: Span, name: str, given: Sequence[Value]) -> Value:
        """Such a function is given whole objects of one type, which stand for their bytes."""
        target, other, count = given
        if name != "memset" and not c.compatible(target.type, other.type):
            target, other = _decayed(target), _decayed(other)
        if not isinstance(target.type, c.Pointer):
            raise InputError.at(span, f"`{name}` needs a pointer")
        item, size = target.type.to, c.layout(target.type.to, span)[0]
        if name != "memset" and not c.compatible(target.type, other.type):
            raise InputError.at(span, f"`{name}` between two types depends on their bytes")
        if name == "memcmp" and item not in c.BYTES:
            raise InputError.at(span, f"`memcmp` depends on the bytes of `{c.spelled(item)}`")
        second = (
            self._repeated(span, item, other)
            if name == "memset"
            else converted(other, target.type).code
        )
        first = target.code
        if name != "memcmp" and c.has_constant_part(item):
            first = intrinsic(span, "constant", first)
        code = intrinsic(span, name, first, second, converted(count, c.SIZE).code, data=size)
        return Value(c.INT if name == "memcmp" else target.type, code)

    def _repeated(self, span: Span, type_: c.Type, byte: Value) -> ir.Expression:
        """An object whose bytes are all the same."""
        if v.is_null(byte):
            return self.filled(span, type_, {})
        if isinstance(type_, c.Array):
            return intrinsic(
                span, "array", self._repeated(span, type_.item, byte), data=type_.length
            )
        if isinstance(type_, c.Int) and type_.bits == 8:
            return converted(byte, type_).code
        if isinstance(type_, c.Int) and type(byte.known) is int and not type_.is_bool:
            return ir.Constant(span, type_.wrapped(int.from_bytes([byte.known % 256] * 8)))
        raise InputError.at(span, f"this `memset` depends on the bytes of `{c.spelled(type_)}`")

    def _allocation(self, call: ir.Intrinsic, item: c.Type) -> ir.Expression:
        """New memory is an array of the type that its pointer is first converted to."""
        self.linker.assumptions["memory never runs out"] = None
        blank = self.filled(call.span, item, {}, unset=call.name == "malloc")
        size = c.layout(item, call.span)[0]
        return intrinsic(call.span, "allocate", blank, *call.arguments, data=size)


def _decayed(pointer: Value) -> Value:
    """A pointer to an array, as one to its first item."""
    if isinstance(array := getattr(pointer.type, "to", None), c.Array):
        return Value(
            c.Pointer(array.item),
            intrinsic(pointer.code.span, "items", pointer.code, data=array.length),
        )
    return pointer


def _by_default(type_: c.Type) -> c.Type:
    return c.DOUBLE if type_ == c.FLOAT else c.promoted(type_)


def _arrives_as(value: Value, wanted: c.Type) -> bool:
    """Whether an argument that no prototype converts has the type of its parameter."""
    return c.compatible(_by_default(value.type), wanted)


def _passed(span: Span, type_: c.Function, given: Sequence[Value]) -> tuple[ir.Expression, ...]:
    types = type_.parameters or ()
    if len(given) < len(types) or (len(given) > len(types) and not type_.is_variadic):
        raise InputError.at(span, f"this call has {len(given)} arguments, and not {len(types)}")
    all_types = (*types, *(_by_default(each.type) for each in given[len(types) :]))
    return tuple(converted(x, own).code for x, own in zip(given, all_types, strict=True))
