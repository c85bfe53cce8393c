"""The services that every part of the interpreter uses."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import NoReturn

from verifier import ir, limits
from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.results.reasons import Reason, Unknown
from verifier.symex.core.ambient import Ambient
from verifier.symex.core.decimal_context import DEFAULT, ERRORS, Context, Settings
from verifier.symex.core.entries import EMPTY, Entries
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.files import DataFiles
from verifier.symex.core.library import StandardLibrary
from verifier.symex.core.loops import Loop
from verifier.symex.core.merging import fold, holds
from verifier.symex.core.observer import Observer
from verifier.symex.core.paths import RAISE, STUCK, Action, Paths, Region
from verifier.symex.core.releases import Releases
from verifier.symex.core.settings import Named, Setting
from verifier.symex.core.signals import Exhausted, Halt, Refusal
from verifier.symex.core.values import (
    ABANDONED,
    HIDDEN_TEXT,
    UNBOUND,
    Builtin,
    Cell,
    Class,
    Frame,
    Function,
    Havocked,
    Instance,
    Iterator,
    List,
    Namespace,
    SymbolicDecimal,
    Table,
    Value,
)
from verifier.syntax import Diagnostic, Span
from verifier.terms import TRUE, Term

Raisable = type[BaseException] | str | Class
Addition = tuple[Settings, str, SymbolicDecimal, SymbolicDecimal]
StandIn = Callable[[Action, Sequence[Value], Mapping[str, Value]], Value]
"""Takes the place of a call. It is given the call itself, its arguments and its keywords."""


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
        self.longest_range = limits.BOUNDED_RANGE
        """A range of unknown length is followed to its end if it is at most this long."""
        self.known_rounds = math.inf
        """A loop with more rounds than this is treated as if their number were unknown."""
        self.summarise = False
        """Whether loops and recursion of unknown length are summarised, and not unrolled."""
        self.uninterpreted = False
        """Whether pure operations that cannot be followed become uninterpreted functions."""
        self.is_premise = False
        """Whether the expression will be assumed, so that saying a fact twice helps a solver."""
        self.platform: Term | None = None
        """Stands for what varies between machines. Without it, the likely results are used."""
        self.set_sum: Callable[[list[float]], float] | None = None
        """Picks among the sums that a set's orders can give. None takes the most accurate."""
        self.inputs: tuple[Term, ...] = ()
        """The variables of the inputs. What is a function of them all may differ in any pair."""


class _ImportDate(int):
    """A date before any run, which also tells what the import made before and after it."""

    clock = 0


