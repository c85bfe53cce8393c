"""The interpreter, which dispatches statements and expressions and reports how a run ends."""

import decimal
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from verifier import ir
from verifier import terms as t
from verifier.symex import kinds  # noqa: F401  (It registers the models of values.)
from verifier.symex.core.decimal_context import DEFAULT
from verifier.symex.core.library import StandardLibrary
from verifier.symex.core.machine import Machine
from verifier.symex.core.paths import RAISE, STUCK, Action
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    Cell,
    Frame,
    Havocked,
    Instance,
    List,
    Table,
    Value,
    term_of,
)
from verifier.symex.language import calls
from verifier.symex.language.attributes import get_attribute
from verifier.symex.language.expressions import EXPRESSIONS
from verifier.symex.language.modules import Importer
from verifier.symex.language.recovering import look_past
from verifier.symex.language.statements import STATEMENTS
from verifier.syntax import InputError, Refused, Span
from verifier.terms import FALSE, Term

_READ_AS_THEY_ARE = SCALARS | {Term, tuple, List, Table, Instance}


class Attempt(NamedTuple):
    """The outcome of an action on all paths: a value, an exception, or a path given up."""

    value: Value
    """The result on the paths that neither raise nor are given up."""
    completes: bool
    """False if it is stuck or raises on every path, and there is no value."""
    raises: Term
    exception: Term
    """The label of the exception's type, where it raises."""
    stuck: Term
    """The condition under which the run was given up. Only `reason` has a meaning there."""
    reason: Term


class Interpreter(Machine):
    """Runs one program. It is imported once, and `attempt` restores that state after each run."""

    def __init__(
        self,
        program: ir.Program,
        library: StandardLibrary,
        trusted_decorators: frozenset[str] = frozenset(),
    ) -> None:
        super().__init__(library)
        decimal.setcontext(DEFAULT.context())
        self.trusted_decorators = trusted_decorators
        self.span = Span(program.main.source, 1, 1, 1, 1)
        self.importer = Importer(self, program)
        self._statements = STATEMENTS | {
            ir.Import: lambda m, node, frame: self.importer.import_statement(node, frame),
            ir.ImportFrom: lambda m, node, frame: self.importer.import_from(node, frame),
        }

    def attempt(self, action: Action, *, keep_writes: bool = False) -> Attempt:
        try:
            region = self.enter(action)
        except Refusal as refusal:
            self.record(refusal, self.span)
            raise self.refused() from None
        raised, stuck = region.exits.pop(RAISE, None), region.exits.pop(STUCK, None)
        self.keep(region) if keep_writes else self.undo(region)
        if keep_writes:
            self.spoiled = t.any_of((self.spoiled, *(x.guard for x in (raised, stuck) if x)))
        nothing = term_of("")
        return Attempt(
            region.value,
            region.alive,
            raised.guard if raised else FALSE,
            term_of(raised.value) if raised else nothing,
            stuck.guard if stuck else FALSE,
            term_of(stuck.value) if stuck else nothing,
        )

    def refused(self) -> InputError:
        unique = dict.fromkeys(self.refusals)
        error = Refused(*sorted(unique, key=lambda found: (found.file, found.line, found.column)))
        return self.with_unread(error)

    def with_unread(self, error: InputError) -> InputError:
        """Notes on an error what was left unread, and might be read in another attempt."""
        fields = {self.unread_fields[x] for x in error.diagnostics if x in self.unread_fields}
        packages = self.importer.installed
        named = {x for x in packages if f"`{x}." in str(error) or f"`{x}`" in str(error)}
        error.unread = frozenset(fields or filter(self.importer.layout.is_pure, named or packages))
        return error

    def evaluate(self, node: ir.Expression, frame: Frame) -> Value:
        # Most expressions are local variables, and most of those need nothing but their cell.
        if type(node) is ir.Name and self._watched is None and not self.observer:
            cell = frame.cells.get(node.name)
            if cell and type(value := cell.value) in _READ_AS_THEY_ARE:
                return value
        if frame.module.hidden:
            return EXPRESSIONS[type(node)](self, node, frame)
        try:
            if self.observer:
                run = partial(EXPRESSIONS[type(node)], self, node, frame)
                return self.observer.expression(node, frame, run)
            return EXPRESSIONS[type(node)](self, node, frame)
        except Refusal as refusal:
            refusal.span = refusal.span or node.span
            raise

    def execute(self, block: ir.Block, frame: Frame) -> None:
        if frame.module.hidden:
            # The span stays at the program's calling line, which also takes any refusal.
            for node in block:
                self._statements[type(node)](self, node, frame)
        elif self.observer:
            self.observer.block(block, frame, self._execute)
        else:
            self._execute(block, frame)

    def _execute(self, block: ir.Block, frame: Frame) -> None:
        for node in block:
            self.span = node.span
            self.tick()
            try:
                self._statements[type(node)](self, node, frame)
            except Refusal as refusal:
                refusal.span = refusal.span or node.span
                if self.birth is not None or frame.kind != "function":
                    raise
                self.record(refusal, node.span)
                look_past(self, node, frame, refusal.span)

    def call(
        self, callee: Value, arguments: Sequence[Value], keywords: Mapping[str, Value] | None = None
    ) -> Value:
        if self.observer:
            run = partial(calls.call, self, callee, arguments, keywords or {})
            result = self.observer.call(callee, run)
        else:
            result = calls.call(self, callee, arguments, keywords or {})
        if type(result) is Havocked:
            self.read(Cell(result, 0))
        return result

    def attribute(self, value: Value, name: str) -> Value:
        return get_attribute(self, value, name)
