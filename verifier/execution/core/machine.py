"""The services that every part of the interpreter uses."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import contextmanager
from typing import NoReturn

from verifier import ir, limits
from verifier import terms as t
from verifier.execution.core.entries import EMPTY, Entries
from verifier.execution.core.exceptions import exception_class
from verifier.execution.core.merging import fold
from verifier.execution.core.paths import RAISE, STUCK, Action, Paths
from verifier.execution.core.signals import Exhausted, Halt, Refusal
from verifier.execution.core.values import (
    HIDDEN_TEXT,
    Cell,
    Frame,
    Function,
    Instance,
    Iterator,
    List,
    Table,
    Tainted,
    Value,
)
from verifier.source import Diagnostic, Span
from verifier.terms import TRUE, Term

Raisable = type[BaseException] | str


class Policy:
    """The choices of one run."""

    def __init__(self) -> None:
        self.deadline = math.inf
        self.steps = limits.CONCRETE_STEPS
        self.unrolling = limits.SYMBOLIC_ITERATIONS
        """How often a loop or recursion whose end depends on the inputs is unrolled."""
        self.possible: Callable[[Term], bool] = lambda condition: True
        """False only if no admitted input satisfies the condition."""
        self.assume_digits = False
        """Whether Decimals that only absurd inputs push past 28 digits are taken to be exact."""


class Machine(Paths, ABC):
    span: Span
    """The statement that is running."""

    def __init__(self) -> None:
        super().__init__()
        self.birth: int | None = None
        """While a module is imported, the date of all that it makes: before any run."""
        self.calls: list[Function] = []
        self.forks_at_call: dict[Function, int] = {}
        self.open_iterators = 0
        self.trusted_decorators: frozenset[str] = frozenset()
        self.handling: list[Value] = []
        """The exceptions whose handlers are running."""
        self._watched: list[Cell] | None = None
        self.begin(Policy())

    def begin(self, policy: Policy) -> None:
        self.policy = policy
        self.steps = 0
        self.unrolled = 0
        """Iterations and recursive calls so far whose number depends on the inputs."""
        self.refusals: list[Diagnostic] = []
        self.notes: dict[str, None] = {}
        """What a proof about this run assumes."""
        self.numerals: dict[Term, Value] = {}
        """The number behind each unknown string that `str()` made from one."""

    @abstractmethod
    def evaluate(self, node: ir.Expression, frame: Frame) -> Value: ...

    @abstractmethod
    def execute(self, block: ir.Block, frame: Frame) -> None: ...

    @abstractmethod
    def call(
        self, callee: Value, arguments: Sequence[Value], keywords: Mapping[str, Value] | None = None
    ) -> Value: ...

    @abstractmethod
    def attribute(self, value: Value, name: str) -> Value: ...

    @property
    def now(self) -> int:
        return self.clock if self.birth is None else self.birth

    def tick(self) -> None:
        self.steps += 1
        if not self.steps % 128:
            if self.steps > self.policy.steps:
                raise Exhausted(f"the program ran for more than {self.policy.steps:,} steps")
            if time.monotonic() > self.policy.deadline:
                raise Exhausted("time ran out while the program was being followed")

    def read(self, cell: Cell) -> Value:
        if self._watched is not None:
            self._watched.append(cell)
        value = cell.value
        if type(value) is Tainted:
            refusal = Refusal("", silent=value.cause is None)
            refusal.cause = value.cause
            raise refusal
        return value

    @contextmanager
    def watching_reads(self) -> Generator[list[Cell]]:
        outer = self._watched
        cells: list[Cell] = []
        self._watched = cells
        try:
            yield cells
        finally:
            self._watched = outer
            if outer is not None:
                outer += cells

    def new_list(self, items: Value) -> List:
        return List(items, self.now)

    def new_table(self, type_: type, entries: Entries = EMPTY) -> Table:
        return Table(type_, entries, self.now)

    def throw(self, exception: Value, test: Term = TRUE) -> None:
        """Raises an exception object. If nothing can catch it, only its type is kept."""
        if not self.handlers:
            exception = fold(exception, lambda option: option.cls.label)
        self.leave_if(test, RAISE, exception)

    def fail_if(self, test: Term, type_: Raisable) -> None:
        if test is not t.FALSE:
            exception = Instance(exception_class(type_), self.now)
            exception.cell("args").value = HIDDEN_TEXT
            self.throw(exception, test)

    def fail(self, type_: Raisable) -> NoReturn:
        self.fail_if(TRUE, type_)
        raise Halt

    def give_up_if(self, test: Term, reason: str, span: Span | None = None) -> None:
        """No proof can be given unless the paths on which the test holds are impossible."""
        if test is not t.FALSE:
            span = span or self.span
            self.leave_if(test, STUCK, f"{span.source.path}:{span.line}: {reason}")

    def natively(self, function: Callable[..., Value], *arguments: Value) -> Value:
        """Lets CPython work on known scalars; what it raises, the program raises."""
        try:
            return function(*arguments)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raised = type(error)
        self.fail(raised)

    def without_effects(self, action: Action, reason: str) -> Value:
        """For work whose order is not modelled: the paths on which that could show are given up."""
        region = self.enter(action)
        changed = any(
            cell.value is not old and type(cell) is not Iterator
            for cell, old in region.journal.items()
        )
        raised = region.exits.pop(RAISE, None)
        self.keep(region)
        self.give_up_if(TRUE if changed else raised.guard if raised else t.FALSE, reason)
        if not region.alive:
            raise Halt
        return region.value
