"""Lowers functions. A statement that is not understood is refused only if a run gets to it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from pycparser import c_ast

from verifier import ir
from verifier.frontends.c import types as c
from verifier.frontends.c import values as v
from verifier.frontends.c.calls import Calls
from verifier.frontends.c.lexing import joined
from verifier.frontends.c.parsing import Node, Range, Unparsed, span_of
from verifier.frontends.c.symbols import Block, Variable
from verifier.frontends.c.values import Value, converted, intrinsic
from verifier.syntax import InputError, Span

Code = list[ir.Statement]
_LABELS = (c_ast.Case, c_ast.Default)


class _Exits(NamedTuple):
    """Where the jumps in a statement lead."""

    breaks: Callable[[Span], ir.Statement] | None = None
    before_continue: Code | None = None
    labels: frozenset[str] = frozenset()


def assign(name: ir.Name, value: ir.Expression) -> ir.Statement:
    return ir.Assign(name.span, (name,), value)


def _run(span: Span, code: ir.Expression) -> ir.Statement:
    return (
        ir.Assign(span, (code.target,), code.value)
        if isinstance(code, ir.Walrus)
        else ir.Evaluate(span, code)
    )


def _name_in(declaration: Node) -> Span:
    inner = declaration.type
    return span_of(inner) if isinstance(inner, c_ast.TypeDecl) else _name_in(inner)


def _has(node: Node, test: Callable[[Node], bool]) -> bool:
    return test(node) or any(_has(child, test) for child in node)


def _may_have_effect(node: Node) -> bool:
    is_step = isinstance(node, c_ast.UnaryOp) and node.op[-2:] in ("++", "--")
    return is_step or isinstance(node, c_ast.Assignment | c_ast.FuncCall)


def _has_label(node: Node) -> bool:
    """Whether a label of the enclosing switch is inside a statement."""
    return not isinstance(node, c_ast.Switch) and (
        isinstance(node, _LABELS) or any(map(_has_label, node))
    )


def header_of(definition: Node) -> Span:
    """A function's first line."""
    start: Span = definition.decl.coord
    line = start.source.line(start.line)
    column, end = len(line) - len(line.lstrip()) + 1, len(line.partition("{")[0].rstrip()) + 1
    return Span(start.source, start.line, column, start.line, max(end, start.end_column))


def parameters_of(definition: Node) -> list[Node]:
    written = getattr(getattr(definition.decl.type, "args", None), "params", ())
    if any(isinstance(each, c_ast.EllipsisParam) for each in written):
        message = "a definition with `...` is not supported"
        hint = f"If it only reports, add `sink {definition.decl.name} as NAME` to the spec."
        raise InputError.at(header_of(definition), message, hint)
    declared = {each.name: each for each in definition.param_decls or ()}
    return [
        declared.get(x.name) or _implicit_int(x) if isinstance(x, c_ast.ID) else x
        for x in written
        if x.name
    ]


def _implicit_int(name: Node) -> Node:
    type_ = c_ast.TypeDecl(name.name, [], None, c_ast.IdentifierType(["int"]), name.coord)
    return c_ast.Decl(name.name, [], [], [], [], type_, None, None, name.coord)


