"""Lowers what a program prints, and what it reads from standard input."""

import keyword
from collections.abc import Sequence

from pycparser import c_ast

from verifier import ir
from verifier.frontends.c import types as c
from verifier.frontends.c.formats import Field, Scanned, pieces_of, scanned_fields
from verifier.frontends.c.image import Input
from verifier.frontends.c.initialisers import Initialisers
from verifier.frontends.c.outcomes import Path
from verifier.frontends.c.parsing import Node, span_of
from verifier.frontends.c.places import variable_in
from verifier.frontends.c.values import Value, intrinsic
from verifier.syntax import InputError, Span

READERS = ("scanf", "gets", "fgets")
_WELL_FORMED = "each field that is read from standard input is there, with the value of its input"
_ANY_LENGTH = 2**31


class Console(Initialisers):
    def printing(
        self, span: Span, name: str, given: Sequence[Value], codes: Sequence[ir.Expression]
    ) -> Value:
        """Each function that prints is a case of `fprintf`. `codes` are the converted arguments."""
        if name == "fprintf":
            stream, rest = codes[0], codes[2:]
            pieces = pieces_of(span, given[1], given[2:], is_kept=False)
        elif name == "printf":
            stream, rest = None, codes[1:]
            pieces = pieces_of(span, given[0], given[1:], is_kept=False)
        else:
            field = Field("", "s" if name.endswith("s") else "c", c.INT)
            stream, rest = codes[1] if codes[1:] else None, codes[:1]
            pieces = (field, "\n") if name == "puts" else (field,)
        stream = stream or ir.Constant(span, "__stdout")
        self.linker.prints |= getattr(stream, "value", None) != "__stderr"
        self.calls += 1
        return Value(c.INT, intrinsic(span, "print", stream, *rest, data=pieces))

    def reading(
        self, span: Span, name: str, nodes: Sequence[Node], given: Sequence[Value]
    ) -> Value:
        """Each field that is read is an input, which has the name of the object that it sets."""
        self.linker.assumptions[_WELL_FORMED] = None
        self.calls += 1
        line = Scanned(c.STRING, can_be_empty=True)
        if name == "gets":
            return self._scanned(nodes[0], given[0], given[0].code, line)
        if name == "fgets":
            if given[2].known != "__stdin":
                raise InputError.at(span, "reading a file is not supported")
            most = ir.Binary(span, "-", given[1].code, ir.Constant(span, 1))
            return self._scanned(nodes[0], given[0], given[0].code, line._replace(end=b"\n"), most)
        fields = scanned_fields(span, given[0])
        if len(fields) != len(given) - 1:
            raise InputError.at(span, "this format does not have one field for each argument")
        # All pointers are worked out before the first store, which matters for `&n, &v[n]`.
        pointers = [self.temporary(span) for _ in fields]
        steps = [ir.Walrus(span, p, x.code) for p, x in zip(pointers, given[1:], strict=True)]
        stores = (x.code for x in map(self._scanned, nodes[1:], given[1:], pointers, fields))
        count = ir.Constant(span, len(fields))
        return Value(c.INT, intrinsic(span, "last", *steps, *stores, count))

    def _scanned(
        self,
        node: Node,
        target: Value,
        pointer: ir.Expression,
        field: Scanned,
        most: ir.Expression | None = None,
    ) -> Value:
        span, name, type_ = span_of(node), _name_of(node), field.type
        most = most or ir.Constant(span, field.longest or _ANY_LENGTH)
        if (variable := variable_in(target.code)) and variable.block is None:
            self.linker.scanned_into[variable.symbol, _steps_of(node)] = name
        item = target.type.to if isinstance(target.type, c.Pointer) else c.VOID
        if type_ == c.STRING and isinstance(item, c.Array):  # As in `&name`.
            pointer = intrinsic(span, "items", pointer, data=item.length)
            item = item.item
        if isinstance(type_, c.Int) and isinstance(item, c.Int) and type_.bits == item.bits:
            type_ = c.Int(item.bits, item.signed)
        if item != (c.CHAR if type_ == c.STRING else type_):
            raise InputError.at(span, f"this is not a pointer to the `{c.spelled(type_)}` to read")
        self.linker.note_store(item)
        type_ = c.Pointer(c.CHAR, is_to_const=True) if type_ == c.STRING else type_
        is_list = name in self.linker.request.lists
        made = Input(name, span, c.Array(type_, None) if is_list else type_)
        if self.linker.scanned.setdefault(name, made).type != made.type:
            raise InputError.at(span, f"values of two types are read into objects called `{name}`")
        value = intrinsic(span, "scan", data=(name, is_list, type_))
        if type_ == c.STRING:
            return Value(
                c.STRING, intrinsic(span, "scan text", pointer, value, most, data=(name, field))
            )
        return Value(type_, intrinsic(span, "store", pointer, value))


def _steps_of(target: Node) -> Path:
    """The members and items that lead from a variable to the part that a pointer leads into."""
    match target:
        case c_ast.StructRef():
            return (*_steps_of(target.name), target.field.name)
        case c_ast.ArrayRef():
            digits = str(getattr(target.subscript, "value", ""))
            return (*_steps_of(target.name), int(digits) if digits.isdecimal() else "[*]")
        case c_ast.UnaryOp() | c_ast.Cast():
            return _steps_of(target.expr)
    return ()


def _name_of(target: Node) -> str:
    """The name of the variable or the member that a pointer leads into."""
    match target:
        case c_ast.ID():
            name: str = target.name
            return name + "_" * (name == "result" or keyword.iskeyword(name))
        case c_ast.StructRef():
            return _name_of(target.field)
        case c_ast.ArrayRef():
            return _name_of(target.name)
        case c_ast.UnaryOp() | c_ast.Cast():
            return _name_of(target.expr)
        case c_ast.BinaryOp():
            return _name_of(target.left)
    raise InputError.at(span_of(target), "reading into an object without a name is not supported")