class Machine(Paths, ABC):
    span: Span
    """The statement that is running."""

    def __init__(self, library: StandardLibrary) -> None:
        super().__init__()
        self.library = library
        self.birth: int | None = None
        """While a module is imported, the date of all that it makes: before any run."""
        self._import_date = _ImportDate()
        self.calls: list[Function] = []
        self.forks_at_call: dict[Function, int] = {}
        self.open_iterators = 0
        self.hidden_frames = 0
        """What CPython's own code adds to the stack on its way to the program's functions."""
        self.trusted_decorators: frozenset[str] = frozenset()
        self.decorated: dict[Value, Value] = {}
        """What each decorator's result was made from, for the decorators that an import ran."""
        self.trusted_wrappers: dict[Value, Value] = {}
        """The same for trusted decorators. It stands in for a wrapper that cannot be followed."""
        self.called_at_import: set[Hashable] | None = None
        """If it is a set, the key of each callee of import-time code is added."""
        self.handed_out: list[Value] = []
        """What the import has put where code that is not followed can find it."""
        self.compares_attributes = False
        """Whether objects without `__eq__` count as the same when their attributes do."""
        self.unread_fields: dict[Diagnostic, str] = {}
        """The fields of inputs that are left without a value, by the refusal that reads cause."""
        self.changed_settings: dict[Setting | Named | Builtin, Diagnostic] = {}
        """The settings and models that skipped code may have changed, each with that code."""
        self.naming_callee = False
        """Whether the dotted name that is being looked up is about to be called."""
        self.intrinsics: Mapping[str, Callable[[Machine, ir.Intrinsic, Frame], Value]] = {}
        self.find_method: Callable[[Value, str], Value] | None = None
        """Looks up what a spec calls, in a language whose methods are no attributes."""
        self.call_depth = limits.CALL_DEPTH
        self.handling: list[Value] = []
        """The exceptions whose handlers are running."""
        self.printing: list[Value] = []
        """The containers whose text is being made."""
        self._class_labels: set[str] = set()
        self.reasons: dict[str, Reason] = {}
        """The reason behind each label with which a path was given up."""
        self._watched: list[Cell] | None = None
        self.files = DataFiles(self.rely_on)
        self.releases = Releases(library.releases)
        self.ambient = Ambient()
        self.observer: Observer | None = None
        self._assumed_at_import: dict[Assumption, None] = {}
        self.decimal_context: Cell = Context(Context(DEFAULT, -1), -1)
        """It holds the current context."""
        self.additions: dict[Term, Addition] | None = None
        """If it is a dict, each sum or difference of unknown Decimals is noted under its text."""
        self.begin(Policy())

    def begin(self, policy: Policy) -> None:
        self.policy = policy
        self.ambient.begin(None)
        self.stand_ins: Mapping[Hashable, StandIn] = {}
        """What replaces the functions that a spec names, by `calls.callee_key`."""
        self.steps = 0
        self.unrolled = 0
        """Iterations and recursive calls so far whose number depends on the inputs."""
        self.bounded_rounds = self.longest_loop = 0
        self.cut_short = False
        """Whether a loop or recursion was given up before its end."""
        self.needs_uninterpreted = False
        """Whether a path was given up that `Policy.uninterpreted` would have followed."""
        self.loops: list[Loop] = []
        self.summaries: list[object] = []
        """The recursions that are being summarised, and None for each such loop."""
        self.sealed: set[object] = set()
        """Objects of which a summary keeps a copy, and those that were made from such a copy."""
        self.changeable: dict[object, Callable[[Cell, Value], bool]] = {}
        """The sealed objects that came from a known place in a list, with what tries a write."""
        self.may_repeat_objects = False
        """Whether one object may be in lists of unknown length twice."""
        self.changed_items: list[tuple[Cell, int]] = []
        """Each such list of which an item was changed, and when. Older ones are out of date."""
        self.spoiled = t.FALSE
        """Where the run goes on with the leavings of work that raised or was stuck."""
        self.refusals: list[Diagnostic] = []
        self.assumptions = dict(self._assumed_at_import)
        """What a proof about this run assumes."""
        self.uses_platform = False
        self.numerals: dict[Term, tuple[Value, int | None]] = {}
        """The number behind each unknown string made from one, and its places if fixed."""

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
        if self.birth is None:
            return self.clock
        date = self._import_date
        if date.clock != self.clock or date != self.birth:
            date = self._import_date = _ImportDate(self.birth)
            date.clock = self.clock
        return date

    @property
    def frames(self) -> int:
        """At least what CPython counts towards its recursion limit."""
        return len(self.calls) + self.open_iterators + self.hidden_frames

    def is_running(self, function: Function) -> bool:
        # The table spares most calls a search of the stack, which can be thousands deep.
        return function in self.forks_at_call and function in self.calls

    @staticmethod
    def is_older(cell: Cell, region: Region) -> bool:
        return getattr(cell.born, "clock", cell.born) < region.start

    def tick(self) -> None:
        self.steps += 1
        if not self.steps % 128:
            if self.steps > self.policy.steps:
                raise Exhausted(f"the program ran for more than {self.policy.steps:,} steps")
            if time.monotonic() > self.policy.deadline:
                raise Exhausted("time ran out while the program was being followed")

    def write(self, cell: Cell, value: Value) -> None:
        region = self.region
        if cell in region.journal and not (region.exits or self.sealed or self.observer):
            cell.value = value  # As in a loop: the journal already has the old value.
            return
        if self.sealed and (cell in self.sealed or cell.owner in self.sealed):
            change = self.changeable.get(cell) or self.changeable.get(cell.owner)
            if change and change(cell, value):
                return
            raise Refusal("an object is changed after a round of a loop has handed it on")
        old = cell.value
        Paths.write(self, cell, value)
        if self.observer and not cell.hidden:
            self.observer.written(cell, old)

    def may_grow_in_place(self, cell: Cell) -> bool:
        """Whether an addition to a list or table can do without `write`."""
        return not (self.observer or self.sealed or self.summaries) and self.needs_no_undo(cell)

    def intact_path_condition(self) -> Term:
        return t.and_(t.not_(self.spoiled), self.path_condition())

    @contextmanager
    def summarising(self, recursion: object) -> Generator[list[Loop]]:
        """Collects apart the loops that are summarised meanwhile."""
        outer, self.loops = self.loops, []
        self.summaries.append(recursion)
        self.may_repeat_objects |= recursion is not None
        try:
            yield self.loops
        finally:
            self.summaries.pop()
            self.loops = outer

    def watch(self, cell: Cell) -> None:
        if self._watched is not None:
            self._watched.append(cell)

    def read(self, cell: Cell) -> Value:
        if self.observer and type(cell) is not Context:
            self.observer.read(cell)
        if self._watched is not None:
            self._watched.append(cell)
        value = cell.value
        if isinstance(value, Havocked):
            refusal = Refusal("", silent=value.cause is None)
            refusal.cause = value.cause
            raise refusal
        return value

    def rely_on(self, setting: Setting | Named | Builtin) -> None:
        """Refuses, at the code that was passed over, if that code may have changed the setting."""
        if setting in self.changed_settings:
            self.read(Cell(Havocked(self.changed_settings[setting]), 0))

    def require_known(self, space: Namespace) -> None:
        """Refuses if code that was passed over may have changed any attribute of the object."""
        if space.absent is not UNBOUND:
            self.read(Cell(space.absent, 0))

    def require_unshared(self, born: int, what: str) -> None:
        """Guards a change that is not written to a cell, and that merging therefore cannot undo."""
        if self.birth is None and not self.is_unshared(born):
            raise Refusal(f"{what} is supported only where that is defined")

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

    def locate(self, node: ir.Node, frame: Frame) -> Span:
        """Where to report a node. For a library model, that is the program's running statement."""
        return self.span if frame.module.hidden else node.span

    def assume(self, assumption: Assumption) -> None:
        self.assumptions[assumption] = None
        if self.birth is not None:
            self._assumed_at_import[assumption] = None

    def record(self, refusal: Refusal, fallback: Span) -> None:
        if not refusal.silent:
            self.refusals.append(refusal.diagnostic(fallback))

    def class_label(self, name: str, module: str, line: int) -> str:
        """One statement can make several classes while a module is imported."""
        label = f"{name} {module}:{line}"
        if self.birth is not None:
            label += f":{len(self._class_labels)}" if label in self._class_labels else ""
            self._class_labels.add(label)
        return label

    def new_list(self, items: Value) -> List:
        return List(items, self.now)

    def new_table(self, type_: type, entries: Entries = EMPTY) -> Table:
        return Table(type_, entries, self.now)

    def throw(self, exception: Value, test: Term = TRUE) -> None:
        """Raises an exception object. If nothing can catch it, only its type is kept."""
        if self.observer and test is TRUE:
            self.observer.raising(exception)
        self.leave_if(test, RAISE, self.escaping(exception))

    def escaping(self, exception: Value) -> Value:
        if self.handlers:
            return exception
        return fold(exception, lambda one: "" if type(one) is Havocked else one.cls.label)

    def fail_if(self, test: Term, type_: Raisable, arguments: Value = HIDDEN_TEXT) -> None:
        if test is not t.FALSE:
            if type_ in ERRORS:
                ignored = t.and_(test, t.not_(self.traps(type_)))
                self.give_up_if(ignored, "a Decimal error that is not trapped is not modelled")
            cls = type_ if isinstance(type_, Class) else exception_class(type_)
            exception = Instance(cls, self.now)
            exception.cell("args").value = arguments
            self.throw(exception, test)

    def fail(self, type_: Raisable, arguments: Value = HIDDEN_TEXT) -> NoReturn:
        self.fail_if(TRUE, type_, arguments)
        raise Halt

    def fail_like(self, test: Term, function: Callable[..., Value], *samples: Value) -> None:
        """Raises, message and all, what CPython raises on the samples."""
        if test is not t.FALSE:
            try:
                function(*samples)
            except ArithmeticError as error:
                self.fail_if(test, type(error), error.args)

    def give_up_if(
        self,
        test: Term,
        reason: str,
        span: Span | None = None,
        kind: Unknown = Unknown.NOT_MODELLED,
    ) -> None:
        """No proof can be given unless the paths on which the test holds are impossible."""
        if test is not t.FALSE:
            span = span or self.span
            label = f"{span.source.path}:{span.line}: {reason}"
            self.reasons[label] = Reason(kind, label)
            self.leave_if(test, STUCK, label)

    def traps(self, signal: object) -> Term:
        """Whether the current Decimal context traps a signal."""

        def in_context(context: Context) -> Term:
            return holds(self.read(context), lambda settings: signal in settings.traps)

        trapped: Term = fold(self.read(self.decimal_context), in_context, t.ite)
        return trapped

    def in_decimal_context(self, action: Callable[[Settings], Value]) -> Value:
        """Runs an action on each state that the current Decimal context can be in."""
        return self.split(
            self.read(self.decimal_context), lambda x: self.split(self.read(x), action)
        )

    def natively(
        self, function: Callable[..., Value], *arguments: Value, verbatim: bool = False
    ) -> Value:
        """Lets CPython work on known scalars; what it raises, the program raises.

        With `verbatim`, this is just the call that the program makes, so the message is the same.
        """
        if Decimal in map(type, (getattr(function, "__self__", None), *arguments)):
            return self.in_decimal_context(
                lambda settings: self._natively(settings.apply, (function, *arguments), verbatim)
            )
        return self._natively(function, arguments, verbatim)

    def _natively(
        self, function: Callable[..., Value], arguments: Sequence[Value], verbatim: bool
    ) -> Value:
        try:
            return function(*arguments)
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raised, message = type(error), error.args
        known = verbatim and all(type(part) is str for part in message)
        self.fail(raised, message if known else HIDDEN_TEXT)

    def without_effects(self, action: Action, reason: str) -> Value:
        """For work whose order is not modelled: the paths on which that could show are given up."""
        region = self.enter(action)
        changed = any(
            cell.value is not old and type(cell) is not Iterator and self.is_older(cell, region)
            for cell, old in region.journal.items()
        )
        raised = region.exits.pop(RAISE, None)
        self.keep(region)
        for cell in region.journal:
            # It may have been taken further than the program takes it.
            if type(cell) is Iterator:
                self.write(cell, ABANDONED)
        self.give_up_if(TRUE if changed else raised.guard if raised else t.FALSE, reason)
        if not region.alive:
            raise Halt
        return region.value