class Lowering(Calls):
    _returns: c.Type = c.VOID

    def lower(self, definition: Node, type_: c.Function) -> ir.Function:
        self._returns, self._exits = type_.returns, _Exits()
        span, body, parameters = header_of(definition), definition.body, []
        with self.scope() as block:
            for node, own in zip(parameters_of(definition), type_.parameters or (), strict=True):
                block.names[node.name] = variable = Variable(
                    node.name, self.local_name(node.name), own, node.coord, block
                )
                parameters.append(ir.Parameter(node.coord, variable.symbol))
                variable.is_const = self.is_const_parameter(node)
                if _has(node.type, _may_have_effect):
                    raise InputError.at(node.coord, "a length with an effect is not supported")
                if "restrict" in getattr(node.type, "dim_quals", getattr(node.type, "quals", ())):
                    self.linker.assumptions["the program keeps what `restrict` promises"] = None
            code = self._ending(block, span, self._statement(body))
        last: Span = body.coord
        end = Span(last.source, last.end_line, last.end_column - 1, last.end_line, last.end_column)
        if self.unit.never_returns(self.function):
            code.append(self._forbidden_return(end))
        elif type_.returns != c.VOID:
            nothing = intrinsic(
                end,
                "unset",
                data=f"`{self.function}` ends without a `return`, and its value is used",
            )
            code.append(ir.Return(end, ir.Constant(end, 0) if self.function == "main" else nothing))
        lives = (assign(ir.Name(span, life), ir.Constant(span, 0)) for life in self.lives)
        shared = ir.Declare(span, "global", tuple(self.globals))
        return ir.Function(span, self.function, tuple(parameters), (shared, *lives, *code))

    def _forbidden_return(self, span: Span) -> ir.Statement:
        what = f"`{self.function}` is `_Noreturn`, but returns"
        return ir.Evaluate(span, intrinsic(span, "undefined", data=what))

    def _ending(self, block: Block, span: Span, code: Code) -> Code:
        """Makes the pointers into a block dangle once it is left, in whatever way."""
        # A jump to a label may pass over declarations.
        for each in block.names.values() if block.has_labels else ():
            if isinstance(each, Variable) and each.block is block:
                unset = self.filled(span, each.type, {}, unset=True)
                code = [assign(ir.Name(each.span, each.symbol), unset), *code]
        if not block.life:
            return code
        end = ir.Update(span, ir.Name(span, block.life), "+", ir.Constant(span, 1))
        return [ir.Try(span, tuple(code), (), (), (end,))]

    def _block(self, span: Span, nodes: Sequence[Node]) -> ir.Block:
        with self.scope() as block:
            block.has_labels = any(isinstance(node, c_ast.Label) for node in nodes)
            code = self._with_labels(nodes) if block.has_labels else self._sequence(nodes)
            return tuple(self._ending(block, span, code))

    def _with_labels(self, nodes: Sequence[Node]) -> Code:
        """A `goto` can leave the statements before its label."""
        code, ahead = Code(), [node.name for node in nodes if isinstance(node, c_ast.Label)]
        for node in nodes:
            if isinstance(node, c_ast.Label):
                code = [ir.Labelled(span_of(node), ahead.pop(0), tuple(code))]
            with self._inside(labels=self._exits.labels.union(ahead)):
                code += self._skippable(node)
        return code

    def _sequence(self, nodes: Sequence[Node]) -> Code:
        return [each for node in nodes if node for each in self._statement(node)]

    def _statement(self, node: Node) -> Code:
        try:
            return self._understood(node, span_of(node))
        except InputError as error:
            return [ir.Evaluate(span_of(node), v.refusal(span_of(node), error))]

    def _test(self, node: Node) -> ir.Expression:
        return v.truth(self.value(node))

    def _understood(self, node: Node, span: Span) -> Code:
        match node:
            case Unparsed():
                raise node.error
            case c_ast.Compound():
                return list(self._block(span, node.block_items or ()))
            case c_ast.DeclList():
                return self._sequence(node.decls)
            case c_ast.Decl() | c_ast.Typedef():
                return self._declaration(node, span)
            case c_ast.If():
                test = self._test(node.cond)
                arms = self._block(span, [node.iftrue]), self._block(span, [node.iffalse])
                return [
                    ir.If(
                        joined(span._replace(end_line=span.line, end_column=0), test.span),
                        test,
                        *arms,
                    )
                ]
            case c_ast.While() | c_ast.For() | c_ast.DoWhile():
                with self.scope() as block:
                    return self._ending(block, span, self._loop(node, span))
            case c_ast.Switch():
                with self.scope() as block:
                    return self._ending(block, span, self._switch(node, span, block))
            case c_ast.Return() if self.unit.never_returns(self.function):
                return [*self._sequence([node.expr]), self._forbidden_return(span)]
            case c_ast.Return() if node.expr and self._returns != c.VOID:
                return [ir.Return(span, converted(self.value(node.expr), self._returns).code)]
            case c_ast.Return():
                nothing = intrinsic(
                    span, "unset", data="this `return` has no value, but one is used"
                )
                return [
                    *self._sequence([node.expr]),
                    ir.Return(span, None if self._returns == c.VOID else nothing),
                ]
            case c_ast.Break() if self._exits.breaks:
                return [self._exits.breaks(span)]
            case c_ast.Continue() if self._exits.before_continue is not None:
                return [*self._exits.before_continue, ir.Continue(span)]
            case c_ast.Goto() if node.name in self._exits.labels:
                return [ir.Jump(span, node.name, None)]
            case c_ast.Label():
                return self._statement(node.stmt)
            case c_ast.Goto():
                raise InputError.at(
                    span, "a `goto` that leads back, or into a block, is not supported"
                )
            case c_ast.EmptyStatement() | c_ast.StaticAssert():
                return []
        return [_run(span, self.effect(node))]

    def _declaration(self, node: Node, span: Span) -> Code:
        if not node.name:
            self.declare_tag(node.type)
            return []
        if isinstance(node, c_ast.Decl) and (count := self._variable_length(node)):
            return [self._array_of_length(node, span, count)]
        type_, block = self.type_of(node.type), self.blocks[-1]
        if (
            isinstance(node, c_ast.Typedef)
            or "extern" in node.storage
            or isinstance(type_, c.Function)
        ):
            self.declare(node)
            return []
        if "static" in node.storage:
            self.linker.static(self, node, type_)
            return []
        variable = Variable(
            node.name, self.local_name(node.name), type_, span, block, self.is_const(node.type)
        )
        block.names[node.name], name = variable, ir.Name(_name_in(node), variable.symbol)
        is_circular = node.init and _has(node.init, lambda x: getattr(x, "name", "") == node.name)
        variable.may_be_unset = not node.init or is_circular or block.has_labels
        code = (
            [assign(name, self.filled(span, type_, {}, unset=True))]
            if variable.may_be_unset
            else []
        )
        if node.init:
            value = self.initial(type_, node.init, span)
            variable.type = value.type
            variable.known = (
                value
                if variable.is_const and type(value.known) is int and not block.has_labels
                else None
            )
            code.append(ir.Assign(span, (name,), value.code))
        return code

    def _variable_length(self, node: Node) -> Value | None:
        if isinstance(node.type, c_ast.ArrayDecl) and node.type.dim:
            count = self.value(node.type.dim)
            if count.known is None and not (node.storage or node.init or self.is_const(node.type)):
                return Value(v.integral(count), count.code)
        return None

    def _array_of_length(self, node: Node, span: Span, count: Value) -> ir.Statement:
        """An array of variable length is held as a pointer to its first item."""
        item, block = self.type_of(node.type.type), self.blocks[-1]
        blank, symbol = self.filled(span, item, {}, unset=True), self.local_name(node.name)
        variable = Variable(node.name, symbol, c.Pointer(item), span, block, is_array=True)
        block.names[node.name] = variable
        self.watch_life(block, span)
        made = intrinsic(span, "local array", blank, count.code, data=variable)
        return ir.Assign(span, (ir.Name(_name_in(node), symbol),), made)

    @contextmanager
    def _inside(self, **changes: Any) -> Iterator[None]:
        outer, self._exits = self._exits, self._exits._replace(**changes)
        try:
            yield
        finally:
            self._exits = outer

    def _loop(self, node: Node, span: Span) -> Code:
        before = self._sequence([getattr(node, "init", None)])
        test = self._test(node.cond) if node.cond else ir.Constant(span, True)
        after = self._sequence([getattr(node, "next", None)])
        if isinstance(node, c_ast.DoWhile):
            after, test = (
                [ir.If(test.span, test, (), (ir.Break(test.span),))],
                ir.Constant(span, True),
            )
        with self._inside(breaks=ir.Break, before_continue=after):
            return [*before, ir.While(span, test, (*self._block(span, [node.stmt]), *after), ())]

    def _skippable(self, node: Node) -> Code:
        """A jump could pass over a refused declaration, so that refuses its whole block."""
        is_declaration = isinstance(node, c_ast.Decl | c_ast.Typedef)
        return self._understood(node, span_of(node)) if is_declaration else self._statement(node)

    def _switch(self, node: Node, span: Span, block: Block) -> Code:
        value, block.has_labels = self.value(node.cond), True
        subject = Value(v.integral(value), name := self.temporary(value.code.span))
        items = (
            node.stmt.block_items or [] if isinstance(node.stmt, c_ast.Compound) else [node.stmt]
        )
        cases = [each for each in items if isinstance(each, _LABELS)]
        if any(_has_label(x) for each in items for x in (each.stmts if each in cases else [each])):
            raise InputError.at(
                span, "a `case` inside another statement of its switch is not supported"
            )

        def matches(case: Node) -> ir.Expression:
            if isinstance(case, c_ast.Default):
                others = [matches(each) for each in cases if each is not case]
                return v.negation(name.span, _any(name.span, others))
            at = joined(case.coord._replace(end_line=0), span_of(case.expr))

            def compared(symbol: str, end: Node) -> ir.Expression:
                label = converted(v.constant(name.span, c.LONG, self.integer(end)), subject.type)
                return v.truth(v.binary(at, symbol, subject, label))

            if isinstance(case.expr, Range):
                ends = compared(">=", case.expr.first), compared("<=", case.expr.last)
                return ir.Logical(at, "and", ends)
            return compared("==", case.expr)

        rounds, entries = Code(), list[Node]()
        for each in (each for each in items if each not in cases):
            self._understood(each, span)
        with self._inside(breaks=lambda at: ir.Jump(at, name.name, None)):
            for case in cases:
                entries.append(case)
                if code := [x for each in case.stmts for x in self._skippable(each)]:
                    test = _any(name.span, [matches(each) for each in entries])
                    rounds.append(ir.If(test.span, test, tuple(code), ()))
                    entries = (
                        [] if isinstance(code[-1], ir.Jump | ir.Continue | ir.Return) else entries
                    )
        return [assign(name, value.code), ir.Labelled(span, name.name, tuple(rounds))]


def _any(span: Span, tests: Sequence[ir.Expression]) -> ir.Expression:
    if len(tests) > 1:
        return ir.Logical(span, "or", tuple(tests))
    return tests[0] if tests else ir.Constant(span, False)
