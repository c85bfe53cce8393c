"""Lowers expressions. Arrays and structs are immutable values, which a pointer reaches into."""

from abc import abstractmethod
from collections.abc import Callable, Sequence

from pycparser import c_ast

from verifier import ir
from verifier.frontends.c import types as c
from verifier.frontends.c import values as v
from verifier.frontends.c.declarations import Declarations
from verifier.frontends.c.parsing import Node, span_of
from verifier.frontends.c.places import Operand, Place, may_change, variable_in
from verifier.frontends.c.symbols import Callee, External, Variable
from verifier.frontends.c.types import Pointer, spelled
from verifier.frontends.c.values import Value, constant, converted, intrinsic
from verifier.syntax import InputError, Span


class Expressions(Declarations):
    @abstractmethod
    def call(self, node: Node) -> Value: ...

    @abstractmethod
    def discarded_call(self, node: Node) -> ir.Expression: ...

    def value(self, node: Node) -> Value:
        return self.read(self.operand(node))

    def effect(self, node: Node) -> ir.Expression:
        """The code of an expression whose value is not used."""
        match node:
            case c_ast.UnaryOp(op="p++" | "p--"):
                return self._step(node, node.op[1:]).code
            case c_ast.Cast() if self.type_of(node.to_type) == c.VOID:
                return self.effect(node.expr)
            case c_ast.FuncCall():
                return self.discarded_call(node)
            case c_ast.Assignment(op="=", lvalue=c_ast.ID(name="errno")) if not self.lookup(
                "errno"
            ):
                # Nothing can read it back, since that is refused.
                self.linker.assumptions["what is stored in errno is no outcome"] = None
                return self.effect(node.rvalue)
            case c_ast.ExprList():
                return intrinsic(span_of(node), "last", *map(self.effect, node.exprs))
            case c_ast.TernaryOp():
                test = v.truth(self.value(node.cond))
                return ir.Conditional(
                    span_of(node), test, self.effect(node.iftrue), self.effect(node.iffalse)
                )
            case c_ast.ID():
                return constant(span_of(node), self.operand(node).type, None).code
        return self.value(node).code

    def operand(self, node: Node) -> Operand:
        span = span_of(node)
        match node:
            case c_ast.Constant():
                return self._literal(span, node.type, node.value)
            case c_ast.ID():
                return self._name(span, node.name)
            case c_ast.BinaryOp(op="&&" | "||"):
                return self._logical(node)
            case c_ast.BinaryOp():
                parts = [lambda: self.value(node.left), lambda: self.value(node.right)]
                return self.unordered(span, parts, lambda a, b: self._binary(span, node.op, a, b))
            case c_ast.UnaryOp():
                return self._unary(node)
            case c_ast.Assignment():
                return self._assignment(
                    span, node.op[:-1], node.lvalue, lambda: self.value(node.rvalue)
                )
            case c_ast.TernaryOp():
                return self._conditional(node)
            case c_ast.Cast():
                to = self.type_of(node.to_type)
                return (
                    Value(to, self.effect(node))
                    if to == c.VOID
                    else converted(self.value(node.expr), to)
                )
            case c_ast.ArrayRef():
                parts = [lambda: self._base(node.name), lambda: self._base(node.subscript)]
                item = self.unordered(span, parts, lambda a, b: self._binary(span, "+", a, b))
                return self._target(item)._replace(variable=variable_in(item.code))
            case c_ast.StructRef():
                return self._member(node)
            case c_ast.FuncCall():
                made = self.call(node)
                if isinstance(made.code, ir.Intrinsic) and made.code.name in ("malloc", "calloc"):
                    return made
                return (
                    made
                    if made.type == c.VOID
                    else made._replace(code=intrinsic(span, "set", made.code))
                )
            case c_ast.ExprList():
                before, last = list(map(self.effect, node.exprs[:-1])), self.value(node.exprs[-1])
                return Value(last.type, intrinsic(span, "last", *before, last.code))
            case c_ast.CompoundLiteral():
                value = self.initial(self.type_of(node.type), node.init, span)
                return self._unnamed(value, is_const=self.is_const(node.type))
        what = "`_Generic`" if isinstance(node, c_ast.GenericSelection) else "this expression"
        raise InputError.at(span, f"{what} is not supported")

    def unordered(
        self,
        span: Span,
        parts: Sequence[Callable[[], Value]],
        combine: Callable[..., Value],
        *,
        then_stores: bool = False,
    ) -> Value:
        """Lowers operands that C may evaluate in any order. A run checks that none can matter."""
        calls, stores = self.calls, self.stores
        values = [part() for part in parts]
        unknown = [n for n, each in enumerate(values) if not isinstance(each.code, ir.Constant)]
        clashes = then_stores and self.stores > stores
        if not clashes and (len(unknown) < 2 or (calls, stores) == (self.calls, self.stores)):
            return combine(*values)
        steps = []
        for n in unknown:
            name = self.temporary(values[n].code.span)
            steps.append(ir.Walrus(name.span, name, values[n].code))
            values[n] = values[n]._replace(code=name, test=None)
        made = combine(*values)
        return Value(made.type, intrinsic(span, "unordered", *steps, made.code, data=clashes))

    def place_of(self, span: Span, variable: Variable) -> Place:
        if variable.block is None:
            if variable.symbol in self.locals:
                raise InputError.at(
                    span, f"two variables called `{variable.name}` are not supported here"
                )
            self.globals.add(variable.symbol)
        return Place(variable.type, intrinsic(span, "address", data=variable), variable)

    def read(self, place: Operand) -> Value:
        if isinstance(place, Value):
            return place
        span, type_, variable = place.code.span, place.type, place.variable
        if isinstance(type_, c.Array):
            self._escape(place)
            return self._first_item(place, type_)._replace(text=place.text)
        if isinstance(type_, c.Function):
            return Value(Pointer(type_), place.code)
        if isinstance(type_, c.Other):
            raise InputError.at(span, f"a value of the type `{type_.name}` is not supported")
        if place.union:
            member = intrinsic(span, "member", place.code, data=place.union[1])
            return Value(type_, intrinsic(span, "load", member))
        if not (variable and (name := place.name)):
            code = intrinsic(span, "load", place.code)
            # A pointer to one kind of `char` can lead to the other.
            is_byte = isinstance(type_, c.Int) and type_.bits == 8
            return converted(Value(c.INT if is_byte else type_, code), type_)
        if variable.known:
            return constant(span, type_, variable.known.known)
        return Value(type_, intrinsic(span, "set", name) if variable.may_be_unset else name)

    def store(self, span: Span, place: Place, value: Value) -> Value:
        self.stores += 1
        if isinstance(place.type, c.Array) or (place.variable and place.variable.is_const):
            raise InputError.at(span, "this cannot be assigned to")
        code = converted(value, place.type).code
        if name := place.name:
            return Value(place.type, ir.Walrus(span, name, code))
        if not place.variable:
            self.linker.note_store(place.union[0] if place.union else place.type)
        if not place.union:
            return Value(place.type, intrinsic(span, "store", place.code, code))
        whole = intrinsic(
            span, "store", place.code, intrinsic(span, "union", code, data=place.union)
        )
        return Value(place.type, intrinsic(span, "part", whole, data=place.union[1]))

    def _escape(self, place: Place) -> None:
        may_change(place)
        if place.variable and place.variable.block:
            self.watch_life(place.variable.block, place.code.span)

    def _first_item(self, place: Place, type_: c.Array) -> Value:
        if type_.length is None:
            raise InputError.at(place.code.span, "the length of this array is not known")
        return Value(
            Pointer(type_.item), intrinsic(place.code.span, "items", place.code, data=type_.length)
        )

    def _base(self, node: Node) -> Value:
        found = self.operand(node)
        if isinstance(found, Place) and isinstance(found.type, c.Array):
            return self._first_item(found, found.type)
        return self.read(found)

    def _target(self, pointer: Value) -> Place:
        if not isinstance(pointer.type, Pointer):
            raise InputError.at(pointer.code.span, f"`{spelled(pointer.type)}` is not a pointer")
        return Place(pointer.type.to, pointer.code)

    def _unnamed(self, value: Value, *, is_const: bool) -> Place:
        span = value.code.span
        if len(self.blocks) == 1:
            return self.place_of(span, self.linker.unnamed(value, is_const=is_const))
        name = self.temporary(span)
        variable = Variable("an object", name.name, value.type, span, self.blocks[-1], is_const)
        place = self.place_of(span, variable)
        self._escape(place)
        return Place(
            value.type, intrinsic(span, "last", ir.Walrus(span, name, value.code), place.code)
        )

    def _literal(self, span: Span, kind: str, text: str) -> Operand:
        if kind == "string":
            letters = v.characters(span, text)
            return self.place_of(span, self.linker.string(span, letters))._replace(text=letters)
        if text.endswith("'"):
            if len(letters := v.characters(span, text)) != 1:
                raise InputError.at(span, "a character of several bytes is not supported")
            return constant(span, c.INT, c.CHAR.wrapped(letters[0]))
        return (
            v.integer_literal(span, text) if kind.endswith("int") else v.float_literal(span, text)
        )

    def _name(self, span: Span, name: str) -> Operand:
        match found := self.lookup(name):
            case Value():
                return constant(span, found.type, found.known)
            case Variable(is_array=True):
                return Value(found.type, ir.Name(span, found.symbol))
            case Variable():
                return self.place_of(span, found)
            case External() if name in ("__stdin", "__stdout", "__stderr"):
                return constant(span, found.type, name)
            case External():
                return self.place_of(span, self.linker.variable(self.unit, found, span))
            case Callee():
                symbol, type_ = self.linker.address(self.unit, found, span)
                return Place(type_, ir.Name(span, symbol))
        if name == "__func__":
            return self._literal(span, "string", f'"{self.function}"')
        raise InputError.at(span, f"`{name}` is not declared, or is not supported")

    def _member(self, node: Node) -> Place:
        span, name = span_of(node), node.field.name
        whole = (
            self._target(self.value(node.name)) if node.type == "->" else self.operand(node.name)
        )
        if not (path := c.member_path(whole.type, name)):
            raise InputError.at(
                span, f"the member `{name}` of `{spelled(whole.type)}` is not supported"
            )
        whole = self._unnamed(whole, is_const=True) if isinstance(whole, Value) else whole
        for struct, member in path:
            at, type_ = list(struct.members).index(member), struct.members[member]
            if struct.is_union:
                if not isinstance(type_, c.Int | c.Float | Pointer):
                    raise InputError.at(span, "a member of a union must be a number or a pointer")
                return Place(type_, whole.code, whole.variable, union=(struct, at))
            code = intrinsic(span, "member", whole.code, data=at)
            code = intrinsic(span, "constant", code) if member in struct.constant else code
            whole = Place(type_, code, whole.variable)
        return whole

    def _unary(self, node: Node) -> Operand:
        span, symbol = span_of(node), node.op
        if symbol in ("sizeof", "_Alignof"):
            counts, is_type = (self.calls, self.stores), isinstance(node.expr, c_ast.Typename)
            named = self.lookup(node.expr.name) if isinstance(node.expr, c_ast.ID) else None
            if isinstance(named, Variable) and named.is_array:
                raise InputError.at(span, "`sizeof` an array of variable length is not supported")
            type_ = self.type_of(node.expr) if is_type else self.operand(node.expr).type
            self.calls, self.stores = counts
            if symbol != "sizeof" and self.unit.changes_layout:
                raise InputError.at(span, "an attribute or a pragma may change this alignment")
            return constant(span, c.SIZE, c.layout(type_, span)[symbol != "sizeof"])
        if symbol == "&":
            place = self._place(node.expr)
            if place.union:
                raise InputError.at(span, "a pointer to a member of a union is not supported")
            self._escape(place)
            return Value(Pointer(place.type), place.code)
        if symbol[-2:] in ("++", "--"):
            return self._step(node, symbol)
        value = self.value(node.expr)
        if symbol == "*":
            return self._target(value)
        return (
            v.from_test(v.negation(span, v.truth(value)))
            if symbol == "!"
            else v.unary(span, symbol, value)
        )

    def _place(self, node: Node) -> Place:
        found = self.operand(node)
        if not isinstance(found, Place):
            raise InputError.at(span_of(node), "this is not a variable, nor a part of one")
        return found

    def _step(self, node: Node, symbol: str) -> Value:
        span = span_of(node)
        old = self.temporary(span) if symbol[0] == "p" else None
        made = self._assignment(span, symbol[-1], node.expr, lambda: constant(span, c.INT, 1), old)
        return Value(made.type, intrinsic(span, "last", made.code, old)) if old else made

    def _assignment(
        self,
        span: Span,
        symbol: str,
        target: Node,
        right: Callable[[], Value],
        old: ir.Name | None = None,
    ) -> Value:
        """`old` is given the earlier value."""
        places: list[Place] = []

        def left() -> Value:
            place = self._place(target)
            places.append(place)
            may_change(place)
            if not symbol:
                return constant(span, c.VOID, None) if place.name else Value(c.VOID, place.code)
            if not place.name:
                places[0] = place._replace(code=(pointer := self.temporary(span)))
                place = place._replace(code=ir.Walrus(place.code.span, pointer, place.code))
            found = self.read(place)
            return Value(found.type, ir.Walrus(span, old, found.code)) if old else found

        def combine(first: Value, second: Value) -> Value:
            (place,) = places
            if not symbol:
                return self.store(
                    span, place if place.name else place._replace(code=first.code), second
                )
            made = self._binary(span, symbol, first, second)
            if place.name:
                return self.store(span, place, made)
            # The pointer is only known once the old value has been read.
            name = self.temporary(span)
            stored = self.store(span, place, Value(made.type, name))
            return Value(
                stored.type, intrinsic(span, "last", ir.Walrus(span, name, made.code), stored.code)
            )

        return self.unordered(span, [left, right], combine, then_stores=True)

    def _binary(self, span: Span, symbol: str, a: Value, b: Value) -> Value:
        if not isinstance(a.type, Pointer):
            if not isinstance(b.type, Pointer):
                return v.binary(span, symbol, a, b)
            if symbol in ("+", "==", "!="):
                return self._binary(span, symbol, b, a)
        elif symbol in v.COMPARISONS or (
            symbol == "-" and isinstance(b.type, Pointer) and a.type.to != c.VOID
        ):
            other = b.code if v.is_null(a) and not v.is_null(b) else converted(b, a.type).code
            code = intrinsic(span, "relate", a.code, other, data=symbol)
            return Value(c.LONG, code) if symbol == "-" else v.from_test(code)
        elif symbol in ("+", "-") and a.type.to != c.VOID and v.integral(b):
            count = b.code if symbol == "+" else ir.Unary(span, "-", b.code)
            return Value(a.type, intrinsic(span, "offset", a.code, count))
        raise InputError.at(span, f"`{symbol}` is not supported on these operands")

    def _logical(self, node: Node) -> Value:
        span, left = span_of(node), v.truth(self.value(node.left))
        if isinstance(left, ir.Constant) and left.value == (node.op == "||"):
            return v.from_test(left)
        try:
            right = v.truth(self.value(node.right))
        except InputError as error:
            if isinstance(left, ir.Constant):
                raise
            right = v.refusal(span_of(node.right), error)
        if isinstance(left, ir.Constant):
            return v.from_test(right)
        return v.from_test(ir.Logical(span, "or" if node.op == "||" else "and", (left, right)))

    def _conditional(self, node: Node) -> Value:
        test, a, b = (
            v.truth(self.value(node.cond)),
            self.value(node.iftrue),
            self.value(node.iffalse),
        )
        type_ = b.type if v.is_null(a) and isinstance(b.type, Pointer) else a.type
        if isinstance(a.type, c.Int | c.Float) and isinstance(b.type, c.Int | c.Float):
            type_ = c.common(a.type, b.type)
        then, otherwise = converted(a, type_).code, converted(b, type_).code
        if isinstance(test, ir.Constant):
            return Value(type_, then if test.value else otherwise)
        return Value(type_, ir.Conditional(span_of(node), test, then, otherwise))
